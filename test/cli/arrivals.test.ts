// Arrival times, differences, pseudoranges and round trips, from tables to requests.
import { describe, expect, it } from 'vitest';
import { csv, hintsOf, runSolve, runTrack } from '../support/tables.ts';

const SENSORS = csv('id,x,y', 'a,0,0', 'b,300,0', 'c,0,300', 'd,300,300');
const TABLES = '--sensors s.csv --measurements m.csv --print-request';

async function read(ranges, flags = '--range-sigma 1', sensors = SENSORS, run = runSolve) {
  const { stdout, ...rest } = await run(`${TABLES} ${flags}`, { 's.csv': sensors, 'm.csv': ranges });
  const request = stdout && JSON.parse(stdout);
  const values = request?.measurements?.map(({ receiver, toa, range }) => [receiver, toa ?? range]);
  return { ...rest, request, values };
}

describe('a heading', () => {
  it.each([
    ['tdoa', { toa: 2 }, 'unknown', 'direct'],
    ['TDoA (us)', { toa: 2e-6 }, 'unknown', 'direct'],
    ['dtoa_ns', { toa: 2e-9 }, 'unknown', 'direct'],
    ['Time difference of arrival (ms)', { toa: 2e-3 }, 'unknown', 'direct'],
    ['tdoa_m', { range: 2 }, 'unknown', 'direct'],
    ['range_diff_km', { range: 2000 }, 'unknown', 'direct'],
    ['pseudorange', { range: 2 }, 'unknown', 'direct'],
    ['RawPseudorangeMeters', { range: 2 }, 'unknown', 'direct'],
    ['twt_ms', { toa: 2e-3 }, undefined, 'roundTrip'],
    ['rtt_ns', { toa: 2e-9 }, undefined, 'roundTrip'],
    ['Round-trip time (us)', { toa: 2e-6 }, undefined, 'roundTrip'],
    ['two_way_time', { toa: 2 }, undefined, 'roundTrip'],
  ])('%j says what its column holds, long or wide', async (heading, value, emission, rangeKind) => {
    for (const table of [
      csv(`target,receiver,${heading}`, 't,a,2', 't,b,0'),
      csv(`target,a ${heading},b ${heading}`, 't,2,0'),
    ]) {
      const { request, error } = await read(table);
      expect(error).toBeUndefined();
      expect([request.emission, request.rangeKind]).toEqual([emission, rangeKind]);
      expect(request.measurements[0]).toEqual({ target: 't', receiver: 'a', ...value });
    }
  });

  it.each([
    [csv('target,receiver,range,tdoa,rtt,ref', 't,a,5,1,1,b', 't,b,6,1,1,b')],
    [csv('target,range_a,range_b,rtt_a,rtt_b,tdoa', 't,5,6,1,1,1')],
  ])('gives way to a plain range in %j', async (table) => {
    const { request, values } = await read(table, '--range-sigma 1 --range-kind direct');
    expect(request.emission).toBeUndefined();
    expect(values.flat()).toEqual(['a', 5, 'b', 6]);
  });

  it.each([
    ['tdoa', '--column toa=tdoa', 'unknown', false],
    ['dt', '--column tdoa_ms=dt', 'unknown', false],
    ['tdoa', '--emission known --range-kind direct', 'known', true],
    ['tdoa', '--column toa=tdoa --range-kind excess', undefined, true],
    ['tdoa', '--column toa=tdoa --range-kind direct --engine particle', undefined, true],
    ['twt', '--column toa=twt --range-kind direct', undefined, true],
  ])('%j with %s has the emission %s', async (heading, flags, emission, isWarned) => {
    const table = csv(`target,receiver,${heading}`, 't,a,1e-6', 't,b,0');
    const { request, told } = await read(table, `--range-sigma 1 ${flags}`);
    expect(request.emission).toBe(emission);
    expect(told.some((line) => line.includes('result is wrong'))).toBe(isWarned);
  });

  it.each([
    ['twt_ms', '--range-kind direct', '--range-kind roundTrip'],
    ['two_way_range', '', 'unless it is halved already'],
    ['range', '--fixed-delay 13ms', 'holds lengths'],
    ['tdoa', '--fixed-delay 13ms', 'cancels'],
    ['toa', '--propagation-speed-drift 1', 'needs --calibration'],
    ['tdoa', '--reference z', 'no receiver has the id "z"'],
    ['tdoa', '--reference b --emission known', '--emission unknown'],
  ])('%j is refused with %j', async (heading, flags, words) => {
    const { error } = await read(csv(`target,receiver,${heading}`, 't,a,1'), `--range-sigma 1 ${flags}`);
    expect(error).toContain(words);
  });

  it.each([
    ['tdoa_sigma_ms,tdoa_ms', { toa: 0.003, toaSigma: 0.002 }],
    ['tdoa_std,tdoa_m', { range: 3, sigma: 2 }],
    ['pseudorange_sigma,pseudorange', { range: 3, sigma: 2 }],
    ['twt_sigma_us,twt_us', { toa: 3e-6, toaSigma: 2e-6 }],
  ])('%j gives a sigma', async (headings, expected) => {
    const { request } = await read(csv(`target,receiver,${headings}`, 't,a,2,3'), '');
    expect(request.measurements).toEqual([{ target: 't', receiver: 'a', ...expected }]);
  });
});

describe('a time on a clock', () => {
  const CLOCKS = [
    ['toa', '1772359200.123456789', '1772359200.123456789'],
    ['toa', '1772359200123456789', '1772359200.123456789'],
    ['toa_us', '1772359200123456.789', '1772359200.123456789'],
    ['arrival_time', '1772359200123', '1772359200.123'],
    ['toa', '2026-03-01T11:00:00.123456789+01:00', '2026-03-01T10:00:00.123456789Z'],
    ['Arrival (UTC)', '2026-03-01 10:00:00', '2026-03-01T10:00:00Z'],
    ['toa', '10:00:00.000000001', '36000.000000001'],
  ];
  it.each(CLOCKS)('under %j keeps every digit of %s', async (heading, cell, expected) => {
    for (const table of [
      csv(`target,receiver,${heading}`, `t,a,${cell}`, `t,b,${cell}`),
      csv(`target,a ${heading},b ${heading}`, `t,${cell},${cell}`),
    ]) {
      const refusal = await read(table);
      expect(hintsOf(refusal)).toContain('--emission unknown');
      expect((await read(table, '--range-sigma 1 --emission unknown')).values[0]).toEqual(['a', expected]);
    }
  });

  it('is read from JSON Lines, from joined columns, and under bare ids', async () => {
    for (const [table, flags] of [
      ['{"target":"t","rx":"a","toa_ns":1772359200000000007}', ''],
      [csv('target,rx,sec,nsec', 't,a,1772359200,7'), '--column toa=sec+nsec'],
      [csv('target,a,b', 't,1772359200.000000007,1772359200'), '--column toa=*'],
    ]) {
      const { values } = await read(table, `--range-sigma 1 --emission unknown ${flags}`);
      expect(values[0]).toEqual(['a', '1772359200.000000007']);
    }
    const bare = await read(csv('target,a,b', 't,0.5,0.7'), '--range-sigma 1 --emission unknown');
    expect(bare.told).toEqual([expect.stringContaining('--column toa="*"')]);
  });

  it.each(['', '--epoch-window 1'])('is refused once for the whole column, with %j', async (flags) => {
    const { error } = await read(
      csv('sensor,toa', 'a,10:00:00.1', 'b,10:00:00.2'),
      `--range-sigma 1 ${flags}`,
    );
    expect(error.match(/--emission unknown/g)).toHaveLength(1);
  });

  it('gathers its own emissions under --epoch-window', async () => {
    const log = csv('sensor,toa', 'a,5000.1', 'b,5000.4', 'b,5009.2', 'a,5009.3');
    const { request } = await read(log, '--range-sigma 1 --emission unknown --epoch-window 2 --region x=0:');
    expect(request.measurements.map(({ target }) => target)).toEqual([
      '5000.1',
      '5000.1',
      '5009.2',
      '5009.2',
    ]);
  });

  it("follows a target's own emission", async () => {
    const sensors = csv('id,role,x,y,emission', 'a,rx,0,0,', 'b,rx,9,0,', 'shot,target,,,Unknown');
    const table = csv('target,receiver,toa', 'shot,a,1772359200.000000007', 'ping,a,1e-8');
    const { request, values } = await read(table, '--range-sigma 1 --range-kind direct', sensors);
    expect(request.targets).toEqual([{ id: 'shot', emission: 'unknown' }]);
    expect(values.flat()).toEqual(['a', '1772359200.000000007', 'a', 1e-8]);
  });
});

describe('the reference sensor', () => {
  const SOUND = '--range-sigma 1 --propagation-speed 340';
  it.each([
    ['a flag', csv('target,sensor,tdoa', 't,b,1', 't,c,-2'), '--reference a'],
    ['a flag, beside toa', csv('target,sensor,toa', 't,b,1', 't,c,-2'), '--reference a'],
    ['a column', csv('target,sensor,ref_sensor,tdoa', 't,b,a,1', 't,c,a,-2'), ''],
    ['its own row', csv('target,sensor,ref,tdoa', 't,a,a,0', 't,b,a,1', 't,c,a,-2'), ''],
    ['its own empty row', csv('target,sensor,ref,tdoa', 't,a,a,', 't,b,a,1', 't,c,a,-2'), ''],
    ['a wide table', csv('target,reference,tdoa_b,tdoa_c', 't,a,1,-2'), ''],
    ['an empty wide cell', csv('target,tdoa_a,tdoa_b,tdoa_c', 't,,1,-2'), '--reference a'],
    ['pairs in headings', csv('target,tdoa_b_a,tdoa_c_a', 't,1,-2'), '--reference a --column tdoa=tdoa_*_a'],
    ['a chain', csv('target,sensor,ref,tdoa', 't,b,a,1', 't,c,b,-3'), ''],
    ['a chain that turns back', csv('target,sensor,ref,tdoa', 't,b,a,1', 't,b,c,3'), ''],
  ])('is at zero, given by %s', async (_, table, flags) => {
    const { values, told, error } = await read(table, `${SOUND} ${flags}`);
    expect([error, told]).toEqual([undefined, []]);
    expect(values.flat()).toEqual(['a', 0, 'b', 1, 'c', -2]);
  });

  it('may differ from target to target, and is added at each instant', async () => {
    const table = csv('time,target,sensor,ref,tdoa_m', '0,t,b,a,1', '0,u,b,c,2', '9,t,b,d,3', '9,t,c,d,4');
    const { request } = await read(table, `${SOUND} --epoch-window 1`);
    const zeros = request.measurements.filter(({ range }) => range === 0);
    expect(zeros.map(({ target, receiver }) => `${target} ${receiver}`)).toEqual(['t@0 a', 'u@0 c', 't@9 d']);
  });

  it.each([[[]], [['t,a,0,0']], [['t,a,0,']]])('has the median sigma, with the rows %j', async (own) => {
    const table = csv('target,sensor,tdoa_m,sigma', ...own, 't,b,1,2', 't,c,1,9', 't,d,1,3');
    const { request } = await read(table, '--reference a');
    expect(request.measurements[0]).toEqual({ target: 't', receiver: 'a', range: 0, sigma: 3 });
  });

  it.each([
    [['t,b,a,1', 't,c,a,2', 't,c,b,1'], /row 4.*count twice.*--where "ref=a"/],
    [['t,b,a,1', 't,d,c,2'], /row 3.*share no clock/],
    [['t,a,a,1', 't,b,a,2'], /row 2.*must be 0/],
    [['t,b,z,1'], /row 2.*"z", is not the id/],
  ])('is refused in %j', async (rows, message) => {
    expect((await read(csv('target,sensor,ref,tdoa', ...rows), SOUND)).error).toMatch(message);
  });

  it('is said to be lost if nothing names it', async () => {
    const { values, told } = await read(csv('target,sensor,tdoa', 't,b,1', 't,c,2'), SOUND);
    expect(values).toHaveLength(2);
    expect(told).toEqual([expect.stringContaining('reference sensor is lost')]);
  });
});

describe('round trips', () => {
  it('lose a fixed delay, and may be named in a column of kinds', async () => {
    const table = csv('target,sensor,twt_ms,kind', 't,a,513,Round trip');
    const { request } = await read(table, '--range-sigma 1 --fixed-delay 13ms');
    expect(request.measurements[0]).toMatchObject({ toa: expect.closeTo(0.5, 12), kind: 'roundTrip' });
  });

  it('may be sent from one place and received at another', async () => {
    const log = csv(
      'shot,target,tx_x,tx_y,rx_x,rx_y,z,position_sigma,twt',
      '1,m,0,1,2,3,-8,0.03,2.1',
      '2,m,4,5,6,7,-9,0.04,2.2',
    );
    const words = '--measurements m.csv --print-request --range-sigma 1 --column receiver=shot';
    const first = await runSolve(words, { 'm.csv': log });
    expect(hintsOf(first)).toContain('--column transmitter=HEADING');
    const { stdout, told } = await runSolve(`${words} --column transmitter=shot`, { 'm.csv': log });
    const { rangeKind, transmitters, receivers } = JSON.parse(stdout);
    expect([rangeKind, told]).toEqual([undefined, []]);
    expect(transmitters[1]).toEqual({ id: '2', position: [4, 5, -9], sigma: 0.04 });
    expect(receivers[1]).toEqual({ id: '2', position: [6, 7, -9], sigma: 0.04 });
  });
});

describe('echofix track', () => {
  const track = (heading, flags = '') =>
    read(csv(`time,sensor,${heading}`, '0,a,513'), `--range-sigma 1 --target t ${flags}`, SENSORS, runTrack);

  it.each(['tdoa_ms', 'pseudorange'])('refuses %s by name', async (heading) => {
    expect((await track(heading)).error).toMatch(new RegExp(`"${heading}" holds .*known time of emission`));
  });

  it('takes round trips', async () => {
    const { request } = await track('twt_ms', '--fixed-delay 13ms --propagation-speed 1500');
    expect(request.rangeKind).toBe('roundTrip');
    expect(request.scans[0].detections[0].toa).toBeCloseTo(0.5, 12);
  });
});
