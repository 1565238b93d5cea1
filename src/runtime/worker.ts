// The entry of a pool thread.
import type { MessagePort } from 'node:worker_threads';
import type { Limits } from '../api/limits.ts';
import { type Allowance, type Outcome, runTask, type Task, transferable } from './task.ts';

export interface WorkOrder {
  readonly task: Task;
  readonly limits: Limits;
  readonly allowance: Allowance | undefined;
  /** Takes the frames and then the outcome, which keeps them in order. */
  readonly port: MessagePort;
  /** Shared memory. [0] is set to 1 to stop the task; [1] counts the frames that the main thread has taken;
   * [2] is set to 1 once the task has begun. */
  readonly signals: Int32Array;
}

export type WorkerMessage = Outcome | { readonly type: 'frame'; readonly json: Uint8Array };

/** A solve waits for the main thread, never for a client, once it is this many frames ahead. */
const MAX_FRAMES_AHEAD = 16;

class Stopped extends Error {}

export default function work({ task, limits, allowance, port, signals }: WorkOrder): void {
  const post = (message: WorkerMessage) =>
    port.postMessage(
      message,
      Object.values(message).flatMap((part) => (part instanceof Uint8Array ? transferable(part) : [])),
    );
  const checkpoint = () => {
    if (Atomics.load(signals, 0) !== 0) throw new Stopped();
  };
  let sent = 0;
  const sendFrame = (json: Uint8Array) => {
    for (let taken; sent - (taken = Atomics.load(signals, 1)) >= MAX_FRAMES_AHEAD; checkpoint())
      Atomics.wait(signals, 1, taken, 10);
    sent++;
    post({ type: 'frame', json });
  };
  try {
    Atomics.store(signals, 2, 1);
    checkpoint();
    post(runTask(task, limits, { checkpoint, sendFrame }, allowance));
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
  }
}
