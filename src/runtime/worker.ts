// The entry of a pool thread.
import type { MessagePort } from 'node:worker_threads';
import { move, transferableSymbol, valueSymbol } from 'piscina';
import type { Limits } from '../api/limits.ts';
import type { Allowance } from './allowance.ts';
import { asBytes, transferable } from './outcome.ts';
import { CANCELLED } from './running.ts';
import { BEGUN, FRAMES_TAKEN, STOP } from './signals.ts';
import { type Progress, runTask, type SendFrame, type Task } from './task.ts';

export interface WorkOrder {
  readonly task: Task;
  readonly limits: Limits;
  readonly allowance: Allowance | undefined;
  /** Takes the frames, if the task is to stream. */
  readonly port: MessagePort | undefined;
  readonly signals: Int32Array;
}

/** A solve waits for the main thread, never for a client, once it is this many frames ahead. */
const MAX_FRAMES_AHEAD = 16;

class Stopped extends Error {}

export default function work({ task, limits, allowance, port, signals }: WorkOrder): unknown {
  const checkpoint = () => {
    if (Atomics.load(signals, STOP) !== 0) throw new Stopped();
  };
  let sent = 0;
  const sendFrame: SendFrame | undefined =
    port &&
    ((json) => {
      for (let taken; sent - (taken = Atomics.load(signals, FRAMES_TAKEN)) >= MAX_FRAMES_AHEAD; checkpoint())
        Atomics.wait(signals, FRAMES_TAKEN, taken, 10);
      sent++;
      port.postMessage(json, transferable(json));
    });
  try {
    Atomics.store(signals, BEGUN, 1);
    checkpoint();
    return withoutCopy(runTask(task, limits, { checkpoint, sendFrame }, allowance));
  } catch (error) {
    if (error instanceof Stopped) return CANCELLED;
    throw error;
  }
}

function withoutCopy(progress: Progress): unknown {
  if (progress.type !== 'result') return progress;
  const answer = { ...progress, json: asBytes(progress.json) };
  const buffers = [answer.json, answer.geoJson].flatMap(transferable);
  return move({ [transferableSymbol]: buffers, [valueSymbol]: answer });
}
