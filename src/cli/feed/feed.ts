// The feed without its command line: pollers, the intake and the uplink, on a clock that a caller may drive.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Tell } from '../exit.ts';
import { serviceAddress } from './addresses.ts';
import { Intake } from './intake.ts';
import { Poller } from './poller.ts';
import { Recorder } from './recording.ts';
import type { Site } from './site-schema.ts';
import { StatusLines } from './status.ts';
import { type LiveReport, Uplink } from './uplink.ts';

export const DEFAULT_CHANNEL = 'live';
/** blah2 holds only its latest frame, and makes one or two a second. */
const POLL_EVERY_MS = 200;
const FAREWELL_MS = 2000;

export interface FeedOptions {
  /** From `readSite`, `parseSite` or `checkSite`. */
  readonly site: Site;
  /** The service's http:// or https:// address. */
  readonly service: string;
  readonly apiKey?: string | undefined;
  readonly tell: Tell;
  /** The file that keeps all that comes in. */
  readonly record?: string | undefined;
  /** In Unix seconds. */
  readonly now?: () => number;
  /** With `false`, nothing is fetched until `poll` is called. */
  readonly pollEveryMs?: number | false;
  readonly onReport?: (report: LiveReport) => void;
}

export interface Feed {
  /** Asks each source that is due by `now`, and resolves once their answers are on their way to the service. */
  poll(): Promise<void>;
  /** Resolves once the service has tracked all that has come in. */
  settle(): Promise<void>;
  /** Resolves to the cause if the feed cannot go on, as when its key is refused. It must still be closed. */
  readonly failed: Promise<unknown>;
  close(): Promise<void>;
}

export function startFeed(options: FeedOptions): Feed {
  const { site, tell, record, now = () => Date.now() / 1000, pollEveryMs = POLL_EVERY_MS } = options;
  let onFailure!: (cause: unknown) => void;
  const failed = new Promise((resolve) => (onFailure = resolve));
  const recorder = record === undefined ? undefined : new Recorder(record, site, tell);
  const status = new StatusLines(tell);
  const uplink = new Uplink({
    address: serviceAddress(options.service, 'ws/track', site.channel ?? DEFAULT_CHANNEL),
    apiKey: options.apiKey ?? site.apiKey,
    now,
    tell,
    onFailure,
    onReport(report) {
      status.noteReport(report);
      options.onReport?.(report);
    },
  });
  const intake = new Intake(site, uplink, tell);
  const poller = new Poller(site, now, (arrival) => {
    recorder?.write(arrival);
    intake.take(arrival);
  });
  const poll = () => {
    status.summariseIfDue(now(), intake.radars);
    return poller.poll();
  };
  const timer =
    pollEveryMs === false ? undefined : setInterval(() => void poll().catch(onFailure), pollEveryMs);
  return {
    poll,
    settle: () => uplink.settle(),
    failed,
    async close() {
      clearInterval(timer);
      poller.stop();
      recorder?.close();
      await Promise.race([uplink.settle(), sleep(FAREWELL_MS, undefined, { ref: false })]);
      uplink.close();
    },
  };
}
