// The cluster's message to one target: what all the other targets and the priors say about its sensors.
import { clear, dot, dot3, floats, integers } from '../../math/arrays.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import { columnCount } from '../../model/problem.ts';
import type { ClusterTree } from './tree.ts';

export interface Cavity {
  /** How many of the cluster's columns the target touches. */
  readonly size: number;
  /** How many of them are positions; offsets follow. */
  readonly positionSize: number;
  /** Each one's place in the sensors' state. */
  readonly coordinate: Int32Array;
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

/** Below this share of a link's variance, a downdate's pivot is rounding error. */
const LEAST_PIVOT_SHARE = 1e-12;

/** The posterior of a target's sensors. For a target that is no member, this is its cavity. */
export function localPosterior(tree: ClusterTree, target: number): Cavity {
  const { cluster } = tree.problem;
  const joint = tree.marginals().cluster;
  const size = columnCount(tree.problem, target);
  const begin = cluster.first[target];
  const positionSize = cluster.firstBias[target] - begin;
  const local = {
    size,
    positionSize,
    coordinate: integers(size),
    mean: floats(size),
    covariance: floats(size * size),
  };
  for (let i = 0; i < size; i++) {
    const column = cluster.columns[begin + i];
    local.coordinate[i] = cluster.coordinate[column];
    local.mean[i] = tree.estimate.sensors[local.coordinate[i]];
    for (let j = 0; j < size; j++) {
      local.covariance[i * size + j] = joint[column * cluster.size + cluster.columns[begin + j]];
    }
  }
  return local;
}

/** Takes a member's own message, U − ZᵀZ, back out of the posterior by rank-one steps. */
export function cavityOf(tree: ClusterTree, target: number): Cavity {
  const cavity = localPosterior(tree, target);
  if (tree.members[target] === 0) return cavity;
  const { problem, rows, estimate } = tree;
  const voice = tree.voice[target];
  const { size, mean, covariance } = cavity;
  const vector = floats(size);
  const gain = floats(size);
  for (let axis = 0; axis < problem.dim; axis++) {
    for (let i = 0; i < size; i++)
      vector[i] = tree.messages.coupling[3 * (problem.cluster.first[target] + i) + axis];
    multiply(covariance, vector, gain);
    subtractOuter(covariance, gain, 1 / (1 / voice + dot(vector, 0, gain, 0, size)));
  }
  rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
  for (let link = rows.first; link < rows.end; link++) {
    const variance = 1 / (voice * problem.links.weight[link]);
    const pivot = variance - covarianceTimesLink(rows, link, covariance, gain);
    if (pivot > LEAST_PIVOT_SHARE * variance) subtractOuter(covariance, gain, -1 / pivot);
  }
  messagePull(tree, target, vector);
  multiply(covariance, vector, gain);
  for (let i = 0; i < size; i++) mean[i] -= voice * gain[i];
  return cavity;
}

/** b − Zᵀe over a member's own columns; `tree.rows` must hold its links. */
export function messagePull(
  { problem, rows, messages }: ClusterTree,
  target: number,
  out: Float64Array,
): void {
  const begin = problem.cluster.first[target];
  for (let i = 0; i < out.length; i++)
    out[i] = -dot3(messages.coupling, 3 * (begin + i), messages.pull, 3 * target);
  for (let link = rows.first; link < rows.end; link++) {
    rows.addSensors(link, problem.links.weight[link] * rows.residualMetres(link), out);
  }
}

export function multiply(matrix: Float64Array, vector: Float64Array, out: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = dot(matrix, i * vector.length, vector, 0, vector.length);
}

/** gain = P j for a link's gradient j by the sensors. Returns jᵀP j. */
export function covarianceTimesLink(
  rows: LinkRows,
  link: number,
  covariance: Float64Array,
  gain: Float64Array,
): number {
  clear(gain, 0, gain.length);
  rows.addSensorRows(link, covariance, gain);
  return rows.dotSensors(link, gain, 0);
}

/** P −= scale · vvᵀ. Independent sensors leave most of v zero. */
export function subtractOuter(matrix: Float64Array, vector: Float64Array, scale: number): void {
  const size = vector.length;
  for (let i = 0; i < size; i++) {
    const factor = scale * vector[i];
    if (factor === 0) continue;
    for (let j = 0; j < size; j++) matrix[i * size + j] -= factor * vector[j];
  }
}
