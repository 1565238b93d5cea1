// Takes one target downhill to a local minimum of its χ².
import { clear, copy, copy3, dot3 } from '../../math/arrays.ts';
import { EIGEN_STRIDE, SmallEigen } from '../../math/eigen.ts';
import {
  addOuter,
  applyRoot,
  applyRootTransposed,
  guardedRoot,
  inverseRoot,
  trace,
} from '../../math/sym3.ts';
import {
  CHI_SQUARE,
  INFORMATION,
  negligibleInformation,
  type Objective,
  PULL,
  QUADRATIC_SIZE,
} from './objective.ts';

export const MAX_STEPS = 100;
export const MAX_HALVINGS = 24;
export const GAUSS_NEWTON_STEPS = 8;
/** In standard deviations of the downward curvature. */
export const SADDLE_ESCAPE = 0.5;

const eigen = new SmallEigen();
const step = new Float64Array(3);
const across = new Float64Array(3);
const root = new Float64Array(6);
const matrix = new Float64Array(6);
const trialPoint = new Float64Array(3);
const trial = new Float64Array(QUADRATIC_SIZE);

export interface KnownMinima {
  readonly hopelessChiSquare: number;
  isHeadingForOne(point: Float64Array, step: Float64Array): boolean;
}

/**
 * Moves `point` until a further step would be under `tolerance` standard deviations, and leaves the
 * quadratic model there in `quadratic`. Gauss-Newton serves while its predictions come true. Newton
 * takes over where they do not: in the sensors' plane, or where the ranges do not meet. It gives up
 * early, and returns false, on a minimum that is known already or plainly hopeless.
 */
export function descend(
  objective: Objective,
  point: Float64Array,
  quadratic: Float64Array,
  tolerance: number,
  known?: KnownMinima,
): boolean {
  const enough = tolerance * tolerance;
  const hopeless = known?.hopelessChiSquare ?? Infinity;
  objective.evaluate(point, quadratic);
  let steps = 0;
  for (; steps < GAUSS_NEWTON_STEPS; steps++) {
    if (!inverseRoot(quadratic, INFORMATION, objective.problem.dim, 0, root, 0)) break;
    copy3(quadratic, PULL, step, 0);
    applyRoot(root, 0, step, 0);
    const promised = dot3(step, 0, step, 0);
    if (promised <= enough) return true;
    applyRootTransposed(root, 0, step, 0);
    if (1000 * promised < quadratic[CHI_SQUARE] - hopeless || known?.isHeadingForOne(point, step))
      return false;
    tryStep(objective, point, 1);
    const gained = acceptIfLower(point, quadratic);
    if (gained < 0.4 * promised || gained > 1.6 * promised) break;
  }
  for (; steps < MAX_STEPS; steps++) {
    const promised = planNewtonStep(objective, point, quadratic, enough);
    if (promised <= enough) break;
    if (1000 * promised < quadratic[CHI_SQUARE] - hopeless) return false;
    if (searchLine(objective, point, quadratic) <= 0.01 * enough) break;
  }
  return true;
}

/** Plans `step` with every curvature taken as upward, and returns the drop in χ² that it promises. */
function planNewtonStep(
  objective: Objective,
  point: Float64Array,
  quadratic: Float64Array,
  enough: number,
): number {
  const { problem, target } = objective;
  const reach = problem.reachMetres[target];
  copy(quadratic, INFORMATION, matrix, 0, 6);
  objective.addCurvature(point, matrix);
  eigen.decomposePacked(matrix, 0, problem.dim);
  const { values, vectors } = eigen;
  const flat = negligibleInformation(problem, target) + 1e-14 * Math.abs(values[problem.dim - 1]);
  clear(step, 0, 3);
  let promised = 0;
  for (let axis = problem.dim - 1; axis >= 0; axis--) {
    const slope = dot3(vectors, EIGEN_STRIDE * axis, quadratic, PULL);
    let length = slope / Math.max(Math.abs(values[axis]), flat);
    promised += slope * length;
    if (axis === 0 && promised <= enough && values[0] < -flat) {
      length = ((slope < 0 ? -1 : 1) * SADDLE_ESCAPE) / Math.sqrt(-values[0]);
      promised = Infinity;
    }
    length = Math.max(-reach, Math.min(reach, length));
    for (let i = 0; i < 3; i++) step[i] += length * vectors[EIGEN_STRIDE * axis + i];
  }
  return promised;
}

/** Halves `step` until χ² drops, and returns the drop. A step that leaves a curved valley is led back. */
function searchLine(objective: Objective, point: Float64Array, quadratic: Float64Array): number {
  const length = Math.sqrt(dot3(step, 0, step, 0));
  for (let halvings = 0, share = 1; halvings < MAX_HALVINGS; halvings++, share /= 2) {
    tryStep(objective, point, share);
    if (!(trial[CHI_SQUARE] < quadratic[CHI_SQUARE]))
      stepAcross(objective, trialPoint, trial, step, share * length);
    const gained = acceptIfLower(point, quadratic);
    if (gained > 0) return gained;
  }
  return 0;
}

/**
 * One Gauss-Newton step at right angles to `direction`, damped to about `scaleMetres`. Updates the
 * point and its quadratic model, and returns the drop in χ² that the step promised.
 */
export function stepAcross(
  objective: Objective,
  point: Float64Array,
  quadratic: Float64Array,
  direction: Float64Array,
  scaleMetres: number,
): number {
  const damping = 1 / (scaleMetres * scaleMetres);
  copy(quadratic, INFORMATION, matrix, 0, 6);
  const lock = (1e4 * (trace(matrix, 0) + damping)) / dot3(direction, 0, direction, 0);
  addOuter(matrix, 0, lock, direction[0], direction[1], direction[2]);
  matrix[0] += damping;
  matrix[3] += damping;
  matrix[5] += damping;
  guardedRoot(matrix, 0, objective.problem.dim, damping, root, 0);
  copy3(quadratic, PULL, across, 0);
  applyRoot(root, 0, across, 0);
  const promised = dot3(across, 0, across, 0);
  applyRootTransposed(root, 0, across, 0);
  for (let i = 0; i < 3; i++) point[i] += across[i];
  objective.evaluate(point, quadratic);
  return promised;
}

function tryStep(objective: Objective, point: Float64Array, share: number): void {
  trialPoint[0] = point[0] + share * step[0];
  trialPoint[1] = point[1] + share * step[1];
  trialPoint[2] = point[2] + share * step[2];
  objective.evaluate(trialPoint, trial);
}

function acceptIfLower(point: Float64Array, quadratic: Float64Array): number {
  const gained = quadratic[CHI_SQUARE] - trial[CHI_SQUARE];
  if (!(gained > 0)) return 0;
  copy3(trialPoint, 0, point, 0);
  copy(trial, 0, quadratic, 0, QUADRATIC_SIZE);
  return gained;
}
