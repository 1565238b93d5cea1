import { copyOf, floats } from '../math/arrays.ts';
import { applyRoot, type Dimension, guardedRoot } from '../math/sym3.ts';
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

const root = new Float64Array(6);
const offset = new Float64Array(3);

/** How far apart two places of one node are, by its covariance. */
export function squaredSigmas(
  dim: Dimension,
  a: Float64Array,
  b: Float64Array,
  covariance: Float64Array,
  node: number,
): number {
  guardedRoot(covariance, 6 * node, dim, Number.MIN_VALUE, root, 0);
  for (let i = 0; i < 3; i++) offset[i] = a[3 * node + i] - b[3 * node + i];
  applyRoot(root, 0, offset, 0);
  return offset[0] ** 2 + offset[1] ** 2 + offset[2] ** 2;
}
