// The WebAssembly kernel against the general code, which a host without WebAssembly runs in its place.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { planJob, runJob } from '../../src/api/localize.ts';
import { hiddenChiSquare } from '../../src/graph/leave-one-out.ts';
import { localize, simulate } from '../../src/index.ts';
import { findStart } from '../../src/initialize/start.ts';
import { kernelFor } from '../../src/kernels/solver-kernel.ts';
import { Random } from '../../src/math/random.ts';
import { Linearisation } from '../../src/model/linearisation.ts';
import { solve } from '../../src/pipeline/solve.ts';
import { placeNear } from '../support/earth.ts';
import { spoil } from '../support/field-experiments.ts';
import { relativeDifference, squaredMahalanobis } from '../support/reference.ts';
import { apart, draw, paperScene, ringScene, times, trueRange } from '../support/scenes.ts';

afterEach(() => vi.unstubAllGlobals());

const plan = (request) => planJob(request, DEFAULT_LIMITS);
const square = (random, count, side = 100) => times(count, () => times(2, () => random.between(0, side)));

function withoutKernel(job, run) {
  vi.stubGlobal('WebAssembly', undefined);
  const result = run(job);
  vi.unstubAllGlobals();
  return result;
}

const solveGenerally = (request) => withoutKernel(plan(request), (job) => runJob(job, {}));

/** Targets and receivers all over one square, some on top of each other, with priors, hints and unequal noise. */
function cramped(random) {
  const receivers = square(random, 7);
  const targets = [receivers[0], [0, 0], ...square(random, 8)];
  const { request } = draw(random, { receivers, targets, noise: 0.5, receiverSigma: 1, missing: 0.25 });
  delete request.receivers[1].sigma;
  request.receivers[2].sigma = [2, 0.5];
  request.receivers[3].sigma = [1, 0];
  request.targets[3] = { id: 't3', position: targets[3], sigma: 4 };
  request.targets[4].position = [50, 50];
  for (const measurement of request.measurements) measurement.sigma = random.between(0.4, 0.8);
  return request;
}

function nearLine(random, thickness = 3) {
  const receivers = times(4, () => [random.between(-50, 50), thickness * random.normal()]);
  const targets = square(random, 4).map(([x, y]) => [2 * x - 100, y - 30]);
  return draw(random, { receivers, targets, noise: 0.3, receiverSigma: 0.3, missing: 0.2 }).request;
}

function tilted(random) {
  const request = cramped(random);
  const covariance = [
    [2, 1],
    [1, 1],
  ];
  request.receivers[4] = { id: 'r4', position: request.receivers[4].position, covariance };
  return request;
}

function calibrated(random) {
  const { request } = ringScene(random, 12, 9);
  return { ...request, calibration: localize({ ...request, include: ['calibration'] }).calibration };
}

function withOutliers(random, changes) {
  const { request } = ringScene(random, 12, 7, changes);
  spoil(random, request);
  return { ...request, noise: 'robust' };
}

function besideMany(random) {
  const receivers = square(random, 67);
  const targets = [receivers[5].map((value) => value + 1), ...square(random, 2)];
  return draw(random, { receivers, targets, noise: 4, receiverSigma: 1 }).request;
}

const SENDERS = [
  [0, 0, 150],
  [700, -300, 40],
  [-500, 600, 300],
];

/** Three transmitters, of which one is uncertain and one stands at a receiver; every kind; offsets; and priors. */
const everything = (dim) => (random) => {
  const transmitters = SENDERS.map((position) => position.slice(0, dim));
  const { request, truth } = ringScene(random, 8, 7, { dim, transmitters, biasSigma: 2, missing: 0.3 });
  request.transmitters[1].sigma = 2;
  request.receivers.push({ id: 'beside', position: transmitters[0] });
  request.receivers[2].sigma = [4, 2, 3].slice(0, dim);
  delete request.receivers[3].biasSigma;
  request.targets[1] = { id: 't1', position: truth.targets[1], sigma: 5 };
  for (const one of request.measurements) {
    const [target, receiver, transmitter] = ['target', 'receiver', 'transmitter'].map(
      (end) => truth[`${end}s`][one[end].slice(1)],
    );
    one.kind = ['bistatic', 'excess', 'direct', 'roundTrip'][Math.floor(4 * random.uniform())];
    one.range +=
      trueRange(one.kind, target, receiver, transmitter) -
      trueRange('bistatic', target, receiver, transmitter);
  }
  truth.targets.forEach((target, t) =>
    request.measurements.push({
      target: `t${t}`,
      receiver: 'beside',
      transmitter: 'x0',
      kind: 'excess',
      sigma: 1 + t,
      range: 2 * apart(target, transmitters[0]) + random.normal(),
    }),
  );
  return request;
};

/** The kernel's closed form takes a baseline as its knee rounds it, so with none the starts are a thousandth of a sigma apart. */
function withLongBaselines(random) {
  const request = everything(3)(random);
  for (const one of request.measurements) if (one.receiver === 'beside') one.kind = 'bistatic';
  return request;
}

/** Rough sensors and precise ranges, which take Newton's steps. */
const curved = (kind) => (random) =>
  ringScene(random, 5, 6, {
    dim: 3,
    kind,
    transmitters: SENDERS,
    noise: 0.3,
    receiverSigma: 25,
    transmitterSigma: 25,
  }).request;

function onEarth(random) {
  const { truth } = ringScene(random, 9, 7, { dim: 3 });
  const nodes = (points, sigma) =>
    points.map(([x, y, z], id) => ({
      id,
      position: placeNear({ lat: 52, lon: 4, alt: 0 }, 30 * x, 30 * y, 9000 + 9 * z),
      sigma,
    }));
  return simulate({
    receivers: nodes(truth.receivers, [3, 5, 8]).map((one, id) => ({ ...one, biasSigma: id % 2 })),
    transmitters: nodes(truth.transmitters),
    targets: nodes(truth.targets),
    rangeKind: 'excess',
    rangeSigma: 5,
    seed: Math.floor(1e6 * random.uniform()),
  }).request;
}

/** Receivers on rough ground, and so a mirror image of most targets. */
function onGround(random, kind = 'excess') {
  const receivers = times(5, () => [
    random.between(-900, 900),
    random.between(-900, 900),
    random.between(0, 12),
  ]);
  const targets = times(4, () => [
    random.between(-900, 900),
    random.between(-900, 900),
    random.between(300, 900),
  ]);
  return draw(random, { receivers, targets, kind, noise: 1, receiverSigma: 0.5, missing: 0.1 }).request;
}

/** Each receiver hears a transmitter of its own, so that no closed form applies. */
function inPairs(random) {
  const transmitters = times(6, () => [
    random.between(-900, 900),
    random.between(-900, 900),
    random.between(0, 300),
  ]);
  const { request } = ringScene(random, 6, 6, { dim: 3, kind: 'excess', transmitters, receiverSigma: 0.5 });
  const measurements = request.measurements.filter(
    ({ receiver, transmitter }) => receiver.slice(1) === transmitter.slice(1),
  );
  return { ...request, measurements, region: { min: [null, null, -600] } };
}

/** Runs of targets that are heard alike, with one in each that a wrong range keeps out of the passes. */
function inRuns(random) {
  const { request } = ringScene(random, 20, 9, { dim: 3, kind: 'excess', biasSigma: 1, transmitterSigma: 1 });
  const numberOf = (id) => Number(id.slice(1));
  const measurements = request.measurements
    .filter(({ target, receiver }) => numberOf(receiver) !== Math.floor(numberOf(target) / 5))
    .map((one) =>
      numberOf(one.target) % 5 === 2 && one.receiver === 'r8' ? { ...one, range: one.range + 90 } : one,
    );
  return { ...request, measurements };
}

const SCENES = {
  "the paper's scene": (random) => paperScene(random).request,
  'ranges far more precise than the receivers': (random) => paperScene(random, { noise: 0.003 }).request,
  'exact receivers': (random) => paperScene(random, { receiverSigma: 0, missing: 0.3 }).request,
  'a parked target': (random) => paperScene(random, { targets: times(80, () => [30, 40]) }).request,
  'more targets than one call takes': (random) => ringScene(random, 260, 9, { missing: 0.1 }).request,
  'targets that hear few of the receivers': (random) => ringScene(random, 60, 24, { missing: 0.7 }).request,
  'a cramped square': cramped,
  'receivers near a line': nearLine,
  'a region': (random) => ({ ...nearLine(random), region: { min: [null, 0] } }),
  'a tilted prior': tilted,
  'a calibration': calibrated,
  outliers: withOutliers,
  'a weak target with very many measurements': besideMany,
  '3-D, with an odd cluster': (random) => ringScene(random, 50, 7, { dim: 3, missing: 0.2 }).request,
  offsets: (random) => ringScene(random, 70, 8, { biasSigma: 2, missing: 0.4 }).request,
  '3-D excess ranges': (random) => ringScene(random, 40, 6, { dim: 3, kind: 'excess' }).request,
  '3-D, hearing few of the receivers': (random) =>
    ringScene(random, 30, 25, { dim: 3, missing: 0.7 }).request,
  'direct ranges': (random) => ringScene(random, 10, 5, { kind: 'direct', missing: 0.1 }).request,
  'round trips in 3-D': (random) => ringScene(random, 10, 7, { dim: 3, kind: 'roundTrip' }).request,
  'every option at once, in 2-D': everything(2),
  'every option at once, in 3-D': everything(3),
  'rough transmitters and receivers, bistatic': curved('bistatic'),
  'rough transmitters and receivers, excess': curved('excess'),
  'geodetic, with a sigma for each axis': onEarth,
  'links with no sensor in common': inPairs,
  'receivers on the ground': onGround,
  'the same with a region': (random) => ({ ...onGround(random), region: { min: [null, null, 50] } }),
  'runs of targets that are heard alike': inRuns,
  'outliers in 3-D': (random) => withOutliers(random, { dim: 3, kind: 'excess', biasSigma: 1 }),
};

/** The worst of the nodes' differences: of means in standard deviations, and of covariances relative. */
function difference(a, b) {
  const nodes = ({ targets, receivers, transmitters }) => [
    ...targets.flatMap((target) => [target, ...target.alternatives]),
    ...receivers,
    ...transmitters,
  ];
  const others = nodes(b);
  const differences = nodes(a).map(({ mean, covariance }, index) => {
    if (covariance === null || covariance[0][0] === 0) return 0;
    const sigmas = apart(mean, others[index].mean) / Math.sqrt(covariance[0][0] + covariance[1][1]);
    return Math.max(sigmas, relativeDifference(covariance, others[index].covariance));
  });
  return Math.max(...differences);
}

/** The same request but for each range's last digit. */
const rounded = (request) => ({
  ...request,
  measurements: request.measurements.map((measurement, i) => ({
    ...measurement,
    range: measurement.range * (1 + ((i % 3) - 1) * 4e-16),
  })),
});

describe('a whole solve', () => {
  it.each(Object.entries(SCENES))('gives what the general code does: %s', (_, make) => {
    const random = new Random(70);
    let extraIterations = 0;

    for (let trial = 0; trial < 12; trial++) {
      const request = make(random);
      expect(kernelFor(new Linearisation(plan(request).scene.problem))).toBeDefined();
      const [simd, general] = [localize(request), solveGenerally(request)];
      expect(simd.warnings).toEqual(general.warnings);

      expect(simd.summary.fit.chiSquare).toBeCloseTo(general.summary.fit.chiSquare, 3);
      // A target that ends on a sensor has no bearing from it, so there the general code too turns on its last digit.
      const gap = difference(general, simd);
      if (gap <= 1e-6 && simd.summary.iterations === general.summary.iterations) continue;
      const nudged = solveGenerally(rounded(request));
      if (!(gap <= 1e-6)) expect(gap).toBeLessThan(10 * difference(general, nudged));
      const off = ({ summary }) => Math.abs(summary.iterations - general.summary.iterations);
      extraIterations += Math.max(0, off(simd) - off(nudged));
    }
    expect(extraIterations).toBeLessThanOrEqual([cramped, tilted].includes(make) ? 1 : 0);
  });

  it('streams the same iterations', () => {
    const request = { ...cramped(new Random(71)), include: ['history'] };
    const [simd, general] = [localize(request).history, solveGenerally(request).history];
    expect(simd.length).toBe(general.length);
    general.forEach(({ targets, change }, iteration) => {
      expect(simd[iteration].change).toBeCloseTo(change, 6);
      targets.forEach((target, i) =>
        expect(squaredMahalanobis(target, simd[iteration].targets[i].mean)).toBeLessThan(1e-10),
      );
    });
  });
});

it.each([true, false])('starts each target where the general code does (thorough: %s)', (isThorough) => {
  const random = new Random(72);
  const startOf = ({ scene: { problem } }) => findStart(new Linearisation(problem), isThorough);
  let rivals = 0;
  for (let trial = 0; trial < 500; trial++) {
    const job = plan(
      [cramped, () => nearLine(random, 10), onGround, () => onGround(random, 'direct'), withLongBaselines][
        trial % 5
      ](random),
    );
    const [simd, general] = [startOf(job), withoutKernel(job, startOf)];
    general.margin.forEach((margin, target) => {
      const point = ({ mean }) => [...mean.subarray(3 * target, 3 * target + 3)];
      expect(simd.chiSquare[target]).toBeCloseTo(general.chiSquare[target], 5);
      expect(simd.margin[target]).toBeCloseTo(margin, 5);
      expect(apart(point(simd), point(general))).toBeLessThan(1e-4);
      if (margin < Infinity) rivals++;
    });
  }
  expect(rivals).toBeGreaterThan(200);
});

it.each([2, 3])('finds the misfit that the sensors hide as the general code does, in %i-D', (dim) => {
  const random = new Random(73);
  const hiddenIn = ({ scene: { problem }, settings }) => {
    const { graph } = solve(problem, settings, {});
    graph.marginals();
    return times(problem.targets.count, (target) => graph.active[target] && hiddenChiSquare(graph, target));
  };
  for (const make of [everything(dim), () => ringScene(random, 3, 7, { dim, kind: 'excess' }).request]) {
    const job = plan(make(random));
    const [simd, general] = [hiddenIn(job), withoutKernel(job, hiddenIn)];
    expect(Math.max(...general)).toBeGreaterThan(1);
    general.forEach((hidden, target) => expect(simd[target]).toBeCloseTo(hidden, 6));
  }
});
