// The state of one thing that is polled, told in a line whenever it changes.
import { describeSeconds } from '../../api/track/times.ts';
import type { Tell } from '../exit.ts';
import type { SourceClock } from './clock.ts';

/** Neither a silence nor a fault is worth a line until it has lasted this long. */
const [STALLED_SECONDS, FAULT_SECONDS] = [10, 2];
const UNSETTLED_FRAMES = 20;

export class Source {
  private state = '';
  private lastStamp: number | undefined;
  private lastNewAt = -Infinity;
  private lastAnsweredAt = -Infinity;

  constructor(
    public name: string,
    readonly clock: SourceClock,
    private readonly tell: Tell,
  ) {}

  get isSending(): boolean {
    return this.state === 'sending';
  }

  /** Tells `words` only on entering the state. */
  enter(state: string, words: string): void {
    if (state !== this.state) this.say(words);
    this.state = state;
  }

  say(words: string): void {
    this.tell(`${this.name}: ${words}`);
  }

  fail(state: 'away' | 'garbled', at: number, words: string): void {
    if (at - this.lastAnsweredAt >= FAULT_SECONDS) this.enter(state, words);
  }

  /** Whether a frame is new and its time can be used. */
  admit(stampSeconds: number, at: number): boolean {
    this.lastAnsweredAt = at;
    if (stampSeconds === this.lastStamp) {
      if (at - this.lastNewAt >= STALLED_SECONDS)
        this.enter(
          'stalled',
          `stalled: it answers, but has had nothing new for ${describeSeconds(at - this.lastNewAt)}.`,
        );
      return false;
    }
    [this.lastStamp, this.lastNewAt] = [stampSeconds, at];
    const { clock } = this;
    const before = clock.correctionSeconds;
    const isUsable = clock.observe(stampSeconds, at);
    if (clock.correctionSeconds !== before) this.say(describeClock(clock.correctionSeconds));
    if (clock.doubtedFrames >= UNSETTLED_FRAMES)
      this.enter(
        'unsettled',
        "its times do not keep pace with this machine's clock, so nothing of it is used.",
      );
    return isUsable;
  }
}

function describeClock(correctionSeconds: number): string {
  if (correctionSeconds === 0) return "its clock agrees with this machine's again.";
  const side = correctionSeconds > 0 ? 'behind' : 'ahead of';
  return `its clock is ${describeSeconds(Math.abs(correctionSeconds))} ${side} this machine's, so its times are corrected by that. Run NTP on both.`;
}
