// The threads that hold the sockets' trackers. They are apart from the pool, which replaces a thread to stop a solve.
import { extname } from 'node:path';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { transferable } from '../outcome.ts';
import { LONGEST_TIMER_MS, type Settings } from '../settings.ts';
import type { FromThread, ThreadSettings, ToThread, Turn, TurnOrder } from './turn.ts';

/** A turn cannot be ended inside a scan. One that outlasts a frame's deadline by this much never will end. */
const STUCK_GRACE_MS = 10_000;

export interface Sitter {
  onTurn(turn: Turn): void;
  /** The thread has ended, and the tracker with it. */
  onLost(cause: unknown): void;
}

/** One socket's place on a thread. */
export interface Seat {
  /** Not again until the turn has come back. */
  order(order: TurnOrder): void;
  leave(): void;
}

function startWorker(options: WorkerOptions): Worker {
  const extension = extname(import.meta.url);
  const entry = new URL(`./worker${extension}`, import.meta.url);
  if (extension !== '.ts') return new Worker(entry, options);
  // On Node 20, `--import tsx` does not reach the modules that a thread imports.
  const script = `import('tsx/esm/api').then((tsx) => (tsx.register(), import(${JSON.stringify(entry)})))`;
  return new Worker(script, { ...options, eval: true, execArgv: [] });
}

class TrackerThread {
  readonly sitters = new Map<number, Sitter>();
  private readonly worker: Worker;
  private readonly stuckMs: number;
  private readonly onEnd: () => void;
  private seatsGiven = 0;
  private turnsOwed = 0;
  private watchdog: NodeJS.Timeout | undefined;

  constructor({ limits, solveTimeoutMs, workerMemoryMb }: Settings, onEnd: () => void) {
    this.stuckMs = Math.min(solveTimeoutMs + STUCK_GRACE_MS, LONGEST_TIMER_MS);
    this.onEnd = onEnd;
    this.worker = startWorker({
      workerData: { limits, frameTimeoutMs: solveTimeoutMs } satisfies ThreadSettings,
      resourceLimits: { maxOldGenerationSizeMb: workerMemoryMb },
    });
    this.worker.on('message', ({ seat, turn }: FromThread) => {
      this.turnsOwed--;
      this.watchNextTurn();
      this.sitters.get(seat)?.onTurn(turn);
    });
    this.worker.on('error', (error) => void this.end(error));
    this.worker.on('exit', (code) => void this.end(new Error(`A tracker thread exited with code ${code}.`)));
  }

  seat(sitter: Sitter): Seat {
    const seat = this.seatsGiven++;
    this.sitters.set(seat, sitter);
    return {
      order: (order) => {
        this.worker.postMessage({ seat, order } satisfies ToThread, order.frames.flatMap(transferable));
        if (++this.turnsOwed === 1) this.watchNextTurn();
      },
      leave: () => {
        if (this.sitters.delete(seat)) this.worker.postMessage({ seat } satisfies ToThread);
      },
    };
  }

  async end(cause: unknown): Promise<void> {
    clearTimeout(this.watchdog);
    this.onEnd();
    const sitters = [...this.sitters.values()];
    this.sitters.clear();
    for (const sitter of sitters) sitter.onLost(cause);
    await this.worker.terminate();
  }

  private watchNextTurn(): void {
    clearTimeout(this.watchdog);
    if (this.turnsOwed === 0) return;
    const giveUp = () => void this.end(new Error(`A tracker thread was silent for ${this.stuckMs} ms.`));
    this.watchdog = setTimeout(giveUp, this.stuckMs).unref();
  }
}

/** Starts threads as sockets need them, up to TRACKER_THREADS. */
export class TrackerThreads {
  private readonly settings: Settings;
  private readonly threads = new Set<TrackerThread>();

  constructor(settings: Settings) {
    this.settings = settings;
  }

  /** On the thread that has the fewest. */
  seat(sitter: Sitter): Seat {
    const { threads, settings } = this;
    const emptiest = [...threads].sort((a, b) => a.sitters.size - b.sitters.size).at(0);
    if (emptiest && (emptiest.sitters.size === 0 || threads.size >= settings.trackerThreads))
      return emptiest.seat(sitter);
    const thread: TrackerThread = new TrackerThread(settings, () => threads.delete(thread));
    threads.add(thread);
    return thread.seat(sitter);
  }

  async close(): Promise<void> {
    await Promise.all([...this.threads].map((thread) => thread.end(new Error('The service has closed.'))));
  }
}
