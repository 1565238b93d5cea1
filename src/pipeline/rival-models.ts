// A wrong speed, or arrival times taken for travel times, can leave a point that looks sound and is far off. Where the
// solution hints at either, the ranges are fitted again with that unknown freed.
import { speedScore } from '../diagnosis/speed-score.ts';
import { ClusterPrior } from '../graph/cluster-prior.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { FIT } from '../graph/thresholds.ts';
import { fitEmission } from '../hypotheses/rival-emission.ts';
import { copyOf, floats } from '../math/arrays.ts';
import { isImprobable } from '../math/chi-square.ts';
import { buildProblem } from '../model/build-problem.ts';
import type { Positions } from '../model/estimate.ts';
import { degreesOfFreedom, hasOffset, markLocated, type Problem } from '../model/problem.ts';
import { isSpeedUnknown, speedShare, withUnknownSpeed } from '../model/sensors.ts';
import { refine } from './optimise.ts';
import type { RivalModels, Solution } from './solution.ts';
import { RIVAL_MODELS } from './thresholds.ts';

/** Unless `isSpeedDoubtful`, as that of sound is, the speed is tried only where most targets misfit. */
export function testRivalModels(problem: Problem, solution: Solution, isSpeedDoubtful: boolean): RivalModels {
  const misfits = listMisfits(problem, solution);
  const mayBeSpeed =
    (isSpeedDoubtful || misfits.length > 0) &&
    !isSpeedUnknown(problem.sensors) &&
    problem.measurements.isTimed.includes(1);
  const { graph } = solution;
  const hasScore = () => speedScore(graph) > RIVAL_MODELS.leastGainChiSquare;
  let speed =
    mayBeSpeed && misfits.length > 0 ? fitSpeed(problem, markLocated(problem), solution) : undefined;
  if (mayBeSpeed && isSpeedDoubtful && !speed && hasScore())
    speed = fitSpeed(graph.problem, graph.active, solution);

  const known = misfits.filter((target) => !hasOffset(problem, target));
  const sample = known.slice(0, RIVAL_MODELS.sampleSize);
  const offsets = sample.flatMap((target) => fitEmission(problem, target, graph.rows.checkpoint) ?? []);
  const emission =
    2 * offsets.length > sample.length ? { fits: offsets.every(({ fits }) => fits) } : undefined;
  // Each explains a part of what the other causes, so one that leaves no misfit silences one that does.
  return {
    speedShare: speed?.fits || !emission?.fits ? speed?.share : undefined,
    unsynchronised: emission && (emission.fits || !speed?.fits) ? known : [],
  };
}

/** The targets with a sign of misfit, if they are most of those that could show one. */
function listMisfits(
  problem: Problem,
  { statuses, robust, isNoiseUnderstated, movedSensors }: Solution,
): number[] {
  const { first } = problem.measurements;
  const isCommon = isNoiseUnderstated || movedSensors.length > 0 || (robust?.noiseScale ?? 1) > 1;
  if (!isCommon && !robust && !statuses.includes('poor_fit')) return [];
  const redundant = [...statuses.keys()].filter(
    (target) => problem.redundancy[target] >= 0 && degreesOfFreedom(problem, target) > 0,
  );
  const misfits = redundant.filter(
    (target) =>
      isCommon ||
      statuses[target] === 'poor_fit' ||
      robust?.isOutlier.subarray(first[target], first[target + 1]).includes(1),
  );
  return 2 * misfits.length >= redundant.length ? misfits : [];
}

/** The speed that fits best, over the stated one, if it explains these targets' ranges far better. */
function fitSpeed(problem: Problem, active: Int32Array, { graph, means }: Solution) {
  const fitFrom = (from: Positions, fitted: Problem): FactorGraph => {
    const whitened = floats(fitted.cluster.size);
    const state = copyOf(fitted.sensors.position);
    for (const at of problem.cluster.coordinate) state[at] = from.sensors[at];
    new ClusterPrior(fitted).whiten(state, whitened);
    return refine(fitted, { targets: from.targets, sensors: state, whitened }, active, graph);
  };
  const stated = fitFrom(means, problem);
  const sensors = withUnknownSpeed(problem.sensors, RIVAL_MODELS.speedSigmaShare ** 2);
  const rival = fitFrom(stated.estimate, buildProblem({ ...problem, sensors }, problem.measurements));
  const [before, after] = [stated.cost, rival.cost];
  let degrees = -1;
  active.forEach(
    (isActive, target) =>
      (degrees += isActive * rival.targetWeight[target] * degreesOfFreedom(problem, target)),
  );
  if (degrees < RIVAL_MODELS.leastDegrees || before - after < RIVAL_MODELS.leastGainChiSquare)
    return undefined;
  const fits = !isImprobable(after, Math.round(degrees), FIT.poorFitPValue);
  // The F-test, which does not rest on the stated noise, in Bartlett's approximation.
  const scatterGain = (degrees - 0.5) * Math.log(before / Math.max(after, Number.EPSILON));
  const isFarBetter =
    (fits && isImprobable(before - after, 1, RIVAL_MODELS.pValue)) ||
    isImprobable(scatterGain, 1, RIVAL_MODELS.scatterPValue);
  return isFarBetter ? { share: speedShare(sensors, rival.estimate.sensors), fits } : undefined;
}
