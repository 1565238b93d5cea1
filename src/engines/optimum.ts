// The joint optimum, by the gaussian engine: start, iterate, diagnose, and again if the diagnosis says so.
import { copy, copyOf } from '../math/arrays.ts';
import { LinkRows } from '../model/link-rows.ts';
import type { Problem } from '../model/problem.ts';
import { ClusterTree } from './cluster/tree.ts';
import { conclude } from './diagnosis/conclude.ts';
import { Diagnosis } from './diagnosis/diagnosis.ts';
import type { Belief, EngineOptions } from './engine.ts';
import type { Positions } from './estimate.ts';
import { gaussian } from './gaussian.ts';
import { weighMirrorImages } from './mirror/weigh.ts';
import { rescue } from './rescue.ts';
import type { Snapshot, Solution, SolveHooks, Termination } from './solution.ts';
import { findStart, type Start } from './start/start.ts';

/** How often the diagnosis may send the engine back to work. */
const MAX_ROUNDS = 16;
/** A crowd can keep the engine from ever settling, so one is looked for by this iteration. */
const SLOW_ITERATIONS = 10;

export interface Optimum {
  readonly solution: Solution;
  readonly start: Start;
  readonly diagnosis: Diagnosis;
}

/** A solve that follows another of nearly the same problem, and goes on counting its iterations. */
export interface Sequel {
  readonly iterations: number;
  /** Where to go on from. Without it, the solve begins afresh. */
  readonly from?: { readonly means: Positions; readonly diagnosis: Diagnosis } | undefined;
}

export function findOptimum(
  problem: Problem,
  options: EngineOptions,
  hooks: SolveHooks,
  sequel?: Sequel,
): Optimum {
  const { observe, checkpoint } = hooks;
  let optimum = findLocalOptimum(problem, options, hooks, sequel);
  const { iterations, change } = optimum.solution;
  if (iterations < options.maxIterations) {
    optimum = weighMirrorImages(optimum, (means, { diagnosis }) =>
      findLocalOptimum(problem, options, { checkpoint }, { iterations: 0, from: { means, diagnosis } }),
    );
  }
  const solution = Object.assign(optimum.solution, { iterations, change });
  observe?.({ iteration: iterations, change, means: solution.means, covariances: solution.covariances });
  return optimum;
}

/** It shows the observer every iteration but the last. */
function findLocalOptimum(
  problem: Problem,
  options: EngineOptions,
  { observe, checkpoint }: SolveHooks,
  sequel: Sequel | undefined,
): Optimum {
  const rows = new LinkRows(problem, checkpoint);
  const tree = new ClusterTree(problem, rows);
  const { estimate } = tree;
  const start = findStart(problem, rows, true, tree.kernel);
  estimate.targets.set(start.mean);
  let diagnosis = new Diagnosis(tree, start);
  const priors = { targets: start.covariance, sensors: problem.sensors.covariance };
  if (!sequel) observe?.({ iteration: 0, change: 0, means: estimate, covariances: priors });
  if (sequel?.from) diagnosis.resume(sequel.from.means, sequel.from.diagnosis);

  let iteration = sequel?.iterations ?? 0;
  let mayRescue = true;
  for (let round = 1; ; round++) {
    tree.isExact = false;
    for (const belief of gaussian.iterate({ tree }, options)) {
      checkpoint?.();
      const { change, stop } = belief;
      const hasTimeLeft = ++iteration < options.maxIterations;
      const snapshot = observe && takeSnapshot(tree, start, belief, iteration);
      if (stop === undefined && hasTimeLeft) {
        if (snapshot) observe(snapshot);
        if (iteration === SLOW_ITERATIONS && diagnosis.quietenCrowds()) break;
        continue;
      }
      if (diagnosis.examine(hasTimeLeft && round < MAX_ROUNDS)) {
        if (snapshot) observe(snapshot);
        break;
      }
      const conclusion = conclude(tree, diagnosis);
      const better = hasTimeLeft && mayRescue ? rescue(tree, start, conclusion) : undefined;
      if (better) {
        if (snapshot) observe(snapshot);
        diagnosis = new Diagnosis(tree, start);
        diagnosis.adopt(better);
        mayRescue = false;
        round = 0;
        break;
      }
      const termination: Termination = stop ?? 'max_iterations';
      return {
        solution: Object.assign(conclusion, { iterations: iteration, termination, change, tree }),
        start,
        diagnosis,
      };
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
