// The viewer as an operator has it: on a channel, behind keys and nginx, and through restarts.
import supertest from 'supertest';
import { expect, it, onTestFinished } from 'vitest';
import { PLAIN_HOST } from '../support/chromium.ts';
import { launch, run } from '../support/commands.ts';
import { paperRequest } from '../support/requests.ts';
import { createStack } from '../support/stack.ts';
import { trackClient, trackScene } from '../support/track-client.ts';
import { serveBuilt, stop, useViewer } from '../support/viewer.ts';

const viewer = useViewer();
/** Chromium logs every refused request by itself. */
const REFUSED = /Failed to load resource|WebSocket connection to/;

function feed(url, channel, env = {}) {
  const backend = launch(
    [process.execPath, 'examples/moving-targets.js', '--url', url, '--channel', channel],
    { env },
  );
  onTestFinished(() => stop(backend));
  return backend;
}

const solveCount = async (text) => parseInt(await text('.intro p')) || 0;

it("follows the example backend's moving targets, and holds one solve on request", async () => {
  const channel = '<b>roof</b> & mast';
  const { page, button, text, rows, words, pixels } = await viewer.open();
  await button('Watch').click();
  await page.getByRole('textbox', { name: 'Channel' }).fill(channel);
  await page.keyboard.press('Enter');
  await page.getByText('Waiting for the first solve').waitFor();
  expect(await text('.intro h2')).toBe(`Watching ${channel}`);
  const backend = feed(viewer.url(), channel);
  await expect.poll(() => solveCount(text)).toBeGreaterThan(5);
  expect(backend.output.stdout).toContain(page.url());
  expect(await words()).toEqual(expect.arrayContaining(['harbour', expect.stringMatching(/^drone \d/)]));

  await button('Hold').click();
  const [held, count, withTrails] = [await rows(), await solveCount(text), await pixels()];
  expect(held).toHaveLength(6);
  await expect.poll(() => solveCount(text)).toBeGreaterThan(count + 1);
  expect(await rows()).toEqual(held);
  await page.getByLabel('Trails').uncheck();
  await expect.poll(async () => (await pixels()) === withTrails).toBe(false);
  await button('Go live').click();
  await expect.poll(rows).not.toEqual(held);
});

it('zooms out for a wild fix on a channel, and comes back by itself', async () => {
  const { text, survey, words } = await viewer.open('/?channel=wild');
  await expect.poll(() => text('.connection')).toBe('Connected');
  let count = 0;
  async function scaleAfter(request, repeats = 1) {
    for (let repeat = 0; repeat < repeats; repeat++) {
      await supertest(viewer.url()).post('/localize?channel=wild').send(request).expect(200);
      count++;
      await expect.poll(() => solveCount(text), { interval: 10 }).toBe(count);
    }
    await expect.poll(words).toContain('x (m)');
    return (await survey()).across;
  }
  const usual = await scaleAfter(paperRequest());
  const wild = { ...paperRequest(), targets: [{ id: 'far', position: [5000, 0], sigma: 1 }] };
  await expect.poll(() => scaleAfter(wild)).toBeLessThan(usual / 10);
  await expect.poll(() => scaleAfter(paperRequest(), 10)).toBeCloseTo(usual, 1);
});

it("goes on showing a channel's solves when a tracker's reports come among them", async () => {
  const { text, rows } = await viewer.open('/?channel=mixed');
  await expect.poll(() => text('.connection')).toBe('Connected');
  const { network, scans } = trackScene();
  const client = await trackClient(viewer.url(), network, '?channel=mixed');
  for (const [index, some] of [scans.slice(0, 50), scans.slice(50)].entries()) {
    client.sendScans(some);
    await client.askState();
    await supertest(viewer.url()).post('/localize?channel=mixed').send(paperRequest()).expect(200);
    await expect.poll(() => solveCount(text)).toBe(index + 1);
  }
  expect(client.reports().length).toBeGreaterThan(15);
  await expect.poll(rows).toHaveLength(3);
});

it('says when the service has gone, and takes up watching and solving when it is back', async () => {
  let service = await serveBuilt();
  onTestFinished(() => stop(service));
  const { url } = service;
  const watcher = await viewer.open('/?channel=demo', { url, allowed: REFUSED });
  const player = await viewer.open('/', { url, allowed: REFUSED });
  feed(url, 'demo');
  await player.settled();
  await expect.poll(() => solveCount(watcher.text)).toBeGreaterThan(0);

  await stop(service);
  for (const { text } of [watcher, player])
    await expect.poll(() => text('.connection')).toBe('Reconnecting…');
  const count = await solveCount(watcher.text);
  await player.button('Remove').click();
  service = await serveBuilt({ PORT: new URL(url).port });
  await expect.poll(() => solveCount(watcher.text)).toBeGreaterThan(count);
  expect(await watcher.text('.connection')).toBe('Connected');
  await expect.poll(player.rows).toHaveLength(2);
});

it('asks for a key under a base path through nginx, over plain HTTP on a name that is not localhost', async () => {
  const key = 's3cret?>>/key';
  const stack = await createStack();
  const service = await serveBuilt({
    PORT: new URL(stack.urlOf('echofix-1')).port,
    BASE_PATH: '/radar',
    API_KEYS: key,
    MAX_BODY_BYTES: '100000',
  });
  onTestFinished(() => Promise.all([stop(service), stack.close()]));
  await stack.start('nginx');
  const url = stack.urlOf('nginx').replace('127.0.0.1', PLAIN_HOST);
  const { page, button, text, rows, submit, clipboard } = await viewer.open('/radar', {
    url,
    allowed: /status of 401/,
  });
  const paths = [];
  page.on('request', (request) => paths.push(new URL(request.url()).pathname));
  expect(await page.evaluate(() => isSecureContext)).toBe(false);
  const enterKey = async (entered) => {
    await page.getByLabel('API key').fill(entered);
    await page.keyboard.press('Enter');
  };
  await enterKey('wrong');
  await page.getByText('That key was refused.').waitFor();
  await enterKey(key);
  await expect.poll(rows).toHaveLength(3);

  await button('Copy as curl').click();
  await button('Copied').waitFor();
  const command = await clipboard();
  expect(command).toContain(`'${url}/radar/localize'`);
  expect(command).not.toContain(key);
  const { stdout } = await run(['sh', '-c', command.replace(PLAIN_HOST, '127.0.0.1')], {
    env: { ECHOFIX_KEY: key },
  });
  expect(JSON.parse(stdout).targets).toHaveLength(3);
  await submit(JSON.stringify(paperRequest()).padEnd(100_001));
  await expect.poll(() => text('.notice')).toContain('MAX_BODY_BYTES');

  await page.goto(`${url}/radar/?channel=demo`);
  feed(`${stack.urlOf('nginx')}/radar`, 'demo', { ECHOFIX_KEY: key });
  await expect.poll(rows).toHaveLength(6);
  expect(paths.filter((path) => !path.startsWith('/radar/'))).toEqual([]);
});
