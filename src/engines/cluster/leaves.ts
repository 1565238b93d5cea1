// The targets' side of a pass: each sends its message to the cluster, and takes the answer.
import { copy, dot3 } from '../../math/arrays.ts';
import { applyRootTransposed, IDENTITY, sandwich, trace } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import type { Dense } from './dense.ts';
import { Messenger } from './messages.ts';
import { addSpread } from './schur.ts';
import type { TreeState } from './state.ts';

/** Moves a target on its own before it sends, if its |e|² is above a limit. Off a minimum, |e|² counts as infinite. */
export interface Settle {
  readonly above: Float64Array;
  move(target: number): void;
}

export interface Leaves {
  /** Linearises every member at the estimate, and sums their messages. */
  gather(curved: boolean, settle: Settle | undefined): void;
  /** Moves each member by `share` of δx = Rᵀ(e − Z step), and by no more than its reach. */
  scatter(share: number): void;
  /** Writes each member's marginal, Σ = Rᵀ(I + Z P Zᵀ)R. */
  spread(): void;
}

const move = new Float64Array(3);
const middle = new Float64Array(6);

export class GeneralLeaves implements Leaves {
  private readonly problem: Problem;
  private readonly state: TreeState;
  private readonly messenger: Messenger;

  constructor(problem: Problem, rows: LinkRows, state: TreeState, dense: Dense) {
    this.problem = problem;
    this.state = state;
    this.messenger = new Messenger(problem, rows, state.messages, dense);
  }

  gather(curved: boolean, settle: Settle | undefined): void {
    const { messenger } = this;
    const { estimate, members, voice, messages } = this.state;
    const { pull } = messages;
    messages.clusterInformation.fill(0);
    messages.clusterPull.fill(0);
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      let used = messenger.prepare(target, estimate, curved);
      const decrement = used === curved ? dot3(pull, 3 * target, pull, 3 * target) : Infinity;
      if (settle && !(decrement <= settle.above[target])) {
        settle.move(target);
        used = messenger.prepare(target, estimate, curved);
      }
      messenger.send(target, used, voice[target]);
    }
    messenger.finish();
  }

  scatter(share: number): void {
    const { problem } = this;
    const { step, estimate, members, messages } = this.state;
    const { root, pull, coupling } = messages;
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

  spread(): void {
    const { members, messages, marginals } = this.state;
    const { coupling, root } = messages;
    const { columns, first, size } = this.problem.cluster;
    const { cluster, targets, absorbed } = marginals;
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      copy(IDENTITY, 0, middle, 0, 6);
      addSpread(cluster, size, coupling, columns, first[target], first[target + 1], middle);
      absorbed[target] = trace(middle, 0) - 3;
      sandwich(root, 6 * target, middle, targets, 6 * target);
    }
  }
}
