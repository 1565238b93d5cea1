// Three lanes, so that heavy solves never starve small ones: on the spot, an express thread, and the pool.
// Size does not show a hard geometry, so a task that outgrows a lane begins again in the next.
import type { Allowance } from './allowance.ts';
import { runBatch } from './batch.ts';
import type { Outcome } from './outcome.ts';
import { Pool } from './pool.ts';
import { andThen, finish, type Running } from './running.ts';
import type { Settings } from './settings.ts';
import { isOneSolve, runTask, type SendFrame, type Task } from './task.ts';

/** A trip to a worker costs about as much as a solve of this size, which takes well under a millisecond. */
const TINY_BODY_BYTES = 8 * 1024;
const TINY: Allowance = { work: 80_000, measurements: 200, ms: 2 };
const EXPRESS_BODY_BYTES = 256 * 1024;
const EXPRESS: Allowance = { work: 1e8, measurements: 5000, ms: 1000 };

export class Solver {
  private readonly settings: Settings;
  private readonly pool: Pool;
  /** Used only while every thread of the pool is busy. */
  private readonly express: Pool;

  constructor(settings: Settings) {
    this.settings = settings;
    this.pool = new Pool(settings, settings.workers);
    this.express = new Pool(settings, 1, EXPRESS);
  }

  /** Tasks that are on a thread or waiting for one. */
  get held(): number {
    return this.pool.held + this.express.held;
  }

  /** Why a body of this size would be refused, known before it is read. A small one may find another lane. */
  findRefusal(bytes: number): Outcome | undefined {
    return bytes > EXPRESS_BODY_BYTES ? this.pool.findRefusal(bytes) : undefined;
  }

  /** `sendFrame` gets the iteration frames if the task has a `streamId`, possibly before this returns. */
  start(task: Task, sendFrame: SendFrame): Running {
    const { limits } = this.settings;
    const nextAttempt = task.streamId === undefined ? undefined : withoutRepeats(sendFrame);
    let work = 0;
    // No search for targets is tiny. Only while the pool is busy is it worth checking and sizing one here.
    const isForIdleThread = task.kind === 'unlabelled' && this.pool.hasIdleThread;
    if (isOneSolve(task.kind) && !isForIdleThread && task.body.length <= TINY_BODY_BYTES) {
      const progress = runTask(task, limits, { sendFrame: nextAttempt?.() }, TINY);
      if (progress.type !== 'outgrown') return finish(progress);
      work = progress.work;
    }
    const inPool = () =>
      task.kind === 'batch'
        ? runBatch(this.pool, task.body, limits)
        : andThen(this.pool.run(task, nextAttempt?.()), finish);
    if (this.pool.hasIdleThread || work > EXPRESS.work || task.body.length > EXPRESS_BODY_BYTES)
      return inPool();
    return andThen(this.express.run(task, nextAttempt?.()), (progress) =>
      progress.type === 'outgrown' ? inPool() : finish(progress),
    );
  }

  async close(): Promise<void> {
    await Promise.all([this.pool.close(), this.express.close()]);
  }
}

/** A solve that begins again goes the same way, so its first frames are those already sent. */
function withoutRepeats(sendFrame: SendFrame): () => SendFrame {
  let sent = 0;
  return () => {
    let made = 0;
    return (json) => {
      if (++made <= sent) return;
      sent = made;
      sendFrame(json);
    };
  };
}
