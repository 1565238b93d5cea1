import type { ClusterTree } from './cluster/tree.ts';
import type { Conclusion } from './diagnosis/conclude.ts';
import type { Clouds } from './engine.ts';
import type { Covariances, Positions } from './estimate.ts';

export const TERMINATIONS = ['tolerance', 'max_iterations', 'stalled'] as const;
export type Termination = (typeof TERMINATIONS)[number];

/** Every node's belief at one iteration. The arrays are valid only during the observer's call. */
export interface Snapshot {
  readonly iteration: number;
  readonly change: number;
  readonly means: Positions;
  readonly covariances: Covariances;
  readonly clouds?: Clouds | undefined;
}

export interface Solution extends Conclusion {
  readonly iterations: number;
  readonly termination: Termination;
  /** That of the last iteration. */
  readonly change: number;
  /** The tree as the solve left it, for the sensors' joint covariance. */
  readonly tree: ClusterTree;
  readonly clouds?: Clouds | undefined;
  /** The targets that the engine left further from the best fit than their covariance allows. */
  readonly strays?: readonly number[];
  readonly isOverconfident?: boolean;
  /** What a robust solve found. Its `tree` then has only the sound links. */
  readonly robust?: {
    /** 1 for each link of the whole problem that was set aside. */
    readonly isOutlier: Int32Array;
    /** The targets with a range that nothing else could check. */
    readonly unchecked: ReadonlySet<number>;
    readonly noiseScale: number;
    readonly errorSharing: number;
  };
}

export interface SolveHooks {
  /** Sees the start as iteration 0, then each iteration; the last has the solution's means. */
  readonly observe?: ((snapshot: Snapshot) => void) | undefined;
  /** Called after each iteration, and often during a long one. It stops the solve by throwing. */
  readonly checkpoint?: (() => void) | undefined;
}
