// `noise: "robust"`: judge the ranges, solve the plain problem that the sound ones make, judge them again
// with the sensors that it gives, and so on until nothing changes. The result is that of any engine on
// the last such problem, so outliers that are found cost no more than if they had never been measured.
import { integers } from '../../math/arrays.ts';
import { isImprobable } from '../../math/chi-square.ts';
import { LinkRows } from '../../model/link-rows.ts';
import { degreesOfFreedom, markLocated, type Problem } from '../../model/problem.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import { testedDegrees } from '../diagnosis/fit.ts';
import { RigidGroups } from '../diagnosis/rigid-groups.ts';
import type { Engine, EngineOptions } from '../engine.ts';
import { gaussian } from '../gaussian.ts';
import { findOptimum, type Optimum, type Sequel } from '../optimum.ts';
import type { Solution, SolveHooks } from '../solution.ts';
import { solve } from '../solve.ts';
import { findStart } from '../start/start.ts';
import { anneal, needsAnnealing } from './anneal.ts';
import { addDoubts, hasRivals } from './doubts.ts';
import { haveSameLinks, Judge } from './judge.ts';
import { measureErrorSharing, measureNoiseScale } from './real-noise.ts';
import { Sieve } from './sieve.ts';
import { blurUnchecked } from './unchecked.ts';

/** About how many plain solves it costs. */
export const ROBUST_WORK = 3;
/** The gaussian engine's default budget under `robust`, and what one round may take of it. */
export const ROBUST_ITERATIONS = 1000;
const ROUND_ITERATIONS = 200;
const MAX_ROUNDS = 8;
/** A fit this rare has its ranges judged. */
const SUSPECT_P_VALUE = 0.02;
/** In standard deviations: so has one with a residual beyond the first, or an outlier within the second. */
const [SUSPECT_SIGMAS, PLAIN_OUTLIER_SIGMAS] = [2.8, 8];
/** Among many targets some judgement always changes. Fewer than this share are not worth another solve. */
const SETTLED_SHARE = 0.01;
/** Nor is a change of the noise by less than this share, or of the errors' sharing by less than this factor. */
const [SETTLED_SCALE, SETTLED_SHARING] = [0.03, 1.3];
const [CROWD, FEW_SHARE] = [50, 0.2];

export function solveRobustly(
  problem: Problem,
  engine: Engine,
  options: EngineOptions,
  hooks: SolveHooks,
): Solution {
  const { checkpoint } = hooks;
  const [ownOptions, ownHooks] =
    engine === gaussian ? [options, hooks] : [gaussian.defaults(), { checkpoint }];
  const sieve = new Sieve(problem);
  judgeAgainstPriors(sieve, checkpoint);
  const sift = () => sieve.sift([...sieve.hypotheses.keys()].filter((target) => hasRivals(sieve, target)));
  const solveRound = (sifted: Problem, sequel?: Sequel) => {
    const maxIterations = Math.min(ownOptions.maxIterations, (sequel?.iterations ?? 0) + ROUND_ITERATIONS);
    return findOptimum(sifted, { ...ownOptions, maxIterations }, ownHooks, sequel);
  };
  const hasTimeLeft = ({ solution }: Optimum) => solution.iterations < ownOptions.maxIterations;

  let optimum = solveRound(sift());
  for (let round = 1; round < MAX_ROUNDS && hasTimeLeft(optimum); round++) {
    const sequel = judgeAgain(sieve, optimum, checkpoint);
    if (!sequel) break;
    optimum = solveRound(sift(), sequel);
  }
  const { means, tree, iterations } = optimum.solution;
  const blur =
    hasTimeLeft(optimum) && tree.problem.cluster.size > 0
      ? blurUnchecked(
          sieve.treeAt(means.targets, means.sensors, tree.members, checkpoint, tree.voice),
          sieve.markOutliers(),
        )
      : undefined;
  sieve.blur = blur;
  if (blur) optimum = solveRound(sift(), { iterations, from: { means, diagnosis: optimum.diagnosis } });
  const { solution } = optimum;
  return addDoubts(
    sieve,
    engine === gaussian ? solution : solve(solution.tree.problem, engine, options, hooks),
    hooks,
  );
}

function judgeAgainstPriors(sieve: Sieve, checkpoint: SolveHooks['checkpoint']): void {
  const { problem } = sieve;
  const start = findStart(problem, new LinkRows(problem, checkpoint), false);
  const tree = sieve.treeAt(
    start.mean,
    problem.sensors.position,
    integers(problem.targets.count),
    checkpoint,
  );
  judge(sieve, tree, (target) =>
    isImprobable(start.chiSquare[target], testedDegrees(problem, target), 10 * SUSPECT_P_VALUE),
  );
  if (problem.targets.count >= CROWD || !needsAnnealing(problem)) return;
  for (const [target, [{ mean }]] of sieve.hypotheses) start.mean.set(mean, 3 * target);
  const members = markLocated(problem);
  const together = sieve.treeAt(start.mean, problem.sensors.position, members, checkpoint);
  anneal(together);
  judge(sieve, together, (target) => hasDoubtfulResidual(together, target, sieve.outliersOf(target)));
}

/** How to go on, if the plain problem has changed. */
function judgeAgain(
  sieve: Sieve,
  { solution, diagnosis }: Optimum,
  checkpoint: SolveHooks['checkpoint'],
): Sequel | undefined {
  const { problem: sifted, members } = solution.tree;
  const tree = sieve.treeAt(
    solution.means.targets,
    solution.means.sensors,
    members,
    checkpoint,
    solution.tree.voice,
  );
  const before = new Map(sieve.hypotheses);
  const changed = judge(sieve, tree, (target) => {
    const outliers = sieve.outliersOf(target);
    if (outliers.length > 0 && (degreesOfFreedom(sifted, target) < 3 || hasRivals(sieve, target)))
      return true;
    if (isImprobable(diagnosis.chiSquare[target], testedDegrees(sifted, target), SUSPECT_P_VALUE))
      return true;
    return hasDoubtfulResidual(tree, target, outliers);
  });
  // Only now, or outliers that were just found would pass for noise.
  const chiSquare = diagnosis.chiSquare.slice();
  for (const target of changed) chiSquare[target] = sieve.hypotheses.get(target)?.[0].chiSquare ?? 0;
  const noiseScale = measureNoiseScale(sieve, chiSquare);
  const errorSharing = Math.max(sieve.errorSharing, measureErrorSharing(solution.tree));
  const isNoiseNew =
    Math.abs(Math.log(noiseScale / sieve.noiseScale)) > SETTLED_SCALE ||
    errorSharing > SETTLED_SHARING * sieve.errorSharing;
  if (isNoiseNew) Object.assign(sieve, { noiseScale, errorSharing });
  if (isNoiseNew || changed.length > SETTLED_SHARE * members.length) {
    // A wrong range may have led the sensors astray. Only among many targets is that unlikely.
    if (members.length < CROWD || changed.length > FEW_SHARE * members.length)
      return { iterations: solution.iterations };
    for (const target of changed)
      solution.means.targets.set(sieve.hypotheses.get(target)?.[0].mean ?? [], 3 * target);
    return { iterations: solution.iterations, from: { means: solution.means, diagnosis } };
  }
  // The few judgements that changed are not in the solution, so those that are stay on record.
  for (const target of changed) {
    const earlier = before.get(target);
    if (earlier) sieve.hypotheses.set(target, earlier);
    else sieve.hypotheses.delete(target);
  }
  return undefined;
}

/** Judges the suspects, and returns those that now have other outliers than before. */
function judge(sieve: Sieve, tree: ClusterTree, isSuspect: (target: number) => boolean): number[] {
  const { problem } = sieve;
  let tools: { judge: Judge; groups: RigidGroups } | undefined;
  const changed: number[] = [];
  for (let target = 0; target < problem.targets.count; target++) {
    if (problem.surplus[target] < 0 || degreesOfFreedom(problem, target) < 1) continue;
    const present = sieve.outliersOf(target);
    if (!isSuspect(target)) {
      const known = sieve.hypotheses.get(target);
      if (known) sieve.hypotheses.set(target, [{ ...known[0], probability: 1 }]);
      continue;
    }
    tools ??= { judge: new Judge(tree), groups: new RigidGroups(tree.problem, tree.estimate) };
    const hypotheses = tools.judge.weigh(target, tools.groups.ofTarget(target), present);
    if (hypotheses.length === 0) continue;
    sieve.hypotheses.set(target, hypotheses);
    if (!haveSameLinks(present, hypotheses[0].outliers)) changed.push(target);
  }
  return changed;
}

function hasDoubtfulResidual(
  { problem, rows, estimate }: ClusterTree,
  target: number,
  outliers: readonly number[],
): boolean {
  rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
  for (let link = rows.first; link < rows.end; link++) {
    const sigmas = Math.abs(rows.residualMetres(link)) / problem.links.sigmaMetres[link];
    if (outliers.includes(link) ? sigmas < PLAIN_OUTLIER_SIGMAS : sigmas > SUSPECT_SIGMAS) return true;
  }
  return false;
}
