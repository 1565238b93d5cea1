// What can be said of a member from the joint solution alone.
import { clear, copyOf, dot3 } from '../../math/arrays.ts';
import { isImprobable } from '../../math/chi-square.ts';
import { EIGEN_STRIDE, SmallEigen } from '../../math/eigen.ts';
import { quadraticForm, trace, traceOfProduct } from '../../math/sym3.ts';
import { columnCount } from '../../model/problem.ts';
import { BY_TARGET, TARGET_RECEIVER, TARGET_TRANSMITTER, VALUE } from '../../model/ranges/range-model.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import { POOR_FIT_P_VALUE, testedDegrees } from './fit.ts';
import { hiddenChiSquare } from './hidden-misfit.ts';
import { PROBE_SIGMAS } from './modes.ts';
import type { RigidMotion } from './rigid-motion.ts';

export interface Screening {
  /** How much the joint χ² would fall without the target. Only a lower bound if the fit is clearly fine. */
  readonly chiSquare: Float64Array;
  /** 1 where a closer look is needed: the ranges bend across the target's covariance, or it left the region. */
  readonly isBent: Int32Array;
}

/** In standard deviations of the ranges, one standard deviation of the target out. */
export const NEGLIGIBLE_BEND = 0.07;
/** Tighter than the limits by which `modes.ts` decides, since the noise here is only approximate. */
export const LEAST_LINEAR_SHARE = 0.65;
export const MOST_LINEAR_SHARE = 1.6;

const eigen = new SmallEigen();
const withScene = new Float64Array(6);
const inShape = new Float64Array(6);
/** Σ weight · the sensors' variance along each link. */
const leverage = new Float64Array(1);
const probe = new Float64Array(3);
/** For each of the target's links, 1 / variance of its noise and of its sensors' places within the scene. */
let shapeWeight = new Float64Array(0);

export function screenMember(
  tree: ClusterTree,
  rigid: RigidMotion | undefined,
  target: number,
  out: Screening,
): void {
  const { problem, estimate, messages } = tree;
  const marginals = tree.marginals();
  const isCoupled = columnCount(problem, target) > 0;
  clear(withScene, 0, 6);
  rigid?.addTo(estimate.targets, 3 * target, withScene);
  for (let i = 0; i < 6; i++) inShape[i] = marginals.targets[6 * target + i] - withScene[i];

  const isStraight = tree.kernel?.isStraight(target, withScene, leverage) ?? areLinksStraight(tree, target);

  // The sensors have given way to the target, which hides a share of its misfit: at most tr(PS).
  const visible = messages.chiSquare[target];
  const hiddenShare = tree.voice[target] * (leverage[0] - marginals.absorbed[target]);
  const atMost = Math.min(tree.chiSquare, hiddenShare < 1 ? visible / (1 - hiddenShare) : Infinity);
  const isDoubtful = isCoupled && isImprobable(atMost, testedDegrees(problem, target), POOR_FIT_P_VALUE);
  out.chiSquare[target] = isDoubtful ? Math.min(atMost, visible + hiddenChiSquare(tree, target)) : visible;
  const isUnbounded = trace(inShape, 0) > problem.reachMetres[target] ** 2;
  const isOutside = problem.region?.contains(estimate.targets, 3 * target) === false;
  out.isBent[target] = isUnbounded || !isStraight || isOutside ? 1 : 0;
}

/** Across `inShape`. Writes `leverage`. */
function areLinksStraight(tree: ClusterTree, target: number): boolean {
  const { problem, rows, estimate } = tree;
  const { weight } = problem.links;
  const { values } = rows;
  const isCoupled = columnCount(problem, target) > 0;
  leverage[0] = 0;
  let squaredBend = 0;
  rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
  if (shapeWeight.length < rows.end - rows.first) shapeWeight = new Float64Array(rows.end - rows.first);
  for (let link = rows.first; link < rows.end; link++) {
    const sensorVariance = isCoupled ? rows.sensorVariance(link, tree.marginals().cluster) : 0;
    leverage[0] += weight[link] * sensorVariance;
    const at = rows.at(link) + BY_TARGET;
    const ofShape = sensorVariance - quadraticForm(withScene, 0, values[at], values[at + 1], values[at + 2]);
    shapeWeight[link - rows.first] = 1 / (1 / weight[link] + Math.max(0, ofShape));
    rows.bend(link);
    const twiceBend =
      traceOfProduct(rows.curvature, TARGET_RECEIVER, inShape, 0) +
      traceOfProduct(rows.curvature, TARGET_TRANSMITTER, inShape, 0);
    squaredBend += (shapeWeight[link - rows.first] * twiceBend * twiceBend) / 4;
  }
  return squaredBend < NEGLIGIBLE_BEND ** 2 || staysLinear(tree, target);
}

/** Whether the ranges change as their gradients say, three sigma out along each axis of `inShape`. */
function staysLinear({ problem, rows, estimate }: ClusterTree, target: number): boolean {
  const before = copyOf(rows.values, 0, rows.at(rows.end));
  eigen.decomposePacked(inShape, 0, problem.dim);
  for (let side = 0; side < 2 * problem.dim; side++) {
    const length =
      (side & 1 ? -PROBE_SIGMAS : PROBE_SIGMAS) * Math.sqrt(Math.max(0, eigen.values[side >> 1]));
    const axisAt = EIGEN_STRIDE * (side >> 1);
    for (let i = 0; i < 3; i++)
      probe[i] = estimate.targets[3 * target + i] + length * eigen.vectors[axisAt + i];
    rows.predict(target, probe, 0, estimate.sensors);
    let linear = 0;
    let actual = 0;
    for (let link = rows.first; link < rows.end; link++) {
      const at = rows.at(link);
      const weight = shapeWeight[link - rows.first];
      linear += weight * (length * dot3(before, at + BY_TARGET, eigen.vectors, axisAt)) ** 2;
      actual += weight * (rows.values[at + VALUE] - before[at + VALUE]) ** 2;
    }
    const share = 1 + (actual - linear) / Math.max(linear, PROBE_SIGMAS ** 2);
    if (!(share > LEAST_LINEAR_SHARE && share < MOST_LINEAR_SHARE)) return false;
  }
  return true;
}
