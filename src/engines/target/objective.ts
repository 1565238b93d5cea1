// One target's χ² as a function of its position, with the quadratic model of it about a point:
// χ²(x + δ) ≈ χ² − 2 pullᵀδ + δᵀ information δ.
import { addOuter } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import { hasAltitude, PRIOR, type Problem } from '../../model/problem.ts';
import {
  BY_TARGET,
  PREDICTION_SIZE,
  TARGET_RECEIVER,
  TARGET_TRANSMITTER,
  VALUE,
} from '../../model/ranges/range-model.ts';

/** Offsets in a quadratic model. */
export const CHI_SQUARE = 0;
export const PULL = 1;
export const INFORMATION = 4;
/** ln det of the ranges' covariance, as far as it depends on the position. */
export const LOG_NOISE_VOLUME = 10;
export const QUADRATIC_SIZE = 11;

export interface Objective {
  readonly problem: Problem;
  readonly target: number;
  /** The sensors' state, as it was for the last `evaluate`. */
  readonly sensorPositions: Float64Array;
  /** Writes the quadratic model about `point`, with the Gauss-Newton information. */
  evaluate(point: Float64Array, quadratic: Float64Array): void;
  /** Adds to a packed matrix what Gauss-Newton leaves out of the Hessian at `point`. */
  addCurvature(point: Float64Array, hessian: Float64Array): void;
}

/** Starts a quadratic model with the target's priors, if it has any. */
export function beginWithPrior(
  problem: Problem,
  target: number,
  points: Float64Array,
  pointAt: number,
  quadratic: Float64Array,
): void {
  quadratic[0] = quadratic[1] = quadratic[2] = quadratic[3] = quadratic[4] = quadratic[5] = 0;
  quadratic[6] = quadratic[7] = quadratic[8] = quadratic[9] = quadratic[10] = 0;
  if (problem.targets.given[target] === PRIOR) writePrior(problem, target, points, pointAt, quadratic);
  if (hasAltitude(problem, target)) addAltitude(problem, target, points, pointAt, quadratic);
}

const up = new Float64Array(3);

function addAltitude(
  { frame, targets, altitudeWeight }: Problem,
  target: number,
  points: Float64Array,
  pointAt: number,
  quadratic: Float64Array,
): void {
  const weight = altitudeWeight[target];
  const residual = (targets.altitudes?.meanMetres[target] ?? 0) - frame.heightMetres(points, pointAt, up);
  quadratic[CHI_SQUARE] += weight * residual * residual;
  for (let i = 0; i < 3; i++) quadratic[PULL + i] += weight * residual * up[i];
  addOuter(quadratic, INFORMATION, weight, up[0], up[1], up[2]);
}

function writePrior(
  problem: Problem,
  target: number,
  points: Float64Array,
  pointAt: number,
  quadratic: Float64Array,
): void {
  const { position } = problem.targets;
  const x = position[3 * target] - points[pointAt];
  const y = position[3 * target + 1] - points[pointAt + 1];
  const z = position[3 * target + 2] - points[pointAt + 2];
  const m = problem.priorInformation;
  const at = 6 * target;
  quadratic[PULL] = m[at] * x + m[at + 1] * y + m[at + 2] * z;
  quadratic[PULL + 1] = m[at + 1] * x + m[at + 3] * y + m[at + 4] * z;
  quadratic[PULL + 2] = m[at + 2] * x + m[at + 4] * y + m[at + 5] * z;
  quadratic[CHI_SQUARE] = quadratic[PULL] * x + quadratic[PULL + 1] * y + quadratic[PULL + 2] * z;
  for (let i = 0; i < 6; i++) quadratic[INFORMATION + i] = m[at + i];
}

/** Adds the predicted links to a quadratic model, as independent with the given weights. */
export function addLinks(
  problem: Problem,
  rows: LinkRows,
  weight: Float64Array,
  quadratic: Float64Array,
): void {
  const { rangeMetres } = problem.links;
  const { values } = rows;
  let chiSquare = 0;
  let pullX = 0;
  let pullY = 0;
  let pullZ = 0;
  let xx = 0;
  let xy = 0;
  let xz = 0;
  let yy = 0;
  let yz = 0;
  let zz = 0;
  for (let link = rows.first, at = 0; link < rows.end; link++, at += PREDICTION_SIZE) {
    const w = weight[link];
    const residual = rangeMetres[link] - values[at + VALUE];
    const x = values[at + BY_TARGET];
    const y = values[at + BY_TARGET + 1];
    const z = values[at + BY_TARGET + 2];
    const force = w * residual;
    chiSquare += force * residual;
    pullX += force * x;
    pullY += force * y;
    pullZ += force * z;
    xx += w * x * x;
    xy += w * x * y;
    xz += w * x * z;
    yy += w * y * y;
    yz += w * y * z;
    zz += w * z * z;
  }
  quadratic[CHI_SQUARE] += chiSquare;
  quadratic[PULL] += pullX;
  quadratic[PULL + 1] += pullY;
  quadratic[PULL + 2] += pullZ;
  quadratic[INFORMATION] += xx;
  quadratic[INFORMATION + 1] += xy;
  quadratic[INFORMATION + 2] += xz;
  quadratic[INFORMATION + 3] += yy;
  quadratic[INFORMATION + 4] += yz;
  quadratic[INFORMATION + 5] += zz;
}

/** hessian −= Σ weight · residual · ∂²h/∂x² over the predicted links. */
export function addLinkCurvature(
  rows: LinkRows,
  weight: Float64Array,
  hessian: Float64Array,
  at: number,
): void {
  const { curvature } = rows;
  for (let link = rows.first; link < rows.end; link++) {
    const force = weight[link] * rows.residualMetres(link);
    rows.bend(link);
    for (let i = 0; i < 6; i++) {
      hessian[at + i] -= force * (curvature[TARGET_RECEIVER + i] + curvature[TARGET_TRANSMITTER + i]);
    }
  }
}

/** Information so small that χ² changes by only 0.01 across the target's whole reach. */
export function negligibleInformation(problem: Problem, target: number): number {
  return 0.01 / (problem.reachMetres[target] * problem.reachMetres[target]);
}
