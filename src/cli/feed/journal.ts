// The tracker's last state, and all that has come since. Tracking is deterministic, so a new tracker that is given
// these repeats the lost one's reports, with the same ids.
import type { AnyDelivery, AnyNetwork } from '../../api/schemas/track-request.ts';
import type { TrackerState } from '../../api/schemas/tracker-state.ts';

/** What could not be sent for this long is dropped. */
export const KEPT_SECONDS = 300;

interface Entry {
  readonly at: number;
  readonly delivery: AnyDelivery;
  /** Its number on the present socket. */
  frame?: number | undefined;
  wasSent?: boolean;
}

/** A socket has one network, so each change of it begins a chapter. */
interface Chapter {
  readonly network: AnyNetwork;
  entries: Entry[];
}

export class Journal {
  state: TrackerState | undefined;
  private readonly chapters: Chapter[] = [];

  get isEmpty(): boolean {
    return this.chapters.length === 0;
  }

  /** Whether the state takes in every delivery. */
  get isSettled(): boolean {
    return this.chapters.every(({ entries }) => entries.length === 0);
  }

  /** Whether a later network waits for the present one's deliveries. */
  get isChanging(): boolean {
    return this.chapters.length > 1;
  }

  /** Whether the state takes in every delivery of the present network. */
  get isChapterSettled(): boolean {
    return this.chapters[0].entries.length === 0;
  }

  addNetwork(network: AnyNetwork): void {
    this.chapters.push({ network, entries: [] });
  }

  /** Returns whether older ones were dropped. Those once sent never are: their reports may have given out ids. */
  addDelivery(delivery: AnyDelivery, at: number): boolean {
    this.chapters.at(-1)?.entries.push({ at, delivery });
    let hasDropped = false;
    for (const { entries } of this.chapters) {
      const oldest = entries.findIndex(({ wasSent }) => !wasSent);
      while (oldest >= 0 && oldest < entries.length && at - entries[oldest].at > KEPT_SECONDS) {
        entries.splice(oldest, 1);
        hasDropped = true;
      }
    }
    return hasDropped;
  }

  /** For a new socket: the network to open it with. */
  rewind(): AnyNetwork {
    while (this.isChanging && this.isChapterSettled) this.chapters.shift();
    const [{ network, entries }] = this.chapters;
    for (const entry of entries) entry.frame = undefined;
    return { ...network, state: this.state };
  }

  /** `send` returns the number of the frame. */
  sendNew(send: (delivery: AnyDelivery) => number): void {
    for (const entry of this.chapters[0].entries) {
      entry.frame ??= send(entry.delivery);
      entry.wasSent = true;
    }
  }

  /** The state takes in the frames up to that number. */
  settle(state: TrackerState, lastFrame: number): void {
    this.state = state;
    const [chapter] = this.chapters;
    chapter.entries = chapter.entries.filter(({ frame = Infinity }) => frame > lastFrame);
  }

  dropDeliveries(): void {
    for (const chapter of this.chapters) chapter.entries = [];
  }

  /** Gives up the state, and the deliveries that followed it. */
  forget(): void {
    this.state = undefined;
    const [chapter] = this.chapters;
    chapter.entries = chapter.entries.filter(({ wasSent }) => !wasSent);
  }
}
