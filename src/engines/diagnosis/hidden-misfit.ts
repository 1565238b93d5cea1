// A member's χ² against the cavity, from its message (S, g) and the sensors' posterior P.
import { dot, floats } from '../../math/arrays.ts';
import { localPosterior, messagePull, multiply } from '../cluster/cavity.ts';
import type { ClusterTree } from '../cluster/tree.ts';

/**
 * What to add to its χ² with the sensors where they are. They gave way to the share of its message that
 * counted, and would still give way to the rest.
 */
export function hiddenChiSquare(tree: ClusterTree, target: number): number {
  tree.rows.predict(target, tree.estimate.targets, 3 * target, tree.estimate.sensors);
  const heard = tree.voice[target];
  const unheard = 1 - heard;
  return (
    heard ** 2 * squaredPull(tree, target, -heard) -
    (unheard && unheard ** 2 * squaredPull(tree, target, unheard))
  );
}

/**
 * gᵀ(P⁻¹ + times · S)⁻¹g, by conjugate gradients
 * preconditioned with P: a few products with P in place of a factorisation.
 */
function squaredPull(tree: ClusterTree, target: number, times: number): number {
  const { size, covariance } = localPosterior(tree, target);
  const residual = floats(size);
  const preconditioned = floats(size);
  const direction = floats(size);
  /** P⁻¹ · direction, kept by the same recurrence. */
  const dual = floats(size);
  const product = floats(size);
  messagePull(tree, target, residual);
  let total = 0;
  let lastSquare = Infinity;
  for (let round = 0; round < 2 * size; round++) {
    multiply(covariance, residual, preconditioned);
    const square = dot(residual, 0, preconditioned, 0, size);
    for (let i = 0; i < size; i++) {
      direction[i] = preconditioned[i] + (square / lastSquare) * direction[i];
      dual[i] = residual[i] + (square / lastSquare) * dual[i];
    }
    timesMessageInformation(tree, target, direction, product);
    for (let i = 0; i < size; i++) product[i] = dual[i] + times * product[i];
    const length = square / dot(direction, 0, product, 0, size);
    if (!(square > 0 && length > 0 && length < Infinity)) break;
    total += length * square;
    if (length * square < 1e-10 * total) break;
    for (let i = 0; i < size; i++) residual[i] -= length * product[i];
    lastSquare = square;
  }
  return total;
}

/** out = (U − ZᵀZ) v. */
function timesMessageInformation(
  tree: ClusterTree,
  target: number,
  vector: Float64Array,
  out: Float64Array,
): void {
  const { problem, rows } = tree;
  const { coupling } = tree.messages;
  const begin = 3 * problem.cluster.first[target];
  out.fill(0);
  for (let link = rows.first; link < rows.end; link++) {
    rows.addSensors(link, problem.links.weight[link] * rows.dotSensors(link, vector, 0), out);
  }
  for (let axis = 0; axis < problem.dim; axis++) {
    let along = 0;
    for (let i = 0; i < out.length; i++) along += coupling[begin + 3 * i + axis] * vector[i];
    for (let i = 0; i < out.length; i++) out[i] -= coupling[begin + 3 * i + axis] * along;
  }
}
