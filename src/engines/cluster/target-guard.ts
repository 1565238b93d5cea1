import { copy3, dot3, floats } from '../../math/arrays.ts';
import { descend } from '../target/descend.ts';
import { FixedSensors } from '../target/fixed-sensors.ts';
import { CHI_SQUARE, QUADRATIC_SIZE } from '../target/objective.ts';
import type { ClusterTree, Settle } from './tree.ts';

/** A target is left to the joint steps while each leaves it at most this share of the squared way to go. */
const SQUARED_CONTRACTION = 1 / 9;

/** Solves a target on its own when the joint step fails it, so that it holds up no other. */
export class TargetGuard {
  private readonly tree: ClusterTree;
  private readonly objective: FixedSensors;
  private readonly tolerance: number;
  private readonly before: Float64Array;
  /** Each target's |e|² before the step, and the cluster's squared step. */
  private readonly ownStep: Float64Array;
  private clusterStep = Infinity;
  private readonly point = floats(3);
  private readonly quadratic = floats(QUADRATIC_SIZE);

  constructor(tree: ClusterTree, tolerance: number) {
    const { problem, rows, estimate } = tree;
    this.tree = tree;
    this.tolerance = Math.max(tolerance / 10, 1e-7);
    this.objective = new FixedSensors(problem, rows, estimate.sensors, problem.links.weight);
    this.before = floats(estimate.targets.length);
    this.ownStep = floats(problem.targets.count);
  }

  remember(): void {
    this.before.set(this.tree.estimate.targets);
  }

  /** The longest step of any node, in standard deviations, given the cluster's squared step. */
  longestStep(clusterStep: number): number {
    const { members, messages } = this.tree;
    let longest = 0;
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      this.ownStep[target] = dot3(messages.pull, 3 * target, messages.pull, 3 * target);
      longest = Math.max(longest, this.ownStep[target]);
    }
    this.clusterStep = clusterStep;
    return Math.sqrt(clusterStep + longest);
  }

  readonly settle: Settle = (target, decrement) => {
    const expected = SQUARED_CONTRACTION * (this.ownStep[target] + this.clusterStep);
    if (decrement <= Math.max(expected, this.tolerance ** 2)) return false;
    const { objective, point, quadratic, tree } = this;
    objective.target = target;
    copy3(this.before, 3 * target, point, 0);
    objective.evaluate(point, quadratic);
    if (quadratic[CHI_SQUARE] < tree.messages.chiSquare[target])
      copy3(point, 0, tree.estimate.targets, 3 * target);
    return this.settleAll(target, decrement);
  };

  readonly settleAll: Settle = (target) => {
    const { objective, point, tree } = this;
    objective.target = target;
    copy3(tree.estimate.targets, 3 * target, point, 0);
    descend(objective, point, this.quadratic, this.tolerance);
    copy3(point, 0, tree.estimate.targets, 3 * target);
    return true;
  };
}
