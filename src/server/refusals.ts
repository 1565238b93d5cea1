// Tells a channel's watchers that its publisher is being refused, which they would otherwise take for silence.
import type { FastifyRequest, onSendHookHandler } from 'fastify';
import { publishQuerySchema, type SolveId } from '../api/schemas/frames.ts';
import type { ProblemDetails } from '../api/schemas/problem.ts';
import type { Channels } from '../runtime/channels.ts';
import { toBytes } from '../runtime/outcome.ts';
import { mayBeRetried } from './gateway-retry.ts';

/** On one channel. A refusal costs its sender little, so a loop of them must not flood the watchers. */
const MOST_PER_SECOND = 20;

export class Refusals {
  private readonly channels: Channels;
  private readonly toldThisSecond = new Map<string, number>();
  private secondEndsMs = 0;

  constructor(channels: Channels) {
    this.channels = channels;
  }

  /** A slow watcher may lose these, as it does iterations. */
  tell(channel: string | undefined, id: SolveId | null, error: ProblemDetails): void {
    if (channel === undefined) return;
    if (performance.now() > this.secondEndsMs) {
      this.toldThisSecond.clear();
      this.secondEndsMs = performance.now() + 1000;
    }
    const told = this.toldThisSecond.get(channel) ?? 0;
    if (told >= MOST_PER_SECOND) return;
    this.toldThisSecond.set(channel, told + 1);
    this.channels.publish(channel, { isLast: false, json: toBytes({ type: 'error', id, error }) });
  }

  /** For a route that takes `?channel=`: tells of the HTTP refusals of the requests that `isToTell` picks. */
  hook(isToTell: (request: FastifyRequest) => boolean): onSendHookHandler {
    return (request, { statusCode, raw }, payload, done) => {
      const isFinal = statusCode >= 400 && !(statusCode === 503 && mayBeRetried(raw));
      // A 403 is another site's page, and no publisher.
      if (isFinal && statusCode !== 403 && typeof payload === 'string' && isToTell(request)) {
        const channel = publishQuerySchema.safeParse(request.query).data?.channel;
        this.tell(channel, request.id, JSON.parse(payload) as ProblemDetails);
      }
      done();
    };
  }
}
