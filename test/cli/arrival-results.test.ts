// The offset, the time of emission and the speed, in each format.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { geoJsonResultSchema } from '../../src/api/formats/geojson-schema.ts';
import { csv, runSolve, scratchFolder } from '../support/tables.ts';

const FILES = Object.fromEntries(
  ['sensors', 'log', 'tdoa'].map((name) => [`${name}.csv`, readFileSync(`examples/arrivals/${name}.csv`)]),
);
/** Where the examples were simulated, with sound at 338 m/s. */
const TRUTH = [
  [120, 150],
  [340, 410],
  [380, 90],
];
const LOG =
  '--sensors sensors.csv --measurements log.csv --emission unknown --epoch-window 3 ' +
  '--propagation-speed 343 --propagation-speed-sigma 10 --range-sigma 0.35';
const TDOA = '--sensors sensors.csv --measurements tdoa.csv --propagation-speed 338 --range-sigma 0.35';

const targetsOf = ({ stdout }) => parse(stdout, { columns: true }).filter(({ role }) => role === 'target');
function expectTruth(targets) {
  expect(targets).toHaveLength(TRUTH.length);
  for (const [index, { x, y }] of targets.entries())
    expect(Math.hypot(x - TRUTH[index][0], y - TRUTH[index][1])).toBeLessThan(1);
}

it('finds each bang of a log, its time and the speed of sound', async () => {
  const targets = targetsOf(await runSolve(`${LOG} --format csv`, FILES));
  expectTruth(targets);
  expect(Math.abs(Date.parse(targets[1].emission_time) - Date.parse('2026-03-01T10:00:21.5Z'))).toBeLessThan(
    5,
  );
  expect(Math.abs(targets[1].propagation_speed - 338)).toBeLessThan(3 * targets[1].propagation_speed_sigma);
  const { stdout } = await runSolve(`${LOG} --format table`, FILES);
  expect(stdout).toMatch(/offset_sigma +emission_time\n/);
  expect(stdout).toMatch(/Propagation speed 33[78]\.\d+ m\/s, sigma 0\.\d+ m\/s/);
});

it('solves differences, and saves a residual for the reference too', async () => {
  const folder = scratchFolder();
  const targets = targetsOf(await runSolve(`${TDOA} --format csv --save-residuals r.csv`, FILES, folder));
  expectTruth(targets);
  // The bang came before the reference heard it. A negative time is a number, and gets no apostrophe.
  expect(Number(targets[0].emission_time)).toBeCloseTo(-Math.hypot(...TRUTH[0]) / 338, 2);
  expect(targets[0]).not.toHaveProperty('propagation_speed');
  const residuals = parse(readFileSync(join(folder, 'r.csv')), { columns: true });
  expect(residuals).toHaveLength(18);
  expect(residuals[0]).toMatchObject({ row: '2', target: 'bang1', receiver: 'm1' });
});

it('has the columns of an offset even if no target is located', async () => {
  const files = { ...FILES, 'tdoa.csv': csv('target,sensor,tdoa', 't,m1,0') };
  const [target] = targetsOf(await runSolve(`${TDOA} --format csv`, files));
  expect(target).toMatchObject({ status: 'underdetermined', offset: '', emission_time: '' });
});

it('carries the speed in a calibration, which may drift', async () => {
  const folder = scratchFolder();
  const first = await runSolve(`${LOG} --save-calibration c.json`, FILES, folder);
  const words = '--sensors sensors.csv --measurements tdoa.csv --range-sigma 0.35 --calibration c.json';
  const { stdout } = await runSolve(`${words} --propagation-speed-drift 2 --print-request`, {}, folder);
  const { calibration, calibrationDrift } = JSON.parse(stdout);
  expect(calibration.propagationSpeed).toBeCloseTo(JSON.parse(first.stdout).propagationSpeed.mean, 6);
  expect(calibrationDrift).toEqual({ propagationSpeedSigma: 2 });
});

it('gives them to the features of GeoJSON', async () => {
  // The same layout, at the equator.
  const rows = parse(FILES['sensors.csv'], { columns: true }).map(({ id, x, y }) => [
    id,
    y / 110_574,
    x / 111_319,
  ]);
  const files = { ...FILES, 'sensors.csv': csv('id,lat,lon', ...rows) };
  const { stdout } = await runSolve(`${LOG} --default-alt 0 --altitude 0:0.1 --format geojson`, files);
  const { features } = geoJsonResultSchema.parse(JSON.parse(stdout));
  expect(features[0].properties).toMatchObject({
    offsetSigma: expect.closeTo(0.3, 0),
    emissionTime: expect.stringMatching(/^2026-03-01T10:00:03\.2[45]/),
    propagationSpeed: expect.closeTo(338, -0.5),
  });
});
