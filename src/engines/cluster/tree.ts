// With all uncertain sensors joined into one node, the factor graph is a tree: the cluster at the root,
// a leaf for each target. One pass inward and one outward are exact for the linearised ranges.
import { copy, dot, dot3, floats } from '../../math/arrays.ts';
import { factorCholesky, invertFromFactor, solveLower, solveUpper } from '../../math/cholesky.ts';
import { applyRootTransposed, IDENTITY, PACKED, sandwich, trace } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import type { Covariances, Estimate } from '../estimate.ts';
import { addPlanarSpread } from '../planar/message.ts';
import { Messages } from './messages.ts';
import { ClusterPrior } from './prior.ts';
import { addSpread } from './schur.ts';

export interface Marginals extends Covariances {
  /** The joint covariance of the cluster's columns. */
  readonly cluster: Float64Array;
  /** For each target, tr(Z P Zᵀ): the part of the sensors' uncertainty that it absorbs by moving. */
  readonly absorbed: Float64Array;
}

/** Sees a target before it sends, with |e|² (infinite off a minimum). True if it moved the target. */
export type Settle = (target: number, decrement: number) => boolean;

const move = new Float64Array(3);
const middle = new Float64Array(6);

export class ClusterTree {
  readonly problem: Problem;
  readonly rows: LinkRows;
  readonly messages: Messages;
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
  private readonly factor: Float64Array;
  private readonly step: Float64Array;
  private readonly stored: Marginals;
  private storedIsCurrent = false;

  constructor(problem: Problem, rows: LinkRows, estimate: Estimate, members: Int32Array) {
    const { size } = problem.cluster;
    this.problem = problem;
    this.rows = rows;
    this.estimate = estimate;
    this.members = members;
    this.voice = floats(members.length).fill(1 / problem.errorSharing);
    this.messages = new Messages(problem, rows);
    this.prior = new ClusterPrior(problem);
    this.factor = floats(size * size);
    this.step = floats(size);
    this.stored = {
      targets: floats(6 * problem.targets.count),
      sensors: floats(6 * problem.sensors.count),
      cluster: floats(size * size),
      absorbed: floats(problem.targets.count),
    };
    this.stored.sensors.set(problem.sensors.covariance);
  }

  /** Linearises at the estimate and gathers every member's message. The sensors' priors count `stiffness` times. */
  inward(curved: boolean, settle?: Settle, stiffness = 1): void {
    this.stiffness = stiffness;
    const { messages, estimate, members, voice } = this;
    const { pull } = messages;
    this.prior.turn?.lineariseAt(estimate.sensors);
    messages.clusterInformation.fill(0);
    messages.clusterPull.fill(0);
    let cost = this.priorCost;
    let chiSquare = cost;
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      let used = messages.prepare(target, estimate, curved);
      if (settle?.(target, used === curved ? dot3(pull, 3 * target, pull, 3 * target) : Infinity)) {
        used = messages.prepare(target, estimate, curved);
      }
      messages.send(target, used, voice[target]);
      cost += voice[target] * messages.chiSquare[target];
      chiSquare += messages.chiSquare[target];
    }
    messages.finish();
    this.cost = cost;
    this.chiSquare = chiSquare;
    this.isExact = !curved && this.stiffness === 1;
    this.storedIsCurrent = false;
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
    const { step, estimate } = this;
    const { clusterPull } = this.messages;
    const size = step.length;
    for (let i = 0; i < size; i++) step[i] = clusterPull[i];
    this.prior.whitenGradient(step);
    for (let i = 0; i < size; i++) step[i] -= this.stiffness * estimate.whitened[i];
    solveLower(this.factor, size, step);
    return dot(step, 0, step, 0, size);
  }

  /** Moves every node by `share` of the step just planned. */
  outward(share: number): void {
    const { step, estimate, members } = this;
    const { root, pull, coupling } = this.messages;
    const { columns, first, coordinate, size } = this.problem.cluster;
    solveUpper(this.factor, size, step);
    for (let i = 0; i < size; i++) estimate.whitened[i] += share * step[i];
    this.prior.turn?.addSag(
      step.map((length) => share * length),
      estimate.sensors,
    );
    this.prior.colour(step);
    for (let i = 0; i < size; i++) estimate.sensors[coordinate[i]] += share * step[i];

    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      // δx = Rᵀ(e − Z δθ)
      let x = pull[3 * target];
      let y = pull[3 * target + 1];
      let z = pull[3 * target + 2];
      for (let i = first[target], end = first[target + 1]; i < end; i++) {
        const sensorStep = step[columns[i]];
        x -= coupling[3 * i] * sensorStep;
        y -= coupling[3 * i + 1] * sensorStep;
        z -= coupling[3 * i + 2] * sensorStep;
      }
      move[0] = x;
      move[1] = y;
      move[2] = z;
      applyRootTransposed(root, 6 * target, move, 0);
      const scale = Math.min(share, this.problem.reachMetres[target] / Math.sqrt(dot3(move, 0, move, 0)));
      for (let i = 0; i < 3; i++) estimate.targets[3 * target + i] += scale * move[i];
    }
    this.isExact = false;
  }

  /** Every sensor's and every member's marginal covariance, by the last inward pass. */
  marginals(): Marginals {
    const { stored, members } = this;
    if (this.storedIsCurrent) return stored;
    const { dim, cluster, sensors } = this.problem;
    invertFromFactor(this.factor, cluster.size, stored.cluster);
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
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 1) this.targetMarginal(target);
    }
    this.storedIsCurrent = true;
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

  /** Σ = Rᵀ(I + Z P Zᵀ)R. */
  private targetMarginal(target: number): void {
    const { coupling, root } = this.messages;
    const { columns, first, size } = this.problem.cluster;
    const covariance = this.stored.cluster;
    copy(IDENTITY, 0, middle, 0, 6);
    (this.problem.planar ? addPlanarSpread : addSpread)(
      covariance,
      size,
      coupling,
      columns,
      first[target],
      first[target + 1],
      middle,
    );
    this.stored.absorbed[target] = trace(middle, 0) - 3;
    sandwich(root, 6 * target, middle, this.stored.targets, 6 * target);
  }

  /** Factors I + LᵀSL, with `jitter` times its largest diagonal entry added. */
  private factorCluster(jitter: number): boolean {
    const { factor } = this;
    const { size } = this.problem.cluster;
    this.prior.whitenInformation(this.messages.clusterInformation, factor);
    let largest = 1;
    for (let i = 0; i < size && jitter > 0; i++) largest = Math.max(largest, Math.abs(factor[i * size + i]));
    for (let i = 0; i < size; i++) factor[i * size + i] += this.stiffness + jitter * largest;
    return factorCholesky(factor, size);
  }
}
