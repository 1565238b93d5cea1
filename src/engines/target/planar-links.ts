// The planar twins of `objective.ts`, for one target at a time: each link is predicted and added in one go.
import type { Planar } from '../../model/planar.ts';
import type { Links } from '../../model/problem.ts';
import { CHI_SQUARE, INFORMATION, PULL } from './objective.ts';

/** Adds a target's links to a quadratic model. False, with nothing added, if a leg is too short. */
export function addPlanarLinks(
  { transmitter, kneeMetres }: Planar,
  { first, receiver, rangeMetres }: Links,
  target: number,
  points: Float64Array,
  pointAt: number,
  sensors: Float64Array,
  weight: Float64Array,
  quadratic: Float64Array,
): boolean {
  const x = points[pointAt];
  const y = points[pointAt + 1];
  let outX = x - sensors[3 * transmitter];
  let outY = y - sensors[3 * transmitter + 1];
  const out = Math.sqrt(outX * outX + outY * outY);
  if (!(out > kneeMetres)) return false;
  outX /= out;
  outY /= out;
  let chiSquare = 0;
  let pullX = 0;
  let pullY = 0;
  let xx = 0;
  let xy = 0;
  let yy = 0;
  for (let link = first[target], end = first[target + 1]; link < end; link++) {
    const sensorAt = 3 * receiver[link];
    let backX = sensors[sensorAt] - x;
    let backY = sensors[sensorAt + 1] - y;
    const back = Math.sqrt(backX * backX + backY * backY);
    if (!(back > kneeMetres)) return false;
    const inverse = 1 / back;
    backX *= inverse;
    backY *= inverse;
    const residual = rangeMetres[link] - (back + out);
    const byX = outX - backX;
    const byY = outY - backY;
    const w = weight[link];
    const weightedX = w * byX;
    const weightedY = w * byY;
    chiSquare += w * residual * residual;
    pullX += weightedX * residual;
    pullY += weightedY * residual;
    xx += weightedX * byX;
    xy += weightedX * byY;
    yy += weightedY * byY;
  }
  quadratic[CHI_SQUARE] += chiSquare;
  quadratic[PULL] += pullX;
  quadratic[PULL + 1] += pullY;
  quadratic[INFORMATION] += xx;
  quadratic[INFORMATION + 1] += xy;
  quadratic[INFORMATION + 3] += yy;
  return true;
}

/** hessian −= Σ weight · residual · ∂²h/∂x². A leg d bends by (d⊥ d⊥ᵀ) / |d|³. False as above. */
export function addPlanarCurvature(
  { transmitter, kneeMetres }: Planar,
  { first, receiver, rangeMetres }: Links,
  target: number,
  point: Float64Array,
  sensors: Float64Array,
  weight: Float64Array,
  hessian: Float64Array,
): boolean {
  const outX = point[0] - sensors[3 * transmitter];
  const outY = point[1] - sensors[3 * transmitter + 1];
  const out = Math.sqrt(outX * outX + outY * outY);
  if (!(out > kneeMetres)) return false;
  let forces = 0;
  let xx = 0;
  let xy = 0;
  let yy = 0;
  for (let link = first[target], end = first[target + 1]; link < end; link++) {
    const dx = sensors[3 * receiver[link]] - point[0];
    const dy = sensors[3 * receiver[link] + 1] - point[1];
    const back = Math.sqrt(dx * dx + dy * dy);
    if (!(back > kneeMetres)) return false;
    const force = weight[link] * (rangeMetres[link] - (back + out));
    const bend = force / (back * back * back);
    forces += force;
    xx += bend * dy * dy;
    xy -= bend * dx * dy;
    yy += bend * dx * dx;
  }
  const bend = forces / (out * out * out);
  hessian[0] -= xx + bend * outY * outY;
  hessian[1] -= xy - bend * outX * outY;
  hessian[3] -= yy + bend * outX * outX;
  return true;
}
