// One client on `/ws/track`. Its frames pass through unread: all that happens here is pacing.
// A slow reader holds up its tracker's turns, and a tracker that is behind holds up the reading of its socket.
import type { WebSocket } from '@fastify/websocket';
import type { FastifyBaseLogger } from 'fastify';
import type { ProblemDetails } from '../../api/schemas/problem.ts';
import { asBuffer, refusal, toBytes } from '../../runtime/outcome.ts';
import type { Seat, Sitter } from '../../runtime/trackers/threads.ts';
import type { Turn } from '../../runtime/trackers/turn.ts';
import type { Claim } from '../byte-budget.ts';
import type { LiveTracker, Service } from '../service.ts';
import type { SendText } from './heartbeat.ts';
import { INTERNAL_ERROR, sayGoodbye } from './lifetime.ts';
import { FRAME_OVERHEAD_BYTES } from './outbox.ts';

/** However short the grace period, a tracker has this long to give its state. */
const LEAST_FAREWELL_MS = 1000;
const REOPEN = 'Open a new socket, with the last `state` if you have one.';

export interface TrackPeer {
  readonly socket: WebSocket;
  readonly sendText: SendText;
  readonly log: FastifyBaseLogger;
  /** Whose watchers get the reports and the errors. */
  readonly channel: string | undefined;
}

export class TrackSession implements Sitter, LiveTracker {
  tracks: number | undefined;
  private readonly service: Service;
  private readonly peer: TrackPeer;
  private readonly seat: Seat;
  /** For the frames that are here or on the thread. */
  private readonly claim: Claim;
  private arrived: Uint8Array[] = [];
  /** What waits here, what waits on the thread, and what the client has yet to read. */
  private arrivedBytes = 0;
  private backlogBytes = 0;
  private unsentBytes = 0;
  private hasTurnOut = false;
  /** A shutdown goes through these in order, and skips `hurrying` if the frames are finished in time. */
  private phase: 'taking' | 'finishing' | 'hurrying' | 'lastTurn' | 'ended' = 'taking';
  private onEnded: (() => void) | undefined;

  constructor(service: Service, peer: TrackPeer) {
    this.service = service;
    this.peer = peer;
    this.claim = service.arriving.claim();
    this.seat = service.trackerThreads.seat(this);
    service.trackers.add(this);
  }

  receive(frame: Buffer): void {
    if (this.phase !== 'taking') return;
    this.arrived.push(frame);
    this.arrivedBytes += frame.length + FRAME_OVERHEAD_BYTES;
    this.proceed();
  }

  onTurn({ answers, backlog, tracks, tally, fault }: Turn): void {
    const { service, peer } = this;
    this.hasTurnOut = false;
    this.tracks = tracks;
    this.backlogBytes = backlog.bytes + backlog.frames * FRAME_OVERHEAD_BYTES;
    service.metrics.countTracking('/ws/track', tally);
    for (const { json } of answers) this.send(json);
    if (peer.channel !== undefined) this.share(peer.channel, answers);
    if (fault !== undefined) return this.onLost(fault);
    if (this.phase !== 'lastTurn') return this.proceed();
    this.end();
    sayGoodbye(peer.socket);
  }

  onLost(cause: unknown): void {
    const { service, peer } = this;
    peer.log.error({ err: cause }, 'tracker lost');
    service.metrics.countFailedSolve();
    const reason =
      (cause as NodeJS.ErrnoException | null)?.code === 'ERR_WORKER_OUT_OF_MEMORY'
        ? `its thread needed more than ${service.settings.workerMemoryMb} MiB (WORKER_MEMORY_MB)`
        : "echofix failed; the service's log has the cause";
    const error = refusal(500, `The tracker is lost, since ${reason}. ${REOPEN}`).problem;
    this.send(toBytes({ type: 'error', error }));
    service.refusals.tell(peer.channel, null, error);
    this.end();
    peer.socket.close(INTERNAL_ERROR, 'the tracker is lost');
  }

  /** The frames taken have half of the time, which leaves the rest for the state to be read. */
  async shutDown(withinMs: number): Promise<void> {
    const ended = new Promise<void>((resolve) => (this.onEnded = resolve));
    const hurry = setTimeout(() => {
      if (this.phase === 'finishing') this.phase = 'hurrying';
      this.proceed();
    }, withinMs / 2);
    const giveUp = setTimeout(
      () => this.onLost(new Error('A tracker gave no state within SHUTDOWN_GRACE_MS.')),
      Math.max(withinMs, LEAST_FAREWELL_MS),
    );
    this.phase = 'finishing';
    this.proceed();
    await ended;
    clearTimeout(hurry);
    clearTimeout(giveUp);
  }

  /** Lets go of the tracker, and of any frames that it has not finished. */
  end(): void {
    this.phase = 'ended';
    this.arrived = [];
    this.seat.leave();
    this.claim.release();
    this.service.trackers.delete(this);
    // The closing handshake must be read.
    this.peer.socket.resume();
    this.onEnded?.();
  }

  private share(channel: string, answers: Turn['answers']): void {
    const { channels, refusals } = this.service;
    const latest = answers.findLast(({ type }) => type === 'report');
    if (latest) channels.keepLatest(channel, latest.json);
    for (const { type, json } of answers) {
      if (type === 'report') channels.publish(channel, { isLast: false, json });
      if (type !== 'error') continue;
      const { error } = JSON.parse(asBuffer(json).toString()) as { error: ProblemDetails };
      refusals.tell(channel, null, error);
    }
  }

  private proceed(): void {
    if (this.phase === 'ended') return;
    const { socket } = this.peer;
    const { socketBufferBytes } = this.service.settings;
    const waitingBytes = this.arrivedBytes + this.backlogBytes;
    this.claim.release();
    const isFull = !this.claim.add(waitingBytes) || waitingBytes > socketBufferBytes;
    if (isFull && this.phase === 'taking') socket.pause();
    else if (socket.isPaused && socket.readyState === socket.OPEN) socket.resume();

    if (this.hasTurnOut) return;
    const isLast = this.phase === 'hurrying' || (this.phase === 'finishing' && waitingBytes === 0);
    if (!isLast && (waitingBytes === 0 || this.unsentBytes > socketBufferBytes)) return;
    if (isLast) this.phase = 'lastTurn';
    this.hasTurnOut = true;
    this.seat.order({ frames: this.arrived, isLast });
    this.backlogBytes = waitingBytes;
    this.arrived = [];
    this.arrivedBytes = 0;
  }

  private send(json: Uint8Array): void {
    const { socket, sendText } = this.peer;
    if (socket.readyState !== socket.OPEN) return;
    const bytes = json.length + FRAME_OVERHEAD_BYTES;
    this.unsentBytes += bytes;
    sendText(json, () => {
      this.unsentBytes -= bytes;
      this.proceed();
    });
  }
}
