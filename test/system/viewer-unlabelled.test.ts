// Unlabelled ranges in the viewer: the preset, a pasted request and a channel.
import supertest from 'supertest';
import { expect, it } from 'vitest';
import { localizeUnlabelled, simulate } from '../../src/index.ts';
import { PRESETS } from '../../src/viewer/scene/presets.ts';
import { describeDraw } from '../../src/viewer/scene/scene.ts';
import { run } from '../support/commands.ts';
import { apart } from '../support/scenes.ts';
import { useViewer } from '../support/viewer.ts';

const viewer = useViewer();
const { scene } = PRESETS.find(({ name }) => name === 'clutter');

it('shows which ranges went to which target, through a drag and in thicker clutter', async () => {
  const { page, sent, text, rows, words, pixels, drag, settled } = await viewer.open('/?preset=clutter');
  await settled();
  const lastRequest = () => JSON.parse(sent.at(-1)).request;
  const { targets, clutter } = localizeUnlabelled(lastRequest());
  const strip = page.getByRole('group', { name: 'Ranges by link' });
  expect(await text('.tally')).toContain('Found 6 of 6 targets');
  expect(await strip.getByRole('button', { name: ': clutter' }).count()).toBe(clutter.length);

  await strip.getByRole('button', { name: ': t3' }).last().click();
  expect(await text('.inspector h2')).toBe('Target t3');
  const [, resultId] = /as (u\d+) in the result/.exec(await text('.inspector'));
  const { measurements, existence } = targets.find(({ id }) => id === resultId);
  expect(await strip.getByRole('button', { pressed: true }).count()).toBe(measurements.length);
  expect(await rows()).toContainEqual(expect.arrayContaining(['t3', `${Math.round(100 * existence)}%`]));
  await page.mouse.move(0, 0);
  const before = await pixels();
  await strip.getByRole('button', { name: ': clutter' }).first().hover();
  await expect.poll(async () => (await pixels()) === before).toBe(false);

  // Out of the region, where nothing is looked for.
  await drag(scene.targets[2].position, [5700, 2000], { steps: 2 });
  await settled();
  expect(await text('.tally')).toMatch(/Missed: .*t3/);
  await expect.poll(words).toContain('t3 · missed');
  await page.getByRole('slider', { name: 'Clutter' }).press('ArrowRight');
  await page.getByRole('slider', { name: 'Detection probability' }).press('End');
  await settled();
  expect(lastRequest().detection).toEqual({ probability: 1, clutterPerLink: 3 });
});

it('takes a request with no `detection` for what it is, pasted, copied as curl and watched', async () => {
  const { page, button, text, rows, submit, download, clipboard } = await viewer.open();
  const request = { ...simulate({ ...describeDraw(scene), labelled: ['t2'] }).request, detection: undefined };
  const { targets } = localizeUnlabelled(request);
  const ids = async () => (await rows()).map(([id]) => id);
  await submit(JSON.stringify(request));
  expect(await ids()).toEqual(targets.map(({ id }) => id));
  expect(await page.locator('.detections button').count()).toBe(request.measurements.length);
  expect(await download('request')).toBe(JSON.stringify(request));
  await button('Copy as curl').click();
  await button('Copied').waitFor();
  const { stdout } = await run(['sh', '-c', await clipboard()]);
  expect(JSON.parse(stdout).targets).toEqual(targets);

  await page.goto(`${viewer.url()}/?channel=search`);
  await expect.poll(() => text('.connection')).toBe('Connected');
  const post = (body) =>
    supertest(viewer.url()).post('/localize/unlabelled?channel=search').send(body).expect(200);
  await post(request);
  await expect.poll(ids).toEqual(targets.map(({ id }) => id));
  await button('u2').click();
  const isKept = (_, index) => !targets[1].measurements.includes(index);
  const { body } = await post({ ...request, measurements: request.measurements.filter(isKept) });
  const same = body.targets.find(({ mean }) => apart(mean, targets[2].mean) < 150);
  await expect.poll(async () => (await ids()).length).toBe(body.targets.length);
  await expect.poll(() => text('.inspector h2')).toBe(`Target ${same.id}`);
});
