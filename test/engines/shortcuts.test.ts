// The shortcuts that the general code takes, each against the long way round.
import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { planJob, runJob } from '../../src/api/localize.ts';
import { Locator } from '../../src/engines/start/locator.ts';
import { search } from '../../src/engines/start/search.ts';
import { doubtOf } from '../../src/engines/start/start.ts';
import { Minima } from '../../src/engines/target/minima.ts';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { countIndependentRanges } from '../../src/model/independent-ranges.ts';
import { LinkRows } from '../../src/model/link-rows.ts';
import { paperRequest, withoutTime } from '../support/requests.ts';
import { paperScene, randomScene, ringScene, times } from '../support/scenes.ts';

const plan = (request) => planJob(request, DEFAULT_LIMITS);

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

it("counts a planar problem's ranges as the general rank does", () => {
  const { request } = ringScene(new Random(70), 200, 4, { missing: 0.4 });
  request.targets.slice(100).forEach((target) => Object.assign(target, { position: [9, 9], sigma: 50 }));
  const { planar, surplus, links, site } = plan(request).scene.problem;
  expect(planar).toBeDefined();
  const needed = (target) => (target < 100 ? 2 : 0);
  expect([...surplus]).toEqual(
    times(200, (target) => countIndependentRanges(links, site, target, needed(target) + 1) - needed(target)),
  );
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
