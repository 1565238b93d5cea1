// Counts multiplications, roughly, and stops a search that is on course for too many.
import { REAL_ZERO } from '../math/arrays.ts';
import { PROJECTION, WORK } from './thresholds.ts';

export interface WorkHooks {
  readonly limit: number;
  /** Throws, given the projected work. */
  readonly refuse: (work: number) => void;
  readonly checkpoint?: (() => void) | undefined;
}

export class Budget {
  private spent = REAL_ZERO;
  private nextCheck = REAL_ZERO;
  private spentBeforeStage = REAL_ZERO;
  private shareDone = 1;

  constructor(private readonly hooks: WorkHooks) {
    this.nextCheck = Math.min(WORK.checkpoint, hooks.limit);
  }

  /** Begins a stage whose parts cost much alike. */
  beginStage(): void {
    this.spentBeforeStage = this.spent;
    this.shareDone = 1;
  }

  /** How much of the stage is done once the part under way is. */
  reach(share: number): void {
    this.shareDone = share;
  }

  /** Refuses at once if this much more would be too much. */
  expect(work: number): void {
    if (this.spent + work > this.hooks.limit) this.hooks.refuse(this.spent + work);
  }

  spend(work: number): void {
    if ((this.spent += work) > this.nextCheck) this.check();
  }

  private check(): void {
    const { limit, refuse, checkpoint } = this.hooks;
    this.nextCheck = Math.min(this.spent + WORK.checkpoint, limit);
    checkpoint?.();
    const sample = this.spent - this.spentBeforeStage;
    const projected =
      this.spentBeforeStage + (sample > PROJECTION.sampleShare * limit ? sample / this.shareDone : sample);
    if (projected > limit) refuse(projected);
  }
}
