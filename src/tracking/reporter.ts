// Which tracks a report holds, and under what ids.
import { heardShare } from './links/link-record.ts';
import { EXISTENCE } from './model/thresholds.ts';
import type { TrackStatus } from './status.ts';
import type { Context } from './tracks/context.ts';
import { type Estimate, Estimator } from './tracks/estimate.ts';
import { existenceOf, type Hypothesis, logWeightOf, type Track } from './tracks/track.ts';

/** A link hears a track until its silence is this improbable, or has lasted this many scans. */
const [SILENCE_PROBABILITY, LEAST_SILENT_SCANS, MOST_SILENT_SCANS] = [0.02, 2, 10];
/** A track is left out if less than this share of it lies in the region. */
const LEAST_SHARE_INSIDE = 0.1;
const VOUCHING_MANOEUVRES = 0.2;
const GENERATED_ID = /^u([1-9]\d{0,14})$/;

export interface ReportedTrack {
  /** It holds only until the next track is reported. */
  readonly estimate: Estimate;
  readonly id: string;
  readonly existence: number;
  readonly status: TrackStatus;
  readonly since: number;
  readonly lastHeard: number;
  /** The links that hear it. */
  readonly heardBy: number[];
  readonly reference: string | undefined;
}

export class Reporter {
  /** The number in the last id that was given. */
  lastNumber = 0;

  private readonly estimator: Estimator;

  constructor(private readonly context: Context) {
    this.estimator = new Estimator(context);
  }

  /** Keeps generated ids clear of a label that looks like one. */
  reserve(label: string): void {
    const number = Number(GENERATED_ID.exec(label)?.[1] ?? 0);
    if (number === 0) return;
    this.lastNumber = Math.max(this.lastNumber, number);
    for (const track of this.context.tracks)
      if (track.id === label && track.label === undefined) track.id = undefined;
  }

  /** `time` is no earlier than the last scan. */
  report(time: number, onTrack: (track: ReportedTrack) => void): void {
    const { tracks, network } = this.context;
    const windows = tracks.length > 0 ? this.hearingSeconds() : [];
    for (const track of tracks) {
      const best = track.hypotheses[0];
      const { lastHeard, contacts } = best;
      // A label vouches for its target, but not for long after it was last heard.
      const isFresh =
        track.label === undefined || time - lastHeard < VOUCHING_MANOEUVRES * network.motion.manoeuvreSeconds;
      const existence = isFresh ? existenceOf(track) : best.alive;
      if (!(existence >= network.leastExistence) || time - lastHeard > network.motion.coastSeconds) continue;
      const estimate = this.estimator.estimate(best, time);
      if (this.shareInside(estimate) < LEAST_SHARE_INSIDE) continue;
      const id = (track.id = track.label ?? track.id ?? `u${++this.lastNumber}`);
      const heardBy: number[] = [];
      contacts.forEach(({ heardAt }, link) => time - heardAt <= windows[link] && heardBy.push(link));
      const status = this.statusOf(track, heardBy.length);
      onTrack({
        estimate,
        id,
        existence,
        status,
        since: track.since,
        lastHeard,
        heardBy,
        reference: track.reference?.id,
      });
    }
  }

  private statusOf({ hypotheses: [best, ...rivals] }: Track, links: number): TrackStatus {
    const isClose = (rival: Hypothesis) =>
      logWeightOf(best) - logWeightOf(rival) < EXISTENCE.ambiguousEvidence;
    if (links === 0) return 'coasting';
    if (rivals.some(isClose)) return 'ambiguous';
    return links < this.context.volume.linksNeeded ? 'weak_geometry' : 'ok';
  }

  /** For each link, how long after a detection it still counts as hearing. */
  private hearingSeconds(): number[] {
    const { listeners, network } = this.context;
    return listeners.map(({ record, link }) => {
      const scans = Math.log(SILENCE_PROBABILITY) / Math.log1p(-(heardShare(record) || link.probability));
      const interval = record.intervalSeconds || network.motion.manoeuvreSeconds;
      return interval * (0.5 + Math.max(LEAST_SILENT_SCANS, Math.min(MOST_SILENT_SCANS, scans)));
    });
  }

  private shareInside({ position, covariance }: Estimate): number {
    const { region } = this.context.network;
    return !region || region.contains(position, 0) ? 1 : region.shareInside(position, 0, covariance, 0);
  }
}
