import type { Outcome } from './outcome.ts';
import type { Progress } from './task.ts';

/** `End` is wider than an outcome for a step whose task may go on elsewhere. */
export interface Running<End = Outcome> {
  /** Rejects only for a fault of ours. No frame is sent after it settles. */
  readonly outcome: Promise<End | Outcome>;
  /** The outcome, if it was over at once. Whoever looks here needs no timer and no listener. */
  readonly known?: Outcome;
  /** Ends it at once with this outcome (by default, cancelled), unless it has already ended. */
  stop(outcome?: Outcome): void;
}

export const CANCELLED: Outcome = { type: 'cancelled' };

const doNothing = (): void => undefined;

export function finished(outcome: Outcome): Running {
  return { outcome: Promise.resolve(outcome), known: outcome, stop: doNothing };
}

/** Starts `next` once `ready` has resolved. Stopping it before then stops it from starting. */
export function after<Value>(ready: Promise<Value>, next: (value: Value) => Running): Running {
  let running: Running | undefined;
  const outcome = ready.then((value) => (running ??= next(value)).outcome);
  return { outcome, stop: (ending = CANCELLED) => (running ??= finished(ending)).stop(ending) };
}

/** Goes on from how `first` ends. Stopping it stops whichever of the two is under way. */
export function andThen<End>(first: Running<End>, next: (end: NoInfer<End> | Outcome) => Running): Running {
  if (first.known) return next(first.known);
  const whole = after(first.outcome, next);
  return { outcome: whole.outcome, stop: (ending) => [first, whole].forEach((step) => step.stop(ending)) };
}

/** For the last step of a task, which has nowhere to hand it back to. */
export function finish(progress: Progress): Running {
  if (progress.type === 'parts' || progress.type === 'outgrown')
    throw new Error(`A task was handed back as ${progress.type} from its last step.`);
  return finished(progress);
}
