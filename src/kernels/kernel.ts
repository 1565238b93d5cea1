// All that a WebAssembly kernel can take over from the general code in `graph/`, `initialize/` and `diagnosis/`.
// Both implement these interfaces, and tests hold them equal.
import type { Quadratic } from '../math/quadratic.ts';
import type { Covariances, Estimate, Start } from '../model/estimate.ts';
import type { Problem } from '../model/problem.ts';

/** The Schur complements are summed as one matrix product, from a panel that holds several targets' rows. */
export const PANEL = {
  /** Rows: enough to keep the sums in registers, few enough for the cache. */
  depth: 96,
  /** A target that touches this share of the cluster's columns is cheaper to treat as touching all. */
  denseShare: 0.55,
} as const;

/** Of one target. More than this come only from a ring or a valley. */
export const MOST_MINIMA = 16;

export function panelRowsFor({ block, targets }: Problem): number {
  return Math.min(PANEL.depth, block.free.length * targets.count);
}

export interface Messages {
  /** For each target: R, e, and its χ² with the sensors where they are. See `graph/messages.ts`. */
  readonly root: Float64Array;
  readonly gradient: Float64Array;
  readonly chiSquare: Float64Array;
  /** Z: a block's vector for each entry of `Cluster.columns`. */
  readonly coupling: Float64Array;
  /** The sum of the messages sent: the lower triangle of the information, and the gradient. */
  readonly clusterInformation: Float64Array;
  readonly clusterGradient: Float64Array;
}

export interface Marginals extends Covariances {
  /** The joint covariance of the cluster's columns. */
  readonly cluster: Float64Array;
  /** For each target, tr(Z P Zᵀ): the part of the sensors' uncertainty that it absorbs by moving. */
  readonly absorbed: Float64Array;
}

/** The arrays of a `FactorGraph`, and the cluster's step. */
export interface GraphState {
  readonly estimate: Estimate;
  readonly active: Int32Array;
  readonly targetWeight: Float64Array;
  readonly messages: Messages;
  readonly step: Float64Array;
  readonly marginals: Marginals;
}

/** Moves a target on its own before it sends, if its |e|² is above a limit. Off a minimum, |e|² counts as infinite. */
export interface TargetRefiner {
  readonly above: Float64Array;
  refine(target: number): void;
}

/** The active targets' side of an iteration. */
export interface TargetPasses {
  /** Linearises each at the estimate, and sums their messages. */
  collect(isNewton: boolean, refiner: TargetRefiner | undefined): void;
  /** Moves each by `share` of δx = Rᵀ(e − Z step), and by no more than its reach. */
  distribute(share: number): void;
  /** Writes each one's marginal, Σ = Rᵀ(I + Z P Zᵀ)R. */
  marginalise(): void;
}

/** The cluster's side, given the sum (S, b) of the messages. The sensors' priors count `priorWeight` times. */
export interface ClusterSolver {
  /** Of priorWeight · I + LᵀSL, plus `jitter` times its largest diagonal entry. False unless positive definite. */
  factor(priorWeight: number, jitter: number): boolean;
  /** Returns the step's squared length in standard deviations. */
  planStep(priorWeight: number): number;
  /** Moves the sensors by `share` of the step just planned, and leaves the whole of it in `step`, in metres. */
  takeStep(share: number): void;
  /** Writes the marginals of the cluster and of its sensors. */
  invert(): void;
}

/** Every matrix is over the cluster's columns, and only its lower triangle counts. */
export interface CholeskyFactor {
  /** M = LLᵀ, for the three below. It may overwrite M and keep it. False unless M is positive definite. */
  factor(matrix: Float64Array): boolean;
  /** v ← L⁻¹v, and v ← L⁻ᵀv. */
  solveLower(vector: Float64Array): void;
  solveUpper(vector: Float64Array): void;
  /** Writes M⁻¹. */
  invert(out: Float64Array): void;
}

export interface Dense extends CholeskyFactor {
  /** Rows of `panelWidth` numbers; those past the cluster's size have no effect. `invert` may overwrite them. */
  readonly panel: Float64Array;
  readonly panelWidth: number;
  /** matrix −= AᵀA for the panel's first rows, by the call that `isLast` at the latest. */
  subtractPanel(matrix: Float64Array, rows: number, isLast: boolean): void;
}

/** The sensors that one target uses, as a Gaussian over its own columns: positions first, then offsets. */
export interface LocalSensors {
  readonly size: number;
  readonly positionSize: number;
  /** Each column's place in the sensors' state. */
  readonly coordinate: Int32Array;
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

/** For one graph, whose state lies in the kernel's memory, where the general code reads and writes it as its own. */
export interface Kernel extends TargetPasses {
  readonly state: GraphState;
  /** Of the active targets' rows, as of the last `collect`. */
  readonly residualMetres: Float64Array;
  /** For priors whose root is this diagonal, times any `ClusterPrior.positionBlocks`. */
  clusterSolver(priorScale: Float64Array, priorBlocks: Float64Array | undefined): ClusterSolver;
  /**
   * For the targets marked 1, as if there were no region, and with a margin of NaN for one that it cannot serve.
   * It puts the sensors at their priors.
   */
  findStart(positionVariance: Float64Array, isThorough: boolean, isWanted: Int32Array): Start;
  /**
   * As `Locator.locate`, with these sensors and weights. `nextMinimum` gives the place to write each to, lowest first.
   * False for a target that it cannot serve.
   */
  locate(
    target: number,
    sensorState: Float64Array,
    weight: Float64Array,
    isThorough: boolean,
    nextMinimum: () => Quadratic & { isInRegion: boolean },
  ): boolean;
  /** As in `diagnosis/screening.ts`. Writes `leverage[0]`. */
  isLinear(target: number, gaugePart: Float64Array, leverage: Float64Array): boolean;
  /** As in `graph/leave-one-out.ts`. NaN for a target that it cannot serve. */
  hiddenChiSquare(target: number): number;
  /** After the problem's weights of this target's rows have changed. `collect` adopts them all. */
  adoptWeights(target: number): void;
  /** As `FreeSensors.evaluate`, until the next call; it writes the sensors' `offset`. Undefined if the target is too large. */
  freeSensors(
    target: number,
    sensors: LocalSensors,
    offset: Float64Array,
  ): ((model: Quadratic) => void) | undefined;
}
