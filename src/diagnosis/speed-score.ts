// Rao's score test (1948) for the speed, against a graph that takes it as exact, or as its prior has it. A change of the speed moves each timed
// range by a = −h. What the targets and the sensors cannot absorb of that is its information I, and with the gradient
// g = Σ w a r, freeing the speed would lower χ² by about g²/I.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { writeCoupled } from '../graph/leave-one-out.ts';
import { dot, floats, multiply } from '../math/arrays.ts';
import { DecorrelatedRows } from '../model/decorrelated-rows.ts';
import { BY_TARGET, VALUE } from '../model/measurements/model.ts';
import { columnCount } from '../model/problem.ts';

/** Below this share of Σ w a², the information is rounding error. */
const LEAST_INFORMATION_SHARE = 1e-12;

/** The graph must be at its optimum. */
export function speedScore(graph: FactorGraph): number {
  const { problem, rows, active, estimate, messages, targetWeight } = graph;
  const { block, cluster, measurements } = problem;
  const { weight, isTimed } = measurements;
  const [byTarget, byCluster, scratch] = [floats(block.size), floats(cluster.size), floats(cluster.size)];
  const bySpeed = floats(measurements.count);
  let [gradient, whole, absorbed] = [0, 0, 0];
  for (let target = 0; target < active.length; target++) {
    if (active[target] === 0) continue;
    const bySensors = scratch.subarray(0, columnCount(problem, target));
    const share = targetWeight[target];
    rows.predictAt(target, estimate);
    byTarget.fill(0);
    for (let row = rows.first; row < rows.end; row++)
      bySpeed[row] = -isTimed[row] * rows.raw.values[rows.at(row) + VALUE];
    if (rows instanceof DecorrelatedRows) rows.decorrelate(bySpeed);
    for (let row = rows.first; row < rows.end; row++) {
      const weighted = weight[row] * bySpeed[row];
      gradient += share * weighted * rows.residualMetres(row);
      whole += share * weighted * bySpeed[row];
      block.addScaled(weighted, rows.values, rows.at(row) + BY_TARGET, byTarget, 0);
    }
    block.applyRoot(messages.root, block.packedSize * target, byTarget, 0);
    gradient -= share * block.dot(byTarget, 0, messages.gradient, block.size * target);
    absorbed += share * block.dot(byTarget, 0, byTarget, 0);
    writeCoupled(graph, target, byTarget, 0, bySensors);
    for (let row = rows.first; row < rows.end; row++)
      rows.addSensors(row, weight[row] * bySpeed[row], bySensors);
    for (let i = 0; i < bySensors.length; i++)
      byCluster[cluster.columns[cluster.first[target] + i]] += share * bySensors[i];
  }
  multiply(graph.marginals().cluster, byCluster, scratch);
  const information = whole - absorbed - dot(byCluster, 0, scratch, 0, cluster.size);
  return (gradient * gradient) / Math.max(information, LEAST_INFORMATION_SHARE * whole) || 0;
}
