// A wrong speed, or arrival times taken for travel times, can leave a point that looks sound and is far off. Where the
// solution hints at either, the ranges are fitted again with that unknown freed.
import { fitEmission } from '../hypotheses/rival-emission.ts';
import {
  degreesOfFreedom,
  hasOffset,
  markLocated,
  measurementCount,
  type Problem,
} from '../model/problem.ts';
import { fitSpeed, isFarTooFast, promisesBetterSpeed } from './rival-speed.ts';
import type { RivalModels, RivalSpeed, Solution } from './solution.ts';
import { RIVAL_MODELS } from './thresholds.ts';

/** Unless `isSpeedDoubtful`, as that of sound is, the speed is tried only where half of the targets misfit. */
export function testRivalModels(
  problem: Problem,
  solution: Solution,
  isSpeedDoubtful: boolean,
): RivalModels | undefined {
  const misfits = listMisfits(problem, solution);
  if (misfits.length === 0 && !isSpeedDoubtful) return undefined;
  const speed = trySpeed(problem, solution, misfits, isSpeedDoubtful);
  const known = misfits.filter((target) => !hasOffset(problem, target));
  const sample = known.slice(0, RIVAL_MODELS.sampleSize);
  const offsets = sample.flatMap(
    (target) => fitEmission(problem, target, solution.graph.rows.checkpoint) ?? [],
  );
  const emission =
    2 * offsets.length > sample.length ? { fits: offsets.every(({ fits }) => fits) } : undefined;
  // Each explains a part of what the other causes, so one that leaves no misfit silences one that does.
  return {
    speed: speed?.fits || !emission?.fits ? speed : undefined,
    unsynchronised: emission && (emission.fits || !speed?.fits) ? known : [],
  };
}

/** First on all ranges, since a wrong speed may have made outliers of them; then on those of the solution. */
function trySpeed(
  problem: Problem,
  solution: Solution,
  misfits: readonly number[],
  isDoubtful: boolean,
): RivalSpeed | undefined {
  const { graph } = solution;
  if (!problem.measurements.isTimed.includes(1)) return undefined;
  if (misfits.length > 0 && isFarTooFast(problem, misfits[0])) return { share: undefined, fits: false };
  return (
    (misfits.length > 0 ? fitSpeed(problem, markLocated(problem), solution) : undefined) ??
    (isDoubtful && promisesBetterSpeed(graph) ? fitSpeed(graph.problem, graph.active, solution) : undefined)
  );
}

/** The targets with a sign of misfit, if they are half of those that could show one. */
function listMisfits(
  problem: Problem,
  { statuses, robust, isNoiseUnderstated, movedSensors }: Solution,
): number[] {
  const isCommon = isNoiseUnderstated || movedSensors.length > 0 || (robust?.noiseScale ?? 1) > 1;
  if (!isCommon && !robust && !statuses.includes('poor_fit')) return [];
  const { first } = problem.measurements;
  const hasManyOutliers = (target: number): boolean => {
    let count = 0;
    for (let row = first[target]; robust && row < first[target + 1]; row++) count += robust.isOutlier[row];
    return (
      count >=
      Math.max(RIVAL_MODELS.leastOutliers, RIVAL_MODELS.leastOutlierShare * measurementCount(problem, target))
    );
  };
  const misfits: number[] = [];
  let redundant = 0;
  for (let target = 0; target < statuses.length; target++) {
    if (problem.redundancy[target] < 0 || degreesOfFreedom(problem, target) <= 0) continue;
    redundant++;
    if (isCommon || statuses[target] === 'poor_fit' || hasManyOutliers(target)) misfits.push(target);
  }
  return 2 * misfits.length >= redundant ? misfits : [];
}
