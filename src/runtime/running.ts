import type { Outcome } from './task.ts';

export interface Running {
  /** Rejects only for a fault of ours. No frame is sent after it settles. */
  readonly outcome: Promise<Outcome>;
  /** Ends it at once with this outcome (by default, cancelled), unless it has already ended. */
  stop(outcome?: Outcome): void;
}

export const CANCELLED: Outcome = { type: 'cancelled' };

export function finished(outcome: Outcome): Running {
  return { outcome: Promise.resolve(outcome), stop: () => undefined };
}

/** Starts `next` once `ready` has resolved. Stopping it before then stops it from starting. */
export function after<Value>(ready: Promise<Value>, next: (value: Value) => Running): Running {
  let running: Running | undefined;
  const outcome = ready.then((value) => (running ??= next(value)).outcome);
  return { outcome, stop: (ending = CANCELLED) => (running ??= finished(ending)).stop(ending) };
}
