// Would another speed explain the timed ranges far better?
import { speedScore } from '../diagnosis/speed-score.ts';
import { ClusterPrior } from '../graph/cluster-prior.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { FIT } from '../graph/thresholds.ts';
import { copyOf, floats, integers } from '../math/arrays.ts';
import { isImprobable } from '../math/chi-square.ts';
import { buildProblem } from '../model/build-problem.ts';
import { measureApertures } from '../model/emission.ts';
import type { Positions } from '../model/estimate.ts';
import { degreesOfFreedom, type Problem } from '../model/problem.ts';
import { speedShare, withUnknownSpeed } from '../model/sensors.ts';
import { refine } from './optimise.ts';
import type { RivalSpeed, Solution } from './solution.ts';
import { RIVAL_SPEED } from './thresholds.ts';

/** Whether the solution's own graph promises that, to first order. */
export function promisesBetterSpeed(graph: FactorGraph): boolean {
  return judge(graph, graph.cost, graph.cost - speedScore(graph)) !== undefined;
}

/** Fits the active targets with the speed as stated and with it free, by least squares. */
export function fitSpeed(
  problem: Problem,
  active: Int32Array,
  { graph, means }: Solution,
): RivalSpeed | undefined {
  const fitFrom = (from: Positions, fitted: Problem): FactorGraph => {
    const whitened = floats(fitted.cluster.size);
    const state = copyOf(fitted.sensors.position);
    for (const at of problem.cluster.coordinate) state[at] = from.sensors[at];
    new ClusterPrior(fitted).whiten(state, whitened);
    return refine(fitted, { targets: from.targets, sensors: state, whitened }, active, graph);
  };
  const stated = fitFrom(means, problem);
  const sensors = withUnknownSpeed(problem.sensors, RIVAL_SPEED.sigmaShare ** 2);
  const rival = fitFrom(stated.estimate, buildProblem({ ...problem, sensors }, problem.measurements));
  const share = speedShare(sensors, rival.estimate.sensors);
  const verdict = judge(rival, stated.cost, rival.cost);
  return verdict && share > RIVAL_SPEED.leastShare ? { share, fits: verdict.fits } : undefined;
}

/** Two ranges cannot differ by much more than the array is wide. Whether a target's middle half do, beyond all doubt. */
export function isFarTooFast({ sensors, measurements, targets }: Problem, target: number): boolean {
  const { first, rangeMetres, isTimed } = measurements;
  const ranges = rangeMetres
    .subarray(first[target], first[target + 1])
    .filter((_, i) => isTimed[first[target] + i] === 1)
    .sort();
  const quarter = ranges.length >> 2;
  const isChosen = integers(targets.count);
  isChosen[target] = 1;
  const widthMetres = 2 * measureApertures(isChosen, sensors, measurements).radiusMetres[target];
  return ranges[ranges.length - 1 - quarter] - ranges[quarter] > RIVAL_SPEED.impossibleSpread * widthMetres;
}

/** Undefined unless freeing the speed takes the active targets' χ² far down. Otherwise, whether they then fit. */
function judge({ problem, active, targetWeight }: FactorGraph, before: number, after: number) {
  if (before - after < RIVAL_SPEED.leastGainChiSquare) return undefined;
  let degrees = -1;
  for (let target = 0; target < active.length; target++)
    degrees += active[target] * targetWeight[target] * degreesOfFreedom(problem, target);
  if (degrees < RIVAL_SPEED.leastDegrees) return undefined;
  const fits = !isImprobable(after, Math.round(degrees), FIT.poorFitPValue);
  if (!fits && after > RIVAL_SPEED.mostMisfitShare * before) return undefined;
  // The F-test, which does not rest on the stated noise, in Bartlett's approximation.
  const scatterGain = (degrees - 0.5) * Math.log(before / Math.max(after, Number.EPSILON));
  const isCertain = fits && isImprobable(before - after, 1, RIVAL_SPEED.certainPValue);
  return isImprobable(scatterGain, 1, isCertain ? RIVAL_SPEED.supportingPValue : RIVAL_SPEED.scatterPValue)
    ? { fits }
    : undefined;
}
