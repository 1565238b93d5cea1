import { Linearisation } from '../../model/linearisation.ts';
import type { Solution } from '../../pipeline/solution.ts';
import { requestIndex } from '../request/misses.ts';
import type { Scene } from '../request/read.ts';
import type { Residual } from '../schemas/result.ts';

/** A normal variable is further out than this once in a thousand. */
const OUTLIER_SIGMAS = 3.2905;

export function noResidual(): Residual {
  return { residual: null, normalized: null, outlier: false };
}

export function listResiduals(
  { problem, request, misses }: Scene,
  { graph, means, statuses, robust }: Solution,
): Residual[] {
  const { measurements, targets } = problem;
  const rows = robust ? new Linearisation(problem) : graph.rows.raw;
  const isOutlier = (row: number): boolean => {
    if (robust) return robust.isOutlier[row] === 1;
    // The sensors have not given way to an excluded target, so their errors are still in its residuals.
    const isActive = graph.active[measurements.target[row]] === 1;
    const sensorVariance = isActive ? 0 : graph.rows.sensorVariance(row, graph.marginals().cluster);
    return (
      graph.rows.residualMetres(row) ** 2 >
      OUTLIER_SIGMAS ** 2 * (1 / measurements.weight[row] + sensorVariance)
    );
  };
  const residuals = new Array<Residual>(request.measurements.length);
  for (const index of misses?.indices ?? []) residuals[index] = noResidual();
  for (let target = 0; target < targets.count; target++) {
    if (!robust && graph.rows !== rows) graph.rows.predictAt(target, means);
    rows.predictAt(target, means);
    for (let row = rows.first; row < rows.end; row++) {
      const residual = rows.residualMetres(row);
      residuals[requestIndex(misses, measurements.source[row])] =
        statuses[target] === 'underdetermined'
          ? noResidual()
          : { residual, normalized: residual / measurements.sigmaMetres[row], outlier: isOutlier(row) };
    }
  }
  return residuals;
}
