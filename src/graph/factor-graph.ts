// With all uncertain sensors joined into one node, the cluster, the factor graph is a tree: the cluster at the root,
// and a leaf for each target. One pass to collect and one to distribute are exact for the linearised ranges.
import { denseKernelFor } from '../kernels/dense-kernel.ts';
import {
  type ClusterSolver,
  type GraphState,
  type Kernel,
  type Marginals,
  type Messages,
  panelRowsFor,
  type TargetPasses,
  type TargetRefiner,
} from '../kernels/kernel.ts';
import { kernelFor } from '../kernels/solver-kernel.ts';
import { dot, floats, integers } from '../math/arrays.ts';
import { linearise } from '../model/decorrelated-rows.ts';
import type { Estimate } from '../model/estimate.ts';
import type { Linearisation } from '../model/linearisation.ts';
import type { Problem } from '../model/problem.ts';
import { priorsOf } from '../model/sensors.ts';
import { ClusterPrior } from './cluster-prior.ts';
import { GeneralClusterSolver } from './cluster-solver.ts';
import { PlainDense } from './dense.ts';
import { TargetMessages } from './messages.ts';
import { SparseFactor } from './sparse.ts';

export class FactorGraph {
  readonly rows: Linearisation;
  /** Set if it makes the passes. */
  readonly kernel: Kernel | undefined;
  readonly messages: Messages;
  readonly estimate: Estimate;
  /** 1 for each target that takes part. The others neither move nor inform the sensors. */
  readonly active: Int32Array;
  /** How much each target's message counts: less than 1 where it only repeats those of its neighbours. */
  readonly targetWeight: Float64Array;
  /** χ² of the active targets and the sensors' priors at the last `collect`, and the same with the targets' weights. */
  chiSquare = 0;
  cost = 0;
  /** Whether the last `collect` was Gauss-Newton's, with the estimate and the active targets as they are now. */
  isCurrent = false;
  private priorWeight = 1;
  private readonly prior: ClusterPrior;
  private readonly targetPasses: TargetPasses;
  private readonly clusterSolver: ClusterSolver;
  private readonly stored: Marginals;
  private hasMarginals = false;
  private residuals: Float64Array | undefined;

  /** It begins with the sensors at their priors, and no target active. */
  constructor(
    readonly problem: Problem,
    checkpoint?: () => void,
  ) {
    const rows = (this.rows = linearise(problem, checkpoint));
    const kernel = (this.kernel = kernelFor(rows));
    const state = kernel?.state ?? blankState(problem);
    const prior = (this.prior = new ClusterPrior(problem));
    this.estimate = state.estimate;
    this.active = state.active;
    this.targetWeight = state.targetWeight;
    this.messages = state.messages;
    this.stored = state.marginals;
    const { size, elimination } = problem.cluster;
    if (kernel && !problem.sensors.joint && !elimination) {
      this.targetPasses = kernel;
      this.clusterSolver = kernel.clusterSolver(prior.scale, prior.positionBlocks);
    } else {
      const panelRows = panelRowsFor(problem);
      const dense =
        (elimination ? undefined : denseKernelFor(size, panelRows)) ?? new PlainDense(size, panelRows);
      this.targetPasses = kernel ?? new TargetMessages(rows, state, dense);
      this.clusterSolver = new GeneralClusterSolver(
        problem,
        state,
        prior,
        elimination ? new SparseFactor(elimination) : dense,
      );
    }
    this.targetWeight.fill(1 / problem.errorSharing);
    this.estimate.sensors.set(problem.sensors.position);
    this.stored.sensors.set(priorsOf(problem.sensors).covariance);
  }

  /** Linearises at the estimate, and sums every active target's message. The sensors' priors count `priorWeight` times. */
  collect(isNewton = false, refiner?: TargetRefiner, priorWeight = 1): void {
    const { messages, estimate, active, targetWeight, clusterSolver } = this;
    this.priorWeight = priorWeight;
    this.prior.gauge?.lineariseAt(estimate.sensors);
    this.targetPasses.collect(isNewton, refiner);
    let cost = this.priorCost;
    let chiSquare = cost;
    for (let target = 0; target < active.length; target++) {
      if (active[target] === 0) continue;
      cost += targetWeight[target] * messages.chiSquare[target];
      chiSquare += messages.chiSquare[target];
    }
    this.cost = cost;
    this.chiSquare = chiSquare;
    this.isCurrent = !isNewton && priorWeight === 1;
    this.hasMarginals = false;
    if (clusterSolver.factor(priorWeight, 0)) return;
    // Away from a minimum Newton's Hessian may be indefinite. Gauss-Newton's fails by rounding alone.
    if (isNewton) return this.collect();
    for (let jitter = 1e-15; !clusterSolver.factor(priorWeight, jitter); jitter *= 100) {
      if (jitter > 1e30) throw new RangeError('The information about the sensors is not finite.');
    }
  }

  /** Solves for the cluster's step, and returns its squared length in standard deviations. */
  planStep(): number {
    return this.clusterSolver.planStep(this.priorWeight);
  }

  /** Moves every node by `share` of the step just planned. */
  distribute(share: number): void {
    this.clusterSolver.takeStep(share);
    this.targetPasses.distribute(share);
    this.isCurrent = false;
  }

  /** Every sensor's and every active target's marginal covariance, by the last `collect`. */
  marginals(): Marginals {
    if (this.hasMarginals) return this.stored;
    this.clusterSolver.invert();
    this.targetPasses.marginalise();
    this.hasMarginals = true;
    return this.stored;
  }

  /** An array over all rows, in which this target's hold their residuals at the estimate, in metres. */
  residualsOf(target: number): Float64Array {
    const { kernel, rows } = this;
    if (kernel && this.isCurrent && this.active[target] === 1) return kernel.residualMetres;
    const residuals = (this.residuals ??= floats(this.problem.measurements.count));
    rows.predictAt(target, this.estimate);
    for (let row = rows.first; row < rows.end; row++) residuals[row] = rows.residualMetres(row);
    return residuals;
  }

  /** Brings `estimate.whitened` in line with sensors that were moved from outside. */
  adoptSensors(): void {
    this.prior.whiten(this.estimate.sensors, this.estimate.whitened);
  }

  /** χ² of the sensors against their priors. */
  get priorCost(): number {
    const { whitened } = this.estimate;
    return dot(whitened, 0, whitened, 0, whitened.length);
  }

  /** Of a receiver's offset; one past the last sensor, of the speed's relative error. */
  biasVariance(sensor: number): number {
    const { cluster, sensors } = this.problem;
    const column = cluster.biasColumn[sensor];
    return column < 0
      ? priorsOf(sensors).biasVariance[sensor]
      : Math.max(0, this.marginals().cluster[(cluster.size + 1) * column]);
  }

  /** V⁻¹: an active target's covariance if its sensors were exact. */
  writeOwnCovariance(target: number, out: Float64Array): void {
    const { block } = this.problem;
    block.sandwich(this.messages.root, block.packedSize * target, block.identity, out, 0);
  }
}

function blankState({ block, targets, sensors, cluster }: Problem): GraphState {
  const { size } = cluster;
  return {
    estimate: {
      targets: floats(block.size * targets.count),
      sensors: floats(sensors.position.length),
      whitened: floats(size),
    },
    active: integers(targets.count),
    targetWeight: floats(targets.count),
    messages: {
      root: floats(block.packedSize * targets.count),
      gradient: floats(block.size * targets.count),
      chiSquare: floats(targets.count),
      coupling: floats(block.size * cluster.first[targets.count]),
      clusterInformation: floats(size * size),
      clusterGradient: floats(size),
    },
    step: floats(size),
    marginals: {
      targets: floats(block.packedSize * targets.count),
      sensors: floats(6 * sensors.count),
      cluster: floats(size * size),
      absorbed: floats(targets.count),
    },
  };
}
