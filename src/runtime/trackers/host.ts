// One socket's tracker on its thread: frames in, frames out, a short turn at a time.
import { ProblemError } from '../../api/errors.ts';
import type { Position } from '../../api/schemas/position.ts';
import type { ProblemDetails } from '../../api/schemas/problem.ts';
import type { TrackServerFrame } from '../../api/schemas/track-frames.ts';
import { openTracker, type UncheckedTracker } from '../../api/track/tracker.ts';
import { orRefusal, toBytes } from '../outcome.ts';
import { pointingInto, readFrame } from './read-frame.ts';
import type { ThreadSettings, Turn, TurnOrder } from './turn.ts';

/** A turn ends at the first gap between scans after this long, or after this much has been written. */
const TURN_MS = 10;
const TURN_BYTES = 256 * 1024;

/** Thrown through the tracker, which keeps the scans that it has not yet used. */
class TurnOver extends Error {}

interface ScansUnderWay {
  /** Until the tracker has taken it. */
  delivery: object | undefined;
  spentMs: number;
}

export class TrackerHost {
  private readonly settings: ThreadSettings;
  private tracker: UncheckedTracker | undefined;
  /** The frames not yet finished. The first may be under way. */
  private readonly inbox: Uint8Array[] = [];
  private inboxBytes = 0;
  private framesFinished = 0;
  private underWay: ScansUnderWay | undefined;
  /** Whether the tracker was stopped with scans still to use. */
  private isInterrupted = false;
  /** Whether the present call of the tracker has got anywhere, without which it is not stopped. */
  private hasAdvanced = false;
  private tracks = 0;
  private turn = beginTurn();

  constructor(settings: ThreadSettings) {
    this.settings = settings;
  }

  takeTurn({ frames, isLast }: TurnOrder): Turn {
    const { inbox } = this;
    const turn = (this.turn = beginTurn());
    const lateBefore = this.tracker?.lateScans ?? 0;
    for (const frame of frames) {
      inbox.push(frame);
      this.inboxBytes += frame.length;
    }
    let fault: unknown;
    try {
      if (isLast) this.sendState(this.framesFinished + (this.underWay && !this.underWay.delivery ? 1 : 0));
      else while (inbox.length > 0 && this.workOnFirstFrame() && !this.isTurnOver);
    } catch (error) {
      fault = error;
    }
    const { answers, scanSeconds, reportedTracks } = turn;
    return {
      answers,
      backlog: { bytes: this.inboxBytes, frames: inbox.length },
      tracks: this.tracker && this.tracks,
      tally: { scanSeconds, reportedTracks, lateScans: (this.tracker?.lateScans ?? 0) - lateBefore },
      fault,
    };
  }

  private get isTurnOver(): boolean {
    return this.turn.bytes > TURN_BYTES || performance.now() > this.turn.endMs;
  }

  /** False if the turn ended first. */
  private workOnFirstFrame(): boolean {
    const ending = orRefusal(() => (this.underWay ? this.track(this.underWay) : this.begin(this.inbox[0])));
    if (ending === false) return false;
    if (ending !== true) this.sendError(ending.problem);
    this.underWay = undefined;
    this.inboxBytes -= this.inbox.shift()?.length ?? 0;
    this.framesFinished++;
    return true;
  }

  private begin(bytes: Uint8Array): boolean {
    const frame = readFrame(bytes, this.settings.limits, this.tracker !== undefined);
    if (frame.type === 'scans') return this.track((this.underWay = { delivery: frame.delivery, spentMs: 0 }));
    if (frame.type === 'open') this.open(frame.network);
    else this.sendState(this.framesFinished + 1);
    return true;
  }

  private open(network: unknown): void {
    const hooks = {
      checkpoint: () => {
        if (this.hasAdvanced && this.isTurnOver) throw new TurnOver();
      },
      onScan: (seconds: number) => {
        this.noteAdvance();
        this.turn.scanSeconds.push(seconds);
      },
    };
    this.tracker = pointingInto('/network', () => openTracker(network, this.settings.limits, hooks));
    this.send({ type: 'opened' });
  }

  /**
   * Scans left by a late frame go first, so that such frames cannot pile up inside the tracker. They do not count
   * towards this frame's deadline: if it were refused, the frames behind it would overtake it.
   */
  private track(scans: ScansUnderWay): boolean {
    let beganMs = performance.now();
    try {
      if (this.isInterrupted) this.resume();
      const { delivery } = scans;
      if (!delivery) return true;
      scans.delivery = undefined;
      beganMs = performance.now();
      this.deliver(delivery);
      return true;
    } catch (error) {
      if (!(error instanceof TurnOver)) throw error;
      this.isInterrupted = true;
      if (!scans.delivery) scans.spentMs += performance.now() - beganMs;
      if (scans.spentMs <= this.settings.frameTimeoutMs) return false;
      throw lateFrame(this.settings.frameTimeoutMs);
    }
  }

  private resume(): void {
    this.turn.resumedMs = performance.now();
    this.deliver({});
  }

  /** Taking up a long queue again may cost a whole turn, so the tracking gets at least as long as that took. */
  private noteAdvance(): void {
    const { turn } = this;
    this.hasAdvanced = true;
    if (turn.resumedMs === undefined) return;
    const nowMs = performance.now();
    turn.endMs = Math.max(turn.endMs, nowMs + (nowMs - turn.resumedMs));
    turn.resumedMs = undefined;
  }

  private deliver(delivery: object): void {
    const { tracker } = this;
    this.isInterrupted = this.hasAdvanced = false;
    tracker?.deliver(delivery, (report) => {
      this.noteAdvance();
      this.tracks = report.tracks.length;
      this.turn.reportedTracks += this.tracks;
      this.send({ type: 'report', ...report, ...tracker.status() });
    });
  }

  private sendState(frame: number): void {
    if (this.tracker) this.send({ type: 'state', frame, state: this.tracker.state() });
  }

  private sendError(error: ProblemDetails): void {
    this.send({ type: 'error', frame: this.framesFinished + 1, error });
  }

  private send(frame: TrackServerFrame<Position>): void {
    const json = toBytes(frame);
    this.turn.answers.push({ type: frame.type, json });
    this.turn.bytes += json.length;
  }
}

function beginTurn() {
  return {
    endMs: performance.now() + TURN_MS,
    resumedMs: undefined as number | undefined,
    answers: [] as Turn['answers'],
    bytes: 0,
    scanSeconds: [] as number[],
    reportedTracks: 0,
  };
}

function lateFrame(timeoutMs: number): ProblemError {
  return new ProblemError(
    504,
    `The frame was not finished within ${timeoutMs} ms (SOLVE_TIMEOUT_MS). Do not send it again: the tracker keeps the rest of its scans, and goes on with them at the next \`scans\` frame, even an empty one.`,
  );
}
