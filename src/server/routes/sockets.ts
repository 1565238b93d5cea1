import type { WebSocket } from '@fastify/websocket';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { publishQuerySchema, watchQuerySchema } from '../../api/schemas/frames.ts';
import type { SocketRoute } from '../metrics.ts';
import { refuse } from '../problems.ts';
import { UPGRADED } from '../request-log.ts';
import type { Service } from '../service.ts';
import { Outbox } from '../sockets/outbox.ts';
import { SolveSession } from '../sockets/solve-session.ts';

export function registerSockets(app: FastifyInstance, service: Service): void {
  const { metrics, settings, channels } = service;

  function addRoute<Query extends z.ZodObject>(
    url: SocketRoute,
    querystring: Query,
    serve: (socket: WebSocket, outbox: Outbox, query: z.infer<Query>, request: FastifyRequest) => void,
  ): void {
    app.route({
      method: 'GET',
      url,
      // OpenAPI cannot describe frames; the AsyncAPI document does.
      schema: { hide: true, querystring },
      handler: (_request, reply) =>
        refuse(
          reply.header('upgrade', 'websocket'),
          426,
          `${url} is a WebSocket. Open it with a ws:// address.`,
        ),
      wsHandler(socket, request) {
        request.raw.emit(UPGRADED);
        metrics.countSockets(url, 1);
        socket.once('close', () => metrics.countSockets(url, -1));
        const outbox = new Outbox(socket, settings.socketBufferBytes, () => metrics.countDroppedFrame(url));
        serve(socket, outbox, request.query as z.infer<Query>, request);
      },
    });
  }

  addRoute('/ws/localize', publishQuerySchema, (socket, outbox, { channel }, { log }) => {
    const session = new SolveSession(service, outbox.send, log, channel);
    socket.on('message', (data: Buffer) => session.receive(data));
    socket.once('close', () => session.cancelAll());
  });

  addRoute('/ws/watch', watchQuerySchema, (socket, outbox, { channel }) => {
    socket.once('close', channels.subscribe(channel, outbox.send));
  });
}
