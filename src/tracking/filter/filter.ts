// One target's filter: interacting multiple models (Blom and Bar-Shalom, 1988), with a cruise and a manoeuvre mode.
// Each mode is Gaussian given the cluster θ, with mean x + S(θ − θ̂), as in the two-stage filter (Friedland, 1969).
// The second stage is this filter's own estimate θ̂, so that an error of the sensors surprises it only once.
import type { Cluster } from '../model/cluster.ts';
import { ACCELERATION, STATE_SIZE, VELOCITY } from '../model/echo.ts';
import type { SingerStep } from '../model/singer.ts';
import { MODES } from '../model/thresholds.ts';
import type { Motion } from '../motion.ts';

export const COVARIANCE_SIZE = STATE_SIZE * STATE_SIZE;
const MANOEUVRING_SHARE = MODES.turnManoeuvres / (MODES.turnManoeuvres + MODES.cruiseManoeuvres);

export interface Filter {
  /** Cruise, then manoeuvre. */
  readonly means: Float64Array;
  readonly covariances: Float64Array;
  /** The second mode's probability. */
  manoeuvring: number;
  /** The z at which ranges are linearised; see `height.ts`. */
  anchorZ: number;
  /** S, a row for each of the state's coordinates. */
  readonly sensitivity: Float64Array;
  /** θ̂ less the cluster's mean, and θ̂'s covariance. */
  readonly clusterShift: Float64Array;
  readonly clusterCovariance: Float64Array;
}

/** A target near `position`, of which nothing else is known but how such targets move. */
export function priorFilter(
  position: Float64Array,
  variances: number[],
  motion: Motion,
  cluster: Cluster,
): Filter {
  const filter = {
    means: new Float64Array(2 * STATE_SIZE),
    covariances: new Float64Array(2 * COVARIANCE_SIZE),
    manoeuvring: MANOEUVRING_SHARE,
    anchorZ: position[2],
    sensitivity: new Float64Array(STATE_SIZE * cluster.size),
    clusterShift: new Float64Array(cluster.size),
    clusterCovariance: cluster.covariance.slice(),
  };
  for (let mode = 0; mode < 2; mode++) {
    for (let axis = 0; axis < 3; axis++) {
      const diagonal = (index: number) => mode * COVARIANCE_SIZE + index * (STATE_SIZE + 1);
      filter.means[mode * STATE_SIZE + axis] = position[axis];
      filter.covariances[diagonal(axis)] = variances[axis];
      filter.covariances[diagonal(VELOCITY + axis)] = (axis < 2 ? motion.speed : motion.climbRate) ** 2;
      filter.covariances[diagonal(ACCELERATION + axis)] = accelerationVariance(motion, mode, axis);
    }
  }
  return filter;
}

/** All but the second stage. */
export function copyFilter(from: Filter, to: Filter): void {
  to.means.set(from.means);
  to.covariances.set(from.covariances);
  to.sensitivity.set(from.sensitivity);
  to.manoeuvring = from.manoeuvring;
  to.anchorZ = from.anchorZ;
}

function accelerationVariance(motion: Motion, mode: number, axis: number): number {
  if (axis === 2) return motion.verticalAcceleration ** 2;
  return (motion.acceleration * (mode === 0 ? MODES.cruiseShare : 1)) ** 2;
}

export function predict(filter: Filter, step: SingerStep, motion: Motion): void {
  const { means, covariances, sensitivity, clusterShift } = filter;

  const zBefore = meanOf(filter, 2);
  for (let mode = 0; mode < 2; mode++) {
    const at = mode * COVARIANCE_SIZE;
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        const variance = i === j ? accelerationVariance(motion, mode, i) : 0;
        step.propagate(covariances, at + i * STATE_SIZE + j, 3 * STATE_SIZE, 3, variance);
      }
    }
    step.advance(means, mode * STATE_SIZE, 3, 3);
  }
  step.advance(sensitivity, 0, 3 * clusterShift.length, 3 * clusterShift.length);
  filter.anchorZ += meanOf(filter, 2) - zBefore;
}

/** Each mode becomes the Gaussian with the moments of all that may have switched into it over `seconds`. */
export function mixModes(filter: Filter, seconds: number, motion: Motion): void {
  const manoeuvres = seconds / motion.manoeuvreSeconds;
  const { means, covariances, manoeuvring } = filter;
  const forgotten = -Math.expm1(-manoeuvres * (1 / MODES.turnManoeuvres + 1 / MODES.cruiseManoeuvres));
  const starting = (1 - manoeuvring) * forgotten * MANOEUVRING_SHARE;
  const ending = manoeuvring * forgotten * (1 - MANOEUVRING_SHARE);
  if (forgotten === 0) return;
  filter.manoeuvring += starting - ending;
  const intoCruise = ending / (1 - filter.manoeuvring);
  const intoManoeuvre = starting / filter.manoeuvring;
  for (let i = 0, at = 0; i < STATE_SIZE; i++) {
    const gap = means[STATE_SIZE + i] - means[i];
    for (let j = 0; j < STATE_SIZE; j++, at++) {
      const spread = gap * (means[STATE_SIZE + j] - means[j]);
      const difference = covariances[COVARIANCE_SIZE + at] - covariances[at];
      covariances[at] += intoCruise * ((1 - intoCruise) * spread + difference);
      covariances[COVARIANCE_SIZE + at] += intoManoeuvre * ((1 - intoManoeuvre) * spread - difference);
    }
  }
  for (let i = 0; i < STATE_SIZE; i++) {
    const gap = means[STATE_SIZE + i] - means[i];
    means[i] += intoCruise * gap;
    means[STATE_SIZE + i] -= intoManoeuvre * gap;
  }
  // A manoeuvre begins with a step in the acceleration.
  for (let axis = 0; axis < 2; axis++)
    covariances[COVARIANCE_SIZE + (ACCELERATION + axis) * (STATE_SIZE + 1)] +=
      intoManoeuvre * motion.acceleration ** 2;
}

/** One coordinate's mean over the modes. */
export function meanOf({ means, manoeuvring }: Filter, index: number): number {
  return means[index] + manoeuvring * (means[STATE_SIZE + index] - means[index]);
}

/** Two coordinates' covariance over the modes, if the cluster were known. */
export function ownCovarianceOf({ means, covariances, manoeuvring }: Filter, i: number, j: number): number {
  const at = i * STATE_SIZE + j;
  const spread = (means[STATE_SIZE + i] - means[i]) * (means[STATE_SIZE + j] - means[j]);
  return (
    (1 - manoeuvring) * (covariances[at] + manoeuvring * spread) +
    manoeuvring * covariances[COVARIANCE_SIZE + at]
  );
}

/** The same, for a cluster that is known to within `clusterCovariance`. */
export function covarianceOf(filter: Filter, i: number, j: number, clusterCovariance: Float64Array): number {
  const { sensitivity } = filter;
  const size = filter.clusterShift.length;
  let sum = ownCovarianceOf(filter, i, j);
  for (let a = 0; a < size; a++) {
    let inner = 0;
    for (let b = 0; b < size; b++) inner += clusterCovariance[a * size + b] * sensitivity[j * size + b];
    sum += sensitivity[i * size + a] * inner;
  }
  return sum;
}

export function linearisationPoint(filter: Filter, out: Float64Array): Float64Array {
  for (let i = 0; i < STATE_SIZE; i++) out[i] = meanOf(filter, i);
  out[2] = filter.anchorZ;
  return out;
}

/** Moves the target as a change of the cluster implies: x ← x + S·change. */
export function followCluster({ means, sensitivity }: Filter, change: Float64Array, scale = 1): void {
  for (let i = 0, size = change.length; i < STATE_SIZE; i += 3) {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let column = 0, at = i * size; column < size; column++, at++) {
      x += sensitivity[at] * change[column];
      y += sensitivity[at + size] * change[column];
      z += sensitivity[at + 2 * size] * change[column];
    }
    for (let at = i; at < means.length; at += STATE_SIZE) {
      means[at] += scale * x;
      means[at + 1] += scale * y;
      means[at + 2] += scale * z;
    }
  }
}

/** Gives up the filter's own estimate for the cluster's, whose mean was `meanBefore`. */
export function adoptCluster(filter: Filter, cluster: Cluster, meanBefore: Float64Array): void {
  followCluster(
    filter,
    filter.clusterShift.map((shift, column) => cluster.mean[column] - meanBefore[column] - shift),
  );
  filter.clusterShift.fill(0);
  filter.clusterCovariance.set(cluster.covariance);
}
