// The live map in Chromium, fed through /ws/track and /ws/watch.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { openSimulatedFeed, OVER_THE_SOLENT } from '../support/viewer-live.ts';
import { serveBuilt, stop, useViewer } from '../support/viewer.ts';

const viewer = useViewer();
const AIRCRAFT = { ...OVER_THE_SOLENT, targets: 5, referenceShare: 1, receiverSigma: 100 };
const MARKUP = '<img src=x onerror=alert(1)>';
let channels = 0;

/** A page that watches a new channel, and a feed that has sent nothing yet. */
async function watch(scene, { url = viewer.url(), feed: feedOptions, before, ...options } = {}) {
  const channel = `net ${++channels}`;
  const view = await viewer.open(`/?${new URLSearchParams({ channel })}`, { url, ...options });
  const { page } = view;
  await before?.(view);
  await page.getByText('Connected', { exact: true }).waitFor();
  const feed = await openSimulatedFeed(url, channel, scene, feedOptions);
  onTestFinished(feed.close);
  const traffic = page.locator('canvas.traffic');
  return {
    ...view,
    feed,
    channel,
    map: page.getByRole('application'),
    card: page.getByRole('region', { name: 'Chosen track' }),
    links: page.getByRole('list', { name: 'Each link' }).getByRole('listitem'),
    labels: () => traffic.evaluate((canvas) => canvas.words ?? []),
    async advance(seconds, keep) {
      await feed.advance(seconds, keep);
      const { time } = feed.reports.at(-1);
      await page
        .getByText(scene.startTime ? new Date(1000 * time).toISOString().slice(11, 19) : `t = ${time} s`)
        .waitFor();
      return feed.reports.at(-1);
    },
  };
}

/** How many different colours a canvas holds. */
const coloursOf = (canvas) =>
  canvas.evaluate((element) => {
    const { data } = element.getContext('2d').getImageData(0, 0, element.width, element.height);
    return new Set(new Uint32Array(data.buffer)).size;
  });
const numberIn = (text) => Number(text.replaceAll(',', ''));

it('loads the map at the first report, and shows tracks, ADS-B, links and receivers', async () => {
  const rename = (id) => (id === 't1' ? MARKUP : `BAW${id.slice(1)}`);
  const { page, advance, rows, labels, links, text, button } = await watch(AIRCRAFT, { feed: { rename } });
  const loaded = () =>
    page.evaluate(() =>
      performance
        .getEntriesByType('resource')
        .map(({ name }) => name)
        .join(),
    );
  expect(await loaded()).not.toMatch(/live-view|countries|simulation/);

  const { tracks, details } = await advance(40);
  const table = await rows();
  expect(table.map(([name]) => name)).toEqual([MARKUP, 'BAW2', 'BAW3', 'BAW4', 'BAW5']);
  const { mean, velocity } = tracks.find(({ reference }) => reference === 'BAW2');
  const [, , height, speed, , error] = table[1].map(numberIn);
  expect(height).toBeCloseTo(mean.alt, -0.01);
  expect(speed).toBeCloseTo(Math.hypot(velocity[0], velocity[1]), -0.01);
  expect(error).toBeCloseTo(details.references.find(({ id }) => id === 'BAW2').error, -0.01);
  await expect.poll(labels).toEqual(expect.arrayContaining(['BAW2', 'r1', 'tx1', '<img src=x onerro…']));
  await button(MARKUP).click();
  expect(await text('.track-card h2')).toContain(MARKUP);
  expect(await page.locator('main img').count()).toBe(0);

  expect(await links.count()).toBe(5);
  expect(await links.first().innerText()).toMatch(/r1 · tx1\s+Sending[^]*Residual [+−]?\d/);
  await expect.poll(() => coloursOf(links.first().locator('canvas'))).toBeGreaterThan(100);
  const [first, now] = (await text('.receivers li:first-child')).match(/[\d.]+(?= m)/g).map(Number);
  expect(now).toBeLessThan(first);

  const tiles = page.locator('.outlines canvas');
  await tiles.first().waitFor();
  expect(Math.max(...(await Promise.all((await tiles.all()).map(coloursOf))))).toBeGreaterThan(10);
  expect(await text('.credit')).toContain('Natural Earth');
  expect(await loaded()).not.toContain('simulation');
});

it('chooses tracks by key and by pointer, sorts them, and maps the accuracy', async () => {
  const { page, advance, rows, map, card, button, text } = await watch(AIRCRAFT);
  const { tracks, links } = await advance(30);
  await map.press('n');
  expect(await card.getByRole('heading').first().innerText()).toContain(tracks[0].id);
  expect(await card.getByRole('listitem').allInnerTexts()).toEqual(
    tracks[0].heardBy.map((index) => `${links[index].receiver} · ${links[index].transmitter}`),
  );
  expect(await page.locator('.links .hears').count()).toBe(tracks[0].links);
  await map.press('Escape');
  await card.waitFor({ state: 'detached' });

  // A track that is chosen while out of sight comes to the middle.
  await page.getByRole('list', { name: 'Receivers' }).getByRole('button').first().click();
  await map.press('p');
  await button('Choose no track').click();
  await map.click();
  expect(await card.getByRole('heading').first().innerText()).toContain(tracks.at(-1).id);

  const heights = async () => (await rows()).map((row) => numberIn(row[2]));
  const rising = (await heights()).sort((a, b) => a - b);
  await button('Height m').press('Enter');
  await expect.poll(heights).toEqual(rising);
  await page.locator('[aria-sort=ascending] button').press('Enter');
  await expect.poll(heights).toEqual(rising.toReversed());

  await map.press('f');
  await page.getByRole('checkbox', { name: 'Accuracy' }).check();
  const finestLevel = async () => numberIn(await text('.map-scale li:first-child'));
  const usual = await finestLevel();
  await page.getByLabel('Range noise (m)').fill('2000');
  await page.keyboard.press('Enter');
  await expect.poll(finestLevel).toBeGreaterThan(10 * usual);
  expect(await page.getByLabel('Range noise (m)').inputValue()).toBe('2000');
});

it('says why two links give no tracks, shows their detections, and names one that falls silent', async () => {
  const { page, advance, links, text } = await watch({ ...AIRCRAFT, receivers: 2, transmitters: 1 });
  await advance(20);
  expect(await text('.warnings')).toContain('Only 2 of 2 links are sending');
  await page.getByText('No tracks: there are too few links').waitFor();
  await expect.poll(() => coloursOf(links.last().locator('canvas'))).toBeGreaterThan(30);
  await advance(15, ({ receiver }) => receiver === 'r1');
  expect(await links.locator('.health').allInnerTexts()).toEqual([
    'Sending',
    expect.stringMatching(/^Silent 1\d s/),
  ]);
});

it('says when the feed stops and resumes, and shows its refused frames', async () => {
  const { page, advance, feed, text, button } = await watch(AIRCRAFT);
  await advance(10);
  feed.send({ type: 'scans', scans: [{ time: 1, receiver: MARKUP, detections: [] }] });
  await page.getByText('The service refused 1 request').waitFor();
  expect(await text('.refusals')).toContain('/scans/0/receiver');
  expect(await page.locator('main img').count()).toBe(0);
  await page.getByRole('alert').getByText('The feed has stopped').waitFor();
  expect(await text('.status')).toContain('Stopped');
  expect(await text('.links li:first-child .health')).toBe('Unknown');
  await advance(1);
  await page.getByRole('alert').waitFor({ state: 'detached' });
  await button('Dismiss').click();
  await page.locator('.refusals').waitFor({ state: 'detached' });
});

it('keeps a refused solve in sight after the next good one, and switches between solves and map', async () => {
  const { page, text, channel, advance, button, labels } = await watch(AIRCRAFT);
  await advance(5);
  const post = (body) =>
    fetch(`${viewer.url()}/localize?${new URLSearchParams({ channel })}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  const receivers = [
    [10, 40],
    [50, 70],
    [40, 10],
  ].map((position, id) => ({ id, position }));
  const measurements = [70.4, 85.7, 81.9].map((range, receiver) => ({ target: 't', receiver, range }));
  await post({ receivers, measurements, rangeSigma: -1 });
  await post({ receivers, measurements, rangeSigma: 1 });
  await page.getByText(/^1 solve/).waitFor();
  expect(await text('.refusals')).toMatch(/refused 1 request[^]*\/rangeSigma/);
  await button('Map').click();
  await expect.poll(labels).toContain('r1');
});

it('draws a Cartesian network without details on a grid, within 390 px', async () => {
  const { page, advance, labels, rows, map, card, text } = await watch(
    { motion: 'drone', targets: 3 },
    {
      viewport: { width: 390, height: 844 },
      colorScheme: 'dark',
      feed: { alter: (network) => delete network.include },
    },
  );
  const { tracks } = await advance(20);
  expect((await rows()).map(([name]) => name)).toEqual(tracks.map(({ id }) => id));
  await expect.poll(labels).toEqual(expect.arrayContaining(['x (m)', 'y (m)', 'r1', tracks[0].id]));
  expect(await text('.links')).toContain('"include": ["details"]');
  await map.press('n');
  expect(await card.innerText()).not.toContain('Height');
  await page.getByRole('checkbox', { name: 'Accuracy' }).check();
  await page.locator('.map-scale ol').waitFor();
  expect(await page.locator('.outlines').count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

it('works behind a key and a base path, on the tiles that a setting names, and says when the service goes', async () => {
  const asked = [];
  const image = readFileSync('node_modules/leaflet/dist/images/layers.png');
  const tiles = createServer((request, response) => {
    asked.push(request.url);
    response.setHeader('content-type', 'image/png').end(image);
  }).listen(0, '127.0.0.1');
  await once(tiles, 'listening');
  onTestFinished(() => tiles.close());
  const origin = `http://127.0.0.1:${tiles.address().port}`;
  const service = await serveBuilt({
    API_KEYS: 'sesame',
    BASE_PATH: '/radar',
    TILE_URL: `${origin}/{z}/{x}/{y}.png?a=1&b=2`,
    TILE_ATTRIBUTION: `© "Mock" ${MARKUP}`,
  });
  onTestFinished(() => stop(service));
  const { page, advance, text } = await watch(AIRCRAFT, {
    url: `${new URL(service.url).origin}/radar`,
    allowed: new RegExp(`status of (401|503)|ERR_CONNECTION|WebSocket connection|^Asked for ${origin}/`),
    feed: { key: 'sesame' },
    async before({ page, button }) {
      await page.getByLabel('API key').fill('sesame');
      await button('Connect').click();
    },
  });
  await advance(15);
  await page.locator('.tiles .leaflet-tile-loaded').first().waitFor();
  expect(asked[0]).toMatch(/^\/\d+\/\d+\/\d+\.png\?a=1&b=2$/);
  expect(await text('.credit')).toContain(`© "Mock" ${MARKUP}`);
  await page.getByRole('checkbox', { name: 'Accuracy' }).check();
  await page.locator('.map-scale ol').waitFor();
  await stop(service);
  await page.getByRole('alert').getByText('Not connected').waitFor();
});

it('runs the tracking preset through /ws/track, and goes back to the others', async () => {
  const { page, button, rows, sent, settled } = await viewer.open('/', { reducedMotion: 'no-preference' });
  await button('Tracking').click();
  await expect
    .poll(async () => (await rows()).filter(([name]) => /^SIM\d+$/.test(name)).length)
    .toBeGreaterThan(7);
  expect(new URL(page.url()).search).toBe('?preset=tracking');
  expect(sent.some((frame) => frame.startsWith('{"type":"scans"'))).toBe(true);
  const scale = () => page.locator('.leaflet-control-scale-line').innerText();
  const before = await scale();
  await button('Zoom in').click();
  await expect.poll(scale).not.toBe(before);
  await button('Mirror').click();
  await settled();
  expect(new URL(page.url()).search).toBe('?preset=mirror');
});
