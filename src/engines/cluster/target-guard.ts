import { copy3, dot3, floats } from '../../math/arrays.ts';
import { descend } from '../target/descend.ts';
import { FixedSensors } from '../target/fixed-sensors.ts';
import { CHI_SQUARE, QUADRATIC_SIZE } from '../target/objective.ts';
import type { Settle } from './leaves.ts';
import type { ClusterTree } from './tree.ts';

/** A target is left to the joint steps while each leaves it at most this share of the squared way to go. */
const SQUARED_CONTRACTION = 1 / 9;

const point = new Float64Array(3);
const quadratic = new Float64Array(QUADRATIC_SIZE);

/** Solves a target on its own when the joint step fails it, so that it holds up no other. */
export class TargetGuard {
  /** For the targets that the last joint step failed. */
  readonly settle: Settle;
  private readonly tree: ClusterTree;
  private readonly objective: FixedSensors;
  private readonly tolerance: number;
  private readonly before: Float64Array;

  constructor(tree: ClusterTree, tolerance: number) {
    const { problem, rows, estimate } = tree;
    this.tree = tree;
    this.tolerance = Math.max(tolerance / 10, 1e-7);
    this.objective = new FixedSensors(problem, rows, estimate.sensors, problem.links.weight);
    this.before = floats(estimate.targets.length);
    this.settle = { above: floats(problem.targets.count), move: (target) => this.descendFromBetter(target) };
  }

  get settleAll(): Settle {
    return { above: floats(this.tree.members.length).fill(-1), move: (target) => this.descendFrom(target) };
  }

  remember(): void {
    this.before.set(this.tree.estimate.targets);
  }

  /** The longest step of any node, in standard deviations, given the cluster's squared step. It sets `settle`'s limits. */
  longestStep(clusterStep: number): number {
    const { members, messages } = this.tree;
    const least = this.tolerance * this.tolerance;
    let longest = 0;
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      const ownStep = dot3(messages.pull, 3 * target, messages.pull, 3 * target);
      this.settle.above[target] = Math.max(SQUARED_CONTRACTION * (ownStep + clusterStep), least);
      longest = Math.max(longest, ownStep);
    }
    return Math.sqrt(clusterStep + longest);
  }

  /** From where it was before the step, if it fitted better there. */
  private descendFromBetter(target: number): void {
    const { objective, tree } = this;
    objective.target = target;
    copy3(this.before, 3 * target, point, 0);
    objective.evaluate(point, quadratic);
    if (quadratic[CHI_SQUARE] < tree.messages.chiSquare[target])
      copy3(point, 0, tree.estimate.targets, 3 * target);
    this.descendFrom(target);
  }

  private descendFrom(target: number): void {
    const { objective, tree } = this;
    objective.target = target;
    copy3(tree.estimate.targets, 3 * target, point, 0);
    descend(objective, point, quadratic, this.tolerance);
    copy3(point, 0, tree.estimate.targets, 3 * target);
  }
}
