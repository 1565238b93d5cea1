// The cluster's message to one target: what the priors and all the other targets say about its sensors.
import type { LocalSensors } from '../kernels/kernel.ts';
import { addScaled, dot, floats, integers, multiply, subtractOuter } from '../math/arrays.ts';
import { columnCount, type Problem } from '../model/problem.ts';
import type { FactorGraph } from './factor-graph.ts';

/** Below this share of a measurement's variance, a downdate's pivot is rounding error. */
const LEAST_PIVOT_SHARE = 1e-12;

/** The posterior P of a target's sensors. An excluded target is left out of it already. */
export function localPosterior(graph: FactorGraph, target: number): LocalSensors {
  const { cluster } = graph.problem;
  const size = columnCount(graph.problem, target);
  const begin = cluster.first[target];
  const [coordinate, mean, covariance] = [integers(size), floats(size), floats(size * size)];
  for (let i = 0; i < size; i++) {
    coordinate[i] = cluster.coordinate[cluster.columns[begin + i]];
    mean[i] = graph.estimate.sensors[coordinate[i]];
  }
  if (usesWholeCluster(graph.problem, target)) covariance.set(graph.marginals().cluster);
  else gatherCovariance(graph, target, covariance);
  return { size, positionSize: cluster.firstBias[target] - begin, coordinate, mean, covariance };
}

/** Its covariance alone, which may be the graph's own and is only to be read. */
export function localCovariance(graph: FactorGraph, target: number): Float64Array {
  return usesWholeCluster(graph.problem, target)
    ? graph.marginals().cluster
    : localPosterior(graph, target).covariance;
}

/** And in the cluster's order. */
function usesWholeCluster(problem: Problem, target: number): boolean {
  const { columns, first, size } = problem.cluster;
  if (columnCount(problem, target) !== size) return false;
  for (let i = 0; i < size; i++) if (columns[first[target] + i] !== i) return false;
  return true;
}

function gatherCovariance(graph: FactorGraph, target: number, out: Float64Array): void {
  const { columns, first, size } = graph.problem.cluster;
  const joint = graph.marginals().cluster;
  const [begin, end] = [first[target], first[target + 1]];
  for (let i = begin, at = 0; i < end; i++)
    for (let j = begin, row = size * columns[i]; j < end; j++) out[at++] = joint[row + columns[j]];
}

/** Takes an active target's own message, S = U − ZᵀZ, back out of the posterior by Sherman-Morrison steps. */
export function leaveOneOut(graph: FactorGraph, target: number): LocalSensors {
  const sensors = localPosterior(graph, target);
  if (graph.active[target] === 0) return sensors;
  const { problem, rows } = graph;
  const targetWeight = graph.targetWeight[target];
  const { size, mean, covariance } = sensors;
  const [vector, gain] = [floats(size), floats(size)];
  for (const axis of problem.block.free) {
    for (let i = 0; i < size; i++) vector[i] = graph.messages.coupling[couplingAt(problem, target, i) + axis];
    multiply(covariance, vector, gain);
    subtractOuter(covariance, gain, 1 / (1 / targetWeight + dot(vector, 0, gain, 0, size)));
  }
  rows.predictAt(target, graph.estimate);
  for (let row = rows.first; row < rows.end; row++) {
    const variance = 1 / (targetWeight * problem.measurements.weight[row]);
    const pivot = variance - rows.timesCovariance(row, covariance, gain);
    if (pivot > LEAST_PIVOT_SHARE * variance) subtractOuter(covariance, gain, -1 / pivot);
  }
  writeMessageGradient(graph, target, vector);
  multiply(covariance, vector, gain);
  addScaled(-targetWeight, gain, 0, mean, 0, size);
  return sensors;
}

/**
 * What an active target's χ² against that posterior adds to its χ² with the sensors where they are. They gave way to
 * the share of its message that counted, and would still give way to the rest.
 */
export function hiddenChiSquare(graph: FactorGraph, target: number): number {
  const byKernel = graph.kernel?.hiddenChiSquare(target) ?? NaN;
  if (!Number.isNaN(byKernel)) return byKernel;
  graph.rows.predictAt(target, graph.estimate);
  const counted = graph.targetWeight[target];
  const rest = 1 - counted;
  return (
    counted ** 2 * squaredGradient(graph, target, -counted) -
    (rest && rest ** 2 * squaredGradient(graph, target, rest))
  );
}

/** out = −Zᵀv, for a vector of the block at `vectors[at…]`. */
export function writeCoupled(
  { problem, messages }: FactorGraph,
  target: number,
  vectors: Float64Array,
  at: number,
  out: Float64Array,
): void {
  for (let i = 0; i < out.length; i++)
    out[i] = -problem.block.dot(messages.coupling, couplingAt(problem, target, i), vectors, at);
}

function couplingAt({ block, cluster }: Problem, target: number, column: number): number {
  return block.size * (cluster.first[target] + column);
}

/** b − Zᵀe, with the target's rows predicted. */
function writeMessageGradient(graph: FactorGraph, target: number, out: Float64Array): void {
  const { problem, rows } = graph;
  writeCoupled(graph, target, graph.messages.gradient, problem.block.size * target, out);
  for (let row = rows.first; row < rows.end; row++)
    rows.addSensors(row, problem.measurements.weight[row] * rows.residualMetres(row), out);
}

/** gᵀ(P⁻¹ + times · S)⁻¹g for that gradient g, by conjugate gradients preconditioned with P. */
function squaredGradient(graph: FactorGraph, target: number, times: number): number {
  const [size, covariance] = [columnCount(graph.problem, target), localCovariance(graph, target)];
  // `dual` is P⁻¹ · direction, kept by the same recurrence.
  const [residual, preconditioned, direction, dual, product] = [size, size, size, size, size].map(floats);
  writeMessageGradient(graph, target, residual);
  let total = 0;
  let lastSquare = Infinity;
  for (let round = 0; round < 2 * size; round++) {
    multiply(covariance, residual, preconditioned);
    const square = dot(residual, 0, preconditioned, 0, size);
    for (let i = 0; i < size; i++) {
      direction[i] = preconditioned[i] + (square / lastSquare) * direction[i];
      dual[i] = residual[i] + (square / lastSquare) * dual[i];
    }
    timesMessage(graph, target, direction, product);
    for (let i = 0; i < size; i++) product[i] = dual[i] + times * product[i];
    const length = square / dot(direction, 0, product, 0, size);
    if (!(square > 0 && length > 0 && length < Infinity)) break;
    total += length * square;
    if (length * square < 1e-10 * total) break;
    addScaled(-length, product, 0, residual, 0, size);
    lastSquare = square;
  }
  return total;
}

/** out = (U − ZᵀZ) v. */
function timesMessage(graph: FactorGraph, target: number, vector: Float64Array, out: Float64Array): void {
  const { problem, rows, messages } = graph;
  const { block } = problem;
  const coupled = block.vector.fill(0);
  for (let i = 0; i < out.length; i++)
    block.addScaled(vector[i], messages.coupling, couplingAt(problem, target, i), coupled, 0);
  writeCoupled(graph, target, coupled, 0, out);
  for (let row = rows.first; row < rows.end; row++)
    rows.addSensors(row, problem.measurements.weight[row] * rows.dotSensors(row, vector, 0), out);
}
