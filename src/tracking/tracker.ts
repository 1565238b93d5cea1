// The tracker's main loop. Scans come in order of time; `schedule.ts` sees to that.
import { startTracks } from './birth/births.ts';
import { Calibrator } from './calibration/calibrator.ts';
import { keepDetection } from './calibration/looks.ts';
import { LinkCheck } from './link-check.ts';
import { isActive } from './links/link-record.ts';
import type { Explanation } from './links/listener.ts';
import type { Network, Reference, Scan } from './model/network.ts';
import { SingerStep } from './model/singer.ts';
import { EXISTENCE } from './model/thresholds.ts';
import { ReferenceMatcher } from './references.ts';
import { Reporter } from './reporter.ts';
import { Context } from './tracks/context.ts';
import { endTracks, mergeTwins } from './tracks/endings.ts';
import { weighTracks } from './tracks/existence.ts';
import { Follower } from './tracks/follow.ts';
import { proposeMirrors } from './tracks/mirror.ts';
import { predictTracks } from './tracks/predict.ts';
import { pruneHypotheses } from './tracks/prune.ts';
import { existenceOf, type Track } from './tracks/track.ts';

/** What became of one scan. */
export interface Hearing {
  readonly explanation: Explanation;
  /** The place of the detection that each track's best hypothesis took, if it took one. */
  readonly taken: ReadonlyMap<Track, number>;
}

export class Tracker {
  readonly context: Context;
  readonly calibrator: Calibrator;
  readonly references: ReferenceMatcher;
  readonly linkCheck: LinkCheck;
  readonly reporter: Reporter;
  lastSerial = 0;
  scansInRound = 0;

  private readonly follower: Follower;
  private readonly step: SingerStep;

  constructor(network: Network) {
    this.context = new Context(network);
    this.calibrator = new Calibrator(this.context);
    this.references = new ReferenceMatcher(this.context);
    this.linkCheck = new LinkCheck(this.context);
    this.reporter = new Reporter(this.context);
    this.follower = new Follower(this.context);
    this.step = new SingerStep(network.motion.manoeuvreSeconds);
  }

  hear(scan: Scan): Hearing {
    const { context } = this;
    predictTracks(context, this.step, scan.time);
    const explanation = this.updateTracklets(scan);
    const taken = this.updateTracks(explanation);
    context.tracks.forEach(pruneHypotheses);
    const endsRound = this.countRound();
    if (endsRound) this.reviewTracks();
    startTracks(context, endsRound);
    this.calibrator.refineIfDue();
    this.linkCheck.compare(explanation);
    return { explanation, taken };
  }

  hearReference(reference: Reference): void {
    this.references.match(reference);
    this.linkCheck.note(reference);
  }

  /** Once a round, when each link has had its say. */
  private reviewTracks(): void {
    const { context } = this;
    mergeTwins(context);
    proposeMirrors(context);
    weighTracks(context);
    endTracks(context);
    context.measureCommonFactor();
    this.references.forgetStale();
  }

  /** Whether as many scans have come since the last round ended as there are links that send. */
  private countRound(): boolean {
    const { listeners, time, network } = this.context;
    const sending = listeners.reduce(
      (count, { record }) => count + +isActive(record, time, network.motion),
      0,
    );
    if (++this.scansInRound < sending) return false;
    this.scansInRound = 0;
    return true;
  }

  private updateTracklets(scan: Scan): Explanation {
    const { listeners, claims } = this.context;
    for (const { label } of scan.detections) if (label !== undefined) this.reporter.reserve(label);
    listeners[scan.link].record.scansOfAll = listeners.reduce((sum, { record }) => sum + record.scans, 1);
    return listeners[scan.link].hear(scan, claims, () => ++this.lastSerial);
  }

  private updateTracks(explanation: Explanation): Map<Track, number> {
    const { tracks, cluster } = this.context;
    const { time, link, detections } = explanation.scan;
    const taken = new Map<Track, number>();
    for (const track of tracks) {
      const isSure = existenceOf(track) > EXISTENCE.sure;
      track.hypotheses.forEach((hypothesis, rank) => {
        const place = this.follower.follow(hypothesis, track.label, explanation, isSure && rank === 0);
        if (place < 0) return;
        if (cluster.size > 0) keepDetection(hypothesis, time, link, detections[place], this.follower.point);
        if (rank === 0) taken.set(track, place);
      });
    }
    for (const [track, place] of taken) {
      const { label } = detections[place];
      const isNew = label !== undefined && track.label === undefined && existenceOf(track) > EXISTENCE.sure;
      if (isNew && !tracks.some((other) => other.label === label)) track.label = label;
    }
    return taken;
  }
}
