// With all uncertain sensors joined into one node, the factor graph is a tree: the cluster at the root,
// a leaf for each target. One pass inward and one outward are exact for the linearised ranges.
import { dot } from '../../math/arrays.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import type { Estimate } from '../estimate.ts';
import { type PlanarKernel, planarKernelFor } from '../simd/planar-kernel.ts';
import { simdDenseFor } from '../simd/simd-dense.ts';
import { PlainDense } from './dense.ts';
import { GeneralHub, type Hub } from './hub.ts';
import { GeneralLeaves, type Leaves, type Settle } from './leaves.ts';
import { ClusterPrior } from './prior.ts';
import { panelRowsFor } from './schur.ts';
import { SparseFactor } from './sparse.ts';
import { blankState, type Marginals, type Messages } from './state.ts';

export class ClusterTree {
  readonly problem: Problem;
  readonly rows: LinkRows;
  readonly messages: Messages;
  /** Set if it makes the passes. */
  readonly kernel: PlanarKernel | undefined;
  readonly estimate: Estimate;
  /** 1 for each target that takes part. The others neither move nor pull on the sensors. */
  readonly members: Int32Array;
  /** How much each member's message counts: less than 1 where it only repeats those of its neighbours. */
  readonly voice: Float64Array;
  /** χ² of the members and the sensors' priors at the last inward pass, and the same weighed by the voices. */
  chiSquare = 0;
  cost = 0;
  /** Whether the last inward pass was Gauss-Newton's, at the estimate and members as they are now. */
  isExact = false;
  private stiffness = 1;
  private readonly prior: ClusterPrior;
  private readonly leaves: Leaves;
  private readonly hub: Hub;
  private readonly stored: Marginals;
  private storedIsCurrent = false;

  /** It begins with the sensors at their priors, and with no members. */
  constructor(problem: Problem, rows: LinkRows) {
    const kernel = (this.kernel = planarKernelFor(problem, rows.checkpoint));
    const state = kernel?.state ?? blankState(problem);
    const prior = (this.prior = new ClusterPrior(problem));
    this.problem = problem;
    this.rows = rows;
    this.estimate = state.estimate;
    this.members = state.members;
    this.voice = state.voice;
    this.messages = state.messages;
    this.stored = state.marginals;
    const { size, elimination } = problem.cluster;
    if (kernel && prior.isDiagonal && !elimination) {
      this.leaves = kernel;
      this.hub = kernel.asHub(prior.scale);
    } else {
      const panelRows = panelRowsFor(problem);
      const dense =
        (elimination ? undefined : simdDenseFor(size, panelRows)) ?? new PlainDense(size, panelRows);
      this.leaves = kernel ?? new GeneralLeaves(problem, rows, state, dense);
      this.hub = new GeneralHub(problem, state, prior, elimination ? new SparseFactor(elimination) : dense);
    }
    this.voice.fill(1 / problem.errorSharing);
    this.estimate.sensors.set(problem.sensors.position);
    this.stored.sensors.set(problem.sensors.covariance);
  }

  /** Linearises at the estimate and gathers every member's message. The sensors' priors count `stiffness` times. */
  inward(curved: boolean, settle?: Settle, stiffness = 1): void {
    this.stiffness = stiffness;
    const { messages, estimate, members, voice } = this;
    this.prior.turn?.lineariseAt(estimate.sensors);
    this.leaves.gather(curved, settle);
    let cost = this.priorCost;
    let chiSquare = cost;
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      cost += voice[target] * messages.chiSquare[target];
      chiSquare += messages.chiSquare[target];
    }
    this.cost = cost;
    this.chiSquare = chiSquare;
    this.isExact = !curved && this.stiffness === 1;
    this.storedIsCurrent = false;
    if (this.hub.factor(stiffness, 0)) return;
    // Away from a minimum Newton's Hessian may be indefinite. Gauss-Newton's fails by rounding alone.
    if (curved) return this.inward(false);
    for (let jitter = 1e-15; !this.hub.factor(stiffness, jitter); jitter *= 100) {
      if (jitter > 1e30) throw new RangeError('The information about the sensors is not finite.');
    }
  }

  /** Brings `estimate.whitened` in line with sensors that another engine has moved. */
  adoptSensors(): void {
    const { whitened, sensors } = this.estimate;
    const { coordinate } = this.problem.cluster;
    for (let i = 0; i < whitened.length; i++)
      whitened[i] = sensors[coordinate[i]] - this.problem.sensors.position[coordinate[i]];
    this.prior.whiten(whitened);
  }

  /** χ² of the sensors against their priors. */
  get priorCost(): number {
    const { whitened } = this.estimate;
    return dot(whitened, 0, whitened, 0, whitened.length);
  }

  /**
   * Solves for the cluster's step, and returns its squared length in standard deviations. A target's own
   * part is |e|² on top of that.
   */
  planStep(): number {
    return this.hub.planStep(this.stiffness);
  }

  /** Moves every node by `share` of the step just planned. */
  outward(share: number): void {
    this.hub.takeStep(share);
    this.leaves.scatter(share);
    this.isExact = false;
  }

  /** Every sensor's and every member's marginal covariance, by the last inward pass. */
  marginals(): Marginals {
    if (this.storedIsCurrent) return this.stored;
    this.hub.invert();
    this.leaves.spread();
    this.storedIsCurrent = true;
    return this.stored;
  }

  /** Of a receiver's offset. */
  biasVariance(sensor: number): number {
    const { cluster, sensors } = this.problem;
    const column = cluster.biasColumn[sensor];
    return column < 0
      ? sensors.biasVariance[sensor]
      : Math.max(0, this.marginals().cluster[(cluster.size + 1) * column]);
  }
}
