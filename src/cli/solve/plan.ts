// From a draft to a checked run: labelled or not, at one instant or at several.
import type { Limits } from '../../api/limits.ts';
import { type Job, planJob, runJob } from '../../api/localize.ts';
import type { AnyRequest } from '../../api/schemas/request.ts';
import type { AnyResult } from '../../api/schemas/result.ts';
import type { AnyUnlabelledRequest } from '../../api/schemas/unlabelled.ts';
import { isUnlabelled, planUnlabelled, runUnlabelled, type UnlabelledJob } from '../../api/unlabelled.ts';
import { isRecord } from '../../api/validate.ts';
import type { Tell } from '../exit.ts';
import { addTimings } from '../output/timings.ts';
import { blame } from '../request/blame.ts';
import type { SolveDraft } from './draft.ts';
import { requestAt, solveLooks } from './looks.ts';
import { checkInstants, findInstants, splitTargets } from './timed.ts';

export interface Run {
  /** Checked, with every measurement in its place. */
  readonly request: AnyRequest;
  /** What `--print-request` gives. */
  readonly printed: unknown;
  readonly run: () => AnyResult;
}

export function planRun(
  draft: SolveDraft,
  windowSeconds: number | undefined,
  limits: Limits,
  tell: Tell,
): Run {
  const { request, stamps, lists } = draft;
  const check = (input: unknown): Job | UnlabelledJob => {
    try {
      return (isUnlabelled(input) ? planUnlabelled : planJob)(input, limits);
    } catch (error) {
      throw blame(error, draft);
    }
  };
  const plan = (): Run => {
    const job = check(request);
    return {
      request: job.scene.request,
      printed: request,
      run: () => ('scan' in job ? runUnlabelled(job, {}) : runJob(job, {})),
    };
  };
  const list = lists.measurements;
  if (windowSeconds === undefined || !stamps || !list || !isRecord(request)) return plan();

  const isLabelled = !isUnlabelled(request);
  const instants = findInstants(list, stamps, windowSeconds, isLabelled);
  checkInstants(list, stamps, instants, isLabelled, tell);
  if (isLabelled) {
    // Before they are copied to each instant, so that a fault points at the target as it was written.
    if (request.targets) check({ ...request, measurements: [] });
    const timings = splitTargets(request, list, instants);
    const whole = plan();
    return { ...whole, run: () => addTimings(whole.run(), timings) };
  }
  const whole = plan();
  const checked = request as AnyUnlabelledRequest;
  const run = () => {
    const { result, timings } = solveLooks(checked, instants, limits);
    return addTimings(result, timings);
  };
  return { ...whole, printed: instants.map((instant) => requestAt(checked, instant)), run };
}
