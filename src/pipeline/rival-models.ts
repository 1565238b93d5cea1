// A wrong speed, or arrival times taken for travel times, can leave a point that looks sound and is far off. Where the
// solution hints at either, the ranges are fitted again with that unknown freed.
import { speedScore } from '../diagnosis/speed-score.ts';
import { FIT } from '../graph/thresholds.ts';
import { isExplainedByOffset } from '../hypotheses/rival-emission.ts';
import { isImprobable } from '../math/chi-square.ts';
import { buildProblem } from '../model/build-problem.ts';
import { initialEstimate } from '../model/estimate.ts';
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
  let share =
    mayBeSpeed && misfits.length > 0 ? fitSpeed(problem, markLocated(problem), solution) : undefined;
  const hasScore = () => graph.rows !== graph.rows.raw || speedScore(graph) > RIVAL_MODELS.leastGainChiSquare;
  if (share === undefined && mayBeSpeed && isSpeedDoubtful && hasScore())
    share = fitSpeed(graph.problem, graph.active, solution);
  const known = misfits.filter((target) => !hasOffset(problem, target));
  const sample = known.slice(0, RIVAL_MODELS.sampleSize);
  const explained = sample.filter((target) => isExplainedByOffset(problem, target, graph.rows.checkpoint));
  return { speedShare: share, unsynchronised: 2 * explained.length > sample.length ? known : [] };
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
function fitSpeed(problem: Problem, active: Int32Array, { graph, means }: Solution): number | undefined {
  const fit = (fitted: Problem) => refine(fitted, initialEstimate(fitted, means.targets), active, graph);
  const sensors = withUnknownSpeed(problem.sensors, RIVAL_MODELS.speedSigmaShare ** 2);
  const rival = fit(buildProblem({ ...problem, sensors }, problem.measurements));
  const [before, after] = [
    (problem === graph.problem && active === graph.active ? graph : fit(problem)).cost,
    rival.cost,
  ];
  let degrees = -1;
  active.forEach(
    (isActive, target) =>
      (degrees += isActive * rival.targetWeight[target] * degreesOfFreedom(problem, target)),
  );
  if (degrees < RIVAL_MODELS.leastDegrees || before - after < RIVAL_MODELS.leastGainChiSquare)
    return undefined;
  const fitsAsStated =
    isImprobable(before - after, 1, RIVAL_MODELS.pValue) &&
    !isImprobable(after, Math.round(degrees), FIT.poorFitPValue);
  // The F-test, which does not rest on the stated noise, in Bartlett's approximation.
  const fitsAsScattered = isImprobable(
    (degrees - 0.5) * Math.log(before / Math.max(after, Number.MIN_VALUE ** 0.5)),
    1,
    RIVAL_MODELS.scatterPValue,
  );
  return fitsAsStated || fitsAsScattered ? speedShare(sensors, rival.estimate.sensors) : undefined;
}
