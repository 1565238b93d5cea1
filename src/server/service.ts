import type { FastifyBaseLogger } from 'fastify';
import type { SolveId } from '../api/schemas/frames.ts';
import type { Channels, FrameListener } from '../runtime/channels.ts';
import { lastFrame } from '../runtime/frames.ts';
import { finished, type Running } from '../runtime/pool.ts';
import type { Settings } from '../runtime/settings.ts';
import { Solver } from '../runtime/solver.ts';
import { type Outcome, refusal, type Task } from '../runtime/task.ts';
import { createMetrics } from './metrics.ts';
import { INTERNAL_FAULT, SHUTTING_DOWN } from './problems.ts';

export interface Submission {
  readonly kind: Task['kind'];
  readonly body: Uint8Array;
  readonly id: SolveId;
  readonly log: FastifyBaseLogger;
  /** Whose watchers see the solve. */
  readonly channel?: string | undefined;
  /** The client's own socket, which gets every frame. */
  readonly client?: FrameListener;
}

/** What the routes share: every solve, by HTTP or by socket, goes through `submit`. */
export class Service {
  readonly settings: Settings;
  readonly channels: Channels;
  readonly metrics = createMetrics();
  private readonly solver: Solver;
  private readonly underWay = new Set<Promise<Outcome>>();
  private isDraining = false;

  constructor(settings: Settings, channels: Channels) {
    this.settings = settings;
    this.channels = channels;
    this.solver = new Solver(settings);
  }

  get isReady(): boolean {
    return !this.isDraining;
  }

  /** The outcome never rejects. */
  submit({ kind, body, id, log, channel, client }: Submission): Running {
    const { channels } = this;
    const isWatched = () => channel !== undefined && channels.isWatched(channel);
    const send: FrameListener = (frame) => {
      client?.(frame);
      if (channel !== undefined) channels.publish(channel, frame);
    };
    let hasStreamed = false;
    const running = this.isDraining
      ? finished(refusal(503, SHUTTING_DOWN))
      : this.solver.start({ kind, body, streamId: client || isWatched() ? id : undefined }, (json) => {
          hasStreamed = true;
          send({ isLast: false, json });
        });

    const end = (outcome: Outcome): Outcome => {
      this.underWay.delete(ended);
      if (outcome.type === 'result') for (const solve of outcome.solves) this.metrics.countSolve(solve);
      // Watchers hear of a failure only if they saw the solve begin.
      if (isWatched() && (hasStreamed || outcome.type === 'result')) send(lastFrame(id, outcome));
      else client?.(lastFrame(id, outcome));
      return outcome;
    };
    const ended: Promise<Outcome> = running.outcome.then(end, (error: unknown) => {
      log.error({ err: error }, 'solve failed');
      return end(refusal(500, INTERNAL_FAULT));
    });
    this.underWay.add(ended);
    return { outcome: ended, cancel: () => running.cancel() };
  }

  /** Refuses new solves, and waits for those under way, each of which has its deadline. */
  async drain(): Promise<void> {
    this.isDraining = true;
    await Promise.all(this.underWay);
  }

  close(): Promise<void> {
    return this.solver.close();
  }
}
