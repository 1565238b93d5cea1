// Counts multiplications, roughly, and stops a search that is on course for too many.
const WORK_PER_CHECKPOINT = 1e6;
/** Less than this share of the limit is too small a sample to foretell the whole. */
const SAMPLE_SHARE = 0.01;

export interface WorkHooks {
  readonly limit: number;
  /** Throws, given the work that is foreseen. */
  readonly refuse: (work: number) => void;
  readonly checkpoint?: (() => void) | undefined;
}

export class Budget {
  private readonly hooks: WorkHooks;
  private spent = 0;
  private nextLook: number;
  private spentBeforeStage = 0;
  private shareDone = 1;

  constructor(hooks: WorkHooks) {
    this.hooks = hooks;
    this.nextLook = Math.min(WORK_PER_CHECKPOINT, hooks.limit);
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
    if ((this.spent += work) <= this.nextLook) return;
    const { limit, refuse, checkpoint } = this.hooks;
    this.nextLook = Math.min(this.spent + WORK_PER_CHECKPOINT, limit);
    checkpoint?.();
    const sample = this.spent - this.spentBeforeStage;
    const foreseen =
      this.spentBeforeStage + (sample > SAMPLE_SHARE * limit ? sample / this.shareDone : sample);
    if (foreseen > limit) refuse(foreseen);
  }
}
