// Each fast path against the general one beside it.
import { Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { planJob, runJob } from '../../src/api/localize.ts';
import { SchurSum } from '../../src/engines/cluster/schur.ts';
import { Locator } from '../../src/engines/start/locator.ts';
import { search } from '../../src/engines/start/search.ts';
import { doubtOf } from '../../src/engines/start/start.ts';
import { Minima } from '../../src/engines/target/minima.ts';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { countIndependentRanges } from '../../src/model/independent-ranges.ts';
import { LinkRows } from '../../src/model/link-rows.ts';
import { relativeDifference, squaredSigmas } from '../support/reference.ts';
import { paperRequest, withoutTime } from '../support/requests.ts';
import { draw, paperScene, randomScene, ringScene, times } from '../support/scenes.ts';

const plan = (request) => planJob(request, DEFAULT_LIMITS);

/** Targets and receivers all over one square, some on top of each other, with priors and unequal noise. */
function crampedRequest(random) {
  const point = () => times(2, () => random.between(0, 100));
  const receivers = times(7, point);
  const targets = [receivers[0], [0, 0], ...times(8, point)];
  const { request } = draw(random, { receivers, targets, noise: 0.5, receiverSigma: 1, missing: 0.25 });
  delete request.receivers[1].sigma;
  request.receivers[2].sigma = [2, 0.5];
  request.targets[3] = { id: 't3', position: targets[3], sigma: 4 };
  for (const measurement of request.measurements) measurement.sigma = random.between(0.4, 0.8);
  return request;
}

it.each([
  ["the paper's scene", (random) => paperScene(random).request],
  ['a ring', (random) => ringScene(random, 60, 10, { missing: 0.1 }).request],
  ['a cramped square', crampedRequest],
])('the planar kernels give what the general ones do: %s', (_, make) => {
  const random = new Random(70);
  for (let trial = 0; trial < 20; trial++) {
    const job = plan(make(random));
    const { problem } = job.scene;
    expect(problem.planar).toBeDefined();
    const planar = runJob(job, {});
    const general = runJob(
      { ...job, scene: { ...job.scene, problem: { ...problem, planar: undefined } } },
      {},
    );
    expect(planar.warnings).toEqual(general.warnings);
    expect(planar.summary.iterations).toBe(general.summary.iterations);
    expect(planar.summary.iterations).toBeLessThan(40);
    const nodes = ({ targets, receivers }) =>
      [...targets, ...receivers].filter(({ covariance }) => covariance?.[0][0] > 0);
    nodes(general).forEach((node, i) => {
      expect(squaredSigmas(node, nodes(planar)[i].mean)).toBeLessThan(1e-10);
      expect(relativeDifference(nodes(planar)[i].covariance, node.covariance)).toBeLessThan(1e-5);
    });
    problem.surplus.forEach((surplus, target) => {
      const needed = job.scene.request.targets[target].sigma ? 0 : 2;
      expect(surplus).toBe(countIndependentRanges(problem.links, problem.site, target, needed + 1) - needed);
    });
  }
});

it.each([
  ['a repeated link', (request) => request.measurements.push(request.measurements[0])],
  ['another kind', (request) => (request.measurements[4].kind = 'excess')],
  ['an offset', (request) => (request.receivers[0].biasSigma = 1)],
  ['a receiver on the transmitter', (request) => (request.receivers[0].position = [0, 0])],
  [
    'two receivers at one place',
    (request) => (request.receivers[0].position = request.receivers[1].position),
  ],
  [
    'an uncertain transmitter',
    (request) => (request.transmitters = [{ id: 'x', position: [0, 0], sigma: 1 }]),
  ],
])('a problem with %s is not planar', (_, change) => {
  const request = paperRequest();
  change(request);
  expect(plan(request).scene.problem.planar).toBeUndefined();
});

it.each([2, 3])('the Schur sum is Σ weight · ZᵀZ, for dense targets and sparse (%i-D)', (dim) => {
  const random = new Random(71);
  const { problem } = plan(ringScene(random, 120, 7, { dim, biasSigma: 1, missing: 0.4 }).request).scene;
  const { size, columns, first } = problem.cluster;
  const coupling = Float64Array.from({ length: 3 * first[120] }, (_, i) =>
    i % 3 < dim ? random.normal() : 0,
  );
  const information = new Float64Array(size * size);
  const sum = new SchurSum(problem, information);
  const expected = Matrix.zeros(size, size);
  for (let target = 0; target < 120; target++) {
    const weight = random.between(0.1, 1);
    const z = Matrix.zeros(3, size);
    for (let i = 3 * first[target]; i < 3 * first[target + 1]; i++)
      z.set(i % 3, columns[Math.floor(i / 3)], coupling[i]);
    expected.sub(z.transpose().mmul(z).mul(weight));
    sum.subtract(target, coupling, weight);
  }
  sum.flush();
  const whole = times(size, (i) => times(size, (j) => information[Math.max(i, j) * size + Math.min(i, j)]));
  expect(relativeDifference(whole, expected)).toBeLessThan(1e-13);
});

it('where the start trusts the linear solution alone, a full search finds no other', () => {
  const random = new Random(72);
  const searched = new Minima();
  searched.isHeadingForOne = () => false;
  let trusted = 0;
  for (let scene = 0; scene < 300; scene++) {
    const { problem } = plan(randomScene(random).request).scene;
    const { position, covariance, biasVariance } = problem.sensors;
    const locator = new Locator(problem, new LinkRows(problem), position);
    for (let target = 0; target < problem.targets.count; target++) {
      locator.aimAt(target, doubtOf(problem, covariance, biasVariance));
      const { lowestChiSquare } = locator.locate();
      if (locator.closedForm.count > 0 || locator.closedForm.spreadMetres === Infinity) continue;
      trusted++;
      searched.clear();
      search(locator.objective, searched, 0.03);
      const good = searched.list
        .slice(0, searched.count)
        .filter(({ quadratic }) => quadratic[0] < lowestChiSquare + 25);
      expect(good.map(({ quadratic }) => quadratic[0])).toEqual([expect.closeTo(lowestChiSquare, 1)]);
    }
  }
  expect(trusted).toBeGreaterThan(400);
});

it('recycled arrays carry nothing from one solve to the next, nor into a solve within a solve', () => {
  const random = new Random(73);
  const requests = [
    ...times(3, () => paperScene(random).request),
    ...times(20, () => randomScene(random).request),
    ...[900, 700, 800].map((count) => ringScene(random, count, 10).request),
  ];
  const fresh = requests.map((request) => withoutTime(runJob(plan(request), {})));
  const onIteration = () => expect(withoutTime(localize(requests[1]))).toEqual(fresh[1]);
  const results = requests.map((request) => localize(request));
  expect(results.map(withoutTime)).toEqual(fresh);
  expect(withoutTime(localize(requests[0], { onIteration }))).toEqual(fresh[0]);
});
