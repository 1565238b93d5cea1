// The loop that every engine runs in: start, iterate, diagnose, and again if the diagnosis says so.
import { copy, copyOf, integers } from '../math/arrays.ts';
import { LinkRows } from '../model/link-rows.ts';
import type { Problem } from '../model/problem.ts';
import { ClusterTree } from './cluster/tree.ts';
import { conclude, type Conclusion } from './diagnosis/conclude.ts';
import { Diagnosis } from './diagnosis/diagnosis.ts';
import type { Belief, Engine, EngineOptions } from './engine.ts';
import { type Covariances, initialEstimate, type Positions } from './estimate.ts';
import { findStart, type Start } from './start/start.ts';

/** How often the diagnosis may send the engine back to work. */
const MAX_ROUNDS = 16;

export const TERMINATIONS = ['tolerance', 'max_iterations', 'stalled'] as const;
export type Termination = (typeof TERMINATIONS)[number];

/** Every node's belief at one iteration. The arrays are valid only during the observer's call. */
export interface Snapshot {
  readonly iteration: number;
  readonly change: number;
  readonly means: Positions;
  readonly covariances: Covariances;
}

export interface Solution extends Conclusion {
  readonly iterations: number;
  readonly termination: Termination;
  /** That of the last iteration. */
  readonly change: number;
  /** The tree as the solve left it, for the sensors' joint covariance. */
  readonly tree: ClusterTree;
}

export interface SolveHooks {
  /** Sees the start as iteration 0, then each iteration; the last one is the solution. */
  readonly observe?: ((snapshot: Snapshot) => void) | undefined;
  /** Called after each iteration, and often during a long one. It stops the solve by throwing. */
  readonly checkpoint?: (() => void) | undefined;
}

export function solve(
  problem: Problem,
  engine: Engine,
  options: EngineOptions,
  { observe, checkpoint }: SolveHooks,
): Solution {
  const rows = new LinkRows(problem, checkpoint);
  const start = findStart(problem, rows);
  const estimate = initialEstimate(problem, start.mean);
  const tree = new ClusterTree(problem, rows, estimate, integers(problem.targets.count));
  const diagnosis = new Diagnosis(tree, start);
  const priors = { targets: start.covariance, sensors: problem.sensors.covariance };
  observe?.({ iteration: 0, change: 0, means: estimate, covariances: priors });

  let iteration = 0;
  for (let round = 1; ; round++) {
    tree.isExact = false;
    for (const belief of engine.iterate(tree, options)) {
      checkpoint?.();
      const { change, stop } = belief;
      const hasTimeLeft = ++iteration < options.maxIterations;
      const snapshot = observe && takeSnapshot(tree, start, belief, iteration);
      if (stop === undefined && hasTimeLeft) {
        if (snapshot) observe(snapshot);
        continue;
      }
      if (diagnosis.examine(hasTimeLeft && round < MAX_ROUNDS)) {
        if (snapshot) observe(snapshot);
        break;
      }
      const conclusion = conclude(tree, diagnosis);
      observe?.({ iteration, change, means: conclusion.means, covariances: conclusion.covariances });
      return { ...conclusion, iterations: iteration, termination: stop ?? 'max_iterations', change, tree };
    }
  }
}

/** A target that is not taking part shows its starting covariance. */
function takeSnapshot(
  { estimate, members }: ClusterTree,
  start: Start,
  belief: Belief,
  iteration: number,
): Snapshot {
  const believed = belief.covariances();
  const targets = copyOf(believed.targets);
  for (let target = 0; target < members.length; target++) {
    if (members[target] === 0) copy(start.covariance, 6 * target, targets, 6 * target, 6);
  }
  return {
    iteration,
    change: belief.change,
    means: { targets: copyOf(estimate.targets), sensors: copyOf(estimate.sensors) },
    covariances: { targets, sensors: copyOf(believed.sensors) },
  };
}
