// The arrays that a tree's passes work on. Those of a planar problem lie in its kernel's memory instead.
import { floats, integers } from '../../math/arrays.ts';
import type { Problem } from '../../model/problem.ts';
import type { Covariances, Estimate } from '../estimate.ts';

export interface Messages {
  /** For each target: R, e, and its χ² with the sensors where they are. See `messages.ts`. */
  readonly root: Float64Array;
  readonly pull: Float64Array;
  readonly chiSquare: Float64Array;
  /** Z: three numbers for each entry of `Cluster.columns`. */
  readonly coupling: Float64Array;
  /** The sum of the messages sent: the lower triangle of the information, and the pull. */
  readonly clusterInformation: Float64Array;
  readonly clusterPull: Float64Array;
}

export interface Marginals extends Covariances {
  /** The joint covariance of the cluster's columns. */
  readonly cluster: Float64Array;
  /** For each target, tr(Z P Zᵀ): the part of the sensors' uncertainty that it absorbs by moving. */
  readonly absorbed: Float64Array;
}

export interface TreeState {
  readonly estimate: Estimate;
  readonly members: Int32Array;
  readonly voice: Float64Array;
  readonly messages: Messages;
  /** The cluster's step. */
  readonly step: Float64Array;
  readonly marginals: Marginals;
}

export function blankState({ targets, sensors, cluster }: Problem): TreeState {
  const { size } = cluster;
  return {
    estimate: {
      targets: floats(3 * targets.count),
      sensors: floats(4 * sensors.count),
      whitened: floats(size),
    },
    members: integers(targets.count),
    voice: floats(targets.count),
    messages: {
      root: floats(6 * targets.count),
      pull: floats(3 * targets.count),
      chiSquare: floats(targets.count),
      coupling: floats(3 * cluster.first[targets.count]),
      clusterInformation: floats(size * size),
      clusterPull: floats(size),
    },
    step: floats(size),
    marginals: {
      targets: floats(6 * targets.count),
      sensors: floats(6 * sensors.count),
      cluster: floats(size * size),
      absorbed: floats(targets.count),
    },
  };
}
