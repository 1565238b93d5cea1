// The presets, the plot and the controls, in Chromium against the built service.
import { expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { PRESETS } from '../../src/viewer/scene/presets.ts';
import { showPreset } from '../support/chromium.ts';
import { apart } from '../support/scenes.ts';
import { useViewer } from '../support/viewer.ts';

const { open } = useViewer();
const requestsIn = (sent) => sent.map((text) => JSON.parse(text).request).filter(Boolean);
const meansOf = async (download) => JSON.parse(await download('result')).targets.map(({ mean }) => mean);

it("opens on the paper's scene, plays its iterations and shows the library's answer", async () => {
  const { page, sent, button, text, words, rows, settled } = await open('/', {
    reducedMotion: 'no-preference',
  });
  await button('Pause').waitFor();
  await settled();
  const { targets, summary } = localize(requestsIn(sent)[0]);
  await button('Play').waitFor();
  expect(await text('.count')).toBe(`Iteration ${summary.iterations} of ${summary.iterations}`);
  expect((await rows())[0]).toEqual(['t1', 'OK', apart(targets[0].mean, [30, 40]).toPrecision(3), '1.93']);
  expect(await words()).toEqual(expect.arrayContaining(['x (m)', 'y (m)', 'tx', 'r5', 't3']));
  expect(await text('.legend')).toMatch(/Receiver.*Truth.*95% ellipse.*Prior.*Ranges.*Path/s);
  expect(await page.locator('.chart circle').count()).toBe(summary.iterations);
  await button('Error').click();
  await expect.poll(() => page.locator('.chart circle').count()).toBe(summary.iterations + 1);
});

it('steps and scrubs through hundreds of iterations, and hides each layer', async () => {
  const { page, button, text, pixels, settled } = await open();
  await page.getByLabel('Solve with').selectOption('parametric');
  await settled();
  expect(await text('.count')).toMatch(/^Iteration (\d{3}) of \1$/);
  const seen = [];
  const expectNewPicture = async () => {
    await expect.poll(async () => seen.includes(await pixels())).toBe(false);
    seen.push(await pixels());
  };
  await expectNewPicture();
  await page.getByRole('slider', { name: 'Iteration' }).fill('1');
  await expectNewPicture();
  await button('Step forward').click();
  expect(await text('.count b')).toBe('2');
  await expectNewPicture();
  await button('Play').click();
  await expect.poll(async () => Number(await text('.count b'))).toBeGreaterThan(2);
  await page.getByRole('slider', { name: 'Iteration' }).fill('90');
  await button('Step back').click();
  expect(await text('.count b')).toBe('89');
  await expectNewPicture();
  for (const layer of ['Truth', 'Priors', 'Ranges', 'Paths', 'Names']) {
    await page.getByRole('checkbox', { name: layer }).uncheck();
    await expectNewPicture();
  }
});

it('keeps equal scales as it zooms about the pointer, pans and fits', async () => {
  const { page, button, survey, drag, settled } = await open();
  await settled();
  const fitted = await survey();
  expect(fitted.up / fitted.across).toBeCloseTo(1, 2);
  await page.mouse.move(...fitted.pixelOf([60, 30]));
  await page.mouse.wheel(0, -400);
  await expect.poll(async () => (await survey()).across / fitted.across).toBeGreaterThan(1.5);
  const zoomed = await survey();
  expect(zoomed.up / zoomed.across).toBeCloseTo(1, 2);
  expect(apart(zoomed.pixelOf([60, 30]), fitted.pixelOf([60, 30]))).toBeLessThan(3);
  await drag([60, 30], [70, 30]);
  expect((await survey()).west).toBeCloseTo(zoomed.west - 10, 0);
  await button('Fit the scene').click();
  expect((await survey()).west).toBe(fitted.west);
});

it('solves again as a target is dragged, and as nodes and noise change', async () => {
  const { page, sent, button, drag, download, rows, settled } = await open();
  await settled();
  await drag([16, 57], [25, 75], { steps: 12 });
  await settled();
  expect(requestsIn(sent).length).toBeGreaterThan(2);
  expect(apart((await meansOf(download))[1], [25, 75])).toBeLessThan(4);

  await button('Remove').click();
  for (const role of ['target', 'transmitter', 'receiver']) await button(`Add a ${role}`).click();
  await page.getByRole('slider', { name: 'Range noise' }).press('Home');
  await page.getByRole('slider', { name: 'Receiver uncertainty' }).press('Home');
  await settled();
  const before = requestsIn(sent).at(-1);
  expect(before.targets.map(({ id }) => id)).toEqual(['t1', 't3', 't4']);
  expect(before.measurements).toHaveLength(3 * 6 * 2);
  expect([before.rangeSigma, before.receivers[5].sigma]).toEqual([0.01, 0]);
  expect(await rows()).toHaveLength(8);
  await page.getByRole('button', { name: 'Draw new noise' }).click();
  await settled();
  const { measurements, receivers } = requestsIn(sent).at(-1);
  expect(receivers).toEqual(before.receivers);
  expect(measurements[0].range).not.toBe(before.measurements[0].range);
});

it("cancels a slow solve for the next, and shows an engine's refusal of an option", async () => {
  const { page, sent, text, settled } = await open();
  await page.getByLabel('Solve with').selectOption('particle');
  await page.getByText('Options').click();
  const enter = async (name, value) => {
    await page.getByRole('spinbutton', { name }).fill(value);
    await page.keyboard.press('Enter');
  };
  await enter('Particles', '2');
  await expect.poll(() => text('.notice')).toContain('/engine/particles');
  await enter('Tolerance', '0');
  await enter('Most iterations', '1000');
  await enter('Particles', '100');
  await expect.poll(() => text('.summary h2')).toBe('Solving…');
  await expect.poll(async () => Number(await text('.count b'))).toBeGreaterThan(0);
  const slow = JSON.parse(sent.at(-1));
  expect(slow.request.engine).toEqual({
    name: 'particle',
    particles: 100,
    tolerance: 0,
    maxIterations: 1000,
  });
  await page.getByLabel('Solve with').selectOption('ekf');
  await settled();
  expect(sent).toContain(JSON.stringify({ type: 'cancel', id: slow.id }));
  expect(await text('.summary h2')).toMatch(/Converged.*ekf/s);
});

it('compares two engines on the same draw, and says when one refuses it', async () => {
  const { page, sent, button, text, rows, settled } = await open('/?preset=particles');
  await settled();
  const [first, second] = requestsIn(sent);
  expect([first.engine.name, second.engine.name]).toEqual(['particle', 'tse']);
  expect(second.measurements).toEqual(first.measurements);
  expect((await rows())[0][3]).toBe(apart(localize(second).targets[0].mean, [30, 40]).toPrecision(3));
  expect(await text('.legend')).toMatch(/By tse.*Particles/s);
  await button('Add a transmitter').click();
  await expect.poll(() => text('.warnings')).toContain('No comparison with tse');
  await page.getByLabel('Compare with').selectOption('nothing');
  await settled();
  expect(await page.locator('.warnings').count()).toBe(0);
});

it('shows both mirror solutions until a receiver leaves the line', async () => {
  const { text, words, rows, drag, settled } = await open('/?preset=mirror');
  await settled();
  const shares = async () =>
    (await words()).flatMap((word) => /^t1 · (\d+)%$/.exec(word)?.[1] ?? []).map(Number);
  await expect.poll(async () => (await shares()).reduce((sum, share) => sum + share, 0)).toBe(100);
  expect((await rows())[0][1]).toBe(`Ambiguous ${(await shares())[0]}%`);
  expect(await text('.warnings')).toContain('More than one position fits');
  await drag([35, 0], [35, -25]);
  await settled();
  await expect.poll(words).toContain('t1');
});

it('changes only the height in the side view of a 3-D scene, and maps the bound there', async () => {
  const { page, text, words, drag, settled } = await open('/?preset=3d');
  await settled();
  await expect.poll(() => words(1)).toContain('z (m)  ·  from the side');
  await drag([-150, 44], [-150, 84], { pane: 1 });
  await settled();
  expect(await page.getByLabel('True y').inputValue()).toBe('-20');
  const height = Number(await page.getByLabel('True z').inputValue());
  expect(Math.abs(height - 84)).toBeLessThan(2);
  await page.getByLabel('Bound map').check();
  await expect.poll(() => text('.map-scale')).toContain(`at a height of ${height.toPrecision(3)} m`);
});

it("colours the ground under a target as the scale says for that target's bound", async () => {
  const { page, button, canvas, survey, rows, drag, settled } = await open('/?preset=planning');
  await page.getByRole('group', { name: 'Colour scale' }).waitFor();
  await page.getByLabel('Names').uncheck();
  /** Whether the colour beside t1 is that of the band which holds its bound. */
  async function isBoundInBand() {
    const [x, y] = (await survey()).pixelOf([44, 46]);
    const { left, top } = await canvas().evaluate((element) => element.getBoundingClientRect());
    const colour = await canvas().evaluate(
      (element, at) => {
        const copy = new OffscreenCanvas(1, 1).getContext('2d');
        copy.drawImage(element, ...at, 1, 1, 0, 0, 1, 1);
        return `rgb(${copy.getImageData(0, 0, 1, 1).data.slice(0, 3).join(', ')})`;
      },
      [Math.round(x - left), Math.round(y - top)],
    );
    const bands = await page
      .locator('.map-scale li')
      .evaluateAll((items) =>
        items.map((item) => [item.style.background, Number(item.textContent || Infinity)]),
      );
    const band = bands.findIndex(([background]) => background === colour);
    const bound = Number((await rows())[0][3]);
    return band >= 0 && bound > 0.9 * (bands[band - 1]?.[1] ?? 0) && bound < 1.1 * bands[band][1];
  }
  await expect.poll(isBoundInBand).toBe(true);
  await drag([85, 10], [-20, -20]);
  await button('Targets').click();
  await page.getByRole('slider', { name: 'Range noise' }).press('ArrowRight');
  await settled();
  await expect.poll(isBoundInBand).toBe(true);
});

it('can be worked by the keyboard alone', async () => {
  const { page, text, survey, settled } = await open();
  await settled();
  const { keyboard } = page;
  const focused = () =>
    page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
  const tabTo = async (name) => {
    for (let presses = 0; presses < 60 && !(await focused()).startsWith(name); presses++)
      await keyboard.press('Tab');
    expect((await focused()).slice(0, name.length)).toBe(name);
  };
  await tabTo('Help');
  await keyboard.press('Enter');
  expect(await text('dialog')).toContain('Move the selected node');
  await keyboard.press('Escape');
  await expect.poll(focused).toBe('Help');
  await tabTo('Plan view');
  for (const key of ['n', 'Shift+ArrowRight']) await keyboard.press(key);
  await settled();
  expect(await text('.inspector h2')).toBe('Target t2');
  expect(Number(await page.getByLabel('True x').inputValue())).toBeGreaterThan(17);
  await keyboard.press('Delete');
  await settled();
  expect(await text('table')).not.toContain('t2');
  const before = await survey();
  await keyboard.press('ArrowRight');
  expect((await survey()).west).toBeGreaterThan(before.west);
  await keyboard.press('+');
  expect((await survey()).across / before.across).toBeCloseTo(1.5, 1);
  await keyboard.press(',');
  const [, iteration, last] = /(\d+) of (\d+)/.exec(await text('.count'));
  expect(last - iteration).toBe(1);
});

it('fits every preset on a phone, where two fingers zoom', async () => {
  const { page, button, canvas, rows, words } = await open('/', {
    viewport: { width: 390, height: 844 },
    hasTouch: true,
    isMobile: true,
  });
  for (const { name, label, scene } of PRESETS.toReversed()) {
    await showPreset(page, label);
    expect(new URL(page.url()).searchParams.get('preset') ?? 'paper').toBe(name);
    expect((await rows()).filter(([id]) => id.startsWith('t'))).toHaveLength(
      Math.min(8, scene.targets.length),
    );
    const overflowing = await page
      .locator('html, main > *, .table, .timeline, .legend, .detections')
      .evaluateAll((all) =>
        all.filter((box) => box.scrollWidth > Math.min(390, box.clientWidth)).map((box) => box.className),
      );
    expect(overflowing, name).toEqual([]);
  }
  await expect.poll(words).toContain('r3');
  const { y, height } = await canvas().boundingBox();
  const touch = await page.context().newCDPSession(page);
  for (const [type, gap] of [
    ['touchStart', 20],
    ['touchMove', 60],
    ['touchMove', 120],
  ]) {
    const touchPoints = [-gap, gap].map((offset, id) => ({ id, x: 195 + offset, y: y + height / 2 }));
    await touch.send('Input.dispatchTouchEvent', { type, touchPoints });
  }
  await touch.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
  await expect.poll(words).not.toContain('r3');
  // Not a tap, which Chromium may take for the finger that stops a fling.
  await button('Fit the scene').click();
  await expect.poll(words).toContain('r3');
});

it("takes the system's theme, and then remembers the user's", async () => {
  const { page, button, pixels, words } = await open('/', { colorScheme: 'dark' });
  await expect.poll(words).toContain('t1');
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const dark = await pixels();
  expect(await background()).toBe('rgb(19, 26, 39)');
  await button('Light theme').click();
  await expect.poll(async () => (await pixels()) === dark).toBe(false);
  await page.reload();
  expect(await background()).toBe('rgb(255, 255, 255)');
});
