import { copy, copyOf, floats } from '../math/arrays.ts';
import type { Problem } from './problem.ts';

/** A block for each target. For the sensors, three coordinates each, and then their offsets. */
export interface Positions {
  readonly targets: Float64Array;
  readonly sensors: Float64Array;
}

/** A packed matrix for each target's block, and for each sensor's position. */
export interface Covariances {
  readonly targets: Float64Array;
  readonly sensors: Float64Array;
}

export interface Estimate extends Positions {
  /** The cluster's offset from its prior, in the prior's standard deviations (η of `graph/cluster-prior.ts`). */
  readonly whitened: Float64Array;
}

/** Each target on its own, against the sensors' priors. Underdetermined targets are left at zero. */
export interface Start {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  readonly chiSquare: Float64Array;
  /** By how much χ² is higher at the next-best minimum, beyond what private sensors' errors explain; infinite if there is none. */
  readonly margin: Float64Array;
}

/** The targets at the given points and the sensors at their priors. */
export function initialEstimate(problem: Problem, targets: Float64Array): Estimate {
  return { targets, sensors: problem.sensors.position, whitened: floats(problem.cluster.size) };
}

export function cloneEstimate({ targets, sensors, whitened }: Estimate): Estimate {
  return { targets: copyOf(targets), sensors: copyOf(sensors), whitened: copyOf(whitened) };
}

export function copyEstimate(from: Estimate, to: Estimate): void {
  to.targets.set(from.targets);
  to.sensors.set(from.sensors);
  to.whitened.set(from.whitened);
}

/** Copies one node's numbers, `size` of them, between two lists of all nodes. */
export function copyNode(from: Float64Array, to: Float64Array, node: number, size: number): void {
  copy(from, size * node, to, size * node, size);
}
