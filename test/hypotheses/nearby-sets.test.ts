// The closed-form weighing of nearby sets of outliers, against the whole search.
import { afterEach, expect, it, vi } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { planJob } from '../../src/api/localize.ts';
import { gaussian } from '../../src/engines/gaussian/gaussian.ts';
import { InlierSet } from '../../src/hypotheses/inlier-set.ts';
import { findNearbyHypotheses, OutlierSearch } from '../../src/hypotheses/outlier-sets.ts';
import { localize } from '../../src/index.ts';
import { findStart } from '../../src/initialize/start.ts';
import { Random } from '../../src/math/random.ts';
import { Linearisation } from '../../src/model/linearisation.ts';
import { markLocated } from '../../src/model/problem.ts';
import { suspectsAtStart } from '../../src/pipeline/suspects.ts';
import { ringScene } from '../support/scenes.ts';

afterEach(() => vi.restoreAllMocks());

/** At the optimum, with `present` as the first target's outliers. */
function solvedGraph(request, present) {
  const { problem } = planJob(request, DEFAULT_LIMITS).scene;
  const inliers = new InlierSet(problem, undefined);
  inliers.hypotheses.set(0, [{ outliers: present }]);
  const { mean } = findStart(new Linearisation(problem));
  const graph = inliers.graphAt({ targets: mean, sensors: problem.sensors.position }, markLocated(problem));
  Array.from(gaussian.iterate({ graph }, gaussian.defaults()));
  graph.collect();
  return graph;
}

/** The first target's ranges are lengthened by these many sigmas. */
function sceneWith(errorSigmas, changes, targets = 60) {
  const { request } = ringScene(new Random(4), targets, 12, changes);
  errorSigmas.forEach((sigmas, row) => (request.measurements[row].range += sigmas * request.rangeSigma));
  return request;
}

const SPATIAL = { dim: 3, kind: 'excess', biasSigma: 1, transmitterSigma: 1 };

it.each([
  ['a doubtful range', [3.5], [], {}],
  ['two outliers', [6, 0, 0, 0, -7], [], {}],
  ['an outlier and a sound range that was taken for one', [0, 0, 30], [2, 5], {}],
  ['3-D with offsets', [0, 4.5], [], SPATIAL],
  ['exact sensors', [4], [], { receiverSigma: 0 }],
  ['missing ranges', [4], [], { missing: 0.15 }],
])('gives the sets, odds and moments of the whole search: %s', (_, errorSigmas, present, changes) => {
  const graph = solvedGraph(sceneWith(errorSigmas, changes), present);
  const nearby = findNearbyHypotheses(graph, 0, present);
  const whole = new OutlierSearch(graph).findHypotheses(0, present);
  expect(nearby[0].outliers).toEqual(whole[0].outliers);
  for (const expected of whole.filter(({ probability }) => probability > 0.01)) {
    const found = nearby.find(({ outliers }) => String(outliers) === String(expected.outliers));
    const variance = Math.max(...expected.covariance);
    // The whole search widens an outlier's distribution by a bound on the sensors' variance, and this by the variance.
    expect(Math.abs(found.probability - expected.probability)).toBeLessThan(0.04);
    expected.mean.forEach((value, i) =>
      expect(Math.abs(found.mean[i] - value)).toBeLessThan(0.03 * Math.sqrt(variance)),
    );
    expected.covariance.forEach((value, i) =>
      expect(Math.abs(found.covariance[i] - value)).toBeLessThan(0.03 * variance),
    );
  }
});

it('leaves a target to the whole search if its outlier has moved it far', () => {
  expect(findNearbyHypotheses(solvedGraph(sceneWith([60], {}), []), 0, [])).toBeUndefined();
});

it.each([{}, SPATIAL])('needs the whole search for under a tenth of many sound targets: %o', (changes) => {
  const whole = vi.spyOn(OutlierSearch.prototype, 'findHypotheses');
  localize({ ...sceneWith([], changes, 200), noise: 'robust' });
  // Some sound targets look suspect by chance, above all against the priors, and those must be searched.
  expect(whole.mock.calls.length).toBeLessThan(20);
  whole.mockClear();
  localize({ ...sceneWith([60], changes, 200), noise: 'robust' });
  expect(whole.mock.calls.map(([target]) => target)).toContain(0);
});

it('searches no sound target against the priors, among many that have many spare ranges', () => {
  const classify = vi.spyOn(InlierSet.prototype, 'classify');
  const counts = [12, 20].map((receivers) => {
    classify.mockClear();
    localize({ ...ringScene(new Random(4), 200, receivers).request, noise: 'robust' });
    // Only a classification after a solve is told which targets are plain.
    return classify.mock.calls.filter(([, , isPlain]) => !isPlain).length;
  });
  expect(counts).toEqual([1, 0]);
});

/** Fifty targets on sixteen receivers, of which the first has two outliers that the priors nearly hide. */
function withMildOutliers(seed) {
  const { request } = ringScene(new Random(seed), 50, 16, { dim: 3, kind: 'excess' });
  const wrong = [seed % 8, 8 + (seed % 7)];
  for (const row of wrong) request.measurements[row].range += 20;
  return { request: { ...request, noise: 'robust', include: ['residuals'] }, wrong };
}

it.each([undefined, 3])(
  'finds mild outliers that could wait, with a limit of %s iterations',
  (maxIterations) => {
    let waiting = 0;
    for (let seed = 1; seed <= 12; seed++) {
      const { request, wrong } = withMildOutliers(seed);
      const { problem } = planJob(request, DEFAULT_LIMITS).scene;
      const { chiSquare } = findStart(new Linearisation(problem));
      const [now, later] = [false, true].map((mayWait) =>
        suspectsAtStart(problem, chiSquare, mayWait).has(0),
      );
      if (!now || later) continue;
      waiting++;
      const { residuals, targets } = localize({ ...request, engine: { maxIterations } });
      expect(wrong.map((row) => residuals[row].outlier)).toEqual([true, true]);
      expect(targets[0].status).toBe('ok');
    }
    expect(waiting).toBeGreaterThan(5);
  },
);

it("leaves the graph's weights as it found them, in the kernel too", () => {
  const graph = solvedGraph(sceneWith([6, 0, 0, 0, -7], {}), []);
  graph.marginals();
  const read = () => [graph.kernel.hiddenChiSquare(0), ...graph.problem.measurements.weight];
  const before = read();
  expect(new OutlierSearch(graph).findHypotheses(0, [])[0].outliers).toEqual([0, 4]);
  expect(read()).toEqual(before);
});

it("removes a lone outlier that the sensors' priors hide, among many targets", () => {
  const request = sceneWith([9], { receiverSigma: 10 }, 150);
  const { residuals, targets } = localize({ ...request, noise: 'robust', include: ['residuals'] });
  expect(residuals[0].outlier).toBe(true);
  expect(targets[0].status).toBe('ok');
});
