// That the viewer misleads nobody: what heads a result, what overlaps, and what a stray paste gets.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { showPreset } from '../support/chromium.ts';
import { paperRequest } from '../support/requests.ts';
import { useViewer } from '../support/viewer.ts';

const { open } = useViewer();
const LAPTOP = { viewport: { width: 1440, height: 900 } };

it('heads poor fits as such, and gives a single step a line and no chart', async () => {
  const { page, text, submit } = await open();
  const request = paperRequest();
  const receivers = request.receivers.map(({ id, position }) => ({ id, position }));
  await submit(JSON.stringify({ ...request, receivers, rangeSigma: 0.01 }));
  await expect.poll(() => text('.summary h2')).toContain('All 3 targets fit poorly');
  expect(await text('.convergence')).toMatch(/One step, of .* σ; the tolerance is 0.010/);
  expect(await page.locator('.summary .check, .chart').count()).toBe(0);
});

it('keeps the chart, the details and the selected row whole at 1440×900', async () => {
  const { page, button, settled } = await open('/', LAPTOP);
  const edgesOf = async (selector) => {
    const { y, height } = await page.locator(selector).boundingBox();
    return [Math.round(y), Math.round(y + height)];
  };
  for (const label of ['Outliers', 'Clutter', 'Calibration', 'Aircraft']) {
    await showPreset(page, label);
    if (label === 'Aircraft') await button('Sensors').click();
    await page.locator('tbody button').last().click();
    await settled();
    const [table, row, chart, details] = await Promise.all(
      ['.table', 'tbody.selected', '.chart', '.inspector'].map(edgesOf),
    );
    const downward = [table[0], row[0], row[1] - 1, table[1], ...chart, ...details, 900];
    expect(downward, label).toEqual(downward.toSorted((a, b) => a - b));
  }
});

it.each([1440, 390])('gives each geodetic position one line of its own, %i px wide', async (width) => {
  const { page, button } = await open('/?preset=aircraft', { viewport: { width, height: 900 } });
  await button('Sensors').click();
  const places = page.locator('tbody td', { hasText: /°\sN.*°\sE.*\sm$/ });
  await expect.poll(() => places.count()).toBe(8);
  for (const place of await places.all()) expect((await place.boundingBox()).height).toBeLessThan(24);
  expect(await page.locator('.table').evaluate((box) => box.scrollWidth - box.clientWidth)).toBe(0);
});

it("leaves a target's dot whole where the truth lies on it", async () => {
  const { page, canvas, settled } = await open('/?preset=aircraft', LAPTOP);
  await page.locator('tbody tr').first().waitFor();
  await settled();
  const pixelsIn = (ink) =>
    canvas().evaluate((element, name) => {
      const probe = new OffscreenCanvas(1, 1).getContext('2d');
      probe.fillStyle = getComputedStyle(element).getPropertyValue(name);
      probe.fillRect(0, 0, 1, 1);
      const words = (context, width, height) =>
        new Uint32Array(context.getImageData(0, 0, width, height).data.buffer);
      const [colour] = words(probe, 1, 1);
      const copy = new OffscreenCanvas(element.width, element.height).getContext('2d');
      copy.drawImage(element, 0, 0);
      return words(copy, element.width, element.height).filter((pixel) => pixel === colour).length;
    }, ink);
  await page.getByLabel('Names').uncheck();
  const twoFrames = () =>
    page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  await twoFrames();
  const [dots, paper] = [await pixelsIn('--target'), await pixelsIn('--paper')];
  await page.getByLabel('Truth').uncheck();
  await expect.poll(() => pixelsIn('--paper')).toBeGreaterThan(paper);
  expect(dots).toBeGreaterThan(100);
  expect(await pixelsIn('--target')).toBe(dots);
});

it('answers every paste, and keeps the scene unless it is JSON', async () => {
  const { page, button, text, rows, paste, clipboard } = await open();
  await expect.poll(rows).toHaveLength(3);
  await paste(readFileSync(new URL('../../examples/measurements.csv', import.meta.url), 'utf8'));
  expect(await text('.notice')).toMatch(/not tables.*echofix solve --sensors/s);
  await paste('a slip of the hand');
  await expect.poll(() => text('.notice')).toContain('not a request');
  await button('Dismiss').click();
  await page.locator('.notice').waitFor({ state: 'detached' });
  expect(await rows()).toHaveLength(3);

  await paste(JSON.stringify({ receivers: paperRequest().receivers, rangeSigma: 1, scans: [] }));
  expect(await text('.notice')).toMatch(/tracking request.*POST \/track/s);
  await button('Copy as curl').click();
  await button('Copied').waitFor();
  expect(await clipboard()).toMatch(/^curl -sS '[^']*\/track'/);
});

it.each(['/?channel=quiet', '/?preset=tracking'])('says at %s where a paste belongs', async (path) => {
  const { page, button, paste } = await open(path);
  await page.getByText('Connected', { exact: true }).waitFor();
  await paste(JSON.stringify(paperRequest()));
  const remark = page.getByRole('alert').filter({ hasText: 'This page takes no request' });
  await remark.waitFor();
  await button('Dismiss').click();
  await expect.poll(() => remark.count()).toBe(0);
});
