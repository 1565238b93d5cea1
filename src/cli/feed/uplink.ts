// Keeps one tracker alive on the service, through restarts, lost replicas and changes of the network.
import type { ProblemDetails } from '../../api/schemas/problem.ts';
import type { AnyDelivery, AnyNetwork } from '../../api/schemas/track-request.ts';
import { CommandError, EXIT_FAILED, type Tell } from '../exit.ts';
import type { Outlet } from './intake.ts';
import { Journal, KEPT_SECONDS } from './journal.ts';
import { type Ending, type ServerFrame, TrackSocket } from './track-socket.ts';

const STATE_EVERY_SECONDS = 3;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [100, 2000];
/** It doubles each time that it runs out, in case the service is only slow. */
const [FIRST_PATIENCE_MS, LAST_PATIENCE_MS] = [5000, 60_000];
/** If the same state and scans have cost this many trackers, they are the cause. */
const MOST_LOST_TRACKERS = 3;
/** A tracker drops scans that are earlier than those it has had, so it would be deaf for as long as the step. */
const LEAST_CLOCK_STEP_SECONDS = 10;
const [FRAME_TOO_LARGE, TRACKER_LOST] = [1009, 1011];
const WRONG_SETTINGS: Readonly<Record<number, string>> = {
  401: 'needs a valid API key. Give it in ECHOFIX_API_KEY, or as `apiKey` in the site file',
  404: "has no /ws/track. Check the site file's `service`",
};

export type LiveReport = Extract<ServerFrame, { type: 'report' }>;

export interface UplinkOptions {
  readonly address: string;
  readonly apiKey: string | undefined;
  readonly now: () => number;
  readonly tell: Tell;
  /** Each report once, even if it was made twice. */
  onReport(report: LiveReport): void;
  /** Trying again would not help. */
  onFailure(error: CommandError): void;
}

export class Uplink implements Outlet {
  private readonly journal = new Journal();
  private socket: TrackSocket | undefined;
  private retry: NodeJS.Timeout | undefined;
  private retryMs = FIRST_RETRY_MS;
  private patienceMs = FIRST_PATIENCE_MS;
  private lostTrackers = 0;
  private askedAt = -Infinity;
  private deliveredAt = -Infinity;
  private reportedUntil = -Infinity;
  private condition: 'new' | 'unreached' | 'connected' | 'lost' | 'closed' = 'new';
  private readonly told = new Set<string>();
  private waiting: (() => void)[] = [];

  constructor(private readonly options: UplinkOptions) {}

  open(network: AnyNetwork): void {
    this.journal.addNetwork({ ...network, include: ['details'] });
    this.proceed();
  }

  deliver(delivery: AnyDelivery): void {
    const now = this.options.now();
    if (this.deliveredAt - now > LEAST_CLOCK_STEP_SECONDS) this.noteClockSetBack();
    this.deliveredAt = now;
    if (this.journal.addDelivery(delivery, now))
      this.tellOnce(`scans that have waited ${KEPT_SECONDS} s for it are being dropped.`);
    this.proceed();
  }

  /** Resolves once the service has answered all that was delivered, or the uplink has closed. */
  settle(): Promise<void> {
    const settled = new Promise<void>((resolve) => this.waiting.push(resolve));
    this.proceed();
    return settled;
  }

  close(): void {
    this.condition = 'closed';
    clearTimeout(this.retry);
    this.hangUp();
    this.proceed();
  }

  private proceed(): void {
    const { journal, condition } = this;
    if (condition === 'closed' || journal.isSettled) for (const resolve of this.waiting.splice(0)) resolve();
    if (condition === 'closed' || journal.isEmpty || this.retry) return;
    if (this.socket?.isOpened && journal.isChanging && journal.isChapterSettled) this.hangUp();
    const socket = (this.socket ??= this.connect());
    if (!socket.isOpened) return;
    journal.sendNew((delivery) => socket.send({ type: 'scans', ...delivery }));
    const now = this.options.now();
    const isDue = Math.abs(now - this.askedAt) >= STATE_EVERY_SECONDS;
    if (socket.isAwaitingState || journal.isChapterSettled) return;
    if (!isDue && !journal.isChanging && this.waiting.length === 0) return;
    this.askedAt = now;
    socket.askForState();
  }

  private connect(): TrackSocket {
    return new TrackSocket({
      ...this.options,
      patienceMs: this.patienceMs,
      opening: { type: 'open', network: this.journal.rewind() },
      onFrame: (frame) => this.receive(frame),
      onEnd: (ending) => this.reconnect(ending),
    });
  }

  private hangUp(): void {
    this.socket?.close();
    this.socket = undefined;
  }

  private receive(frame: ServerFrame): void {
    if (frame.type === 'report') {
      if (frame.time > this.reportedUntil) this.options.onReport(frame);
      this.reportedUntil = Math.max(this.reportedUntil, frame.time);
      return;
    }
    if (frame.type === 'opened') this.noteOpened();
    else if (frame.type === 'state') {
      this.journal.settle(frame.state, frame.frame);
      [this.retryMs, this.patienceMs, this.lostTrackers] = [FIRST_RETRY_MS, FIRST_PATIENCE_MS, 0];
    } else if (frame.frame === 1) this.noteRefusal(frame.error);
    else if (frame.type === 'error') this.tellOnce(frame.error.detail);
    this.proceed();
  }

  private noteOpened(): void {
    if (this.condition !== 'connected') {
      this.say(this.condition === 'lost' ? 'connected again, and going on where it left off.' : 'connected.');
      this.told.clear();
    }
    this.condition = 'connected';
  }

  private noteRefusal({ detail, errors }: ProblemDetails): void {
    if (!this.journal.state || !errors.some(({ pointer }) => pointer.startsWith('/network/state')))
      return this.fail(`refuses the network: ${detail}`);
    this.beginAnew(`it cannot use the last state (${detail})`);
    this.hangUp();
  }

  /** The same frames would only be refused again. */
  private noteTooLarge(): void {
    const cause = 'it was sent more at once than its MAX_BODY_BYTES';
    if (this.journal.state) return this.beginAnew(cause);
    this.tellOnce(`${cause}.`);
    this.journal.forget();
  }

  private noteClockSetBack(): void {
    this.beginAnew("this machine's clock was set back");
    this.journal.dropDeliveries();
    this.reportedUntil = -Infinity;
    this.hangUp();
  }

  private beginAnew(cause: string): void {
    this.say(`${cause}, so the tracks and their ids begin anew.`);
    this.journal.forget();
    this.lostTrackers = 0;
  }

  private reconnect({ reason, status = 0, closeCode, wasSilent }: Ending): void {
    this.socket = undefined;
    const hasWorked = this.condition === 'connected' || this.condition === 'lost';
    if (!hasWorked && status in WRONG_SETTINGS) return this.fail(`${WRONG_SETTINGS[status]}.`);
    if (this.condition === 'connected') this.say(`lost (${reason}). Keeping the scans, and trying again.`);
    else if (this.condition === 'new')
      this.say(`cannot be reached (${reason}). Keeping the scans, and trying again.`);
    else if (status in WRONG_SETTINGS) this.tellOnce(`${WRONG_SETTINGS[status]}.`);
    this.condition = hasWorked ? 'lost' : 'unreached';
    if (closeCode === TRACKER_LOST && ++this.lostTrackers >= MOST_LOST_TRACKERS)
      this.beginAnew('it keeps losing this tracker');
    if (closeCode === FRAME_TOO_LARGE) this.noteTooLarge();
    if (wasSilent && hasWorked) this.patienceMs = Math.min(2 * this.patienceMs, LAST_PATIENCE_MS);
    this.retry = setTimeout(() => {
      this.retry = undefined;
      this.proceed();
    }, this.retryMs);
    this.retryMs = Math.min(2 * this.retryMs, LAST_RETRY_MS);
  }

  private fail(words: string): void {
    this.close();
    this.options.onFailure(new CommandError(EXIT_FAILED, `the service ${words}`));
  }

  private say(words: string): void {
    this.options.tell(`service: ${words}`);
  }

  /** Lines that differ only in their numbers are one. */
  private tellOnce(words: string): void {
    const key = words.replace(/\d+/g, '');
    if (!this.told.has(key)) this.say(words);
    this.told.add(key);
  }
}
