// `echofix track` from end to end, and its formats.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import { tracksToGeoJson } from '../../src/api/formats/track-geojson.ts';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { track } from '../../src/api/track/track.ts';
import { toLocal } from '../../src/model/wgs84.ts';
import { ECHOFIX, ROOT, run } from '../support/commands.ts';
import { savedForms, withoutTime } from '../support/requests.ts';
import { csv, runSolve, runTrack, scratchFolder } from '../support/tables.ts';

const { request } = simulateScans({ targets: 2, seconds: 8, labelledShare: 1, receiverSigma: 5 });
const asJson = (value) => JSON.parse(JSON.stringify(value));
const records = (text) => parse(text, { columns: true });
let expected;
beforeAll(() => void (expected = asJson(track(request))));

it("prints the library's result for UTF-16 on standard input", async () => {
  const input = savedForms(JSON.stringify(request))['UTF-16LE'];
  const { code, stdout, stderr } = await run([...ECHOFIX, 'track', '-'], { input });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(withoutTime(JSON.parse(stdout))).toEqual(withoutTime(expected));
});

it('prints a CSV row for each track of each report', async () => {
  const rows = records((await runTrack('r.json --format csv', { 'r.json': request })).stdout);
  const tracks = expected.reports.flatMap(({ time, tracks }) => tracks.map((each) => ({ time, ...each })));
  expect(tracks.length).toBeGreaterThan(10);
  expect(
    rows.map((row) => [+row.time, row.id, +row.y, +row.cov_xy, +row.v_x, +row.sigma_v_y, +row.last_heard]),
  ).toEqual(
    tracks.map(({ time, id, mean, covariance, velocity, velocityCovariance, lastHeard }) => [
      time,
      id,
      mean[1],
      covariance[0][1],
      velocity[0],
      Math.sqrt(velocityCovariance[1][1]),
      lastHeard,
    ]),
  );
});

it('keeps an id from being run by a spreadsheet or a terminal', async () => {
  const [{ id }] = expected.reports.at(-1).tracks;
  const files = { 'r.json': JSON.stringify(request).replaceAll(`"target":"${id}"`, '"target":"=1\\u001b"') };
  expect((await runTrack('r.json --format csv', files)).stdout).toContain(",'=1");
  expect((await runTrack('r.json --format table', files)).stdout).toContain('=1\\u001b');
});

it('prints the same headings, and says so, when there is no track', async () => {
  const files = { 'r.json': request, 'e.json': { ...request, scans: [] } };
  const [full, empty, table] = await Promise.all(
    ['r.json --format csv', 'e.json --format csv', 'e.json --format table'].map((words) =>
      runTrack(words, files),
    ),
  );
  expect(empty.stdout).toBe(`${full.stdout.split('\n')[0]}\n`);
  expect(table.stdout).toMatch(/^No tracks\./);
});

it('goes on from a saved state, or a whole result, as if the run had not been cut', async () => {
  const folder = scratchFolder();
  const half = (isFirst) => ({
    ...request,
    scans: request.scans.filter(({ time }) => time < 4.5 === isFirst),
  });
  const reportsOf = async (words, files) => JSON.parse((await runTrack(words, files, folder)).stdout).reports;
  const first = JSON.parse(
    (await runTrack('a.json --save-state k.json', { 'a.json': half(true) }, folder)).stdout,
  );
  expect(first).not.toHaveProperty('state');
  const files = { 'b.json': half(false), 'whole.json': track({ ...half(true), include: ['state'] }) };
  for (const flags of ['--state k.json --save-state k.json', '--state whole.json'])
    expect([...first.reports, ...(await reportsOf(`b.json ${flags}`, files))]).toEqual(expected.reports);
});

it('saves a calibration that a later run reads', async () => {
  const folder = scratchFolder();
  await runTrack('r.json --save-calibration c.json', { 'r.json': request }, folder);
  const { calibration } = track({ ...request, include: ['calibration'] });
  const { stdout } = await runTrack('r.json --calibration c.json', {}, folder);
  expect(JSON.parse(stdout).reports).toEqual(asJson(track({ ...request, calibration }).reports));
});

it("saves each row's track", async () => {
  const folder = scratchFolder();
  const rows = request.scans
    .flatMap(({ time, receiver, transmitter, detections }) =>
      detections.map(({ range, target }) => [time, receiver, range, target, transmitter]),
    )
    .reverse();
  const files = { 'r.json': request, 'm.csv': csv('time,receiver,range,target,transmitter', ...rows) };
  const { error } = await runTrack('r.json --measurements m.csv --save-associations a.csv', files, folder);
  expect(error).toBeUndefined();
  const saved = records(readFileSync(join(folder, 'a.csv'), 'utf8'));
  expect(saved).toHaveLength(rows.length);
  for (const { row, time, receiver } of saved) expect([+time, receiver]).toEqual(rows[row - 2].slice(0, 2));
  const named = saved.filter(({ row, track }) => track && rows[row - 2][3]);
  expect(named.length).toBeGreaterThan(40);
  for (const { row, track } of named) expect(track).toBe(rows[row - 2][3]);
});

it('sends each kind of request to its own command, and refuses a Cartesian map', async () => {
  const paper = readFileSync(`${ROOT}/examples/paper-scene.json`, 'utf8');
  expect((await runTrack('p.json', { 'p.json': paper })).error).toContain('`echofix solve`');
  const { receivers, scans } = request;
  expect((await runSolve('r.json', { 'r.json': { receivers, scans } })).error).toContain('`echofix track`');
  expect((await runTrack('r.json --format geojson', { 'r.json': request })).error).toContain('Cartesian');
});

describe('the example of docs/command.md', () => {
  const [, written] = /npx echofix track ([^`]*) --format table/.exec(
    readFileSync(`${ROOT}/docs/command.md`, 'utf8'),
  );
  const words = written.replaceAll('\\\n', '').replaceAll('examples/tracking/', '');
  const files = Object.fromEntries(
    words.match(/\w+\.csv/g).map((name) => [name, readFileSync(`${ROOT}/examples/tracking/${name}`, 'utf8')]),
  );
  const print = async (format) => (await runTrack(`${words} --format ${format}`, files)).stdout;

  it('lists two aircraft, one with its ADS-B address, and every link', async () => {
    const [tracks, links] = (await print('table')).split('\n\n').map((part) => part.split('\n').slice(1));
    expect(tracks).toEqual(Array(2).fill(expect.stringMatching(/ 2026-03-01T10:00:\d\dZ +ok /)));
    expect(tracks.filter((line) => line.includes('4ca7b3'))).toHaveLength(1);
    expect(links).toHaveLength(5);
  });

  it('draws a trajectory that ends in a point, where ADS-B puts the aircraft', async () => {
    const { features } = JSON.parse(await print('geojson'));
    const [ellipse, line, point] = features.filter(({ properties }) => properties.reference === '4ca7b3');
    expect([ellipse, line, point].map(({ geometry }) => geometry.type)).toEqual([
      'Polygon',
      'LineString',
      'Point',
    ]);
    expect(line.properties.times).toHaveLength(line.geometry.coordinates.length);
    expect(line.geometry.coordinates.at(-1)).toEqual(point.geometry.coordinates);
    const told = records(files['adsb.csv']).find(
      ({ time }) => Date.parse(time) === 1000 * point.properties.time,
    );
    const [lon, lat, alt] = point.geometry.coordinates;
    const [east, north] = toLocal({ lat: +told.lat, lon: +told.lon, alt }, { lat, lon, alt });
    expect(Math.hypot(east, north)).toBeLessThan(100);
    expect(features.filter(({ properties }) => properties.role !== 'target')).toHaveLength(6);
  });
});

it('cuts a trajectory at the antimeridian, and draws no line for one report', () => {
  const at = (id, lon, lat) => ({ id, mean: { lat, lon, alt: 100 }, velocity: [1, 0, 0] });
  const reports = [
    { time: 0, tracks: [at('a', 179, 10)] },
    { time: 4, tracks: [at('a', -177, 14), at('b', 0, 0)] },
  ];
  const { features } = tracksToGeoJson({ reports, receivers: [], transmitters: [] });
  expect(features.map(({ properties }) => properties.shape)).toEqual(['trajectory', 'point', 'point']);
  expect(features[0].properties.times).toEqual([0, 1, 1, 4]);
  expect(features[0].geometry.coordinates.map((part) => part.join(' '))).toEqual([
    '179,10,100 180,11,100',
    '-180,11,100 -177,14,100',
  ]);
});
