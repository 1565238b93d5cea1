// One tracker behind the API: checked input goes in, and reports in the request's terms come out.
import { withArena } from '../../math/arena.ts';
import type { Position } from '../../model/frame.ts';
import type { Associations } from '../../tracking/associations.ts';
import type { Scan } from '../../tracking/model/network.ts';
import { Schedule } from '../../tracking/schedule.ts';
import { Tally } from '../../tracking/tally.ts';
import { restore } from '../../tracking/state/restore.ts';
import { takeSnapshot } from '../../tracking/state/snapshot.ts';
import { Tracker } from '../../tracking/tracker.ts';
import { Faults } from '../errors.ts';
import { enforce, LimitError, LIMITS, type Limits } from '../limits.ts';
import { type AnyDelivery, type AnyNetwork, TRACK_DEFAULTS } from '../schemas/track-request.ts';
import type { NetworkStatus, Report } from '../schemas/track-result.ts';
import type { TrackerState } from '../schemas/tracker-state.ts';
import { DetailsWriter } from './details.ts';
import { type ReadDelivery, readDelivery } from './read-delivery.ts';
import { readNetwork, type TrackScene } from './read-network.ts';
import { ShortRanges } from './short-ranges.ts';
import { readState, writeState } from './state-format.ts';
import { listWarnings } from './warnings.ts';
import { writeLinks, writeSensors, writeTrack } from './write.ts';

export interface TrackHooks {
  /** Called between scans. It may throw, which leaves the tracker whole and the other scans queued. */
  checkpoint?(): void;
  /** The time that one scan took. */
  onScan?(seconds: number): void;
}

export class Session {
  readonly scene: TrackScene;
  readonly tracker: Tracker;
  readonly schedule: Schedule;
  associations: Associations | undefined;
  private readonly details: DetailsWriter | undefined;
  private referenceCount = 0;
  private readonly misses = new Tally();
  private readonly shortRanges: ShortRanges;
  private readonly moved: readonly number[] = [];

  constructor(
    request: AnyNetwork,
    private readonly limits: Limits,
    private readonly hooks: TrackHooks,
  ) {
    const stored = request.state && readState(request.state);
    this.scene = readNetwork({ ...request, state: undefined, references: undefined }, stored?.origin, limits);
    const { network } = this.scene;
    const { reportEvery = TRACK_DEFAULTS.reportEvery, maxDelay = TRACK_DEFAULTS.maxDelay } = request;
    this.tracker = new Tracker(network);
    this.shortRanges = new ShortRanges(this.scene, this.tracker.context.cluster);
    this.details = request.include?.includes('details')
      ? new DetailsWriter(this.scene, this.tracker)
      : undefined;
    this.schedule = new Schedule({
      reportEvery,
      maxDelay,
      coastSeconds: network.motion.coastSeconds,
      linkCount: network.links.length,
    });
    if (!stored) return;
    const faults = new Faults();
    if (!stored.links.some(({ key }) => network.links.some((link) => link.key === key)))
      faults.add(
        '/state',
        "names none of this request's links; it belongs to another network, or another `rangeKind`",
      );
    faults.throwIfAny();
    this.moved = restore(stored, this.tracker, this.schedule);
  }

  /** How many scans were not used, since their times were out of step. */
  get lateScans(): number {
    return this.schedule.late.total + this.schedule.ahead.total;
  }

  /** Checks all of a delivery, and only then queues it. `input` is as it was sent. */
  take(delivery: AnyDelivery, input: unknown, isWholeRun: boolean): ReadDelivery {
    const { schedule, limits } = this;
    const read = readDelivery(
      this.scene,
      delivery,
      input,
      schedule.releasedUntil > -Infinity ? schedule.newest : -Infinity,
    );
    const reports = schedule.mostReports(read.scans);
    if (reports > limits.reports) {
      const detail = `These scans span ${Math.ceil(reports)} reports, past the limit of ${limits.reports} (${LIMITS.reports.setting})`;
      throw new LimitError(
        'reports',
        detail,
        '/scans',
        'Check that times are in seconds, not milliseconds; raise `reportEvery`, send less at a time',
      );
    }
    enforce(limits, 'measurements', schedule.references.length + read.references.length, '/references');
    const held = schedule.scans.reduce((sum, { detections }) => sum + Math.max(1, detections.length), 0);
    if (read.scans.every(({ time }) => time <= schedule.newest) && read.scans.length > 0)
      enforce(limits, 'measurements', held, '/scans');
    this.referenceCount += read.references.length;
    delivery.references?.forEach((given, index) => this.details?.given.set(read.references[index], given));
    schedule.add(read.scans, read.references, isWholeRun);
    read.detections.forEach((own, index) => {
      for (const detection of own) if (!detection) this.misses.add(read.links[index], 0, schedule.newest);
    });
    return read;
  }

  /** Does all that is due. */
  run(onReport: (report: Report<Position>) => void): void {
    const { schedule, tracker, scene, hooks } = this;
    for (let event; (event = schedule.next());) {
      if (event.type === 'scan') this.hear(event.scan);
      else if (event.type === 'reference') tracker.hearReference(event.reference);
      else {
        const tracks: Report<Position>['tracks'] = [];
        tracker.reporter.report(event.time, (track) =>
          withArena(() => tracks.push(writeTrack(scene, track))),
        );
        this.associations?.noteIds(tracker.context.tracks);
        onReport({
          time: event.time,
          tracks,
          ...(this.details && { details: this.details.write(event.time, tracks) }),
        });
      }
      hooks.checkpoint?.();
    }
  }

  /** Uses the scans that are still held, with no report. The session cannot go on after it. */
  finish(): void {
    for (let event; (event = this.schedule.release()); this.hooks.checkpoint?.()) this.hear(event.scan);
  }

  /** Events before `since` are not warned of. */
  status(since: number): NetworkStatus<Position> {
    const { scene, tracker, schedule, misses, shortRanges, moved, referenceCount } = this;
    for (const tally of [schedule.late, schedule.ahead, schedule.resumed, misses])
      tally.forgetIfBefore(since);
    return {
      ...writeSensors(scene, tracker.context),
      links: writeLinks(scene, tracker),
      warnings: listWarnings({ scene, tracker, schedule, misses, shortRanges, moved, referenceCount, since }),
    };
  }

  state(): TrackerState {
    return writeState({ origin: this.scene.origin, ...takeSnapshot(this.tracker, this.schedule) });
  }

  private hear(scan: Scan): void {
    const beganMs = performance.now();
    const hearing = this.tracker.hear(scan);
    this.associations?.note(hearing, this.tracker.context.tracks);
    this.details?.note(hearing);
    this.shortRanges.add(scan);
    this.hooks.onScan?.((performance.now() - beganMs) / 1000);
  }
}
