// Every sensor's posterior. The cluster's is in the graph; that of the private sensors follows by back-substitution.
// A group's whitened ranges have the covariance H from the target and the cluster, so with its gain G its sensors have
// P − Gᵀ(I − H)G.
import { copy, copyOf, dot, floats } from '../math/arrays.ts';
import { PACKED } from '../math/sym3.ts';
import { DecorrelatedRows } from '../model/decorrelated-rows.ts';
import { BY_TARGET } from '../model/measurements/model.ts';
import type { PrivateGroup } from '../model/private-group.ts';
import { biasAt } from '../model/sensors.ts';
import type { FactorGraph } from './factor-graph.ts';
import { localPosterior, writeCoupled } from './leave-one-out.ts';

export interface SensorPosterior {
  readonly state: Float64Array;
  /** Of each position, packed. */
  readonly covariance: Float64Array;
  /** Of each offset, and then of the speed's relative error if that is unknown. */
  readonly biasVariance: Float64Array;
}

/** A private sensor keeps its prior unless its target is active, and `isTrusted`. */
export function sensorPosterior(graph: FactorGraph, isTrusted: (target: number) => boolean): SensorPosterior {
  const { problem, rows, active, estimate } = graph;
  const posterior = {
    state: copyOf(estimate.sensors),
    covariance: copyOf(graph.marginals().sensors),
    biasVariance: floats(problem.sensors.biasVariance.length),
  };
  for (let sensor = 0; sensor < posterior.biasVariance.length; sensor++)
    posterior.biasVariance[sensor] = graph.biasVariance(sensor);
  for (let target = 0; target < active.length && rows instanceof DecorrelatedRows; target++) {
    if (active[target] === 0 || !isTrusted(target)) continue;
    rows.predictAt(target, estimate);
    const covarianceOf = rowCovariances(graph, target);
    for (const group of rows.groups) {
      for (const at of group.coordinates) posterior.state[at] = rows.state[at];
      if (group.coordinates.length > 0)
        shrinkPriors(group, covarianceOf(group.rows), biasAt(problem.sensors, 0), posterior);
    }
  }
  return posterior;
}

/** H for some rows, row-major. Each has Jacobians a by the target and j by the cluster: Hᵢₖ = Raᵢ·Raₖ + cᵢᵀPcₖ, with c = j − ZᵀRa. */
function rowCovariances(graph: FactorGraph, target: number): (listed: readonly number[]) => Float64Array {
  const { problem, rows, messages } = graph;
  const { block, measurements } = problem;
  const { size, covariance } = localPosterior(graph, target);
  // PZᵀ, a row for each coordinate of the block, so that no range costs a whole product with P.
  const [unit, coupled, product] = [floats(block.size), floats(size), floats(size)];
  const projected = floats(block.size * size);
  for (const axis of block.free) {
    unit.fill(0)[axis] = 1;
    writeCoupled(graph, target, unit, 0, coupled);
    for (let i = 0; i < size; i++) projected[axis * size + i] = dot(covariance, i * size, coupled, 0, size);
  }
  return (listed) => {
    const count = listed.length;
    const [byTarget, out] = [floats(count * block.size), floats(count * count)];
    listed.forEach((row, i) => {
      copy(rows.values, rows.at(row) + BY_TARGET, byTarget, i * block.size, block.size);
      block.applyRoot(messages.root, block.packedSize * target, byTarget, i * block.size);
      rows.timesCovariance(row, covariance, product);
      for (let k = 0; k < size; k++)
        for (const axis of block.free)
          product[k] += byTarget[i * block.size + axis] * projected[axis * size + k];
      for (let k = 0; k <= i; k++) {
        writeCoupled(graph, target, byTarget, k * block.size, coupled);
        rows.addSensors(listed[k], 1, coupled);
        out[i * count + k] = out[k * count + i] =
          Math.sqrt(measurements.weight[row] * measurements.weight[listed[k]]) *
          (block.dot(byTarget, i * block.size, byTarget, k * block.size) + dot(coupled, 0, product, 0, size));
      }
    });
    return out;
  };
}

function shrinkPriors(
  { rows, coordinates, gain }: PrivateGroup,
  ofRows: Float64Array,
  firstBias: number,
  { covariance, biasVariance }: SensorPosterior,
): void {
  const [count, size] = [rows.length, coordinates.length];
  const learned = (a: number, b: number): number => {
    let sum = 0;
    for (let i = 0; i < count; i++)
      for (let k = 0; k < count; k++)
        sum += gain[i * size + a] * (+(i === k) - ofRows[i * count + k]) * gain[k * size + b];
    return sum;
  };
  coordinates.forEach((at, a) => {
    if (at >= firstBias)
      biasVariance[at - firstBias] = Math.max(0, biasVariance[at - firstBias] - learned(a, a));
    const axis = at % 3;
    for (let other = 0; other <= axis && at < firstBias; other++)
      covariance[2 * (at - axis) + PACKED[3 * axis + other]] -= learned(a, a - axis + other);
  });
}
