// Unknown emission times, against the dense solve.
import { describe, expect, it } from 'vitest';
import { localizeResultSchema } from '../../src/api/schemas/result.ts';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { emitterScene, withOffsets } from '../support/arrival-scenes.ts';
import { expectDenseOptimum, expectSameScalar, expectSameSolution } from '../support/beliefs.ts';
import { eastNorthUp, placeNear } from '../support/earth.ts';
import { DenseProblem, squaredMahalanobis } from '../support/reference.ts';
import { apart, draw, times } from '../support/scenes.ts';
import { statusesOf, warned } from '../support/statuses.ts';

const TRANSMITTERS = [
  [50, -80, 30],
  [-600, 700, -200],
  [800, 500, 400],
];

describe.each([2, 3])('in %i-D', (dim) => {
  const transmitters = TRANSMITTERS.map((position) => position.slice(0, dim));
  const drawRing = (seed, changes) => emitterScene(new Random(seed), { dim, ...changes });

  it.each([
    ['exact receivers', { receiverSigma: 0 }],
    ['uncertain receivers, and missed links', { missing: 0.1 }],
    ['receivers with clock offsets', { biasSigma: 2 }],
    ['round trips', { kind: 'roundTrip' }],
    ['one transmitter', { kind: 'bistatic', transmitters: transmitters.slice(0, 1) }],
    [
      'one uncertain transmitter',
      { kind: 'bistatic', transmitters: transmitters.slice(0, 1), transmitterSigma: 2 },
    ],
    ['three transmitters', { kind: 'bistatic', transmitters, transmitterSigma: 2, missing: 0.3 }],
    ['excess ranges', { kind: 'excess', transmitters: transmitters.slice(0, 2) }],
    ['targets of known emission among them', { isUnknown: (index) => index % 2 === 0, biasSigma: 1 }],
  ])('the solution is the dense one, with %s', (_, changes) => {
    for (const seed of [1, 2]) localizeResultSchema.parse(expectDenseOptimum(drawRing(seed, changes)));
  });

  it('a target may state that its own emission is known, and then has no offset', () => {
    const { request, truth } = drawRing(8, { isUnknown: (index) => index > 0 });
    const targets = request.targets.map(({ id }, index) => (index > 0 ? { id } : { id, emission: 'known' }));
    expectDenseOptimum({ request: { ...request, emission: 'unknown', targets }, truth });
  });

  it('a prior is on the position alone, and makes up for missing ranges', () => {
    const { request, truth } = drawRing(4);
    for (const t of [0, 1])
      Object.assign(request.targets[t], { position: truth.targets[t].map((x) => x + 2), sigma: 3 });
    request.measurements = request.measurements.filter((_, row) => row < 2 || row >= 10);
    expectDenseOptimum({ request, truth });
  });

  it.each([5, 6, 7])('a robust solve is the dense solve of the inliers (seed %i)', (seed) => {
    // The noise is overstated, since a range that may or may not be an outlier makes the covariance a mixture's.
    const { request, truth } = drawRing(seed, { receiverCount: 12, noise: 0.6 });
    request.rangeSigma = 1;
    const outliers = [3, 31];
    for (const row of outliers) request.measurements[row].range += 200;
    const result = localize({ ...request, noise: 'robust', include: ['residuals'] });
    expect(result.residuals.flatMap(({ outlier }, row) => (outlier ? [row] : []))).toEqual(outliers);
    const measurements = request.measurements.filter((_, row) => !outliers.includes(row));
    expectSameSolution(result, new DenseProblem({ ...request, measurements }, truth).optimise().beliefs());
  });

  it('a target needs one more range, and a repeated one does not count', () => {
    const { request } = drawRing(9, { targetCount: 4, receiverSigma: 0 });
    const heardBy = [dim, dim, dim + 1, dim + 2];
    const measurements = request.measurements.filter(
      (_, row) => row % 2 === 0 && (row % 10) / 2 < heardBy[Math.floor(row / 10)],
    );
    const result = localize({ ...request, measurements: [...measurements, measurements[dim]] });
    expect(statusesOf(result).map((status) => status === 'underdetermined')).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(result.targets[0].offset).toBeUndefined();
  });

  it('two requests joined by a calibration give what one would', () => {
    const { request, truth } = drawRing(10, { targetCount: 8, biasSigma: 2 });
    const part = (from, to) => ({
      ...request,
      targets: request.targets.slice(from, to),
      measurements: request.measurements.slice(10 * from, 10 * to),
    });
    const { calibration } = localize({ ...part(0, 4), include: ['calibration'] });
    expect(calibration.version).toBe(1);
    const whole = new DenseProblem(request, truth).optimise().beliefs();
    expectSameSolution(
      localize({ ...part(4, 8), calibration }),
      { ...whole, targets: whole.targets.slice(4) },
      { sigmas: 0.05, share: 0.02 },
    );
  });
});

it('an altitude takes the place of a range', () => {
  const random = new Random(11);
  const receivers = [
    [0, 0, 0],
    [900, 50, 5],
    [850, 1000, 0],
    [-50, 800, 10],
  ];
  const scene = draw(random, {
    receivers,
    targets: [
      [300, 400, 151],
      [600, 550, 148],
    ],
    kind: 'direct',
    noise: 0.5,
    receiverSigma: 0.5,
  });
  const { request, truth } = withOffsets(random, scene);
  expectDenseOptimum({ request: { ...request, altitude: { mean: 150, sigma: 2 } }, truth });
});

it.each([undefined, 5])(
  'geodetic positions give the dense solve in a tangent plane (altitude to %s m)',
  (sigma) => {
    const origin = { lat: -33.9, lon: 151.2, alt: 0 };
    const { request, truth } = emitterScene(new Random(12), { dim: 3, targetCount: sigma ? 1 : 4 });
    const toPlace = ([east, north, up]) => placeNear(origin, east, north, up);
    const move = (list, change) => list.map((node) => ({ ...node, position: change(node.position) }));
    const altitude = sigma && { mean: truth.targets[0][2], sigma };
    const receivers = move(request.receivers, toPlace);
    const result = localize({ ...request, altitude, receivers, transmitters: undefined });
    const flat = { ...request, altitude, receivers: move(receivers, (place) => eastNorthUp(origin, place)) };
    const heightOf = ([east, north, up]) => up + (east ** 2 + north ** 2) / (2 * 6.371e6);
    const inPlane = (list) => list.map((node) => ({ ...node, mean: eastNorthUp(origin, node.mean) }));
    expectSameSolution(
      { targets: inPlane(result.targets), receivers: inPlane(result.receivers) },
      new DenseProblem(flat, truth, heightOf).optimise().beliefs(),
      { lists: ['targets', 'receivers'] },
    );
  },
);

describe.each([
  [
    [
      [0, 0],
      [100, 0],
      [0, 100],
    ],
    [-40, -30],
  ],
  [
    [
      [0, 0, 0],
      [100, 0, 0],
      [0, 100, 0],
      [0, 0, 100],
    ],
    [-40, -30, -35],
  ],
])('with just enough ranges, from %j', (receivers, target) => {
  const drawAt = (point) => {
    const random = new Random(13);
    return withOffsets(random, draw(random, { receivers, targets: [point], kind: 'direct', noise: 0.001 }));
  };

  it('both roots are given, each with its own offset', () => {
    const { request } = drawAt(target);
    const [found] = localize(request).targets;
    expect(found.status).toBe('ambiguous');
    const solutions = [found, ...found.alternatives];
    expect(solutions).toHaveLength(2);
    expect(apart(solutions[0].mean, solutions[1].mean)).toBeGreaterThan(10);
    expect(Math.min(...solutions.map((one) => squaredMahalanobis(one, target)))).toBeLessThan(16);
    for (const solution of solutions) {
      const positions = { targets: [solution.mean], receivers, transmitters: [receivers[0]] };
      const dense = new DenseProblem(request, positions).optimise();
      expect(dense.chiSquare()).toBeLessThan(1e-6);
      expectSameSolution({ targets: [solution] }, dense.beliefs(), { lists: ['targets'] });
    }
  });

  it('a region picks one', () => {
    const { request, truth } = drawAt(target);
    const region = { min: target.map((x) => x - 10), max: target.map((x) => x + 10) };
    expectDenseOptimum({ request: { ...request, region }, truth });
  });

  it('a root that needs the signal to arrive before it left is no solution', () => {
    const result = expectDenseOptimum(drawAt(target.map(() => 30)));
    expect(result.targets[0].alternatives).toEqual([]);
  });
});

it('differences against a reference sensor are arrivals with that sensor at zero', () => {
  const { request } = emitterScene(new Random(14), { targetCount: 1 });
  const first = request.measurements[0].range;
  const measurements = request.measurements.map((one) => ({ ...one, range: one.range - first }));
  const [[whole], [differenced]] = [request, { ...request, measurements }].map(
    (one) => localize(one).targets,
  );
  expect(apart(differenced.mean, whole.mean)).toBeLessThan(1e-4);
  expectSameScalar(differenced.offset, { ...whole.offset, mean: whole.offset.mean - first });
});

it.each([2, 3])('far outside the array, in %i-D, a target has only a bearing', (dim) => {
  const random = new Random(15);
  const { receivers } = emitterScene(random, { dim }).truth;
  const targets = [
    [3e6, 4e6, 1e6],
    [100, 200, 50],
  ].map((point) => point.slice(0, dim));
  const result = localize(
    withOffsets(random, draw(random, { receivers, targets, kind: 'direct', noise: 1 })).request,
  );
  expect(statusesOf(result)).toEqual(['weak_geometry', 'ok']);
  expect(warned(result, 'bearing_only')).toEqual(['t0']);
  const [{ mean, ellipse }] = result.targets;
  expect(Math.atan2(mean[1], mean[0])).toBeCloseTo(Math.atan2(4, 3), 1);
  expect(ellipse.semiMajor).toBeGreaterThan(100 * 2000);
});

it.each([4, 8])('the pseudoranges of %i satellites give a place on the ground, and its clock', (count) => {
  const random = new Random(16);
  const place = { lat: 50, lon: 8, alt: 100 };
  const receivers = times(count, (id) => ({
    id,
    position: { lat: random.between(15, 85), lon: random.between(-50, 65), alt: 2.02e7 },
  }));
  const measurements = receivers.map(({ id, position }) => ({
    target: 'rover',
    receiver: id,
    range: apart(place, position) + 3e5 + 3 * random.normal(),
  }));
  const [rover] = localize({
    receivers,
    measurements,
    rangeKind: 'direct',
    emission: 'unknown',
    rangeSigma: 3,
  }).targets;
  expect(rover.status).toBe('ok');
  expect(squaredMahalanobis(rover, place)).toBeLessThan(16);
  expect(Math.abs(rover.offset.mean - 3e5)).toBeLessThan(4 * rover.offset.sigma);
});
