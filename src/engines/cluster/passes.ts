// The arithmetic of the tree's passes. `planar/planar-kernel.ts` is the twin of the general class here.
import { copy, dot3, floats } from '../../math/arrays.ts';
import { factorCholesky, invertFromFactor, solveLower, solveUpper } from '../../math/cholesky.ts';
import { applyRootTransposed, IDENTITY, sandwich, trace } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import type { Covariances } from '../estimate.ts';
import { Messenger, type Messages } from './messages.ts';
import { addSpread } from './schur.ts';
import type { ClusterTree } from './tree.ts';

export interface Marginals extends Covariances {
  /** The joint covariance of the cluster's columns. */
  readonly cluster: Float64Array;
  /** For each target, tr(Z P Zᵀ): the part of the sensors' uncertainty that it absorbs by moving. */
  readonly absorbed: Float64Array;
}

/** Moves a target on its own before it sends, if its |e|² is above a limit. Off a minimum, |e|² counts as infinite. */
export interface Settle {
  readonly above: Float64Array;
  move(target: number): void;
}

export interface Passes {
  readonly messages: Messages;
  readonly marginals: Marginals;
  /** The lower triangle of the cluster's information, which `factorCluster` overwrites in a form of its own. */
  readonly factor: Float64Array;
  readonly step: Float64Array;
  /** Linearises every member at the estimate, and sums their messages. */
  gather(tree: ClusterTree, curved: boolean, settle: Settle | undefined): void;
  /** False unless it is positive definite. */
  factorCluster(): boolean;
  /** step ← L⁻¹ step, and step ← L⁻ᵀ step. */
  solveLower(): void;
  solveUpper(): void;
  /** Writes the lower triangle of `marginals.cluster`. */
  invertFactor(): void;
  /** Moves each member by `share` of δx = Rᵀ(e − Z step), and by no more than its reach. */
  scatter(tree: ClusterTree, share: number): void;
  /** Writes each member's marginal, Σ = Rᵀ(I + Z P Zᵀ)R. */
  spread(tree: ClusterTree): void;
}

const move = new Float64Array(3);
const middle = new Float64Array(6);

export class GeneralPasses implements Passes {
  readonly messages: Messenger;
  readonly marginals: Marginals;
  readonly factor: Float64Array;
  readonly step: Float64Array;

  constructor(problem: Problem, rows: LinkRows) {
    const { size } = problem.cluster;
    this.messages = new Messenger(problem, rows);
    this.factor = floats(size * size);
    this.step = floats(size);
    this.marginals = {
      targets: floats(6 * problem.targets.count),
      sensors: floats(6 * problem.sensors.count),
      cluster: floats(size * size),
      absorbed: floats(problem.targets.count),
    };
  }

  gather({ estimate, members, voice }: ClusterTree, curved: boolean, settle: Settle | undefined): void {
    const { messages } = this;
    const { pull } = messages;
    messages.clusterInformation.fill(0);
    messages.clusterPull.fill(0);
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      let used = messages.prepare(target, estimate, curved);
      const decrement = used === curved ? dot3(pull, 3 * target, pull, 3 * target) : Infinity;
      if (settle && !(decrement <= settle.above[target])) {
        settle.move(target);
        used = messages.prepare(target, estimate, curved);
      }
      messages.send(target, used, voice[target]);
    }
    messages.finish();
  }

  factorCluster(): boolean {
    return factorCholesky(this.factor, this.step.length);
  }

  solveLower(): void {
    solveLower(this.factor, this.step.length, this.step);
  }

  solveUpper(): void {
    solveUpper(this.factor, this.step.length, this.step);
  }

  invertFactor(): void {
    invertFromFactor(this.factor, this.step.length, this.marginals.cluster);
  }

  scatter({ problem, estimate, members }: ClusterTree, share: number): void {
    const { step } = this;
    const { root, pull, coupling } = this.messages;
    const { columns, first } = problem.cluster;
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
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
      const scale = Math.min(share, problem.reachMetres[target] / Math.sqrt(dot3(move, 0, move, 0)));
      for (let i = 0; i < 3; i++) estimate.targets[3 * target + i] += scale * move[i];
    }
  }

  spread({ problem, members }: ClusterTree): void {
    const { coupling, root } = this.messages;
    const { columns, first, size } = problem.cluster;
    const { cluster, targets, absorbed } = this.marginals;
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      copy(IDENTITY, 0, middle, 0, 6);
      addSpread(cluster, size, coupling, columns, first[target], first[target + 1], middle);
      absorbed[target] = trace(middle, 0) - 3;
      sandwich(root, 6 * target, middle, targets, 6 * target);
    }
  }
}
