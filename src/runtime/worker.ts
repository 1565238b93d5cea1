// The entry of a pool thread.
import type { MessagePort } from 'node:worker_threads';
import type { Limits } from '../api/limits.ts';
import { type Outcome, runTask, type Task, transferable } from './task.ts';

export interface WorkOrder {
  readonly task: Task;
  readonly limits: Limits;
  /** Takes the frames and then the outcome, which keeps them in order. */
  readonly port: MessagePort;
  /** Shared memory; set to 1 to stop the task at its next iteration. */
  readonly stop: Int32Array;
}

export type WorkerMessage = Outcome | { readonly type: 'frame'; readonly json: Uint8Array };

class Stopped extends Error {}

export default function work({ task, limits, port, stop }: WorkOrder): void {
  const post = (message: WorkerMessage) =>
    port.postMessage(message, 'json' in message ? transferable(message.json) : []);
  const checkpoint = () => {
    if (Atomics.load(stop, 0) !== 0) throw new Stopped();
  };
  try {
    checkpoint();
    post(runTask(task, limits, { checkpoint, sendFrame: (json) => post({ type: 'frame', json }) }));
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
  }
}
