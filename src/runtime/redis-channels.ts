// Channels across replicas. This replica's own watchers are served directly, so they never need Redis.
import { randomBytes } from 'node:crypto';
import { Redis } from 'ioredis';
import {
  type Channels,
  type Frame,
  type FrameListener,
  LocalChannels,
  type Subscription,
} from './channels.ts';
import type { ReportLimits } from './latest-reports.ts';
import { asBuffer } from './outcome.ts';

const PREFIX = 'echofix:';
const LATEST_PREFIX = 'echofix:latest:';
/** A message is the sender's id, a byte for `isLast`, and the frame. */
const ID_BYTES = 8;
/** The longest that a solve or a new watcher waits for Redis. */
const PATIENCE_MS = 100;
/** A reader of the latest report has nothing else to go on with, so it waits longer. */
const READ_PATIENCE_MS = 1000;
/** With this much unsent, iterations are dropped; with the second, everything is. */
const [ITERATION_BACKLOG_BYTES, RESULT_BACKLOG_BYTES] = [4 * 2 ** 20, 128 * 2 ** 20];
const PING_MS = 2000;
const SILENCE_MS = 5000;

export interface RedisEvents {
  /** Called when the connection comes or goes. */
  onState(isConnected: boolean, reason?: string): void;
  onDrop(): void;
}

export class RedisChannels implements Channels {
  readonly names: LocalChannels['names'];
  private readonly local: LocalChannels;
  private readonly reportTtlMs: number;
  private readonly id = randomBytes(ID_BYTES);
  private readonly publisher: Redis;
  private readonly subscriber: Redis;
  private readonly events: RedisEvents;
  private readonly pings: NodeJS.Timeout;
  private isResubscribing = false;
  private wasConnected: boolean | undefined;

  constructor(url: string, limits: ReportLimits, events: RedisEvents) {
    this.local = new LocalChannels(limits);
    this.names = this.local.names;
    this.reportTtlMs = limits.reportTtlMs;
    this.events = events;
    [this.publisher, this.subscriber] = [0, 1].map(() => {
      const client = new Redis(url, {
        enableOfflineQueue: false,
        autoResubscribe: false,
        autoResendUnfulfilledCommands: false,
        maxRetriesPerRequest: 0,
        socketTimeout: SILENCE_MS,
        disconnectTimeout: PATIENCE_MS,
        retryStrategy: (attempt) => Math.min(100 * attempt, 1000),
      });
      client.on('error', (error: Error) => this.report(error.message));
      client.on('close', () => this.report('the connection closed'));
      return client;
    });
    this.publisher.on('ready', () => this.report());
    this.subscriber.on('ready', () => {
      this.isResubscribing = true;
      void Promise.all([...this.names.keys()].map((channel) => this.listen(channel))).then(() => {
        this.isResubscribing = false;
        this.report();
      });
    });
    this.subscriber.on('messageBuffer', (name: Buffer, message: Buffer) => {
      if (this.id.equals(message.subarray(0, ID_BYTES))) return;
      const frame = { isLast: message[ID_BYTES] === 1, json: message.subarray(ID_BYTES + 1) };
      this.local.publish(name.toString().slice(PREFIX.length), frame);
    });
    // A subscriber only listens, and would never notice a link that died without a word.
    this.pings = setInterval(() => void this.subscriber.ping().catch(ignore), PING_MS).unref();
  }

  async isWatched(channel: string): Promise<boolean> {
    if (this.names.has(channel)) return true;
    const count = this.publisher
      .pubsub('NUMSUB', PREFIX + channel)
      .then(([, listeners]) => Number(listeners) > 0);
    // No answer in time may only mean that this process was busy, so stream anyway.
    return withinPatience(
      count.catch(() => false),
      true,
    );
  }

  publish(channel: string, frame: Frame): void {
    const { publisher } = this;
    this.local.publish(channel, frame);
    if (publisher.status !== 'ready') return;
    if (publisher.stream.writableLength > (frame.isLast ? RESULT_BACKLOG_BYTES : ITERATION_BACKLOG_BYTES))
      return this.events.onDrop();
    publisher
      .publish(PREFIX + channel, Buffer.concat([this.id, Uint8Array.of(+frame.isLast), frame.json]))
      .catch(ignore);
  }

  subscribe(channel: string, listener: FrameListener): Subscription {
    const own = this.local.subscribe(channel, listener);
    const end = () => {
      own.end();
      if (!this.names.has(channel)) this.subscriber.unsubscribe(PREFIX + channel).catch(ignore);
    };
    return { ready: withinPatience(this.listen(channel), undefined), end };
  }

  keepLatest(channel: string, json: Uint8Array): void {
    const { publisher } = this;
    if (!this.local.latest.keep(channel, json) || publisher.status !== 'ready') return;
    if (publisher.stream.writableLength > RESULT_BACKLOG_BYTES) return this.events.onDrop();
    publisher.set(LATEST_PREFIX + channel, asBuffer(json), 'PX', this.reportTtlMs).catch(ignore);
  }

  /** Redis comes first, since the tracker may have left this replica for another. */
  async readLatest(channel: string): Promise<Uint8Array | undefined | 'unknown'> {
    const asked = this.publisher.getBuffer(LATEST_PREFIX + channel).catch(() => undefined);
    const shared = await withinPatience(asked, undefined, READ_PATIENCE_MS);
    return shared ?? this.local.latest.read(channel) ?? (shared === null ? undefined : 'unknown');
  }

  close(): void {
    clearInterval(this.pings);
    this.wasConnected = false;
    this.publisher.disconnect();
    this.subscriber.disconnect();
  }

  private listen(channel: string): Promise<void> {
    return this.subscriber.subscribe(PREFIX + channel).then(ignore, ignore);
  }

  private report(failure?: string): void {
    const isConnected =
      this.publisher.status === 'ready' && this.subscriber.status === 'ready' && !this.isResubscribing;
    if (isConnected === this.wasConnected || (!isConnected && failure === undefined)) return;
    this.wasConnected = isConnected;
    this.events.onState(isConnected, failure);
  }
}

function ignore(): void {}

function withinPatience<Value>(
  answer: Promise<Value>,
  otherwise: Value,
  patienceMs = PATIENCE_MS,
): Promise<Value> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(otherwise), patienceMs);
    void answer.then(resolve).finally(() => clearTimeout(timer));
  });
}
