import type { Conclusion } from '../diagnosis/conclusion.ts';
import type { Clouds, Engine, EngineOptions } from '../engines/engine.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import type { Covariances, Positions } from '../model/estimate.ts';

export const TERMINATIONS = ['tolerance', 'max_iterations', 'stalled'] as const;
export type Termination = (typeof TERMINATIONS)[number];

export interface SolveSettings {
  readonly engine: Engine;
  readonly options: EngineOptions;
  readonly isRobust: boolean;
  readonly wantsCalibration?: boolean | undefined;
  /** Set to test rival models. The speed of light is `sure`, and is tested only where the ranges misfit. */
  readonly statedSpeed?: 'sure' | 'doubtful';
}

export interface SolveHooks {
  /** Sees the start as iteration 0, then each iteration; the last has the solution's means. */
  readonly observe?: ((snapshot: Snapshot) => void) | undefined;
  /** Called after each iteration, and often during a long one. It stops the solve by throwing. */
  readonly checkpoint?: (() => void) | undefined;
}

/** Every node's belief at one iteration. The arrays are valid only during the observer's call. */
export interface Snapshot {
  readonly iteration: number;
  readonly change: number;
  readonly means: Positions;
  readonly covariances: Covariances;
  readonly clouds?: Clouds | undefined;
}

export interface Solution extends Conclusion {
  chiSquare: number;
  iterations: number;
  readonly termination: Termination;
  /** That of the last iteration. */
  readonly change: number;
  /** As the solve left it, for the sensors' joint covariance. In a robust solve it has only the inliers. */
  readonly graph: FactorGraph;
  readonly clouds?: Clouds | undefined;
  /** The targets that the engine left further from the best fit than their covariance allows. */
  readonly offOptimum?: readonly number[];
  readonly isOverconfident?: boolean;
  robust?: {
    /** 1 for each row of the whole problem that is an outlier. */
    readonly isOutlier: Int32Array;
    /** The targets with a range that nothing else could check. */
    readonly unchecked: ReadonlySet<number>;
    readonly noiseScale: number;
    readonly errorSharing: number;
  };
  /** The graph whose sensors a later request may build on. */
  calibration?: FactorGraph;
  rivalModels?: RivalModels | undefined;
}

/** Other models that would explain the ranges far better. */
export interface RivalModels {
  readonly speed: RivalSpeed | undefined;
  /** The targets whose misfit an unknown emission time would explain. */
  readonly unsynchronised: readonly number[];
}

export interface RivalSpeed {
  /** Over the stated one. Undefined if it is only known to be far less. */
  readonly share: number | undefined;
  /** Whether the ranges then fit to their stated noise. */
  readonly fits: boolean;
}
