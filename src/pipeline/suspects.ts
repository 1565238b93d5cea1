// Which targets a robust solve searches for outliers.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { degreesOfFreedom, type Problem } from '../model/problem.ts';
import type { Optimum } from './optimise.ts';
import { RECLASSIFY } from './thresholds.ts';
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
