import { extname } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { CANCELLED, finished, type Running } from './running.ts';
import type { Settings } from './settings.ts';
import { type Allowance, type Outcome, refusal, type SendFrame, type Task, transferable } from './task.ts';
import type { WorkerMessage, WorkOrder } from './worker.ts';

/** A task asked to stop has this long to do so; then its thread is replaced, which costs far more. */
const STOP_GRACE_MS = 500;
/** Threads that may run for seconds give way to the event loop and to quick solves. */
const HEAVY_NICENESS = 10;

/** Worker threads behind a bounded queue. With an allowance, a task that outgrows it is handed back. */
export class Pool {
  private readonly settings: Settings;
  private readonly threadCount: number;
  private readonly allowance: Allowance | undefined;
  private readonly threads: Piscina<WorkOrder, void>;
  /** Tasks running or waiting, and the size of their bodies. */
  held = 0;
  heldBytes = 0;

  constructor(settings: Settings, threadCount: number, allowance?: Allowance) {
    const extension = extname(import.meta.url);
    this.settings = settings;
    this.threadCount = threadCount;
    this.allowance = allowance;
    this.threads = new Piscina({
      filename: new URL(`./worker${extension}`, import.meta.url).href,
      minThreads: threadCount,
      maxThreads: threadCount,
      recordTiming: false,
      // A thread that waits on Atomics never turns its event loop, and so never frees a task's port.
      atomics: 'disabled',
      niceIncrement: allowance ? 0 : HEAVY_NICENESS,
      resourceLimits: { maxOldGenerationSizeMb: settings.workerMemoryMb },
      ...(extension === '.ts' && { execArgv: ['--import', 'tsx'] }),
    });
    // A thread that dies between tasks is replaced; one that dies during a task rejects that task.
    this.threads.on('error', () => undefined);
  }

  get hasIdleThread(): boolean {
    return this.held < this.threadCount;
  }

  /** Why a body of this size cannot be taken now, if it cannot. One is always taken by an empty pool. */
  findRefusal(bytes: number): Outcome | undefined {
    const { maxQueue, maxQueueBytes } = this.settings;
    const isFull = this.held >= this.threadCount + maxQueue;
    if (!isFull && (this.held === 0 || this.heldBytes + bytes <= maxQueueBytes)) return undefined;
    const limit = isFull ? `${maxQueue} solves (MAX_QUEUE)` : `${maxQueueBytes} bytes (MAX_QUEUE_BYTES)`;
    return refusal(503, `The queue is full at ${limit}. Try again shortly.`);
  }

  run(task: Task, sendFrame: SendFrame): Running {
    const bytes = task.body.length;
    const refused = this.findRefusal(bytes);
    if (refused) return finished(refused);
    const { allowance, settings } = this;
    const { port1: inbox, port2: port } = new MessageChannel();
    const signals = new Int32Array(new SharedArrayBuffer(12));
    const abort = new AbortController();
    const hadToWait = !this.hasIdleThread;
    let stop: Running['stop'] = () => undefined;
    let giveUp: NodeJS.Timeout | undefined;

    const outcome = new Promise<Outcome>((resolve, reject) => {
      let isOver = false;
      const end = (settle: () => void): void => {
        if (isOver) return;
        isOver = true;
        inbox.close();
        settle();
      };
      stop = (ending = CANCELLED) =>
        end(() => {
          Atomics.store(signals, 0, 1);
          const isWaiting = hadToWait && Atomics.load(signals, 2) === 0;
          if (isWaiting) abort.abort();
          else giveUp = setTimeout(() => abort.abort(), STOP_GRACE_MS).unref();
          resolve(ending);
        });
      inbox.on('message', (message: WorkerMessage) => {
        if (message.type !== 'frame') return end(() => resolve(message));
        if (!isOver) sendFrame(message.json);
        Atomics.add(signals, 1, 1);
        Atomics.notify(signals, 1);
      });
      const fail = (error: NodeJS.ErrnoException): void => {
        if (error.code !== 'ERR_WORKER_OUT_OF_MEMORY') return reject(error);
        resolve(
          refusal(
            413,
            `The solve needs more than ${settings.workerMemoryMb} MiB (WORKER_MEMORY_MB). Send less at a time.`,
          ),
        );
      };

      this.held++;
      this.heldBytes += bytes;
      // A task that may be handed back must keep its body.
      const transferList = [port, ...(allowance ? [] : transferable(task.body))];
      this.threads
        .run(
          { task, limits: settings.limits, allowance, port, signals },
          { signal: abort.signal, transferList },
        )
        .catch((error: Error) => end(() => fail(error)))
        .finally(() => {
          clearTimeout(giveUp);
          this.held--;
          this.heldBytes -= bytes;
        });
    });
    return { outcome, stop };
  }

  close(): Promise<void> {
    return this.threads.destroy();
  }
}
