// Whole runs of the simulator, and of flights made by hand.
import { describe, expect, it } from 'vitest';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { track } from '../../src/index.ts';
import { trackResultSchema } from '../../src/api/schemas/track-result.ts';
import { RANGE_KINDS } from '../../src/model/measurements/index.ts';
import { expectNear, RANGE_OF } from './models.ts';
import { after, codesOf, idsOf, mapDetections, runScene, scoreSettled, until } from './runs.ts';

function expectTracked(score, mostMetres) {
  expect(score.found).toBeGreaterThan(0.9);
  expect(score.falseShare).toBeLessThan(0.05);
  expect(score.idChangesPerTarget).toBe(0);
  expect(score.medianError).toBeLessThan(mostMetres);
  // One short run has few independent errors; monte-carlo.test.ts measures the coverage.
  expect(score.coverage).toBeGreaterThan(0.6);
}

it.each([
  ...RANGE_KINDS.map((rangeKind) => [{ rangeKind }, 25]),
  [{ form: '3-D' }, 60],
  [{ form: 'geodetic' }, 60],
  [{ form: 'geodetic', centre: { lat: -70, lon: 179.9, alt: 0 } }, 60],
  [{ doppler: false }, 50],
  [{ frequency: 2e8 }, 25],
  [{ transmittersHeard: 2, receivers: 3 }, 25],
  [{ clutterPerLink: 8, tones: 2, wildShare: 0.03 }, 30],
  [{ startTime: 1.8e9 }, 25],
  [{ motion: 'drone', form: '3-D', seconds: 16 }, 3],
  [{ motion: 'vessel', form: 'geodetic', seconds: 90, reportEvery: 3 }, 10],
  [{ motion: 'vehicle', seconds: 8, reportEvery: 0.25 }, 1],
  [{ motion: 'person', seconds: 6, reportEvery: 0.2 }, 0.1],
])('tracks %j to within %d m', (options, mostMetres) => {
  const { result, score } = runScene(options);
  expectTracked(score, mostMetres);
  expect(score.velocityError).toBeLessThan(options.doppler === false ? 15 : 3);
  expect(result.warnings).toEqual([]);
  expect(trackResultSchema.parse(result)).toEqual(result);
});

it('gives the same tracks for `toa` and `doppler` as for ranges and rates', () => {
  const { request, result } = runScene({ seconds: 12 });
  const [propagationSpeed, frequency] = [2e8, 1e8];
  const scans = mapDetections(request.scans, ({ range, rangeRate }) => ({
    toa: range / propagationSpeed,
    doppler: (-rangeRate * frequency) / propagationSpeed,
  }));
  const detection = {
    ...request.detection,
    links: request.detection.links.map((own) => ({ ...own, frequency })),
  };
  const statesOf = ({ reports }) => reports.at(-1).tracks.flatMap((own) => [...own.mean, ...own.velocity]);
  expect(idsOf(result.reports.at(-1))).toHaveLength(3);
  expectNear(statesOf(track({ ...request, propagationSpeed, detection, scans })), statesOf(result), 1e-9);
});

describe('labels', () => {
  it.each(['2-D', '3-D', 'geodetic'])('are the ids, and need no region in %s', (form) => {
    const { score } = runScene({ form, labelledShare: 1, clutterPerLink: 0 }, { region: undefined });
    expectTracked(score, 60);
    expect(score.matches.filter((match) => match.track !== match.target)).toEqual([]);
  });

  it('name a track when only some detections have them', () => {
    const { score } = runScene({ labelledShare: 0.2 });
    expectTracked(score, 25);
    expect(score.matches.filter((match) => match.track !== match.target)).toEqual([]);
  });

  it('are kept apart from the ids that the tracker gives', () => {
    const { request, truth } = simulateScans({ seconds: 20, targets: 3, labelledShare: 1 });
    const scans = mapDetections(request.scans, (own) => ({
      ...own,
      target: own.target === 't2' ? 'u1' : null,
    }));
    const result = track({ ...request, scans });
    expect(new Set(idsOf(result.reports.at(-1))).size).toBe(3);
    for (const match of scoreSettled(result, truth).matches)
      expect(match.track === 'u1').toBe(match.target === 't2');
  });
});

it('finds targets that appear, ends those that vanish, and never gives an id again', () => {
  const { result, score } = runScene({ seconds: 120, lifeSeconds: 60 });
  expect(new Set(score.matches.map(({ target }) => target)).size).toBeGreaterThan(4);
  expect(score.found).toBeGreaterThan(0.85);
  expect(score.falseShare).toBeLessThan(0.1);
  const targetOf = new Map(score.matches.map((match) => [match.track, match.target]));
  expect(score.matches.filter((match) => targetOf.get(match.track) !== match.target)).toEqual([]);
  expect(result.summary.tracks).toBeGreaterThanOrEqual(targetOf.size);
});

it('keeps ids through bursts of misses and blind zones', () => {
  const { score } = runScene({ seconds: 90, probability: 0.7, missRun: 4, minRangeRate: 30 });
  expectTracked(score, 40);
});

it.each(['2-D', '3-D'])('declares no track in clutter and tones alone, in %s', (form) => {
  const { result } = runScene({ form, targets: 0, clutterPerLink: 10, tones: 2 });
  expect(result.reports).toHaveLength(29);
  expect(result.reports.flatMap(idsOf)).toEqual([]);
  for (const link of result.links.slice(2)) expect(Math.abs(link.clutterPerScan - 10)).toBeLessThan(2.5);
});

it('says which track each detection belongs to, in the order of the request', () => {
  const { request, truth, score } = runScene({ clutterPerLink: 2 });
  const scans = request.scans
    .toReversed()
    .map((scan) => ({ ...scan, detections: scan.detections.toReversed() }));
  const { associations } = track({ ...request, scans, include: ['associations'] });
  expect(associations.map(({ length }) => length)).toEqual(scans.map(({ detections }) => detections.length));
  const trackOf = new Map(score.matches.map((match) => [match.target, match.track]));
  const given = associations.flat().reverse();
  const right = truth.origins.flat().filter((origin, i) => given[i] === (trackOf.get(origin) ?? null));
  expect(right.length / given.length).toBeGreaterThan(0.95);
});

describe('one straight flight, heard without noise', () => {
  function fly(places, start, velocity, fields) {
    const at = (time) => start.map((value, axis) => value + time * velocity[axis]);
    const scans = Array.from({ length: 80 * places.length }, (_, i) => {
      const [time, receiver] = [(i + 0.5) / places.length, i % places.length];
      const rangeAt = (by) => RANGE_OF.direct(at(time + by), places[receiver]);
      const detection = { range: rangeAt(0), rangeRate: (rangeAt(0.01) - rangeAt(-0.01)) / 0.02 };
      return { time, receiver, detections: [{ ...detection, target: fields.target }] };
    });
    const receivers = places.map((position, id) => ({ id, position }));
    const region = {
      min: [-3e4, -3e4, 0].slice(0, start.length),
      max: [3e4, 3e4, 9000].slice(0, start.length),
    };
    const noise = { rangeKind: 'direct', rangeSigma: 20, rangeRateSigma: 1 };
    return { at, request: { receivers, region, ...noise, altitude: fields.altitude, scans } };
  }
  const square = [
    [9000, 0],
    [0, 9000],
    [-9000, 0],
    [0, -9000],
  ];
  const { at, request } = fly(square, [-4000, 3000], [100, 40], {});
  const reportAt = ({ reports }, time) => reports.find((report) => report.time === time);

  it('is followed to within a metre', () => {
    const [found, ...others] = reportAt(
      track({ ...request, scans: request.scans.filter(until(21)) }),
      20,
    ).tracks;
    expect(others).toEqual([]);
    expect(found).toMatchObject({ id: 'u1', status: 'ok', links: 4, lastHeard: 19.875 });
    expect(found.mean).toEqual(at(20).map((value) => expect.closeTo(value, 0)));
    expect(found.velocity).toEqual([expect.closeTo(100, 1), expect.closeTo(40, 1)]);
  });

  it('coasts while the links are off, with a growing ellipse, and goes on under its id', () => {
    const result = track({ ...request, scans: request.scans.filter(({ time }) => time < 20 || time > 32) });
    const [before, during, later] = [20, 31, 45].map((time) => reportAt(result, time).tracks[0]);
    expect(during).toMatchObject({ id: before.id, status: 'coasting', links: 0 });
    expect(during.ellipse.semiMajor).toBeGreaterThan(2 * before.ellipse.semiMajor);
    expect(later).toMatchObject({ id: before.id, status: 'ok' });
  });

  it('ends after `coastSeconds`, and is found again under a new id', () => {
    const result = track({ ...request, scans: request.scans.filter(({ time }) => time < 20 || time > 60) });
    expect([49, 51, 75].map((time) => idsOf(reportAt(result, time)))).toEqual([['u1'], [], ['u2']]);
  });

  it('ends sooner when the links listen and hear nothing', () => {
    const scans = request.scans.map((scan) => (scan.time > 20 ? { ...scan, detections: [] } : scan));
    expect(
      track({ ...request, scans })
        .reports.filter(after(35))
        .flatMap(idsOf),
    ).toEqual([]);
  });

  it('has weak geometry while one link hears it', () => {
    const scans = request.scans.filter(({ time, receiver }) => time < 20 || receiver === 0);
    expect(reportAt(track({ ...request, scans }), 28).tracks).toMatchObject([
      { status: 'weak_geometry', links: 1 },
    ]);
  });

  it('is not reported once it has left the region', () => {
    const result = track({ ...request, region: { min: [-3e4, -3e4], max: [0, 3e4] } });
    expect([35, 45].map((time) => idsOf(reportAt(result, time)))).toEqual([['u1'], []]);
  });

  it.each([undefined, 'a'])('is ambiguous over receivers in a line, with the label %s', (target) => {
    const line = [-9000, -2000, 3000, 9000].map((x) => [x, 0]);
    const flight = fly(line, [-4000, 6000], [100, 40], { target });
    const { tracks } = reportAt(track(flight.request), 60);
    expect(tracks).toMatchObject([{ status: 'ambiguous' }]);
    expectNear(tracks[0].mean.map(Math.abs), flight.at(60), 1e-3);
  });

  it.each([
    [-9000, 'ambiguous'],
    [0, 'ok'],
  ])('over receivers in a plane, in a region from %d m up, is %s', (floor, status) => {
    const plane = square.map(([x, y]) => [x + y / 3, y + 1000, 0]).with(0, [12_000, 3000, 0]);
    const flight = fly(plane, [-4000, 3000, 4000], [100, 40, 0], {});
    const region = { min: [-3e4, -3e4, floor], max: [3e4, 3e4, 9000] };
    const { tracks } = reportAt(track({ ...flight.request, region }), 30);
    expect(tracks).toMatchObject([{ status }]);
    expectNear(tracks[0].mean.map(Math.abs), flight.at(30).map(Math.abs), 0.01);
  });

  it('needs `altitude` to be placed in 3-D by two links', () => {
    const pair = [-9000, 9000].map((x) => [x, -3e4, 0]);
    const flightWith = (altitude) => fly(pair, [-4000, 0, 3000], [100, 40, 0], { altitude, target: 'a' });
    const without = track(flightWith(undefined).request);
    expect(without.reports.flatMap(idsOf)).toEqual([]);
    expect(codesOf(without)).toEqual(['too_few_links']);
    const flight = flightWith({ mean: 3000, sigma: 50 });
    expectNear(reportAt(track(flight.request), 60).tracks[0].mean, flight.at(60), 0.01);
  });
});
