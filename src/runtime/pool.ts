import { extname } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import { Piscina } from 'piscina';
import type { Limits } from '../api/limits.ts';
import { type Outcome, refusal, type Task, transferable } from './task.ts';
import type { WorkerMessage, WorkOrder } from './worker.ts';

/** A task asked to stop has this long to do so; then its thread is replaced, which costs far more. */
const STOP_GRACE_MS = 200;

export interface PoolSettings {
  readonly workers: number;
  readonly maxQueue: number;
  readonly solveTimeoutMs: number;
  readonly limits: Limits;
}

export interface Running {
  /** Rejects only for a fault of ours. No frame is sent after it settles. */
  readonly outcome: Promise<Outcome>;
  cancel(): void;
}

/** Runs tasks on worker threads, each with a deadline, behind a bounded queue. */
export class Pool {
  private readonly settings: PoolSettings;
  private readonly threads: Piscina<WorkOrder, void>;
  private held = 0;

  constructor(settings: PoolSettings) {
    const extension = extname(import.meta.url);
    this.settings = settings;
    this.threads = new Piscina({
      filename: new URL(`./worker${extension}`, import.meta.url).href,
      minThreads: settings.workers,
      maxThreads: settings.workers,
      recordTiming: false,
      ...(extension === '.ts' && { execArgv: ['--import', 'tsx'] }),
    });
    // A thread that dies between tasks is replaced; one that dies during a task rejects that task.
    this.threads.on('error', () => undefined);
  }

  run(task: Task, sendFrame: (json: Uint8Array) => void): Running {
    const { workers, maxQueue, solveTimeoutMs, limits } = this.settings;
    if (this.held >= workers + maxQueue) {
      return finished(
        refusal(503, `The queue is full at ${maxQueue} solves (MAX_QUEUE). Try again shortly.`),
      );
    }
    const { port1: inbox, port2: port } = new MessageChannel();
    const stop = new Int32Array(new SharedArrayBuffer(4));
    const abort = new AbortController();
    let cancel = (): void => undefined;

    const outcome = new Promise<Outcome>((resolve, reject) => {
      let isOver = false;
      const end = (settle: () => void): void => {
        if (isOver) return;
        isOver = true;
        clearTimeout(deadline);
        inbox.close();
        settle();
      };
      const interrupt = (ending: Outcome): void =>
        end(() => {
          Atomics.store(stop, 0, 1);
          setTimeout(() => abort.abort(), STOP_GRACE_MS).unref();
          resolve(ending);
        });
      const late = `The solve did not finish within ${solveTimeoutMs} ms (SOLVE_TIMEOUT_MS), waiting included.`;
      const deadline = setTimeout(() => interrupt(refusal(504, late)), solveTimeoutMs);
      cancel = () => interrupt({ type: 'cancelled' });
      inbox.on('message', (message: WorkerMessage) => {
        if (message.type !== 'frame') end(() => resolve(message));
        else if (!isOver) sendFrame(message.json);
      });

      this.held++;
      this.threads
        .run(
          { task, limits, port, stop },
          { signal: abort.signal, transferList: [port, ...transferable(task.body)] },
        )
        .catch((error: Error) => end(() => reject(error)))
        .finally(() => this.held--);
    });
    return { outcome, cancel };
  }

  close(): Promise<void> {
    return this.threads.destroy();
  }
}

export function finished(outcome: Outcome): Running {
  return { outcome: Promise.resolve(outcome), cancel: () => undefined };
}
