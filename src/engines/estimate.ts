import { copyOf, floats } from '../math/arrays.ts';
import type { Problem } from '../model/problem.ts';

/** Three coordinates a node; the sensors' offsets follow their positions. */
export interface Positions {
  readonly targets: Float64Array;
  readonly sensors: Float64Array;
}

/** Six packed entries a node. */
export interface Covariances {
  readonly targets: Float64Array;
  readonly sensors: Float64Array;
}

export interface Estimate extends Positions {
  /** The cluster's offset from its prior, in the prior's standard deviations (η of `cluster/prior.ts`). */
  readonly whitened: Float64Array;
}

/** The targets at the given points and the sensors at their priors. */
export function initialEstimate(problem: Problem, targets: Float64Array): Estimate {
  return {
    targets: copyOf(targets),
    sensors: copyOf(problem.sensors.position),
    whitened: floats(problem.cluster.size),
  };
}

export function cloneEstimate({ targets, sensors, whitened }: Estimate): Estimate {
  return { targets: copyOf(targets), sensors: copyOf(sensors), whitened: copyOf(whitened) };
}

export function copyEstimate(from: Estimate, to: Estimate): void {
  to.targets.set(from.targets);
  to.sensors.set(from.sensors);
  to.whitened.set(from.whitened);
}
