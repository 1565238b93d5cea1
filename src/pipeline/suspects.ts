// Which targets a robust solve searches for outliers.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { isPoorFit, misfitRatio } from '../graph/goodness-of-fit.ts';
import { FIT } from '../graph/thresholds.ts';
import { degreesOfFreedom, type Problem } from '../model/problem.ts';
import type { Optimum } from './optimise.ts';
import { RECLASSIFY } from './thresholds.ts';

/**
 * By each target's χ² against the sensors' priors. The priors' errors are common to all, and can make most sound targets
 * look bad at once. Among many, χ² is therefore judged against that of the better ones, as far as chance can raise it.
 * Unless `hasLaterRounds`, none is left for later.
 */
export function suspectsAtStart(
  problem: Problem,
  chiSquare: Float64Array,
  hasLaterRounds: boolean,
): Set<number> {
  const targets = [...chiSquare.keys()].filter((target) => problem.redundancy[target] >= 0);
  const ratios = Float64Array.from(targets, (target) =>
    misfitRatio(problem, target, chiSquare[target]),
  ).sort();
  const common = targets.length < RECLASSIFY.manyTargets ? 1 : ratios[ratios.length >> 2];
  const scale = Math.max(1, Math.min(common / RECLASSIFY.ordinaryQuartile, RECLASSIFY.mostCommonRatio));
  const isPoor = (target: number, pValue: number) =>
    isPoorFit(problem, target, chiSquare[target] / scale, pValue);
  const suspects = targets.filter((target) => isPoor(target, RECLASSIFY.suspectPValueAtStart));
  const areFew =
    targets.length >= RECLASSIFY.manyTargets &&
    suspects.length <= RECLASSIFY.fewChangedShare * targets.length;
  if (!areFew || !hasLaterRounds) return new Set(suspects);
  // The rest will refine the sensors, against which a mild misfit with many spare ranges is judged better, and for less.
  const canWait = (target: number) =>
    degreesOfFreedom(problem, target) >= RECLASSIFY.ampleDegrees && !isPoor(target, FIT.poorFitPValue);
  return new Set(suspects.filter((target) => !canWait(target)));
}

/** Whether one of the target's ranges may be on the wrong side of `outliers`. */
export function hasDoubtfulResidual(
  graph: FactorGraph,
  target: number,
  outliers: readonly number[],
): boolean {
  const { first, sigmaMetres } = graph.problem.measurements;
  const residuals = graph.residualsOf(target);
  for (let row = first[target], end = first[target + 1]; row < end; row++) {
    const metres = Math.abs(residuals[row]);
    const isDoubtful =
      outliers.length > 0 && outliers.includes(row)
        ? metres < RECLASSIFY.suspectOutlierSigmas * sigmaMetres[row]
        : metres > RECLASSIFY.suspectInlierSigmas * sigmaMetres[row];
    if (isDoubtful) return true;
  }
  return false;
}

/** What a classification expects of the next round, from the sensors that it had. */
export interface Forecast {
  /** Each target's, with its new outliers. */
  readonly chiSquare: Float64Array;
  /** Of the round that was classified, by which the noise was measured. */
  readonly measuredChiSquare: number;
}

/** If so, the sensors have not moved enough to matter, and the same outliers and noise would be found again. */
export function hasComeTrue(
  { chiSquare, measuredChiSquare }: Forecast,
  { diagnosis, conclusion }: Optimum,
): boolean {
  return (
    Math.abs(conclusion.chiSquare - measuredChiSquare) <
      RECLASSIFY.settledNoiseShare * conclusion.chiSquare &&
    chiSquare.every(
      (value, target) => Math.abs(diagnosis.chiSquare[target] - value) < RECLASSIFY.settledChiSquare,
    )
  );
}
