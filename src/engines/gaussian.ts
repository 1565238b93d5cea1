// Gaussian belief propagation on the cluster tree, relinearised until it settles.
import { trace } from '../math/sym3.ts';
import { columnCount } from '../model/problem.ts';
import { TargetGuard } from './cluster/target-guard.ts';
import type { ClusterTree } from './cluster/tree.ts';
import {
  type Belief,
  type Engine,
  type EngineOptions,
  expectedIterations,
  type Outset,
  SPECIAL_DEFAULTS,
} from './engine.ts';
import { cloneEstimate, copyEstimate } from './estimate.ts';

/** A step along the scene's free rotation leaves the ranges' circles; the next ones return to them. */
const UPHILL_STEPS = 2;
/** Steps that shrink by less than this factor call for Newton's curvature. */
const CONTRACTION = 1 / 3;
/** A step under this share of the tolerance is not taken, which saves linearising once more. */
const NEGLIGIBLE_SHARE = 0.1;
/** A step must gain this share of the χ² that it promised, or a swing between two points would pass for progress. */
const LEAST_GAIN = 1e-3;
const SMALLEST_SHARE = 1e-3;
/** In standard deviations. A step this small is lost in the cost's rounding, whatever the tolerance. */
const UNRESOLVED_STEP = 1e-4;
/** Of a sensor's variance over a range's: above the first, the engine eases in from the second. */
const STEEP_RATIO = 4000;
const GENTLE_RATIO = 100;
const EASING = 1 / 8;
const USUAL_ITERATIONS = 10;
const WORK_PER_LINK = 100;

const DEFAULTS: EngineOptions = { ...SPECIAL_DEFAULTS, maxIterations: 200, tolerance: 0.01 };

export const gaussian = {
  name: 'gaussian',
  description:
    'Gaussian belief propagation with the uncertain sensors as one node, which makes every marginal exact',
  specialOptions: [],
  defaults: () => DEFAULTS,

  work(problem, options) {
    const { size } = problem.cluster;
    let perIteration = WORK_PER_LINK * problem.links.count + (size * size * size) / 6;
    // A calibration's root is dense, but it leaves few iterations to do.
    perIteration += (size * (problem.sensors.joint?.coordinate.length ?? 0) ** 2) / 3;
    for (let target = 0; target < problem.targets.count; target++)
      perIteration += 1.5 * columnCount(problem, target) * columnCount(problem, target);
    return perIteration * expectedIterations(options, USUAL_ITERATIONS, 1e-9);
  },

  iterate,
} as const satisfies Engine;

function* iterate(
  { tree }: Pick<Outset, 'tree'>,
  { tolerance }: EngineOptions,
): Generator<Belief, void, void> {
  const covariances = () => tree.marginals();
  const guard = new TargetGuard(tree, tolerance);
  const ratio = steepness(tree);
  if (ratio >= STEEP_RATIO) yield* easeIn(tree, guard, ratio);
  const best = cloneEstimate(tree.estimate);
  tree.inward(false);
  let bestCost = tree.cost;
  let share = 1;
  let uphill = 0;
  let curved = false;
  let lastLength = Infinity;

  for (let iteration = 1; ; iteration++) {
    const length = guard.longestStep(tree.planStep());
    const change = share * length;
    if (length <= NEGLIGIBLE_SHARE * tolerance && tree.isExact)
      return yield { change, stop: 'tolerance', covariances };
    guard.remember();
    tree.outward(share);
    const settled = length <= tolerance;
    curved ||= iteration > 2 && uphill === 0 && length > CONTRACTION * lastLength && length > UNRESOLVED_STEP;
    lastLength = length;
    tree.inward(curved && !settled, guard.settle);
    if (settled) return yield { change, stop: 'tolerance', covariances };

    if (tree.cost <= bestCost - LEAST_GAIN * change * change || length < UNRESOLVED_STEP) {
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

/** The largest ratio of a sensor's variance to a range's; zero once the sensors have moved. */
function steepness({ problem: { links, sensors }, members, priorCost }: ClusterTree): number {
  let widest = 0;
  for (let sensor = 0; sensor < sensors.count; sensor++)
    widest = Math.max(widest, trace(sensors.covariance, 6 * sensor));
  let ratio = 0;
  for (let link = 0; link < links.count && priorCost === 0; link++) {
    if (2 * widest * links.weight[link] < STEEP_RATIO || members[links.target[link]] === 0) continue;
    const variance =
      trace(sensors.covariance, 6 * links.receiver[link]) +
      trace(sensors.covariance, 6 * links.transmitter[link]);
    ratio = Math.max(ratio, variance * links.weight[link]);
  }
  return ratio;
}

/**
 * Ranges far more precise than the sensors would make the first step a leap, often into a false
 * minimum. So the priors start stiff, as if the noise were larger, and relax a little each iteration.
 */
function* easeIn(tree: ClusterTree, guard: TargetGuard, ratio: number): Generator<Belief, void, void> {
  const first = ratio / GENTLE_RATIO;
  for (let stiffness = first; stiffness > 1; stiffness *= EASING) {
    tree.inward(false, stiffness < first ? guard.settle : undefined, stiffness);
    const change = guard.longestStep(tree.planStep());
    guard.remember();
    tree.outward(1);
    yield { change, covariances: () => tree.marginals() };
  }
}
