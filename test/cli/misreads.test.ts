// Tables that could be read wrongly without a word.
import { describe, expect, it } from 'vitest';
import { csv, hintsOf, readTables, runSolve } from '../support/tables.ts';

const SENSORS = csv('id,x,y', 'a1,0,0', 'a2,30,0', 'a3,0,40');
const ONE_RANGE = csv('target,receiver,range', 't,a1,1');
const read = (ranges, flags = '') => readTables(SENSORS, ranges, `--range-sigma 1 ${flags}`);
const readSensors = (sensors, flags = '') => readTables(sensors, ONE_RANGE, `--range-sigma 1 ${flags}`);
const rangesOf = ({ request }) => request.measurements.map(({ range }) => range);
const anglesOf = ({ request }) => request.receivers.map(({ position: { lat, lon } }) => [lat, lon]);

describe('a column of units', () => {
  it.each([
    ['km', 'cubit', [2000, 3], '"cubit" is not a known unit of length'],
    ['m', 'ns', [2, 3], '"ns" is not a known unit of length'],
    ['km', '', [2000, 3], 'the unit is missing'],
  ])('with %j and %j is read with a warning', async (first, second, ranges, words) => {
    const outcome = await read(csv('target,receiver,range,unit', `t,a1,2,${first}`, `t,a2,3,${second}`));
    expect(rangesOf(outcome)).toEqual(ranges);
    expect(outcome.told).toEqual([expect.stringMatching(/^warning: .*"range" is read as metres in row 3/)]);
    expect(outcome.told[0]).toContain(words);
  });

  it('needs no unit for a miss', async () => {
    const outcome = await read(csv('target,receiver,range,unit', 't,a1,2,km', 't,a2,,'));
    expect([rangesOf(outcome), outcome.told]).toEqual([[2000, null], []]);
  });
});

it.each([
  ['r_in', 0.0508],
  ['yard_gate', 1.8288],
  ['dm', 0.2],
])('says what unit it finds in the named column %j, and lets a flag overrule it', async (heading, range) => {
  const ranges = csv(`target,receiver,${heading}`, 't,a1,2');
  const guessed = await read(ranges, `--column range=${heading}`);
  expect(rangesOf(guessed)).toEqual([range]);
  expect(hintsOf(guessed)).toEqual([`--column range_UNIT=${heading}`]);
  const stated = await read(ranges, `--column range_m=${heading}`);
  expect([rangesOf(stated), stated.told]).toEqual([[2], []]);
});

describe('the heading of an angle', () => {
  it('keeps the signs if it names both hemispheres', async () => {
    const outcome = await readSensors(csv('id,Lat (N/S),Lon (+E -W),alt', 'a1,1,2,0', 'a2,-1,-2,0'));
    expect(anglesOf(outcome).flat()).toEqual([1, 2, -1, -2]);
    expect(outcome.told).toEqual([]);
  });

  it.each([
    ['a2,1,-2,0', ''],
    ['a2,1,2,0', '--column lon=lon_w'],
  ])('is reported where its sign is in doubt: %s %s', async (row, flags) => {
    const { told } = await readSensors(csv('id,lat,lon_w,alt', 'a1,1,1,0', row), flags);
    expect(told).toEqual([expect.stringMatching(/^warning: .*"lon_w" is read as west/)]);
  });

  it.each([
    ['lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec', '55,30,36,13,15,0', 55.51],
    ['lat_d,lat_m,lat_s,lon_d,lon_m,lon_s', '55,30,36,13,15,0', 55.51],
    ['latitude,latitude minutes,longitude,longitude minutes', '55,30,13,15', 55.5],
  ])('in parts, %s, gets a hint that joins them', async (headings, cells, lat) => {
    const sensors = csv(`id,${headings},alt`, `a1,${cells},0`);
    const hints = hintsOf(await readSensors(sensors));
    expect(anglesOf(await readSensors(sensors, hints.join(' ')))).toEqual([[expect.closeTo(lat, 9), 13.25]]);
  });
});

describe('a column for each receiver', () => {
  it('with no unit beside one with a unit gets a hint that gives it that unit', async () => {
    const ranges = csv('time,a1 (cm),a2,a3', '0,100,200,300');
    const [hint] = hintsOf(await read(ranges));
    expect(rangesOf(await read(ranges, hint))).toEqual([1, 2, 3]);
  });

  it('with a misspelt id is reported, even if it comes first', async () => {
    const { told } = await read(csv('al,a2,a3', '22.4,28,22', '22.9,28,22'));
    expect(told).toEqual(['m.csv: column "al" is not used.']);
  });

  it('is not offered as a range if it names two receivers', async () => {
    const outcome = await read(csv('time,a2-a1,a3-a1', '0,2,3'));
    expect(outcome.error).toContain('"a2-a1" names two receivers');
    expect(hintsOf(outcome)).toEqual(['--reference ID', '--column tdoa=PATTERN']);
  });
});

describe("a ship's log", () => {
  // On the equator, 0.01° is 1,113.2 m east and 1,105.7 m north. The transponder is 1,000 m below 0°, 0°.
  const toaMs = (metres) => (Math.hypot(metres, 1000) / 1.5).toFixed(2);
  const pings = csv(
    'ping,site,toa_ms,lat,lon,alt',
    `0,s,${toaMs(0)},0,0,0`,
    `1,s,${toaMs(1113.2)},0,0 0.6 E,0`,
    `2,s,${toaMs(1113.2)},0,0 0.6 W,0`,
    `3,s,${toaMs(1105.7)},0 0.6 N,0,0`,
    `4,s,${toaMs(1105.7)},0 0.6 S,0,0`,
  );

  it('gives the solution below the surface with --region alt=:0', async () => {
    const { stdout } = await runSolve(
      '--measurements m.csv --column receiver=ping --column target=site --range-kind direct ' +
        '--propagation-speed 1500 --range-sigma 3 --region alt=:0',
      { 'm.csv': pings },
    );
    expect(JSON.parse(stdout).targets).toMatchObject([
      { status: 'ok', mean: { alt: expect.closeTo(-1000, 0) } },
    ]);
  });

  it('is known to have a header by the columns of its positions', async () => {
    const { error } = await readTables(undefined, pings.replace('toa_ms', 'twt_ms'));
    expect(error).toContain('--column receiver=HEADING');
  });
});
