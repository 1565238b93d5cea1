import { LatestReports, type ReportLimits } from './latest-reports.ts';

/** One text frame, ready to send. */
export interface Frame {
  /** An iteration or a watcher's report may be dropped for a slow reader; a solve's last frame may not. */
  readonly isLast: boolean;
  readonly json: Uint8Array;
}

export type FrameListener = (frame: Frame) => void;

export interface Subscription {
  /** Resolves once frames published from now on will arrive, or it is clear that some may not. */
  readonly ready: Promise<void>;
  readonly end: () => void;
}

/** Carries frames from solves and trackers to those who watch them. No method rejects, or waits for long. */
export interface Channels {
  /** The channels with a listener in this process. */
  readonly names: Pick<ReadonlySet<string>, 'has' | 'size'>;
  /** Whether a solve that starts now should stream. */
  isWatched(channel: string): Promise<boolean>;
  publish(channel: string, frame: Frame): void;
  subscribe(channel: string, listener: FrameListener): Subscription;
  /** Makes this the channel's latest report, whether or not anyone watches. */
  keepLatest(channel: string, json: Uint8Array): void;
  /** Undefined if there is none or it is stale, and `unknown` if there is none here and other replicas cannot be asked. */
  readLatest(channel: string): Promise<Uint8Array | undefined | 'unknown'>;
  close(): void;
}

/** Channels within one process. */
export class LocalChannels implements Channels {
  readonly names = new Map<string, Set<FrameListener>>();
  readonly latest: LatestReports;

  constructor(limits: ReportLimits) {
    this.latest = new LatestReports(limits);
  }

  isWatched(channel: string): Promise<boolean> {
    return Promise.resolve(this.names.has(channel));
  }

  publish(channel: string, frame: Frame): void {
    for (const listener of this.names.get(channel) ?? []) listener(frame);
  }

  subscribe(channel: string, listener: FrameListener): Subscription {
    const listeners = this.names.get(channel) ?? new Set();
    this.names.set(channel, listeners.add(listener));
    const end = () => {
      if (listeners.delete(listener) && listeners.size === 0) this.names.delete(channel);
    };
    return { ready: Promise.resolve(), end };
  }

  keepLatest(channel: string, json: Uint8Array): void {
    this.latest.keep(channel, json);
  }

  readLatest(channel: string): Promise<Uint8Array | undefined> {
    return Promise.resolve(this.latest.read(channel));
  }

  close(): void {
    this.names.clear();
  }
}
