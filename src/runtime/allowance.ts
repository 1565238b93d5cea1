import { LimitError, type Limits } from '../api/limits.ts';

/** The most that a quick lane spends on a task. */
export interface Allowance {
  readonly work: number;
  readonly measurements: number;
  readonly ms: number;
}

/** The clock is not consulted for this many checkpoints, so that code not yet compiled gets its chance. */
const FREE_CHECKPOINTS = 10;

/** Thrown by a Meter, and caught only where the task began. */
export class Outgrown extends Error {}

/** Holds a task to its lane's allowance, if the lane has one. */
export class Meter {
  /** As far as the task has been planned. */
  work = 0;
  private readonly allowance: Allowance | undefined;
  private readonly deadlineMs: number;
  private checkpoints = 0;

  constructor(allowance: Allowance | undefined) {
    this.allowance = allowance;
    this.deadlineMs = allowance ? performance.now() + allowance.ms : Infinity;
  }

  get isBounded(): boolean {
    return this.allowance !== undefined;
  }

  charge(work: number): void {
    this.work += work;
    if (this.allowance && this.work > this.allowance.work) throw new Outgrown();
  }

  checkClock(): void {
    if (this.allowance && ++this.checkpoints > FREE_CHECKPOINTS && performance.now() > this.deadlineMs)
      throw new Outgrown();
  }

  /** For what weighs itself against the limits before it begins: lowering those asks whether it is light. */
  withinLimits<Value>(limits: Limits, run: (limits: Limits) => Value): Value {
    if (!this.allowance) return run(limits);
    const lowered = {
      ...limits,
      work: Math.min(limits.work, this.allowance.work),
      measurements: Math.min(limits.measurements, this.allowance.measurements),
    };
    try {
      return run(lowered);
    } catch (error) {
      throw error instanceof LimitError && lowered[error.limit] < limits[error.limit]
        ? new Outgrown()
        : error;
    }
  }
}
