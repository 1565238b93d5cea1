import { gaussian } from '../engines/gaussian.ts';
import type { Snapshot } from '../engines/solution.ts';
import { solve } from '../engines/solve.ts';
import { enforce, type LimitOptions, type Limits, withDefaults } from './limits.ts';
import { chooseEngine, type EngineChoice } from './request/engine.ts';
import { readRequest, type Scene } from './request/read.ts';
import { beliefBytes } from './result/size.ts';
import { writeIteration, writeResult } from './result/write.ts';
import type { LocalizeRequest } from './schemas/request.ts';
import type { Iteration, LocalizeResult } from './schemas/result.ts';

export interface LocalizeOptions extends LimitOptions {
  /** Called with each iteration's belief while the solve runs. It may throw to stop the solve. */
  readonly onIteration?: (iteration: Iteration) => void;
}

/**
 * Every target's and sensor's posterior, as `POST /localize` gives it.
 * @throws ProblemError if the request is not valid (400) or is past a limit (413).
 */
export function localize(request: LocalizeRequest, options?: LocalizeOptions): LocalizeResult {
  return runJob(planJob(request, withDefaults(options?.limits)), { onIteration: options?.onIteration });
}

/** A checked request whose cost is known. */
export interface Job extends EngineChoice {
  readonly scene: Scene;
  readonly limits: Limits;
  readonly work: number;
}

export interface JobHooks {
  readonly onIteration?: ((iteration: Iteration) => void) | undefined;
  readonly checkpoint?: (() => void) | undefined;
}

export function planJob(request: unknown, limits: Limits): Job {
  const scene = readRequest(request, limits);
  const { engine, options } = chooseEngine(scene);
  // Every engine's diagnosis rests on the gaussian engine's optimum.
  const diagnosisWork = engine === gaussian ? 0 : gaussian.work(scene.problem, gaussian.defaults());
  const work = engine.work(scene.problem, options) + diagnosisWork;
  enforce(limits, 'work', work, '/engine');
  // With no tolerance, a history is sure to have every iteration; otherwise it is measured as it grows.
  const frames = scene.request.include?.includes('history')
    ? 1 + (options.tolerance === 0 ? options.maxIterations : 1)
    : 0;
  enforce(limits, 'resultBytes', (1 + frames) * beliefBytes(scene, options.particles), '/include');
  return { scene, engine, options, limits, work };
}

export function runJob(
  { scene, engine, options, limits }: Job,
  { onIteration, checkpoint }: JobHooks,
): LocalizeResult {
  const beganMs = performance.now();
  const history: Iteration[] | undefined = scene.request.include?.includes('history') ? [] : undefined;
  const frameBytes = history ? beliefBytes(scene, options.particles) : 0;
  const observe = (snapshot: Snapshot): void => {
    if (history) enforce(limits, 'resultBytes', (history.length + 2) * frameBytes, '/include');
    const iteration = writeIteration(scene, snapshot);
    history?.push(iteration);
    onIteration?.(iteration);
  };
  const solution = solve(scene.problem, engine, options, {
    observe: (history ?? onIteration) && observe,
    checkpoint,
  });
  const result = writeResult(scene, solution, engine.name, options.tolerance);
  if (history) result.history = history;
  result.summary.solveMs = performance.now() - beganMs;
  return result;
}
