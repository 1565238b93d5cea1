// With all uncertain sensors joined into one node, the factor graph is a tree: the cluster at the root,
// a leaf for each target. One pass inward and one outward are exact for the linearised ranges.
import { dot, floats } from '../../math/arrays.ts';
import { PACKED } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import type { Estimate } from '../estimate.ts';
import { type PlanarKernel, planarKernelFor } from '../planar/planar-kernel.ts';
import type { Messages } from './messages.ts';
import { GeneralPasses, type Marginals, type Passes, type Settle } from './passes.ts';
import { ClusterPrior } from './prior.ts';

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
  private readonly passes: Passes;
  private areMarginalsCurrent = false;

  /** A kernel can serve one tree only. */
  constructor(problem: Problem, rows: LinkRows, estimate: Estimate, members: Int32Array, kernel = planarKernelFor(problem)) {
    this.problem = problem;
    this.rows = rows;
    this.estimate = estimate;
    this.members = members;
    this.voice = floats(members.length).fill(1 / problem.errorSharing);
    this.kernel = kernel;
    this.passes = kernel ?? new GeneralPasses(problem, rows);
    this.messages = this.passes.messages;
    this.prior = new ClusterPrior(problem);
    this.passes.marginals.sensors.set(problem.sensors.covariance);
  }

  /** Linearises at the estimate and gathers every member's message. The sensors' priors count `stiffness` times. */
  inward(curved: boolean, settle?: Settle, stiffness = 1): void {
    this.stiffness = stiffness;
    const { messages, estimate, members, voice } = this;
    this.prior.turn?.lineariseAt(estimate.sensors);
    this.passes.gather(this, curved, settle);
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
    this.areMarginalsCurrent = false;
    if (this.factorCluster(0)) return;
    // Away from a minimum Newton's Hessian may be indefinite. Gauss-Newton's fails by rounding alone.
    if (curved) return this.inward(false);
    for (let jitter = 1e-15; !this.factorCluster(jitter); jitter *= 100) {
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
    const { passes, estimate } = this;
    const { step } = passes;
    const { clusterPull } = this.messages;
    const size = step.length;
    for (let i = 0; i < size; i++) step[i] = clusterPull[i];
    this.prior.whitenGradient(step);
    for (let i = 0; i < size; i++) step[i] -= this.stiffness * estimate.whitened[i];
    passes.solveLower();
    return dot(step, 0, step, 0, size);
  }

  /** Moves every node by `share` of the step just planned. */
  outward(share: number): void {
    const { passes, estimate } = this;
    const { step } = passes;
    const { coordinate, size } = this.problem.cluster;
    passes.solveUpper();
    for (let i = 0; i < size; i++) estimate.whitened[i] += share * step[i];
    this.prior.turn?.addSag(
      step.map((length) => share * length),
      estimate.sensors,
    );
    this.prior.colour(step);
    for (let i = 0; i < size; i++) estimate.sensors[coordinate[i]] += share * step[i];
    passes.scatter(this, share);
    this.isExact = false;
  }

  /** Every sensor's and every member's marginal covariance, by the last inward pass. */
  marginals(): Marginals {
    const { passes } = this;
    const stored = passes.marginals;
    if (this.areMarginalsCurrent) return stored;
    const { dim, cluster, sensors } = this.problem;
    passes.invertFactor();
    this.prior.colourCovariance(stored.cluster);
    for (let sensor = 0; sensor < sensors.count; sensor++) {
      const column = cluster.sensorColumn[sensor];
      for (let i = 0; i < dim && column >= 0; i++) {
        for (let j = 0; j <= i; j++) {
          stored.sensors[6 * sensor + PACKED[3 * i + j]] =
            stored.cluster[(column + i) * cluster.size + column + j];
        }
      }
    }
    passes.spread(this);
    this.areMarginalsCurrent = true;
    return stored;
  }

  /** Of a receiver's offset. */
  biasVariance(sensor: number): number {
    const { cluster, sensors } = this.problem;
    const column = cluster.biasColumn[sensor];
    return column < 0
      ? sensors.biasVariance[sensor]
      : Math.max(0, this.marginals().cluster[(cluster.size + 1) * column]);
  }

  /** Factors I + LᵀSL, with `jitter` times its largest diagonal entry added. */
  private factorCluster(jitter: number): boolean {
    const { factor } = this.passes;
    const { size } = this.problem.cluster;
    this.prior.whitenInformation(this.messages.clusterInformation, factor);
    let largest = 1;
    for (let i = 0; i < size && jitter > 0; i++) largest = Math.max(largest, Math.abs(factor[i * size + i]));
    for (let i = 0; i < size; i++) factor[i * size + i] += this.stiffness + jitter * largest;
    return this.passes.factorCluster();
  }
}
