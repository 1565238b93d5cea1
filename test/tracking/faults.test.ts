// Warnings, refusals and limits. Those about time are in times.test.ts.
import { describe, expect, it } from 'vitest';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { createTracker, track } from '../../src/index.ts';
import { codesOf, idsOf, mapDetections, problemOf, runScene, scoreSettled } from './runs.ts';

const { request } = simulateScans({ seconds: 10, targets: 3 });
const { scans, ...network } = request;

describe('warnings', () => {
  const warningOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code);

  it('name the links that are silent, when too few are left', () => {
    const long = simulateScans({ seconds: 15, targets: 1 }).request;
    const result = track({ ...long, scans: long.scans.filter(({ receiver }) => receiver === 'r1') });
    expect(result.warnings).toMatchObject([{ code: 'too_few_links', ids: ['r2', 'r3', 'r4', 'r5'] }]);
  });

  it('name a labelled target that too few links hear', () => {
    const labelled = simulateScans({ seconds: 10, targets: 2, labelledShare: 1, clutterPerLink: 0 }).request;
    const { target } = labelled.scans.flatMap(({ detections }) => detections)[0];
    const deafened = labelled.scans.map((scan) => ({
      ...scan,
      detections: scan.detections.filter((own) => own.target !== target || scan.receiver === 'r1'),
    }));
    expect(track(labelled).warnings).toEqual([]);
    expect(track({ ...labelled, scans: deafened }).warnings).toMatchObject([
      { code: 'too_few_links', ids: [target] },
    ]);
  });

  it('say that just enough links cannot tell a ghost', () => {
    const { result } = runScene({ receivers: 2, seconds: 15 });
    expect(warningOf(result, 'too_few_links').message).toContain('ghost');
  });

  it.each([
    ['ranges are offset', (own) => ({ ...own, range: own.range + 3000 }), /do not agree/],
    ['rates have the wrong sign', (own) => ({ ...own, rangeRate: -own.rangeRate }), /sign/],
  ])('name a link whose %s, and the others track on', (_, spoil, advice) => {
    const { request: sound, truth } = simulateScans({ seconds: 40, targets: 4, receivers: 6 });
    const spoilt = mapDetections(sound.scans, (own, { receiver }) => (receiver === 'r2' ? spoil(own) : own));
    const result = track({ ...sound, scans: spoilt });
    expect(result.warnings).toEqual([
      { code: 'link_disagrees', ids: ['r2'], message: expect.stringMatching(advice) },
    ]);
    expect(result.links[1].heardShare).toBeLessThan(0.2);
    expect(scoreSettled(result, truth).found).toBeGreaterThan(0.9);
  });

  it.each([
    ['excess ranges sent as bistatic', 'excess', (own) => own],
    ['ranges in kilometres', 'bistatic', (own) => ({ ...own, range: own.range / 1000 })],
  ])('point to the baseline, for %s', (_, rangeKind, spoil) => {
    const { request: sound } = simulateScans({ seconds: 20, targets: 4, rangeKind });
    const result = track({ ...sound, rangeKind: 'bistatic', scans: mapDetections(sound.scans, spoil) });
    expect(warningOf(result, 'link_disagrees').message).toMatch(/shorter than the baseline.*`excess`/);
    expect(track(sound).warnings).toEqual([]);
  });

  it('allow for a stray short range, and for a receiver that may stand nearer its transmitter', () => {
    const withShort = (every) =>
      scans.map((scan, index) =>
        index % every === 0
          ? { ...scan, detections: [...scan.detections, { range: 1 }, { range: 2 }] }
          : scan,
      );
    const isWarned = (changes) =>
      warningOf(track({ ...request, ...changes }), 'link_disagrees') !== undefined;
    const receivers = request.receivers.map((receiver) => ({ ...receiver, sigma: 20_000 }));
    expect([
      isWarned({ scans: withShort(1) }),
      isWarned({ scans: withShort(7) }),
      isWarned({ scans: withShort(1), receivers }),
    ]).toEqual([true, false, false]);
  });

  it('warn of short ranges soon after they begin, and no longer once they have long ceased', () => {
    const tracker = createTracker(network);
    const { receiver, transmitter } = scans[0];
    let time = 0;
    const isWarnedAfter = (count, range) => {
      for (let scan = 0; scan < count; scan++)
        tracker.push({ time: time++, receiver, transmitter, detections: [{ range }] });
      return warningOf(tracker.status(), 'link_disagrees') !== undefined;
    };
    expect([isWarnedAfter(1000, 500_000), isWarnedAfter(20, 1), isWarnedAfter(100, 500_000)]).toEqual([
      false,
      true,
      false,
    ]);
  });

  it('say that the noise is understated, and by how much', () => {
    const { result } = runScene({ rangeSigma: 60, seconds: 40 }, { rangeSigma: 30 });
    expect(codesOf(result)).toEqual(['understated_noise']);
    for (const { noiseScale } of result.links) expect(Math.abs(noiseScale - 2)).toBeLessThan(0.6);
  });

  it('say that tracks were dropped at the limit', () => {
    const result = track(request, { limits: { tracks: 2 } });
    expect(warningOf(result, 'crowded').message).toContain('MAX_TRACKS');
    expect(Math.max(...result.reports.map((report) => idsOf(report).length))).toBe(2);
  });

  it('name a receiver that is far from where `calibration` has it', () => {
    const receivers = request.receivers.map((own) => ({ ...own, sigma: 10 }));
    const { calibration } = track({ ...request, receivers, include: ['calibration'] });
    const moved = receivers.with(2, { ...receivers[2], position: [0, 0] });
    const result = track({ ...request, receivers: moved, calibration, scans: [] });
    expect(result.warnings).toMatchObject([{ code: 'calibration_mismatch', ids: ['r3'] }]);
  });

  it('count null ranges, which change nothing else', () => {
    const missing = scans.with(4, { ...scans[4], detections: [{ range: null }, ...scans[4].detections] });
    const result = track({ ...request, scans: missing, include: ['associations'] });
    expect(result.warnings).toMatchObject([{ code: 'missed_ranges', ids: [scans[4].receiver] }]);
    expect(result.associations[4][0]).toBeNull();
    expect(result.reports).toEqual(track(request).reports);
  });
});

describe('a request that is wrong', () => {
  const [link] = request.detection.links;
  const scan = { time: 0, receiver: link.receiver, transmitter: link.transmitter, detections: [] };
  const withScan = (fields) => ({ scans: [scan, { ...scan, ...fields }] });
  const withDetection = (detection) => withScan({ detections: [{ range: 5e4 }, detection] });
  const withLinks = (...links) => ({ detection: { links } });
  const withReference = (fields) => ({ references: [{ time: 0, id: 'a', position: [0, 0], ...fields }] });

  it.each([
    ['/scans', { scans: undefined }],
    ['/scans/1/receiver', withScan({ receiver: 'nobody' })],
    ['/scans/1/transmitter', withScan({ transmitter: undefined })],
    ['/scans/1', withScan({ transmitter: 'tx2' })],
    ['/scans/1/time', withScan({ time: NaN })],
    ['/scans/1/detections', withScan({ detections: undefined })],
    ['/scans/1/detections/1/range', withDetection({ rangeRate: 3 })],
    ['/scans/1/detections/1/sigma', withDetection({ range: 5e4, sigma: 0 })],
    ['/scans/1/detections/1/rangerate', withDetection({ range: 5e4, rangerate: 3 })],
    ['/scans/1/detections/1/doppler', withDetection({ range: 5e4, doppler: 3 })],
    [
      '/scans/1/detections/1/doppler',
      {
        ...withLinks({ ...link, frequency: 1e8 }),
        ...withDetection({ range: 5e4, doppler: 3, rangeRate: 3 }),
      },
    ],
    [
      '/scans/1/detections/1/doppler',
      { ...withLinks({ ...link, frequency: 100 }), ...withDetection({ range: 5e4, doppler: 300 }) },
    ],
    [
      '/scans/1/detections/1/rangeRateSigma',
      { rangeRateSigma: null, ...withDetection({ range: 5e4, rangeRate: 3 }) },
    ],
    ['/region', { region: undefined, scans }],
    ['/altitude', { altitude: { mean: 0, sigma: 1 } }],
    ['/motion', { motion: 'rocket' }],
    ['/motion/speed', { motion: { speed: -1 } }],
    ['/reportEvery', { reportEvery: 0 }],
    ['/maxDelay', { maxDelay: -1 }],
    ['/transmitters', { transmitters: [] }],
    ['/detection/links', withLinks()],
    ['/detection/links/1', withLinks(link, link)],
    ['/detection/links/0/maxRangeRate', withLinks({ ...link, minRangeRate: 9, maxRangeRate: 5 })],
    ['/references/0/position', withReference({ position: [0, 0, 0] })],
    ['/references/0/velocity', withReference({ velocity: [0, 0, 0] })],
    ['/references/0/time', withReference({ time: 1.8e9 })],
  ])('is a 400 that points at %s (%#)', (pointer, changes) => {
    const problem = problemOf(() => track({ ...network, scans: [scan], ...changes }));
    expect(problem).toMatchObject({ status: 400, errors: [{ pointer }] });
  });
});

it.each([
  ['links', 4, 'MAX_LINKS'],
  ['scanDetections', 2, 'MAX_SCAN_DETECTIONS'],
  ['measurements', 100, 'MAX_MEASUREMENTS'],
  ['reports', 5, 'MAX_REPORTS'],
  ['trackerUnknowns', 9, 'MAX_TRACKER_UNKNOWNS'],
  ['resultBytes', 2000, 'MAX_RESULT_BYTES'],
])('refuses a request past the limit on %s, and names its setting', (name, limit, setting) => {
  const receivers = request.receivers.map((own) => ({ ...own, sigma: 10 }));
  const problem = problemOf(() => track({ ...request, receivers }, { limits: { [name]: limit } }));
  expect(problem).toMatchObject({ status: 413, detail: expect.stringContaining(setting) });
});

describe('an open tracker', () => {
  it('is not changed by a scan or a delivery that it refuses', () => {
    const tracker = createTracker(network, { limits: { reports: 20 } });
    const reports = scans.slice(0, 30).flatMap((scan) => tracker.push(scan));
    const before = [tracker.state(), tracker.status()];
    const [next, wrong] = [scans[30], { ...scans[31], detections: [{ range: null }, { range: 'far' }] }];
    const references = [{ time: next.time, id: 'a', position: [0, 0] }];
    const deliver = (delivery) =>
      problemOf(() => tracker.deliver(delivery, (report) => reports.push(report)));
    expect(problemOf(() => tracker.push(wrong)).errors).toMatchObject([{ pointer: '/detections/1/range' }]);
    expect(deliver({ scans: [next, { ...next, receiver: 'nobody' }], references }).status).toBe(400);
    expect(deliver({ scans: [next, { ...next, time: 60 }], references }).status).toBe(413);
    expect([tracker.state(), tracker.status()]).toEqual(before);
    reports.push(...scans.slice(30).flatMap((scan) => tracker.push(scan)));
    expect(reports).toEqual(track(request).reports);
  });

  it('holds only so many scans of a clock that has stopped', () => {
    const tracker = createTracker(network, { limits: { measurements: 20 } });
    const stuck = { ...scans[0], detections: [] };
    const problem = problemOf(() => Array.from({ length: 30 }, () => tracker.push(stuck)));
    expect(problem.status).toBe(413);
    expect(tracker.push({ ...stuck, time: 1.5 })).toHaveLength(1);
  });
});

it('leaves the request as it was, and hands `meta` back', () => {
  const given = { ...structuredClone(request), meta: { run: 7 } };
  expect(track(given).meta).toEqual({ run: 7 });
  expect(given).toEqual({ ...request, meta: { run: 7 } });
});
