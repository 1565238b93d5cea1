// The request that `echofix track` makes of tables and flags.
import { describe, expect, it } from 'vitest';
import { csv, hintsOf, readTables, runTrack } from '../support/tables.ts';

const SENSORS = csv('id,role,x,y', 'a,rx,0,0', '007,rx,900,0', 'c,rx,0,900', 'tower,tx,500,500');
const REGION = '--region x=-5km:5km --region y=-5km:5km';
const ONE = csv('time,receiver,range', '0,a,2000');
const KNOT = 1852 / 3600;
const near = (value) => expect.closeTo(value, 6);

/** `files` may hold l.csv and r.csv, the links and the references. */
async function read(scans, flags = '', files = {}, region = REGION) {
  const more = `${files['l.csv'] ? '--links l.csv' : ''} ${files['r.csv'] ? '--references r.csv' : ''}`;
  const noise = flags.includes('--doppler-sigma') ? '' : '--range-rate-sigma 1';
  const { stdout, ...rest } = await runTrack(
    `--sensors s.csv --measurements m.csv --range-sigma 5 ${noise} ${region} ${more} --print-request ${flags}`,
    { 's.csv': SENSORS, 'm.csv': scans, ...files },
  );
  return { ...rest, ...(stdout && JSON.parse(stdout)) };
}
const timesOf = ({ scans }) => scans.map(({ time }) => time);

describe('scans', () => {
  const SCANS = [
    { time: 0.5, receiver: 'a', detections: [{ range: 2000, rangeRate: -30 }, { range: 2500 }] },
    { time: 0.5, receiver: '007', detections: [] },
    { time: 1.5, receiver: 'a', detections: [{ range: 1970, rangeRate: -29 }] },
    { time: 1.5, receiver: '007', detections: [{ range: 3000, rangeRate: 12 }] },
  ];

  it.each([
    [
      'rows in any order',
      csv(
        't,rx,range,range_rate',
        '1.5,a,1970,-29',
        '0.5,a,2000,-30',
        '0.5,007,,',
        '1.5,007,3000,12',
        '0.5,a,2500,',
      ),
    ],
    [
      'a column for each receiver',
      csv('time_ms,a_km,a_rate,007_km,007_rate', '500,2,-30,,', '500,2.5,,,', '1500,1.97,-29,3,12'),
    ],
    ['JSON Lines of scans', SCANS.map((scan) => JSON.stringify(scan)).join('\n')],
  ])('are gathered from %s', async (_, table) => {
    const { scans, told, error } = await read(table);
    expect({ scans, told, error }).toEqual({ scans: SCANS, told: [] });
  });

  it.each([
    ['range_rate_mps', '-36', -36],
    ['Range rate (m/s)', '-36', -36],
    ['range_rate_m_s', '-36', -36],
    ['range_rate_ms', '-36', -36],
    ['rangeRateKmh', '-36', -10],
    ['Radial velocity [km/h]', '-36', -10],
    ['range_rate_km_s', '0.2', 200],
    ['rate_kt', '10', 10 * KNOT],
    ['rdot', '36 km/h', 10],
  ])('read a rate under %j', async (heading, cell, metresPerSecond) => {
    const { scans, told } = await read(csv(`time,receiver,range,${heading}`, `0,a,2000,${cell}`));
    expect([scans[0].detections, told]).toEqual([[{ range: 2000, rangeRate: near(metresPerSecond) }], []]);
  });

  it.each([
    [
      'radial_velocity',
      [expect.stringMatching(/"radial_velocity" is read as the rate of the whole round trip/)],
    ],
    ['range_rate', []],
  ])('doubt %s beside round trips only if it sounds one-way', async (heading, expected) => {
    const { told } = await read(
      csv(`time,receiver,range,${heading}`, '0,a,2000,9'),
      '--range-kind roundTrip',
    );
    expect(told).toEqual(expected);
  });

  it("turn a Doppler sigma into metres a second by each link's own wavelength", async () => {
    const table = csv(
      'time,receiver,range,Doppler (kHz),doppler_sigma_hz',
      '0,a,2000,0.05,2',
      '0,c,2000,-0.02,',
    );
    const links = csv('receiver,frequency_mhz', 'a,299.792458', 'c,');
    const { scans } = await read(table, '--doppler-sigma 3 --frequency 0.599584916GHz', { 'l.csv': links });
    expect(scans.map(({ detections }) => detections)).toEqual([
      [{ range: 2000, doppler: 50, rangeRateSigma: near(2) }],
      [{ range: 2000, doppler: -20, rangeRateSigma: near(1.5) }],
    ]);
  });

  it.each([
    ['time', '2026-03-01T11:00:00.25+01:00', '', 1_772_359_200.25],
    ['timestamp', '1772359201000', '', 1_772_359_201],
    ['t_us', '2500', '', 0.0025],
    ['epoch', '3', '--epoch-interval 0.1', 0.3],
    ['Frame no', '40', '--epoch-interval 25ms', 1],
    ['epoch', '1772359200.5', '--column time=epoch', 1_772_359_200.5],
  ])('take their time from %s = %s', async (heading, cell, flags, seconds) => {
    const { scans } = await read(csv(`${heading},receiver,range`, `${cell},a,2000`), flags);
    expect(scans).toEqual([{ time: seconds, receiver: 'a', detections: [{ range: 2000 }] }]);
  });

  it('take a time before a frame, which is no target, unless the interval is given', async () => {
    const table = csv('frame,t_s,sensor,range_m', '2,0.31,a,2000');
    expect(await read(table)).toMatchObject({
      scans: [{ time: 0.31 }],
      told: ['m.csv: column "frame" is not used.'],
    });
    expect(timesOf(await read(table, '--epoch-interval 2'))).toEqual([4]);
  });

  it('count the rows of a table with only a column for each receiver', async () => {
    expect(timesOf(await read(csv('a,c', '2000,2100', '2001,2101'), '--epoch-interval 2'))).toEqual([
      0, 0, 2, 2,
    ]);
  });

  it('are not made of the gaps between columns that take turns', async () => {
    const rows = Array.from({ length: 10 }, (_, time) => (time % 2 ? [time, '', 2000] : [time, 2000, '']));
    const { scans, told } = await read(csv('time,a,c', ...rows));
    expect(scans.map(({ receiver }) => receiver).join('')).toBe('acacacacac');
    expect(told).toEqual([expect.stringContaining('scan in turn')]);
  });

  it("gather a link's rows within --epoch-window", async () => {
    const table = csv('time,receiver,range', '1,a,2000', '1.002,a,2500', '1.003,c,2000', '2,a,2000');
    expect(timesOf(await read(table))).toEqual([1, 1.002, 1.003, 2]);
    expect(timesOf(await read(table, '--epoch-window 10ms'))).toEqual([1, 1.003, 2]);
  });

  it('keep a target as text, and give --target to the rest', async () => {
    const { scans } = await read(
      csv('time,receiver,range,tag', '0,a,2000,01', '0,a,2100,'),
      '--target 1e3',
      {},
      '',
    );
    expect(scans[0].detections.map(({ target }) => target)).toEqual(['01', '1e3']);
  });

  it('take the kind from a column, and the receivers from the log', async () => {
    const log = csv('time,anchor,x,y,range,kind', '0,a,0,0,5,Direct', '0,b,9,0,6,direct');
    const { stdout } = await runTrack('--measurements m.csv --range-sigma 1 --target t --print-request', {
      'm.csv': log,
    });
    expect(JSON.parse(stdout)).toMatchObject({
      rangeKind: 'direct',
      receivers: [{ id: 'a' }, { position: [9, 0] }],
    });
  });

  it('offer a flag that reads a rate whose sign is in doubt', async () => {
    const table = csv('time,receiver,range,doppler_kt', '0,a,2000,10');
    const [flag] = hintsOf(await read(table));
    expect((await read(table, flag)).scans[0].detections[0].rangeRate).toEqual(near(10 * KNOT));
  });

  it.each([
    ['a rate with no range', csv('time,receiver,range,rate', '0,a,,12'), '', {}],
    ['though "rate_kt" is in kt', csv('time,receiver,range,rate_kt,rate_sigma', '0,a,2000,12,1'), '', {}],
    ['204.64 Hz is too low', ONE, '--frequency 204.64', {}],
    [
      'l.csv, row 3: "Total" looks like a summary',
      ONE,
      '',
      { 'l.csv': csv('receiver,pd', 'a,1', 'Total,1') },
    ],
    [
      'r.csv, row 4: "Mean" looks like',
      ONE,
      '',
      { 'r.csv': csv('id,time,x,y', 'Max,0,1,2', 'Max,1,1,2', 'Mean,0.5,1,2') },
    ],
    ['share no time', ONE, '', { 'r.csv': csv('time,id,x,y', '600,p,1,2') }],
    ['left out row 3, with no position', ONE, '', { 'r.csv': csv('time,id,x,y', '0,p,1,2', '1,p,,') }],
    ['the velocity lacks an axis in row 2', ONE, '', { 'r.csv': csv('time,id,x,y,vx,vy', '0,p,1,2,3,') }],
  ])('warn of %s', async (words, table, flags, files) => {
    expect(await read(table, flags, files)).toMatchObject({
      scans: [{}],
      told: [expect.stringContaining(words)],
    });
  });

  it("leave solve's reading of such columns as it was", async () => {
    const sensors = csv('id,x,y,x_mps,north (m/s)', 'a,0,0,1,1');
    const { request, told } = await readTables(
      sensors,
      csv('frame,receiver,range,doppler_hz,rate', '1,a,5,2,3'),
      '--range-sigma 1',
    );
    expect(request.measurements).toEqual([{ target: '1', receiver: 'a', range: 5 }]);
    expect(told).toEqual(Array(4).fill(expect.stringContaining('is not used')));
  });
});

describe('links', () => {
  it('take flags where their table is silent', async () => {
    const links = csv('rx,tx,max_range_km,Pd,clutter,time_sigma_ms', 'a,tower,80,0.7,3,50', '007,tower,,,,');
    const { detection } = await read(ONE, '--max-range 60km --link-bias-sigma 20', { 'l.csv': links });
    const own = { maxRange: 80_000, probability: 0.7, clutterPerLink: 3, timeSigma: 0.05 };
    expect(detection.links).toEqual([
      { receiver: 'a', transmitter: 'tower', biasSigma: 20, ...own },
      { receiver: '007', transmitter: 'tower', biasSigma: 20, maxRange: 60_000 },
    ]);
  });

  it.each([
    ['bistatic', { transmitter: 'tower' }],
    ['direct', {}],
  ])('are all listed for a flag, if ranges are %s', async (kind, sender) => {
    const { detection } = await read(ONE, `--range-kind ${kind} --min-range-rate 36km/h`);
    expect(detection.links).toEqual(
      ['a', '007', 'c'].map((receiver) => ({ receiver, ...sender, minRangeRate: 10 })),
    );
  });
});

describe('references', () => {
  const EARTH = { 's.csv': csv('id,role,lat,lon,alt', 'a,rx,51,0,10', 'tower,tx,51.1,0,200') };
  const readAdsb = (table, flags = '') => read(ONE, `--target t ${flags}`, { ...EARTH, 'r.csv': table }, '');

  it("are read under OpenSky's headings", async () => {
    const table = csv(
      'time,icao24,lat,lon,velocity,heading,vertrate,callsign,baroaltitude,geoaltitude',
      '0,40e123,51.2,0.1,200,30,-5,BAW1,900,1000',
    );
    expect((await readAdsb(table, '--reference-sigma 20:20:50')).references).toEqual([
      {
        time: 0,
        id: '40e123',
        position: { lat: 51.2, lon: 0.1, alt: 1000 },
        velocity: [near(100), near(100 * Math.sqrt(3)), -5],
        sigma: [20, 20, 50],
      },
    ]);
  });

  it("are read under readsb's, once the units are stated", async () => {
    const table = csv('time,hex,lat,lon,alt_geom,gs,track,geom_rate', '0,40e123,51.2,0.1,10000,100,270,600');
    const flags = hintsOf(await readAdsb(table)).filter((_, at) => at % 2 === 0);
    expect((await readAdsb(table, flags.join(' '))).references).toMatchObject([
      { position: { alt: 3048 }, velocity: [near(-100 * KNOT), near(0), 3.048] },
    ]);
  });
});

it.each([
  ['--motion person', undefined, 'person'],
  ['--motion drone --motion climb-rate=600fpm', { speed: 1 }, { preset: 'drone', climbRate: 3.048 }],
  ['--motion coastSeconds=2min', 'vessel', { preset: 'vessel', coastSeconds: 120 }],
])("%s amends or replaces the file's motion", async (flags, motion, expected) => {
  expect((await read(ONE, `n.json ${flags}`, { 'n.json': { motion } })).motion).toEqual(expected);
});

const row = (heading, ...cells) =>
  csv(`time,receiver,range,${heading}`, ...cells.map((cell) => `0,a,2000,${cell}`));

it.each([
  [1, 'm.csv, row 3, column "time": "soon" is neither', csv(ONE, 'soon,a,2000'), '', {}],
  [1, 'm.csv, row 3, column "receiver": is "7"', csv(ONE, '1,7,2000'), '', {}],
  [1, 'm.csv, row 3, column "rate_sigma": must be above 0', row('rate,rate_sigma', '1,1', '1,-1'), '', {}],
  [1, 'm.csv, row 2, column "rate": "5 Hz" cannot be read', row('rate', '5 Hz'), '', {}],
  [1, /m.csv, row 2, column "doppler": .*--frequency/, row('doppler', '5'), '', {}],
  [1, 'did you mean "doppler"', row('dopler', '5'), '', {}],
  [1, 'm.csv, row 3, column "kind": is not "direct"', row('kind', 'direct', 'excess'), '', {}],
  [1, 'differs from --range-kind excess', row('kind', 'direct'), '--range-kind excess', {}],
  [1, '--epoch-interval SECONDS', csv('epoch,receiver,range', '0,a,2000'), '', {}],
  [
    1,
    'row 2, column "epoch": "0.5" is not a whole number',
    csv('epoch,receiver,range', '0.5,a,2000'),
    '--epoch-interval 1',
    {},
  ],
  [1, 'has no column for epoch', ONE, '--epoch-interval 1', {}],
  [1, 'l.csv, row 3, column "receiver": is "b"', ONE, '', { 'l.csv': csv('receiver,pd', 'a,1', 'b,1') }],
  [1, 'l.csv, row 2, column "pd": must be at most 1', ONE, '', { 'l.csv': csv('receiver,pd', 'a,90') }],
  [1, 'l.csv, row 3: repeats row 2', ONE, '', { 'l.csv': csv('receiver,pd', 'a,1', 'a,1') }],
  [1, 'r.csv, row 2, column "sigma": must be', ONE, '', { 'r.csv': csv('time,id,x,y,sigma', '0,p,1,2,-1') }],
  [
    1,
    's.csv, row 6, column "role": tracking takes no prior',
    ONE,
    '',
    { 's.csv': csv(SENSORS, 't,target,1,1') },
  ],
  [1, 'k.json is a result without a state', ONE, '--state k.json', { 'k.json': { summary: {} } }],
  [1, '--state: /state', ONE, '--state k.json', { 'k.json': { version: 1, data: 'AAAA', checksum: '0' } }],
  [2, "a Doppler sigma needs its link's frequency", row('rate', '5'), '--doppler-sigma 1', {}],
  [2, '--report-every must be above 0', ONE, '--report-every 0', {}],
  [2, '--max-range must be above 0', ONE, '--max-range 0', {}],
  [2, '--motion speeed is not a known key; did you mean "speed"?', ONE, '--motion speeed=3', {}],
  [2, '--calibrate-from-references needs references', ONE, '--calibrate-from-references', {}],
  [2, '--engine belongs to echofix solve', ONE, '--engine gaussian', {}],
  [2, '--save-residuals belongs to echofix solve: --save-associations', ONE, '--save-residuals x.csv', {}],
])('exits with %i and says %s', async (exitCode, words, table, flags, files) => {
  const error = typeof words === 'string' ? expect.stringContaining(words) : expect.stringMatching(words);
  expect(await read(table, flags, files)).toMatchObject({ exitCode, error });
});

it('lists the presets for a motion that is none', async () => {
  expect((await read(ONE, '--motion plane')).error).toContain('Give one of aircraft, drone');
});

it('asks for a region or a target, at the first row that has neither', async () => {
  const { error } = await read(row('tag', 'p', ''), '', {}, '');
  expect(error).toMatch(/^m.csv, row 3, column "tag": names no target.*--region x=MIN:MAX.*--target NAME/);
});
