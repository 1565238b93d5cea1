// Field data in the viewer: the globe, offsets, outliers, calibration and arrival times.
import supertest from 'supertest';
import { expect, it } from 'vitest';
import { localize, simulate } from '../../src/index.ts';
import { placeNear } from '../support/earth.ts';
import { apart } from '../support/scenes.ts';
import { useViewer } from '../support/viewer.ts';

const viewer = useViewer();
const lastRequest = (sent) => JSON.parse(sent.at(-1)).request;

/** Beacons on both sides of the date line. The range from the first is 40 m too long. */
function dateLineRequest(eastMetres = 0) {
  const near = (...local) => placeNear({ lat: -17, lon: 180, alt: 0 }, ...local);
  const receivers = [0, 1, 2, 3, 4, 5, 6, 7].map((id) => ({
    id: `<i>${id}`,
    position: near(500 * Math.cos(0.8 * id), 500 * Math.sin(0.8 * id), 200 * (id % 2)),
    sigma: 1,
  }));
  const targets = [{ id: 'ship', position: near(100 + eastMetres, 50, 20) }];
  const { request } = simulate({ receivers, targets, rangeKind: 'direct', rangeSigma: 1, noise: 'robust' });
  request.measurements[0].range += 40;
  return request;
}

it('shows aircraft in degrees, keeps the altitude of one that is dragged, and knows the ground', async () => {
  const { page, sent, text, words, survey, drag, settled } = await viewer.open('/?preset=aircraft');
  await settled();
  expect(lastRequest(sent)).toMatchObject({ rangeKind: 'excess', region: { min: { alt: 0 } } });
  await expect.poll(words).toContainEqual(expect.stringMatching(/^north \(m\).*52\.0°\sN, 5\.1°\sE$/));
  expect(await text('.legend')).toContain('Outside the region');
  await page.mouse.move(...(await survey()).pixelOf([-12_340, 10_040]));
  expect(await text('.tip')).toMatch(/Target t1.*52\.0[89]\d+°\sN, 4\.9[12]\d+°\sE, 9\d{3}\sm/s);

  await drag([-12_340, 10_040], [0, 11_130], { steps: 2 });
  await page.getByLabel('Bound map').check();
  await settled();
  const typed = async (name) => Number(await page.getByLabel(`True ${name}`).inputValue());
  expect(await typed('lat')).toBeCloseTo(52.1, 2);
  expect(await typed('lon')).toBeCloseTo(5.1, 1);
  expect(await typed('alt')).toBe(9500);
  await expect.poll(() => text('.map-scale')).toContain('Least possible error');
});

it('shows offsets beside their truth, and outliers with their residuals, robustly or not', async () => {
  const { page, sent, button, text, rows, words, settled } = await viewer.open('/?preset=outliers');
  await settled();
  const { receivers, residuals } = localize(lastRequest(sent));
  expect(await text('.tally')).toMatch(/^Flagged (\d+) of \1 outliers, and no sound range/);
  const index = lastRequest(sent).measurements.findIndex(
    ({ target }, i) => target === 't4' && residuals[i].outlier,
  );
  expect(await text('.inspector')).toContain(`${residuals[index].residual.toPrecision(3)} m too long`);
  expect(await text('.legend')).toMatch(/Has an outlier.*Outlier/s);
  await expect.poll(words).toContainEqual(expect.stringMatching(/^r1 · offset [+−][\d.]+ m$/));
  await button('Offsets').click();
  const [mean, sigma, truth, bound] = (await rows())[0]
    .slice(1)
    .join(' ')
    .replaceAll('−', '-')
    .match(/-?[\d.]+/g)
    .map(Number);
  expect(mean).toBeCloseTo(receivers[0].bias.mean, 1);
  expect(Math.abs(mean - truth)).toBeLessThan(3 * sigma);
  expect(bound / sigma).toBeCloseTo(1, 0);

  await page.getByLabel('Robust to outliers').uncheck();
  await settled();
  expect(await text('.warnings')).toContain('The ranges disagree');
  for (const name of ['Receiver offsets', 'Share of outliers'])
    await page.getByRole('slider', { name }).press('Home');
  await settled();
  expect(await page.locator('.warnings, .tally').or(button('Offsets')).count()).toBe(0);
});

it('solves a calibrated request on the date line as given, and asks for its residuals when told to', async () => {
  const { sent, button, text, survey, submit, settled } = await viewer.open();
  const { calibration } = localize({ ...dateLineRequest(), include: ['calibration'] });
  const given = JSON.stringify({ ...dateLineRequest(), calibration });
  await submit(given);
  expect(sent.at(-1)).toContain(given);
  await button('ship').click();
  expect(await text('.inspector')).toMatch(/16\.999\d+°\sS, 179\.999\d+°\sW/);
  const { west, across } = await survey();
  expect(west).toBeGreaterThan(-2000);
  await button('Zoom to it').click();
  await button('Ask which ranges are off').click();
  await settled();
  expect(await text('.inspector')).toMatch(/Outlier at <i>0\s+[34]\d\.\d m too long/);
  expect((await survey()).across).toBeGreaterThan(5 * across);
});

it('holds the axes still on a geodetic channel, and marks a target that had an outlier', async () => {
  const { text, rows, survey } = await viewer.open('/?channel=fiji');
  await expect.poll(() => text('.connection')).toBe('Connected');
  const edges = [];
  for (const eastMetres of [0, -200]) {
    await supertest(viewer.url())
      .post('/localize?channel=fiji')
      .send(dateLineRequest(eastMetres))
      .expect(200);
    await expect.poll(() => text('table')).toMatch(eastMetres < 0 ? /179\.999\d+°\sE/ : /179\.999\d+°\sW/);
    edges.push((await survey()).west);
  }
  expect(edges[1]).toBe(edges[0]);
  expect((await rows())[0][1]).toBe('OK, outlier');
});

it('draws hyperbolas for gunshots, tells when and how fast, and explains an engine that cannot', async () => {
  const { page, sent, canvas, text, survey, settled } = await viewer.open('/?preset=gunshot');
  await settled();
  const { targets, receivers, propagationSpeed } = localize(lastRequest(sent));
  const facts = (await text('.inspector')).replaceAll('−', '-');
  expect(Number(/Emitted at\s+(\S+) s/.exec(facts)[1])).toBeCloseTo(Number(targets[0].emissionTime), 3);
  expect(Number(/Signal speed\s+(\S+)/.exec(facts)[1])).toBeCloseTo(propagationSpeed.mean, 0);

  // Each curve is stroked as lines, whose corners keep a pair's difference of range.
  const [{ pixelOf, across }, box] = [await survey(), await canvas().boundingBox()];
  await page.evaluate(() => {
    const { lineTo } = CanvasRenderingContext2D.prototype;
    window.corners = [];
    CanvasRenderingContext2D.prototype.lineTo = function (...corner) {
      window.corners.push(corner);
      lineTo.apply(this, corner);
    };
  });
  await page.getByLabel('Paths').uncheck();
  // The first to hear t1 is m7.
  const [shot, first, other] = [targets[0], receivers[6], receivers[2]].map(({ mean }) => pixelOf(mean));
  const differenceAt = (pixel) => apart(pixel, other) - apart(pixel, first);
  const isOnCurve = (pixel) => Math.abs(differenceAt(pixel) - differenceAt(shot)) < 2 * across;
  const cornersOnCurve = async () =>
    (await page.evaluate(() => window.corners)).filter(([x, y]) => isOnCurve([box.x + x, box.y + y])).length;
  await expect.poll(cornersOnCurve).toBeGreaterThan(20);

  await page.getByLabel('Solve with').selectOption('tse');
  await expect.poll(() => text('.notice')).toMatch(/emission.*cannot be honoured.*gaussian/s);
  await page.getByLabel('Solve with').selectOption('gaussian');
  await page.getByLabel('Unknown emission time').uncheck();
  await page.getByRole('slider', { name: 'Speed uncertainty' }).press('Home');
  await settled();
  expect(await text('.inspector')).not.toMatch(/Emitted|Offset|speed/);
});

it('keeps the array in sight of a bare bearing, and a platform of 3,000 pings to specks', async () => {
  const { button, text, words, paste, survey, settled } = await viewer.open();
  const ring = (count, sigma) =>
    Array.from({ length: count }, (_, id) => ({
      id: `r${id}`,
      position: [100 * Math.cos((6.28 * id) / count), 100 * Math.sin((6.28 * id) / count)],
      sigma,
    }));
  const pasteScene = async (position, scene) => {
    const { request } = simulate({ targets: [{ id: 'it', position }], rangeSigma: 1, ...scene });
    await paste(JSON.stringify(request));
    await settled();
    await button('it').click();
  };
  await pasteScene([40_000, 9000], { receivers: ring(6, 0), rangeKind: 'direct', emission: 'unknown' });
  expect(await text('.warnings')).toContain('Only a direction is known');
  await expect.poll(words).toEqual(expect.arrayContaining(['it · bearing only', 'r0', 'r3']));
  expect(200 * (await survey()).across).toBeGreaterThan(100);

  await pasteScene([20, 10], { receivers: ring(3000, 0.5), rangeKind: 'roundTrip' });
  expect(await text('.intro')).toContain('3,000 receivers');
  await expect.poll(words).toContain('it');
  expect((await words()).filter((word) => /^r\d/.test(word))).toEqual([]);
});
