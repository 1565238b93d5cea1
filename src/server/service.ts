import type { ServerResponse } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyBaseLogger } from 'fastify';
import type { SolveId } from '../api/schemas/frames.ts';
import { type Channels, type FrameListener, LocalChannels } from '../runtime/channels.ts';
import { lastFrame } from '../runtime/frames.ts';
import { type Outcome, refusal } from '../runtime/outcome.ts';
import { RedisChannels } from '../runtime/redis-channels.ts';
import { after, finished, type Running } from '../runtime/running.ts';
import type { Settings } from '../runtime/settings.ts';
import { Solver } from '../runtime/solver.ts';
import type { GeoJsonWish, Operation } from '../runtime/task.ts';
import { TrackerThreads } from '../runtime/trackers/threads.ts';
import { ByteBudget, SMALL_BYTES } from './byte-budget.ts';
import { forbidRetry } from './gateway-retry.ts';
import { createMetrics, type Metrics } from './metrics.ts';
import { INTERNAL_FAULT, SHUTTING_DOWN } from './problems.ts';
import { Refusals } from './refusals.ts';

export interface Submission {
  readonly kind: Operation | 'solve';
  readonly body: Uint8Array;
  readonly geoJson?: GeoJsonWish | undefined;
  readonly id: SolveId;
  readonly log: FastifyBaseLogger;
  /** When it began to arrive, by `performance.now()`. */
  readonly arrivedMs: number;
  /** Whose watchers see the solve. */
  readonly channel?: string | undefined;
  /** Whether a gateway will offer it to another replica after a 503. */
  readonly isRetriable?: boolean;
  /** The client's own socket, which gets every frame. */
  readonly client?: FrameListener;
  /** Resolves to a refusal if the client may not solve now. */
  readonly permit?: Promise<Outcome | undefined> | undefined;
}

/** A socket on `/ws/track`. */
export interface LiveTracker {
  /** In its latest report; undefined until it is open. */
  readonly tracks: number | undefined;
  /** Resolves once it has sent its state and its goodbye. */
  shutDown(withinMs: number): Promise<void>;
}

/** What the routes share: every solve, by HTTP or by socket, goes through `submit`. */
export class Service {
  readonly settings: Settings;
  readonly channels: Channels;
  readonly refusals: Refusals;
  readonly metrics: Metrics;
  /** Bodies and frames still arriving, and answers not yet read. */
  readonly arriving: ByteBudget;
  readonly leaving: ByteBudget;
  readonly trackerThreads: TrackerThreads;
  readonly trackers = new Set<LiveTracker>();
  private readonly answers = new Map<ServerResponse, Promise<void>>();
  private readonly solver: Solver;
  private readonly underWay = new Set<Running>();
  private isDraining = false;

  constructor(settings: Settings, log: FastifyBaseLogger) {
    this.settings = settings;
    this.solver = new Solver(settings);
    this.trackerThreads = new TrackerThreads(settings);
    this.arriving = new ByteBudget(settings.maxQueueBytes);
    this.leaving = new ByteBudget(settings.maxQueueBytes);
    const load = {
      countHeld: () => this.solver.held,
      tracksByTracker: () => [...this.trackers].flatMap(({ tracks }) => tracks ?? []),
    };
    const metrics = (this.metrics = createMetrics(load, settings.redisUrl !== undefined));
    this.channels = settings.redisUrl
      ? new RedisChannels(settings.redisUrl, settings, {
          onDrop: () => metrics.countDroppedFrame('/ws/watch'),
          onState(isConnected, reason) {
            metrics.setRedisConnected(isConnected);
            if (isConnected) log.info('connected to Redis');
            else log.warn({ reason }, 'no connection to Redis: channels reach only this replica');
          },
        })
      : new LocalChannels(settings);
    this.refusals = new Refusals(this.channels);
  }

  get isReady(): boolean {
    return !this.isDraining;
  }

  /** Why a body of this size would be refused, known before it is read. */
  findRefusal(bytes: number): Outcome | undefined {
    return this.isDraining ? refusal(503, SHUTTING_DOWN) : this.solver.findRefusal(bytes);
  }

  /** The outcome never rejects. */
  submit(submission: Submission): Running {
    const { kind, body, geoJson, id, log, arrivedMs, channel, client, permit, isRetriable } = submission;
    const { channels, settings, isDraining } = this;
    let isWatched = false;
    let hasStreamed = false;
    const send: FrameListener = (frame) => {
      client?.(frame);
      // A watcher that joins during a solve still gets its result.
      if (channel !== undefined && (isWatched || frame.isLast)) channels.publish(channel, frame);
    };
    const start = (refused: Outcome | undefined, watched: boolean): Running => {
      if (refused ?? isDraining) return finished(refused ?? refusal(503, SHUTTING_DOWN));
      isWatched = watched;
      return this.solver.start(
        { kind, body, geoJson, streamId: client || watched ? id : undefined },
        (json) => {
          hasStreamed = true;
          send({ isLast: false, json });
        },
      );
    };
    const end = (outcome: Outcome): Outcome => {
      if (outcome.type === 'result') for (const solve of outcome.solves) this.metrics.countSolve(solve);
      if (outcome.type === 'result' && outcome.tracking)
        this.metrics.countTracking('/track', outcome.tracking);
      // A solve that watchers saw begin must end for them. Any other error is a refusal.
      const isShown = channel !== undefined && (outcome.type === 'result' || (isWatched && hasStreamed));
      (isShown ? send : client)?.(lastFrame(id, outcome));
      if (!isShown && outcome.type === 'error' && !(isRetriable && outcome.problem.status === 503))
        this.refusals.tell(channel, id, outcome.problem);
      return outcome;
    };
    const fail = (error: unknown): Outcome => {
      log.error({ err: error }, 'solve failed');
      this.metrics.countFailedSolve();
      return refusal(500, INTERNAL_FAULT);
    };

    let work: Running;
    try {
      work =
        permit === undefined && channel === undefined
          ? start(undefined, false)
          : after(Promise.all([permit, channel !== undefined && channels.isWatched(channel)]), (both) =>
              start(...both),
            );
    } catch (error) {
      work = finished(fail(error));
    }
    if (work.known) return finished(end(work.known));

    const late = `The solve did not finish within ${settings.solveTimeoutMs} ms (SOLVE_TIMEOUT_MS), waiting included.`;
    const deadline = setTimeout(
      () => work.stop(refusal(504, late)),
      Math.max(0, arrivedMs + settings.solveTimeoutMs - performance.now()),
    );
    const outcome = work.outcome.catch(fail).then((ending) => {
      clearTimeout(deadline);
      this.underWay.delete(running);
      return end(ending);
    });
    const running: Running = { outcome, stop: (ending) => work.stop(ending) };
    this.underWay.add(running);
    return running;
  }

  /** Accounts for a large answer until its client has read it, which it has one more deadline to do. */
  holdAnswer(response: ServerResponse, bytes: number): boolean {
    if (bytes <= SMALL_BYTES || response.destroyed) return true;
    const claim = this.leaving.claim();
    if (!claim.add(bytes)) {
      claim.release();
      forbidRetry(response);
      return false;
    }
    const deadline = setTimeout(() => response.destroy(), this.settings.solveTimeoutMs);
    const closed = new Promise<void>((resolve) => response.once('close', resolve)).then(() => {
      clearTimeout(deadline);
      claim.release();
      this.answers.delete(response);
    });
    this.answers.set(response, closed);
    return true;
  }

  /** Refuses new solves and scans, and gives those under way the grace period to finish and be read. */
  async drain(closeSockets: (withinMs: number) => Promise<void>): Promise<void> {
    this.isDraining = true;
    const endMs = performance.now() + this.settings.shutdownGraceMs;
    const grace = setTimeout(() => {
      for (const running of this.underWay) running.stop(refusal(503, SHUTTING_DOWN));
      for (const response of this.answers.keys()) response.destroy();
    }, this.settings.shutdownGraceMs);
    await Promise.all([
      ...[...this.underWay].map(({ outcome }) => outcome),
      ...[...this.trackers].map((tracker) => tracker.shutDown(this.settings.shutdownGraceMs)),
    ]);
    await nextTurn();
    await Promise.all([...this.answers.values(), closeSockets(endMs - performance.now())]);
    clearTimeout(grace);
  }

  async close(): Promise<void> {
    this.channels.close();
    await Promise.all([this.solver.close(), this.trackerThreads.close()]);
  }
}
