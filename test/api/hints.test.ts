// Each hint of a refusal, followed to the letter, must give the right result.
import { describe, expect, it } from 'vitest';
import { parseJson } from '../../src/api/json.ts';
import { localize, track } from '../../src/index.ts';
import { paperRequest, readCase, refusalOf } from '../support/requests.ts';

const LIGHT = 299_792_458;

/** The hint for a key put in the place of `field`, in the object at `path`. */
function hintFor(path, key, field = key) {
  const request = path.includes('position') ? readCase('geodetic-beacons').request : paperRequest();
  const owner = path.split('/').reduce((at, step) => (step ? (at[step] ??= {}) : at), request);
  delete owner[field];
  owner[key] = 1;
  const [{ pointer, detail }] = refusalOf(request).errors;
  expect(pointer).toBe(`${path}/${key}`);
  return detail;
}
const [MEASUREMENT, SENSOR, PLACE] = ['/measurements/0', '/receivers/0', '/receivers/0/position'];

describe('an unknown key', () => {
  it.each([
    ['range_km', 1000],
    ['rangeKm', 1000],
    ['Range (ft)', 0.3048],
    ['range_m', 1],
    ['range_in_mm', 0.001],
    ['toa_ns', LIGHT * 1e-9],
    ['toaUs', LIGHT * 1e-6],
    ['tof_ms', LIGHT * 1e-3],
    ['range_ns', LIGHT * 1e-9],
  ])('%s is converted by its hint', (key, metresPerUnit) => {
    const [, factor = 1, field] = /(?:by (\S+), and )?give `(\w+)`/.exec(hintFor(MEASUREMENT, key, 'range'));
    const request = paperRequest();
    const measurements = request.measurements.map(({ range, ...link }) => ({
      ...link,
      [field]: (range / metresPerUnit) * factor,
    }));
    const [[x, y], right] = [{ ...request, measurements }, request].map(
      (sent) => localize(sent).targets[0].mean,
    );
    expect(Math.hypot(x - right[0], y - right[1])).toBeLessThan(1e-6);
  });

  it.each([
    [MEASUREMENT, 'rnage', 'range'],
    [MEASUREMENT, 'rang', 'range'],
    [MEASUREMENT, 'tao', 'toa'],
    [MEASUREMENT, 'toa_sigma', 'toaSigma'],
    [MEASUREMENT, 'transmiter', 'transmitter'],
    [MEASUREMENT, 'tag_id', 'target'],
    [SENSOR, 'postion', 'position'],
    [SENSOR, 'biasSigam', 'biasSigma'],
    [PLACE, 'lng', 'lon'],
    [PLACE, 'latitude', 'lat'],
    ['', 'default_alt', 'defaultAlt'],
    ['/engine', 'maxIteration', 'maxIterations'],
  ])('%s/%s is a slip for %s', (path, key, field) => {
    expect(hintFor(path, key, field)).toBe(`is not a known key; did you mean "${field}"?`);
  });

  it.each([
    'snr',
    'doppler',
    'rssi',
    'aoa',
    'doa',
    'angle',
    'range_rate',
    'rangeRateSigma',
    'received',
    'data',
  ])('%s belongs in `meta`', (key) => {
    const hint = hintFor(MEASUREMENT, key);
    expect(hint).toContain('`meta`');
    expect(hint).not.toMatch(/did you mean|toa|range|sigma/);
  });

  it.each([
    [MEASUREMENT, 'tdoa', 'unknown offset'],
    [MEASUREMENT, 'tdoa_ns', 'unknown offset'],
    [MEASUREMENT, 'pseudorange', 'unknown offset'],
    ['', 'soundSpeedSigma', '`propagationSpeedSigma`'],
    ['', 'tdoa', '`emission`'],
    ['', 'clockBias', '`emission`'],
    ['', 'referenceSensor', 'a measurement of 0'],
    [MEASUREMENT, 'tdoa_sigma', 'noise of one arrival'],
    [MEASUREMENT, 'arrival_time', '`emission`'],
    [MEASUREMENT, 't0', '`emission`'],
    [MEASUREMENT, 'clockBias', '`emission: "unknown"`'],
    [MEASUREMENT, 'emission', 'on the request'],
    [MEASUREMENT, 'rtt', '`roundTrip`'],
    [MEASUREMENT, 'distance', '`direct`'],
    [MEASUREMENT, 'distance_cm', 'by 0.01, and give `range`, in metres; if'],
    [MEASUREMENT, 'range_nm', 'convert the value'],
    [MEASUREMENT, 'rangekm', '`range` is in metres'],
    [MEASUREMENT, 'range_furlongs', '`range` is in metres'],
    [MEASUREMENT, 'toa_ticks', '`toa` in seconds'],
    [MEASUREMENT, 'variance', 'square root'],
    [MEASUREMENT, 'sigma2', 'square root'],
    [MEASUREMENT, 'sigma_ns', 'by 1e-9, and give `toaSigma`'],
    [MEASUREMENT, 'timestamp', 'another `target` id'],
    [MEASUREMENT, 'timestamp_ns', 'another `target` id'],
    [MEASUREMENT, 'unix_time', 'another `target` id'],
    [MEASUREMENT, 'range_rtt', '`roundTrip`'],
    [MEASUREMENT, 'delay_us', 'as `toa`, in seconds'],
    [MEASUREMENT, 'excess_range', 'say by `kind`'],
    [MEASUREMENT, 'range_type', 'called `kind`'],
    [MEASUREMENT, 'range_offset', 'subtract a known offset'],
    [MEASUREMENT, 'anchor_id', '`direct`'],
    [MEASUREMENT, 'sound_speed', '`propagationSpeed`, in metres a second'],
    [SENSOR, 'clock_bias', 'subtract a known offset'],
    [SENSOR, 'antenna_delay', 'subtract a known offset'],
    [SENSOR, 'z_m', 'coordinates go in `position`'],
    [SENSOR, 'variance', 'square root'],
    [SENSOR, 'sigma_x', 'one per axis'],
    [SENSOR, 'sigma_ft', 'by 0.3048, and give `sigma`'],
    [SENSOR, 'sigma_deg', 'in metres'],
    [SENSOR, 'rangeSigma_m', "its measurement's `sigma`"],
    [SENSOR, 'bias', 'subtract a known offset'],
    [PLACE, 'alt_ft', 'convert any other unit'],
    [PLACE, 'elevation', 'above sea level'],
    [PLACE, 'lat_rad', 'decimal degrees'],
    [PLACE, 'x', 'as an array'],
    ['', 'toaSigma', 'multiply the seconds'],
    ['', 'rangeSigmaCm', 'by 0.01, and give `rangeSigma`'],
    ['', 'propagationSpeedStd', '`propagationSpeedSigma`'],
    ['', 'sound_speed_mps', '`propagationSpeed`, in metres a second'],
    ['', 'rangeType', 'called `rangeKind`'],
    ['', 'anchors', '`direct`'],
    ['', 'height', "the targets' height is `altitude`"],
    ['', 'tx', 'the lists are'],
    ['', 'range_units', 'convert all lengths'],
    ['', 'units', 'convert all lengths'],
  ])('%s/%s is never simply renamed', (path, key, words) => {
    const replaced = { [MEASUREMENT]: 'range', [SENSOR]: 'sigma', [PLACE]: 'alt', '': 'rangeSigma' }[path];
    const hint = hintFor(path, key, replaced);
    expect(hint).toContain(words);
    expect(hint).not.toContain('did you mean');
  });
});

it.each([NaN, Infinity, '', 'n/a'])('a range of %j is told to be null', (range) => {
  const request = paperRequest();
  request.measurements[2].range = range;
  expect(refusalOf(request).detail).toContain('send null');
});

it.each([
  ['"range": ^NaN}', 'NaN is not a JSON value; send null for a range that was missed'],
  ['"toa": ^-Infinity}', '-Infinity is not a JSON value; send null for'],
  ['"range": ^nan}', 'send null'],
  ['"sigma": ^Infinity}', 'send a finite number, a large one'],
  ['"region": {"min": [0, ^-inf]}}', 'leave that side of the region open'],
  ['"meta": {"sigma": ^NaN}}', 'send null, or a string'],
  ['"kind": ^None}', 'None is not a JSON value; send null'],
  ['"meta": ^True}', 'write true'],
  ['"a": 1,^}', 'remove the comma at line 2, column 7'],
  ['"a": [1, ^]}', 'remove the comma at line 2, column 8'],
  ['"a": [1,^,2]}', 'one too many'],
  ['^// note\n}', 'comment'],
  ['^# note\n}', 'comment'],
  ["^'a': 1}", 'straight double quotes'],
  ['"a": ^“b”}', 'straight double quotes'],
  ['^range: 1}', 'a key has no quotes'],
  ['"a": 1 ^"b": 2}', 'a comma is missing'],
  ['"a": 1\n^"b": 2}', 'a comma is missing'],
  ['"a" ^1}', 'a colon is missing'],
  ['"range": 70,^4}', 'decimals with a point'],
  ['"range": 70 ^km}', 'convert it to metres'],
  ['"range": ^.5}', 'like 0.5'],
  ['"id": 0^07}', 'such as 007'],
  ['"range": ^np.float64(7)}', 'a plain number'],
  ['"meta": ^"C:\\data"}', 'a backslash'],
  ['"a":^\u00a01}', 'invisible'],
  ['"a": 1}\n^{"a": 2}', '/localize/batch'],
  ['"a": [1, 2^', 'ends too soon'],
])('says where %j is not JSON, and the cure', (marked, cure) => {
  const lines = `{\n${marked.split('^')[0]}`.split('\n');
  const parse = () => parseJson(Buffer.from(`{\r\n${marked.replace('^', '')}`));
  expect(parse).toThrow(`at line ${lines.length}, column ${lines.at(-1).length + 1}, `);
  expect(parse).toThrow(cure);
});

it.each([
  ['emission', 'unknown', 'tracking needs a known time of emission'],
  ['propagationSpeedSigma', 5, 'tracking takes the speed as exact'],
])('says why tracking takes no %s', (key, value, reason) => {
  const request = { receivers: [{ id: 'a', position: [0, 0] }], scans: [], [key]: value };
  expect(() => track(request)).toThrow(new RegExp(`/${key} .*${reason}`));
});
