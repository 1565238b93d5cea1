// The cluster's side of a pass: it solves for the sensors, given the sum of the targets' messages (S, b).
import { dot, floats } from '../../math/arrays.ts';
import { PACKED } from '../../math/sym3.ts';
import type { Problem } from '../../model/problem.ts';
import type { Factor } from './dense.ts';
import type { ClusterPrior } from './prior.ts';
import type { TreeState } from './state.ts';

/** The sensors' priors count `stiffness` times. */
export interface Hub {
  /** Of stiffness · I + LᵀSL, plus `jitter` times its largest diagonal entry. False unless positive definite. */
  factor(stiffness: number, jitter: number): boolean;
  /** Returns the step's squared length in standard deviations. */
  planStep(stiffness: number): number;
  /** Moves the sensors by `share` of the step just planned, and leaves the whole of it in `step`, in metres. */
  takeStep(share: number): void;
  /** Writes the marginals of the cluster and of its sensors. */
  invert(): void;
}

export class GeneralHub implements Hub {
  private readonly problem: Problem;
  private readonly state: TreeState;
  private readonly prior: ClusterPrior;
  private readonly root: Factor;
  private readonly whitenedInformation: Float64Array;

  constructor(problem: Problem, state: TreeState, prior: ClusterPrior, root: Factor) {
    this.problem = problem;
    this.state = state;
    this.prior = prior;
    this.root = root;
    this.whitenedInformation = floats(problem.cluster.size ** 2);
  }

  factor(stiffness: number, jitter: number): boolean {
    const { whitenedInformation } = this;
    const { size } = this.problem.cluster;
    this.prior.whitenInformation(this.state.messages.clusterInformation, whitenedInformation);
    let largest = 1;
    for (let i = 0; i < size && jitter > 0; i++)
      largest = Math.max(largest, Math.abs(whitenedInformation[i * size + i]));
    for (let i = 0; i < size; i++) whitenedInformation[i * size + i] += stiffness + jitter * largest;
    return this.root.factor(whitenedInformation);
  }

  planStep(stiffness: number): number {
    const { step, estimate, messages } = this.state;
    const size = step.length;
    step.set(messages.clusterPull);
    this.prior.whitenGradient(step);
    for (let i = 0; i < size; i++) step[i] -= stiffness * estimate.whitened[i];
    this.root.solveLower(step);
    return dot(step, 0, step, 0, size);
  }

  takeStep(share: number): void {
    const { step, estimate } = this.state;
    const { coordinate, size } = this.problem.cluster;
    this.root.solveUpper(step);
    for (let i = 0; i < size; i++) estimate.whitened[i] += share * step[i];
    this.prior.turn?.addSag(
      step.map((length) => share * length),
      estimate.sensors,
    );
    this.prior.colour(step);
    for (let i = 0; i < size; i++) estimate.sensors[coordinate[i]] += share * step[i];
  }

  invert(): void {
    const { dim, cluster, sensors } = this.problem;
    const { cluster: joint, sensors: own } = this.state.marginals;
    this.root.invert(joint);
    this.prior.colourCovariance(joint);
    for (let sensor = 0; sensor < sensors.count; sensor++) {
      const column = cluster.sensorColumn[sensor];
      for (let i = 0; i < dim && column >= 0; i++) {
        for (let j = 0; j <= i; j++)
          own[6 * sensor + PACKED[3 * i + j]] = joint[(column + i) * cluster.size + column + j];
      }
    }
  }
}
