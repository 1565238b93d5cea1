// With few targets and rough sensors, nothing else predicts a range to within an outlier's size: the sensors
// absorb it, and no search can find it. Such a range counts with the variance of both explanations together.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { localCovariance, writeCoupled } from '../graph/leave-one-out.ts';
import { copy, dot, floats, multiply } from '../math/arrays.ts';
import { logEvidence, probabilitiesOf } from '../math/mixture.ts';
import { BY_TARGET } from '../model/measurements/model.ts';
import { columnCount, isCoupled } from '../model/problem.ts';
import { OUTLIER_SHARE, outlierCost } from './outlier-model.ts';
import { UNCHECKED } from './thresholds.ts';

/** For each measurement, by how much to multiply its sigma. Undefined if every range is checked. */
export function inflateUnchecked(graph: FactorGraph, isOutlier: Int32Array): Float64Array | undefined {
  const { problem, active, estimate, rows, messages } = graph;
  const { block, measurements } = problem;
  const joint = graph.marginals().cluster;
  const byTarget = floats(block.size);
  let inflation: Float64Array | undefined;
  for (let target = 0; target < active.length; target++) {
    if (active[target] === 0 || !isCoupled(problem, target)) continue;
    rows.predictAt(target, estimate);
    let onAll = -graph.marginals().absorbed[target];
    for (let row = rows.first; row < rows.end; row++)
      onAll += measurements.weight[row] * rows.sensorVariance(row, joint);
    if (graph.targetWeight[target] < 1 || onAll < UNCHECKED.leastHiddenShare) continue;

    const [size, covariance] = [columnCount(problem, target), localCovariance(graph, target)];
    const [bySensors, product] = [floats(size), floats(size)];
    for (let row = rows.first; row < rows.end; row++) {
      copy(rows.values, rows.at(row) + BY_TARGET, byTarget, 0, block.size);
      block.applyRoot(messages.root, block.packedSize * target, byTarget, 0);
      const own = measurements.weight[row] * block.dot(byTarget, 0, byTarget, 0);
      if (isOutlier[row] === 1 || own > UNCHECKED.mostOwnLeverage) continue;
      // The fitted range's variance is |Rg|² + aᵀPa, with a = j − ZᵀRg.
      writeCoupled(graph, target, byTarget, 0, bySensors);
      rows.addSensors(row, 1, bySensors);
      multiply(covariance, bySensors, product);
      const unexplained = Math.max(
        1e-9,
        1 - own - measurements.weight[row] * dot(bySensors, 0, product, 0, size),
      );
      const variance = 1 / unexplained - 1;
      if (variance < UNCHECKED.checkedVariance) continue;
      inflation ??= floats(measurements.count).fill(1);
      inflation[row] = Math.sqrt(
        1 +
          outlierShare(rows.residualMetres(row) / measurements.sigmaMetres[row] / unexplained, variance) *
            Math.min(variance - UNCHECKED.checkedVariance, UNCHECKED.typicalOutlierSigmas ** 2),
      );
    }
  }
  return inflation;
}

/**
 * The chance that a range is an outlier, from how far it is off the others' prediction, and that one's variance.
 * It is never below the prior's: the ranges were chosen for agreeing, so that they do proves little.
 */
function outlierShare(sigmas: number, variance: number): number {
  const asInlier = (sigmas * sigmas) / (1 + variance) + Math.log(1 + variance);
  const asOutlier = outlierCost(Math.abs(sigmas), Math.sqrt(variance));
  return Math.max(OUTLIER_SHARE, probabilitiesOf([logEvidence(asOutlier), logEvidence(asInlier)])[0]);
}
