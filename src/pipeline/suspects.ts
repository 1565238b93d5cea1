// Which targets a robust solve searches for outliers.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { isPoorFit } from '../graph/goodness-of-fit.ts';
import { FIT } from '../graph/thresholds.ts';
import { isImprobable } from '../math/chi-square.ts';
import { degreesOfFreedom, type Problem } from '../model/problem.ts';
import type { Optimum } from './optimise.ts';
import { RECLASSIFY } from './thresholds.ts';

/**
 * From each target's χ² against the sensors' priors. Their errors are common to all targets, and make many sound ones look
 * bad at once. Many targets will refine the sensors, so until then the p-value is at most the share that is certainly bad.
 */
export function suspectsAtStart(problem: Problem, chiSquare: Float64Array): Set<number> {
  const { count } = problem.targets;
  const poorFits = (pValue: number) => {
    const found = new Set<number>();
    for (let target = 0; target < count; target++)
      if (isPoorFit(problem, target, chiSquare[target], pValue)) found.add(target);
    return found;
  };
  const badShare = count < RECLASSIFY.manyTargets ? 1 : poorFits(FIT.poorFitPValue / count).size / count;
  return badShare > 0 ? poorFits(Math.min(RECLASSIFY.suspectPValueAtStart, badShare)) : new Set();
}

/**
 * Outliers that the sensors absorb still cost χ², in the priors or in other targets. So this tests the whole scene, by
 * the χ² that one Gauss-Newton step of the graph would leave.
 */
export function isSceneSuspect(graph: FactorGraph): boolean {
  const { problem, active, messages } = graph;
  const { block } = problem;
  let chiSquare = graph.chiSquare - graph.planStep();
  let degrees = 0;
  for (let target = 0; target < active.length; target++) {
    if (active[target] === 0) continue;
    chiSquare -= block.dot(messages.gradient, block.size * target, messages.gradient, block.size * target);
    degrees += degreesOfFreedom(problem, target);
  }
  return (
    degrees < RECLASSIFY.leastDegrees || isImprobable(chiSquare, degrees, RECLASSIFY.suspectPValueAtStart)
  );
}

/** Whether one of the target's ranges may be on the wrong side of `outliers`. */
export function hasDoubtfulResidual(
  { problem, rows, estimate }: FactorGraph,
  target: number,
  outliers: readonly number[],
): boolean {
  const { sigmaMetres } = problem.measurements;
  rows.predictAt(target, estimate);
  for (let row = rows.first; row < rows.end; row++) {
    const metres = Math.abs(rows.residualMetres(row));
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
