// What happens to a labelled problem, step by step. All of the solver's loops that solve it again are in this folder.
import { gaussian } from '../engines/gaussian/gaussian.ts';
import type { Problem } from '../model/problem.ts';
import { calibrate } from './calibration.ts';
import { runChosenEngine } from './chosen-engine.ts';
import {
  chooseActiveTargets,
  initialise,
  optimiseUntilStable,
  type Optimum,
  type Round,
} from './optimise.ts';
import { OutlierRounds } from './outliers.ts';
import { beginProgress } from './progress.ts';
import { testReflection } from './reflection.ts';
import { restartIfRefuted } from './restart.ts';
import { testRivalModels } from './rival-models.ts';
import type { Solution, SolveHooks, SolveSettings } from './solution.ts';

export function solve(problem: Problem, settings: SolveSettings, hooks: SolveHooks): Solution {
  const progress = beginProgress(settings, hooks);
  const outliers = settings.isRobust ? new OutlierRounds(problem, progress) : undefined;

  let optimum: Optimum;
  let round: Round | undefined = outliers?.nextRound() ?? { problem };
  do {
    const initial = initialise(round, progress);
    const activeSet = chooseActiveTargets(initial, round);
    optimum = optimiseUntilStable(activeSet, progress); // solves again when the active targets change
    optimum = restartIfRefuted(optimum, progress); // solves again from other starts, when many targets misfit
    optimum = testReflection(optimum, progress); // solves again, when the mirror image may fit too
    progress.endRound(optimum.conclusion);
    round = outliers?.reclassify(optimum); // repeats all this, when the outliers or the noise change
  } while (round);

  const solution = runChosenEngine(optimum, progress, settings, hooks); // any engine but `gaussian` now runs
  outliers?.reduceHypotheses(solution, hooks);
  if (settings.wantsCalibration) solution.calibration = calibrate(solution); // solves again with Gaussian targets only
  if (settings.statedSpeed)
    solution.rivalModels = testRivalModels(problem, solution, settings.statedSpeed === 'doubtful'); // fits again, with the speed or an offset free
  return solution;
}

/** About how many multiplications `solve` takes. Every engine's diagnosis rests on the `gaussian` engine's optimum. */
export function estimateWork(problem: Problem, { engine, options, isRobust }: SolveSettings): number {
  // A robust solve takes about three rounds.
  const furtherOptima = (engine === gaussian ? 0 : 1) + (isRobust ? 3 : 0);
  const own = engine.work(problem, options);
  return furtherOptima === 0 ? own : own + furtherOptima * gaussian.work(problem, gaussian.defaults());
}
