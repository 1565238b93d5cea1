// The tracker's inner parts for a small network, and plain geometry to check them against.
import { Matrix } from 'ml-matrix';
import { expect } from 'vitest';
import { withDefaults } from '../../src/api/limits.ts';
import { readNetwork } from '../../src/api/track/read-network.ts';
import { Context } from '../../src/tracking/tracks/context.ts';

/** With the scene's axes the same as the request's. */
export function contextOf(request) {
  const origin = request.receivers[0].position.map(() => 0);
  return new Context(readNetwork(request, origin, withDefaults(undefined)).network);
}

const between = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));

/** Each kind of range, of a target x, a receiver r and a transmitter t. */
export const RANGE_OF = {
  bistatic: (x, r, t) => between(x, r) + between(x, t),
  excess: (x, r, t) => between(x, r) + between(x, t) - between(r, t),
  direct: (x, r) => between(x, r),
  roundTrip: (x, r) => 2 * between(x, r),
};

/** By central differences of the fourth order. */
export const derivative = (f, step) =>
  (8 * (f(step) - f(-step)) - (f(2 * step) - f(-2 * step))) / (12 * step);

export const gradient = (f, at, step) =>
  at.map((_, i) => derivative((by) => f(at.with(i, at[i] + by)), step));

export const square = (values) =>
  Matrix.from1DArray(Math.sqrt(values.length), Math.sqrt(values.length), values);

/** No entry differs by more than `share` of the largest expected one. */
export function expectNear(actual, expected, share) {
  const [got, wanted] = [actual, expected].map((values) => values.to1DArray?.() ?? Array.from(values));
  expect(got).toHaveLength(wanted.length);
  const worst = Math.max(...got.map((value, i) => Math.abs(value - wanted[i])));
  expect(worst).toBeLessThanOrEqual(share * Math.max(...wanted.map(Math.abs)));
}

export const transitionOf = ({ seconds, toPosition, toVelocity, decay }) =>
  new Matrix([
    [1, seconds, toPosition],
    [0, 1, toVelocity],
    [0, 0, decay],
  ]);

/** The textbook Kalman filter. */
export class DenseFilter {
  constructor(mean, covariance) {
    this.mean = Matrix.columnVector(mean);
    this.covariance = covariance;
  }

  predict(transition, noise) {
    this.mean = transition.mmul(this.mean);
    this.covariance = transition.mmul(this.covariance).mmul(transition.transpose()).add(noise);
  }

  /** Returns ln of the measurement's density. */
  observe(row, measured, noiseVariance) {
    const h = Matrix.rowVector(row);
    const cross = this.covariance.mmul(h.transpose());
    const variance = h.mmul(cross).get(0, 0) + noiseVariance;
    const innovation = measured - h.mmul(this.mean).get(0, 0);
    this.mean.add(Matrix.mul(cross, innovation / variance));
    this.covariance.sub(cross.mmul(cross.transpose()).div(variance));
    return -(Math.log(2 * Math.PI * variance) + innovation ** 2 / variance) / 2;
  }
}
