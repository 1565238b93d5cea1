// The sensors' posterior as a later request can build on it. That request cannot look at these ranges again,
// so whatever might have turned out otherwise is left out, or it would be locked in as if certain.
import { Components } from '../diagnosis/components.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { clear, copyOf, floats } from '../math/arrays.ts';
import { traceOfProduct } from '../math/sym3.ts';
import { TARGET_RECEIVER, TARGET_TRANSMITTER } from '../model/measurements/model.ts';
import { reweighProblem } from '../model/revise.ts';
import { refine } from './optimise.ts';
import type { Solution } from './solution.ts';
import { CALIBRATION } from './thresholds.ts';

/** The solution's own graph, unless it has targets that are not Gaussian or ranges that are not linear. */
export function calibrate({ graph, nonGaussian }: Solution): FactorGraph {
  const { problem } = graph;
  const weight = weightsWithSecondOrder(graph);
  const active = graph.active.slice();
  for (const target of nonGaussian) active[target] = 0;
  const isSame =
    weight.every((value, row) => value === problem.measurements.weight[row]) &&
    active.every((value, target) => value === graph.active[target]);
  return isSame ? graph : refine(reweighProblem(problem, weight), graph.estimate, active, graph);
}

/**
 * Across what is still unknown of the scene's shape, Σ, a leg with curvature K leaves its tangent by δᵀKδ/2,
 * whose mean square is 3 tr(KΣ)²/4 at most. That counts as noise, as in a second-order Kalman filter.
 */
function weightsWithSecondOrder(graph: FactorGraph): Float64Array {
  const { problem, estimate, active, rows } = graph;
  const { block, measurements } = problem;
  const weight = copyOf(measurements.weight);
  const marginals = graph.marginals();
  const components = new Components(problem, estimate);
  const shape = floats(6);
  for (let target = 0; target < active.length; target++) {
    if (active[target] === 0) continue;
    const gauge = components.gaugeOfTarget(target);
    rows.predictAt(target, estimate);
    for (let row = rows.first; row < rows.end; row++) {
      const curvature = rows.curvature(row);
      let twiceMean = 0;
      for (const leg of [TARGET_RECEIVER, TARGET_TRANSMITTER]) {
        const sensor = leg === TARGET_RECEIVER ? measurements.receiver[row] : measurements.transmitter[row];
        clear(shape, 0, 6);
        gauge?.addCovariance(estimate.targets, block.size * target, shape);
        gauge?.addCovariance(estimate.sensors, 3 * sensor, shape);
        for (let i = 0; i < 6; i++)
          shape[i] =
            marginals.targets[block.packedSize * target + i] + marginals.sensors[6 * sensor + i] - shape[i];
        twiceMean += Math.max(0, traceOfProduct(curvature, leg, shape, 0));
      }
      const variance = CALIBRATION.secondOrderCover * 0.75 * twiceMean * twiceMean * weight[row];
      if (variance > CALIBRATION.notableVariance) weight[row] /= 1 + variance - CALIBRATION.notableVariance;
    }
  }
  return weight;
}
