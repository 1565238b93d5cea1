// Puts a source's times on this machine's clock. A frame's lag, its arrival minus its stamp, is its latency minus the
// lead of the source's clock. So a lag that no latency explains measures that lead.
import { median } from '../median.ts';

/** A latency that is believed, in seconds. Below zero it is a small error of the clock, which the tracker calibrates. */
const [LEAST_LATENCY, MOST_LATENCY] = [-1, 2.5];
/** Frames this near those bounds are still used, so that a clock at a bound loses none. */
const MARGIN_SECONDS = 1;
/** Assumed if no other source shows what is usual. */
const USUAL_LATENCY_SECONDS = 0.5;
/** A clock is wrong once this many frames in a row are out of bounds, by amounts this close together. */
const [CONFIRMING_FRAMES, AGREEMENT_SECONDS] = [4, 1.5];

const isBelieved = (latency: number, margin = 0) =>
  latency >= LEAST_LATENCY - margin && latency <= MOST_LATENCY + margin;

export class SourceClock {
  /** Added to the source's times. */
  correctionSeconds: number;
  /** How many frames in a row had no believable time. */
  doubtedFrames = 0;
  private latencies: number[] = [];
  private strayLags: number[] = [];

  /** It joins `peers`. A stated lead is taken as it is. */
  constructor(
    private readonly peers: SourceClock[],
    private readonly statedLeadSeconds?: number,
  ) {
    this.correctionSeconds = 0 - (statedLeadSeconds ?? 0);
    peers.push(this);
  }

  /** Takes each new frame's times. Returns whether its stamp, once corrected, can be used. */
  observe(stampSeconds: number, arrivalSeconds: number): boolean {
    if (this.statedLeadSeconds !== undefined) return true;
    const lag = arrivalSeconds - stampSeconds;
    if (isBelieved(lag - this.correctionSeconds)) this.strayLags = [];
    else this.noteStray(lag);
    const latency = lag - this.correctionSeconds;
    const isUsable = isBelieved(latency, MARGIN_SECONDS);
    if (isUsable) this.latencies = [...this.latencies.slice(1 - CONFIRMING_FRAMES), latency];
    this.doubtedFrames = isUsable ? 0 : this.doubtedFrames + 1;
    return isUsable;
  }

  private noteStray(lag: number): void {
    const lags = (this.strayLags = [...this.strayLags.slice(1 - CONFIRMING_FRAMES), lag]);
    const least = Math.min(...lags);
    if (lags.length < CONFIRMING_FRAMES || Math.max(...lags) - least > AGREEMENT_SECONDS) return;
    const others = this.peers.filter((peer) => peer !== this && peer.latencies.length > 0);
    // Clocks that agree with one another get one correction: it is then this machine's that is wrong.
    const shared = [0, ...others.map((peer) => peer.correctionSeconds)].find((correction) =>
      lags.every((own) => isBelieved(own - correction)),
    );
    const usual = median(others.map((peer) => Math.min(...peer.latencies))) ?? USUAL_LATENCY_SECONDS;
    this.correctionSeconds = shared ?? least - Math.min(Math.max(usual, 0), MOST_LATENCY / 2);
    this.strayLags = [];
    this.latencies = [];
  }
}
