// Gaussian belief propagation on the cluster tree, relinearised until it settles.
import { copy, dot, floats } from '../math/arrays.ts';
import { columnCount } from '../model/problem.ts';
import type { ClusterTree, Settle } from './cluster/tree.ts';
import type { Belief, Engine, EngineOptions } from './engine.ts';
import { copyEstimate, initialEstimate } from './estimate.ts';
import { descend } from './target/descend.ts';
import { FixedSensors } from './target/fixed-sensors.ts';
import { CHI_SQUARE, QUADRATIC_SIZE } from './target/objective.ts';

/** A step along the scene's free rotation leaves the ranges' circles; the next ones return to them. */
const UPHILL_STEPS = 2;
/** Steps that shrink by less than this factor call for Newton's curvature. */
const CONTRACTION = 1 / 3;
const SMALLEST_SHARE = 1e-3;
/** In standard deviations. A step this small is lost in the cost's rounding, whatever the tolerance. */
const UNRESOLVED_STEP = 1e-4;
const USUAL_ITERATIONS = 10;
const WORK_PER_LINK = 100;

export const gaussian = {
  name: 'gaussian',
  description:
    'Gaussian belief propagation with the uncertain sensors as one node, which makes every marginal exact',
  defaults: { maxIterations: 100, tolerance: 0.01 },

  work(problem, { maxIterations, tolerance }) {
    let perIteration = WORK_PER_LINK * problem.links.count + problem.cluster.size ** 3 / 6;
    for (let target = 0; target < problem.targets.count; target++)
      perIteration += 1.5 * columnCount(problem, target) ** 2;
    return perIteration * (tolerance < 1e-9 ? maxIterations : Math.min(maxIterations, USUAL_ITERATIONS));
  },

  iterate,
} as const satisfies Engine;

function* iterate(tree: ClusterTree, { tolerance }: EngineOptions): Generator<Belief> {
  const covariances = () => tree.marginals();
  const guard = new TargetGuard(tree, tolerance);
  const best = initialEstimate(tree.problem, tree.estimate.targets);
  copyEstimate(tree.estimate, best);
  tree.inward(false);
  let bestCost = tree.cost;
  let share = 1;
  let uphill = 0;
  let curved = false;
  let lastLength = Infinity;

  for (let iteration = 1; ; iteration++) {
    guard.remember();
    const length = guard.longestStep(tree.outward(share));
    const change = share * length;
    const settled = length <= tolerance;
    curved ||= iteration > 2 && uphill === 0 && length > CONTRACTION * lastLength && length > UNRESOLVED_STEP;
    lastLength = length;
    tree.inward(curved && !settled, guard.settle);
    if (settled) return yield { change, stop: 'tolerance', covariances };

    if (tree.cost <= bestCost || length < UNRESOLVED_STEP) {
      copyEstimate(tree.estimate, best);
      bestCost = tree.cost;
      uphill = 0;
      share = Math.min(1, 2 * share);
    } else if (++uphill > UPHILL_STEPS || share < 1) {
      copyEstimate(best, tree.estimate);
      share /= curved ? 4 : 1;
      curved = true;
      uphill = 0;
      tree.inward(true, guard.settleAll);
      bestCost = tree.cost;
      if (share < SMALLEST_SHARE) return yield { change, stop: 'stalled', covariances };
    }
    yield { change, covariances };
  }
}

/** Solves a target on its own when the joint step fails it, so that it holds up no other. */
class TargetGuard {
  private readonly tree: ClusterTree;
  private readonly objective: FixedSensors;
  private readonly tolerance: number;
  private readonly before: Float64Array;
  /** Each target's |e|² before the step, and the cluster's squared step. */
  private readonly ownStep: Float64Array;
  private clusterStep = 0;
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
      this.ownStep[target] = dot(messages.pull, 3 * target, messages.pull, 3 * target, 3);
      longest = Math.max(longest, this.ownStep[target]);
    }
    this.clusterStep = clusterStep;
    return Math.sqrt(clusterStep + longest);
  }

  readonly settle: Settle = (target, decrement) => {
    const expected = CONTRACTION ** 2 * (this.ownStep[target] + this.clusterStep);
    if (decrement <= Math.max(expected, this.tolerance ** 2)) return false;
    const { objective, point, quadratic, tree } = this;
    objective.target = target;
    copy(this.before, 3 * target, point, 0, 3);
    objective.evaluate(point, quadratic);
    if (quadratic[CHI_SQUARE] < tree.messages.chiSquare[target])
      copy(point, 0, tree.estimate.targets, 3 * target, 3);
    return this.settleAll(target, decrement);
  };

  readonly settleAll: Settle = (target) => {
    const { objective, point, tree } = this;
    objective.target = target;
    copy(tree.estimate.targets, 3 * target, point, 0, 3);
    descend(objective, point, this.quadratic, this.tolerance);
    copy(point, 0, tree.estimate.targets, 3 * target, 3);
    return true;
  };
}
