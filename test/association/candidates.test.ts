import { inverse, determinant, Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { planUnlabelled } from '../../src/api/unlabelled.ts';
import { Budget } from '../../src/association/budget.ts';
import { Cell } from '../../src/association/candidates/cell.ts';
import { CELL_SIZE, listCells } from '../../src/association/candidates/cells.ts';
import { Fit } from '../../src/association/candidates/fit.ts';
import { Pool } from '../../src/association/candidates/pool.ts';
import { Search } from '../../src/association/candidates/search.ts';
import { normalTail } from '../../src/association/normal-tail.ts';
import { computeOdds } from '../../src/association/odds.ts';
import { createContext } from '../../src/association/context.ts';
import { Run } from '../../src/association/scan.ts';
import { surveySpace } from '../../src/association/survey.ts';
import { GATE_SIGMAS } from '../../src/association/thresholds.ts';
import { chiSquareTail } from '../../src/math/chi-square.ts';
import { drawScene, RANGE_OF } from '../support/unlabelled-experiments.ts';

function prepare(request) {
  const job = planUnlabelled(request, DEFAULT_LIMITS);
  const { problem } = job;
  const survey = surveySpace(job);
  const budget = new Budget({ limit: Infinity, refuse: () => undefined });
  const context = createContext(survey, computeOdds(survey), problem.sensors, budget);
  const fitAt = (detections, position) => {
    const [fit, point] = [new Fit(context), new Float64Array(3)];
    problem.frame.toScene(position, point, 0);
    fit.run(detections, detections.length, point);
    return fit;
  };
  return { context, fitAt };
}

it.each([
  ['in the open', [300, -200], 'bistatic'],
  ['on the edge of the region', [1003, 400], 'bistatic'],
  ['with excess ranges', [-600, 700], 'excess'],
])('weighs a tuple %s as a plain integral over the region does', (_, target, kind) => {
  const [noise, sigma, biasSigma, probability, clutterPerLink] = [3, 4, 2, 0.8, 40];
  const transmitter = [100, 50];
  const places = [
    [900, 100],
    [-200, 800],
    [-700, -600],
    [400, -900],
    [0, 500],
  ];
  const errors = [4, -6, 1, 7];
  const ranges = errors.map((error, r) => RANGE_OF[kind](target, transmitter, places[r]) + error);
  const { fitAt } = prepare({
    receivers: places.map((position, id) => ({ id, position, sigma, biasSigma })),
    transmitters: [{ id: 't', position: transmitter, sigma }],
    rangeSigma: noise,
    rangeKind: kind,
    region: { min: [-1000, -1000], max: [1000, 1000] },
    detection: { probability, clutterPerLink },
    // The last receiver missed the target.
    measurements: ranges.map((range, receiver) => ({ receiver, range })),
  });

  // The sensors' part of the ranges' covariance, by finite differences.
  const state = [transmitter, ...places.slice(0, 4)].flat();
  const predict = (x, s) =>
    ranges.map((_, r) => RANGE_OF[kind](x, s.slice(0, 2), s.slice(2 * r + 2, 2 * r + 4)));
  const jacobians = new Matrix(
    state.map((_, k) =>
      predict(target, state.with(k, state[k] + 1e-4)).map(
        (value, r) => (value - predict(target, state)[r]) / 1e-4,
      ),
    ),
  );
  const covariance = jacobians
    .transpose()
    .mmul(jacobians)
    .mul(sigma ** 2)
    .add(Matrix.eye(4).mul(noise ** 2 + biasSigma ** 2));
  const weights = inverse(covariance).to2DArray();
  let integral = 0;
  for (let x = target[0] - 39.75; x < Math.min(1000, target[0] + 40); x += 0.5) {
    for (let y = target[1] - 39.75; y < target[1] + 40; y += 0.5) {
      const e = predict([x, y], state).map((value, r) => ranges[r] - value);
      integral +=
        0.25 *
        Math.exp(-e.reduce((sum, a, i) => sum + a * e.reduce((s, b, j) => s + weights[i][j] * b, 0), 0) / 2);
    }
  }
  const corners = [
    [-1000, -1000],
    [-1000, 1000],
    [1000, -1000],
    [1000, 1000],
  ];
  const hits = places.slice(0, 4).map((place) => {
    const rangeOf = (point) => RANGE_OF[kind](point, transmitter, place);
    return probability / (clutterPerLink / (Math.max(...corners.map(rangeOf)) - rangeOf(place)));
  });
  const weight =
    (hits.reduce((a, b) => a * b) * (1 - probability) * integral) /
    2000 ** 2 /
    Math.sqrt((2 * Math.PI) ** 4 * determinant(covariance));
  expect(Math.abs(fitAt([0, 1, 2, 3], target).logWeight - Math.log(weight))).toBeLessThan(0.05);
});

it.each([
  ['2-D', { targets: 15 }],
  ['3-D', { targets: 4, heights: [0, 3000] }],
  [
    'with rough, shared errors',
    { receivers: 4, transmitters: 2, transmitterSigma: 40, biasSigma: 30, noise: 2, targets: 4 },
  ],
  ['with millimetre noise', { noise: 0.001, sigma: 0, kind: 'direct' }],
])('lists the true tuples %s', (_, changes) => {
  const leastScore = -10;
  let [expected, listed] = [0, 0];
  for (let seed = 1; seed <= 6; seed++) {
    const { request, targets, sources } = drawScene(seed, changes);
    const { context, fitAt } = prepare(request);
    const { scan, odds } = context;
    const pool = new Pool(context, leastScore);
    new Search(context, pool, new Int32Array(scan.count)).run(listCells(context));
    const tuples = new Set(pool.candidates.map(({ detections }) => detections.join()));
    targets.forEach((position, target) => {
      const own = [...scan.measurement.keys()].filter((at) => sources[scan.measurement[at]] === target);
      if (own.length < odds.leastHits || fitAt(own, position).score < leastScore + 2) return;
      expected++;
      if (tuples.has(own.join())) listed++;
    });
  }
  expect(expected).toBeGreaterThan(20);
  // The gates lose about one in a thousand.
  expect(listed).toBeGreaterThanOrEqual(expected - 1);
});

it.each([
  ['2-D', { kind: 'direct' }],
  ['3-D', { kind: 'excess', heights: [0, 3000], targets: 3 }],
])('lists cells whose planes are as near their ranges as they state, in %s', (_, changes) => {
  const noise = 20;
  const { context } = prepare(drawScene(1, { ...changes, noise, sigma: 0 }).request);
  const cells = listCells(context);
  const [whole, cell] = [new Cell(context), new Cell(context)];
  let [worstShare, curvedCells] = [0, 0];
  for (let at = 0; at < cells.length; at += CELL_SIZE) {
    cell.place(cells, at);
    if (!cell.gate(whole, context.odds.leastHits)) continue;
    if (cell.nonlinearity > 1) curvedCells++;
    for (let corner = 0; corner < 8; corner++) {
      const step = cell.halfMetres.map((half, axis) => ((corner >> axis) & 1 ? half : -half));
      const point = step.map((metres, axis) => cell.centre[axis] + metres);
      for (const { link, errorMetres, ownVariance } of cell.crossings.slice(0, cell.count)) {
        const { value, x, y, z } = context.cellPredictor.predictions[link].tangent;
        const plane = value + errorMetres + step[0] * x + step[1] * y + step[2] * z;
        const offMetres = Math.abs(context.predictor.predict(link, point).tangent.value - plane);
        worstShare = Math.max(worstShare, offMetres / (GATE_SIGMAS * Math.sqrt(ownVariance)));
      }
    }
  }
  expect(worstShare).toBeGreaterThan(0.9);
  expect(worstShare).toBeLessThan(1 + 1e-9);
  // The search may gate again a curved link that an outer cell had ruled out.
  expect(curvedCells).toBeLessThan((0.02 * cells.length) / CELL_SIZE);
});

it('finds the detections between two ranges, as a walk through them does', () => {
  const { scan } = prepare(drawScene(1).request).context;
  const [begin, end] = scan.first;
  const probes = [...scan.rangeMetres.subarray(begin, end)].flatMap((range) => [
    range - 0.01,
    range,
    range + 0.01,
  ]);
  for (let from = begin; from <= end; from++) {
    for (let to = from; to <= end; to++) {
      const walk = (range) =>
        from + scan.rangeMetres.subarray(from, to).filter((other) => other < range).length;
      const narrowed = (range) => {
        const run = new Run(from, to);
        run.narrow(run, scan.rangeMetres, range, range + 100);
        return [run.from, run.to];
      };
      expect(probes.map(narrowed)).toEqual(probes.map((range) => [walk(range), walk(range + 100)]));
    }
  }
});

it.each([
  [0.05, 15_000, 7500],
  [0.5, 42_000, 30_000],
  [1, 60_000, 48_000],
])('with %f of the search done, prunes %i candidates to the best %i', (share, count, kept) => {
  const pool = new Pool(prepare(drawScene(1).request).context, -20);
  pool.candidates = Array.from({ length: count }, (_, key) => ({ key, score: -key / 10_000 }));
  pool.reach(share);
  pool.prune();
  expect([pool.candidates.length, pool.leastScore]).toEqual([kept, -kept / 10_000]);
});

it('gives the normal tail to six digits', () => {
  for (let sigmas = 0; sigmas < 9; sigmas += 0.125) {
    const tail = chiSquareTail(sigmas ** 2, 1) / 2;
    expect(normalTail(sigmas) / tail).toBeCloseTo(1, 6);
    expect(normalTail(-sigmas)).toBeCloseTo(1 - tail, 12);
  }
});
