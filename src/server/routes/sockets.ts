import type { WebSocket } from '@fastify/websocket';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { publishQuerySchema, watchQuerySchema } from '../../api/schemas/frames.ts';
import { trackQuerySchema } from '../../api/schemas/track-frames.ts';
import { type Access, checkOrigin } from '../access.ts';
import type { SocketRoute } from '../metrics.ts';
import { refuse, SHUTTING_DOWN } from '../problems.ts';
import { UPGRADED } from '../request-log.ts';
import type { Service } from '../service.ts';
import { type SendText, startHeartbeat } from '../sockets/heartbeat.ts';
import { boundArrivals } from '../sockets/lifetime.ts';
import { Outbox } from '../sockets/outbox.ts';
import { SolveSession } from '../sockets/solve-session.ts';
import { TrackSession } from '../sockets/track-session.ts';

interface Peer {
  readonly socket: WebSocket;
  /** Drops frames for a slow reader, and then the reader. */
  readonly outbox: Outbox;
  /** For a route that waits for its reader instead. */
  readonly sendText: SendText;
}

export function registerSockets(app: FastifyInstance, service: Service, access: Access): void {
  const { metrics, settings, channels } = service;
  /** Sockets that are open, or on their way to it. */
  let admitted = 0;
  let admittedTrackers = 0;

  async function admit(request: FastifyRequest, reply: FastifyReply) {
    const connection = request.raw.socket;
    if (connection.destroyed || !service.isReady) return refuse(reply, 503, SHUTTING_DOWN);
    if (!request.ws)
      return refuse(
        reply.header('upgrade', 'websocket'),
        426,
        'This is a WebSocket. Open it with a ws:// address.',
      );
    if (admitted >= settings.maxSockets)
      return refuse(reply, 503, `${admitted} sockets are open, which is the limit (MAX_SOCKETS).`);
    admitted++;
    connection.once('close', () => admitted--);
    if (request.routeOptions.url === '/ws/track') {
      if (admittedTrackers >= settings.maxTrackers)
        return refuse(
          reply,
          503,
          `${admittedTrackers} trackers are open, which is the limit (MAX_TRACKERS).`,
        );
      admittedTrackers++;
      connection.once('close', () => admittedTrackers--);
    }
    if (request.routeOptions.url !== '/ws/watch') return undefined;

    const { channel } = request.query as z.infer<typeof watchQuerySchema>;
    if (!channels.names.has(channel) && channels.names.size >= settings.maxChannels) {
      return refuse(
        reply,
        503,
        `${channels.names.size} channels are watched, which is the limit (MAX_CHANNELS).`,
      );
    }
    // Hold the channel open before the socket is, so that the client can post as soon as it has connected.
    const hold = channels.subscribe(channel, () => undefined);
    connection.once('close', hold.end);
    await hold.ready;
    return service.isReady ? undefined : refuse(reply, 503, SHUTTING_DOWN);
  }

  function addRoute<Query extends z.ZodObject>(
    url: SocketRoute,
    querystring: Query,
    serve: (peer: Peer, query: z.infer<Query>, request: FastifyRequest) => void,
  ): void {
    // OpenAPI cannot describe frames; the AsyncAPI document does.
    const options = {
      schema: { hide: true, querystring },
      onRequest: [checkOrigin(settings), ...access.hooks],
      preHandler: admit,
      onSend: url === '/ws/watch' ? [] : [service.refusals.hook(access.hasKey)],
    };
    app.get(url, { ...options, websocket: true }, (socket, request) => {
      request.raw.emit(UPGRADED);
      metrics.countSockets(url, 1);
      socket.once('close', () => metrics.countSockets(url, -1));
      const sendText = startHeartbeat(socket, request.raw.socket, settings.heartbeatMs);
      boundArrivals(socket, request.raw.socket, service.arriving.claim());
      const outbox = new Outbox(socket, sendText, {
        bufferBytes: settings.socketBufferBytes,
        onDrop: () => metrics.countDroppedFrame(url),
        isDraining: () => !service.isReady,
      });
      serve({ socket, outbox, sendText }, request.query as z.infer<Query>, request);
    });
  }

  addRoute('/ws/localize', publishQuerySchema, ({ socket, outbox }, { channel }, request) => {
    const session = new SolveSession(service, { client: outbox.send, log: request.log, channel }, () =>
      access.spend?.(request),
    );
    socket.on('message', (data: Buffer) => session.receive(data));
    socket.once('close', () => session.cancelAll());
  });

  addRoute('/ws/track', trackQuerySchema, ({ socket, sendText }, { channel }, { log }) => {
    const session = new TrackSession(service, { socket, sendText, log, channel });
    socket.on('message', (data: Buffer) => session.receive(data));
    socket.once('close', () => session.end());
  });

  addRoute('/ws/watch', watchQuerySchema, ({ socket, outbox }, { channel }) => {
    socket.once('close', channels.subscribe(channel, outbox.send).end);
  });
}
