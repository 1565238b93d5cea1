// Whether a target is ambiguous or its ranges disagree is a fact about the data, so every engine takes
// its diagnosis from the joint optimum. It then goes its own way from the same start.
import { copy, copy3, copyOf, floats } from '../math/arrays.ts';
import type { Problem } from '../model/problem.ts';
import type { ClusterTree } from './cluster/tree.ts';
import { conclude } from './diagnosis/conclude.ts';
import type { Belief, Engine, EngineOptions, Outset } from './engine.ts';
import { copyEstimate, initialEstimate, squaredSigmas } from './estimate.ts';
import { gaussian } from './gaussian.ts';
import { findOptimum, type Optimum } from './optimum.ts';
import type { Solution, SolveHooks } from './solution.ts';

/** In squared standard deviations: further than this from the optimum is another place. */
const ELSEWHERE = 16;
/** The same for an engine that aims at the optimum, and whose covariance leaves out its own error. */
const ASTRAY = 1;

export function solve(problem: Problem, engine: Engine, options: EngineOptions, hooks: SolveHooks): Solution {
  if (engine === gaussian) return findOptimum(problem, options, hooks).solution;
  const { observe, checkpoint } = hooks;
  const optimum = findOptimum(problem, gaussian.defaults(), { checkpoint });
  const outset = returnToStart(optimum);
  const means = outset.tree.estimate;
  observe?.({ iteration: 0, change: 0, means, covariances: outset.covariances });

  let iteration = 0;
  for (const belief of engine.iterate(outset, options)) {
    checkpoint?.();
    const { change, stop } = belief;
    iteration++;
    observe?.({ iteration, change, means, covariances: belief.covariances(), clouds: belief.clouds?.() });
    if (stop === undefined && iteration < options.maxIterations) continue;
    const isOwn = options.covariance === 'belief';
    return {
      ...optimum.solution,
      ...report(optimum, belief, isOwn, engine.specialOptions.includes('covariance') ? ASTRAY : ELSEWHERE),
      iterations: iteration,
      // Its diagnosis is no better than the optimum that it rests on.
      termination: optimum.solution.termination === 'tolerance' ? (stop ?? 'max_iterations') : 'stalled',
      change,
      clouds: belief.clouds?.(),
      isOverconfident: isOwn && (engine.isOverconfident?.(problem) ?? false),
    };
  }
  throw new Error(`The ${engine.name} engine ended without saying why.`);
}

/** Each target begins at its start, unless the diagnosis found that to be the wrong solution or no ellipse. */
function returnToStart({ solution, start }: Optimum): Outset {
  const { tree, means, statuses, alternatives } = solution;
  const { problem, estimate, members } = tree;
  thinByVoice(tree);
  copyEstimate(initialEstimate(problem, start.mean), estimate);
  const covariances = { targets: copyOf(start.covariance), sensors: copyOf(problem.sensors.covariance) };
  for (let target = 0; target < members.length; target++) {
    if (problem.surplus[target] < 0) continue;
    const isPlain = members[target] === 1 && statuses[target] === 'ok';
    if (
      isPlain &&
      squaredSigmas(problem.dim, start.mean, means.targets, start.covariance, target) <= ELSEWHERE
    )
      continue;
    copy3(means.targets, 3 * target, estimate.targets, 3 * target);
    copy(solution.covariances.targets, 6 * target, covariances.targets, 6 * target, 6);
  }
  return { tree, covariances, alternatives };
}

/** The other engines know no voices, so of the members that count a third each, every third takes part. */
function thinByVoice({ members, voice }: ClusterTree): void {
  let owed = 0.5;
  for (let target = 0; target < members.length; target++) {
    if (members[target] === 1 && voice[target] < 1) {
      owed += voice[target];
      members[target] = Math.floor(owed);
      owed -= members[target];
    }
    voice[target] = 1;
  }
}

function report({ solution, diagnosis }: Optimum, belief: Belief, isOwn: boolean, strayLimit: number) {
  const { tree } = solution;
  const { problem, estimate, members } = tree;
  const own = belief.covariances();
  tree.adoptSensors();
  tree.inward(false);
  const marginal = conclude(tree, diagnosis).covariances;
  const strays: number[] = [];
  const widest = floats(marginal.targets.length);
  for (let target = 0; target < members.length; target++) {
    if (problem.surplus[target] < 0) continue;
    // No engine's own Gaussian describes a valley.
    if (diagnosis.reviews.get(target)?.modes[0].isWeak)
      copy(marginal.targets, 6 * target, own.targets, 6 * target, 6);
    for (let i = 6 * target; i < 6 * target + 6; i++)
      widest[i] = marginal.targets[i] + (isOwn ? own.targets[i] : 0);
    if (squaredSigmas(problem.dim, estimate.targets, solution.means.targets, widest, target) > strayLimit)
      strays.push(target);
  }
  return { means: estimate, covariances: isOwn ? own : marginal, strays };
}
