// A Kalman filter for one point, with its states side by side in one array.
import { quadraticForm } from '../../math/sym3.ts';

/** A point, then its packed covariance P. */
export const STATE_SIZE = 9;
export const VARIANCE_AT = Int32Array.of(3, 6, 8);

/** gᵀPg for the gradient at `slopes[slope…]`. */
export function spreadAlong(states: Float64Array, at: number, slopes: Float64Array, slope: number): number {
  return Math.max(0, quadraticForm(states, at + 3, slopes[slope], slopes[slope + 1], slopes[slope + 2]));
}

/** Writes at `to` the state at `at` after an innovation of the given variance. The two may be the same. */
export function update(
  states: Float64Array,
  at: number,
  to: number,
  slopes: Float64Array,
  slope: number,
  innovation: number,
  variance: number,
): void {
  const gx = slopes[slope];
  const gy = slopes[slope + 1];
  const gz = slopes[slope + 2];
  const x = states[at + 3] * gx + states[at + 4] * gy + states[at + 5] * gz;
  const y = states[at + 4] * gx + states[at + 6] * gy + states[at + 7] * gz;
  const z = states[at + 5] * gx + states[at + 7] * gy + states[at + 8] * gz;
  const weight = 1 / variance;
  const pull = weight * innovation;
  states[to] = states[at] + pull * x;
  states[to + 1] = states[at + 1] + pull * y;
  states[to + 2] = states[at + 2] + pull * z;
  states[to + 3] = states[at + 3] - weight * x * x;
  states[to + 4] = states[at + 4] - weight * x * y;
  states[to + 5] = states[at + 5] - weight * x * z;
  states[to + 6] = states[at + 6] - weight * y * y;
  states[to + 7] = states[at + 7] - weight * y * z;
  states[to + 8] = states[at + 8] - weight * z * z;
}
