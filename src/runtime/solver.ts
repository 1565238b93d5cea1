import { parseJson } from '../api/json.ts';
import type { Limits } from '../api/limits.ts';
import { planJob } from '../api/localize.ts';
import { finished, Pool, type PoolSettings, type Running } from './pool.ts';
import { orRefusal, type Outcome, runPlanned, type Task } from './task.ts';

/** A trip to a worker costs about as much as a solve of this size, which takes well under a millisecond. */
const TINY_BODY_BYTES = 8 * 1024;
const TINY_WORK = 80_000;

/** Size does not show a hard geometry. A tiny solve that outlasts both of these moves to the pool. */
const TINY_CHECKPOINTS = 10;
const TINY_MS = 2;

class NotSoTiny extends Error {}

type SendFrame = (json: Uint8Array) => void;

/** Runs a tiny solve on the spot, and everything else on the pool. */
export class Solver {
  private readonly pool: Pool;
  private readonly limits: Limits;

  constructor(settings: PoolSettings) {
    this.pool = new Pool(settings);
    this.limits = settings.limits;
  }

  /** `sendFrame` gets the iteration frames if the task has a `streamId`, possibly before this returns. */
  start(task: Task, sendFrame: SendFrame): Running {
    let sent = 0;
    try {
      const outcome = this.runIfTiny(task, (json) => {
        sent++;
        sendFrame(json);
      });
      if (outcome) return finished(outcome);
    } catch (error) {
      if (!(error instanceof NotSoTiny))
        return { outcome: Promise.reject(error as Error), cancel: () => undefined };
    }
    // The worker starts afresh and goes the same way, so its first frames are those already sent.
    return this.pool.run(task, (json) => {
      if (--sent < 0) sendFrame(json);
    });
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private runIfTiny(task: Task, sendFrame: SendFrame): Outcome | undefined {
    if (task.kind !== 'localize' || task.body.length > TINY_BODY_BYTES) return undefined;
    const deadlineMs = performance.now() + TINY_MS;
    let checkpoints = 0;
    const checkpoint = (): void => {
      if (++checkpoints > TINY_CHECKPOINTS && performance.now() > deadlineMs) throw new NotSoTiny();
    };
    return orRefusal(() => {
      const job = planJob(parseJson(task.body), this.limits);
      return job.work <= TINY_WORK ? runPlanned(job, task, { sendFrame, checkpoint }) : undefined;
    });
  }
}
