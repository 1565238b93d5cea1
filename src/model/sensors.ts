// The sensors' priors, and the layout of their state: all that the targets have in common.
import { copyOf, floats } from '../math/arrays.ts';
import { trace } from '../math/sym3.ts';

/** Receivers first, then transmitters. */
export interface Sensors {
  readonly count: number;
  /** The sensors' state: every position, then every offset (`biasAt`), then the speed if it is unknown (`speedAt`). */
  readonly position: Float64Array;
  /** Of the prior; all zeros for an exact sensor. */
  readonly covariance: Float64Array;
  /** Of each offset's prior, zero where there is none; then of the speed's. */
  readonly biasVariance: Float64Array;
  /** A calibration. The two above then hold its marginals. */
  readonly joint: JointPrior | undefined;
  /** Set if there are private sensors (`private-sensors.ts`), which the priors above give as exact. */
  readonly withPrivate?: PrivatePriors;
}

export interface PrivatePriors extends Pick<Sensors, 'covariance' | 'biasVariance'> {
  readonly isPrivate: Int32Array;
  /** The most ranges that private sensors join. */
  readonly mostGroupRows: number;
}

/** Those of every sensor, private or not. */
export function priorsOf(sensors: Sensors): Pick<Sensors, 'covariance' | 'biasVariance'> {
  return sensors.withPrivate ?? sensors;
}

export function isUncertain({ covariance, biasVariance }: Sensors, sensor: number): boolean {
  return trace(covariance, 6 * sensor) + biasVariance[sensor] > 0;
}

export interface JointPrior {
  /** Each row's place in the sensors' state. A position has all its coordinates here, or none. */
  readonly coordinate: Int32Array;
  readonly covariance: Float64Array;
}

/** Where the offset that a receiver adds to its ranges is, in the sensors' state. */
export function biasAt(sensors: Sensors, sensor: number): number {
  return 3 * sensors.count + sensor;
}

/** A wide prior allows a speed below zero, which no step may reach. */
const LEAST_SPEED_SHARE = 1e-3;

/** Where the speed's relative error is: the true speed over the one that made times into ranges, less 1. */
export function speedAt(sensors: Sensors): number {
  return biasAt(sensors, sensors.count);
}

export function isSpeedUnknown(sensors: Sensors): boolean {
  return sensors.biasVariance.length > sensors.count;
}

/** The true speed over the stated one. A timed range is its geometric one over this. */
export function speedShare(sensors: Sensors, state: Float64Array): number {
  return isSpeedUnknown(sensors) ? Math.max(LEAST_SPEED_SHARE, 1 + state[speedAt(sensors)]) : 1;
}

/** The same sensors with this variance added to that of the speed's relative error, which so becomes an unknown. */
export function withUnknownSpeed(sensors: Sensors, variance: number): Sensors {
  const [position, biasVariance] = [floats(speedAt(sensors) + 1), floats(sensors.count + 1)];
  position.set(sensors.position);
  biasVariance.set(sensors.biasVariance);
  biasVariance[sensors.count] += variance;
  const joint = sensors.joint && { ...sensors.joint, covariance: copyOf(sensors.joint.covariance) };
  const row = joint?.coordinate.indexOf(speedAt(sensors)) ?? -1;
  if (joint && row >= 0) joint.covariance[(joint.coordinate.length + 1) * row] += variance;
  return { ...sensors, position, biasVariance, joint };
}
