import type { Socket } from 'node:net';
import type { WebSocket } from '@fastify/websocket';
import type { Claim } from '../byte-budget.ts';

const GOING_AWAY = 1001;
export const TRY_AGAIN_LATER = 1013;
const CLOSE_HANDSHAKE_MS = 1000;

/** Pings every so often, and cuts off a peer that neither answers nor takes any of what waits for it. */
export function keepAlive(socket: WebSocket, connection: Socket, everyMs: number): void {
  let hasAnswered = true;
  socket.on('pong', () => (hasAnswered = true));
  // A ping behind a backlog cannot be answered. Node's idle time-out sees whether the backlog is moving.
  connection.setTimeout(2 * everyMs, () => socket.terminate());
  const timer = setInterval(() => {
    if (socket.bufferedAmount > 0) return void (hasAnswered = true);
    if (!hasAnswered) return socket.terminate();
    hasAnswered = false;
    socket.ping();
  }, everyMs).unref();
  socket.once('close', () => clearInterval(timer));
}

/** Counts the bytes of a frame that is not yet whole, and closes the socket if there is no room for them. */
export function boundArrivals(socket: WebSocket, connection: Socket, claim: Claim): void {
  connection.on('data', (chunk: Buffer) => {
    if (claim.add(chunk.length)) return;
    socket.close(TRY_AGAIN_LATER, 'too many bytes are arriving (MAX_QUEUE_BYTES)');
    socket.pause();
    setTimeout(() => socket.terminate(), CLOSE_HANDSHAKE_MS).unref();
  });
  socket.on('message', () => claim.release());
  connection.once('close', () => claim.release());
}

/** Says goodbye on every socket, and cuts off those that do not answer. */
export async function closeSockets(sockets: Iterable<WebSocket>): Promise<void> {
  const close = (socket: WebSocket) =>
    new Promise<void>((resolve) => {
      const cutOff = setTimeout(() => socket.terminate(), CLOSE_HANDSHAKE_MS);
      socket.once('close', () => resolve(clearTimeout(cutOff)));
      socket.close(GOING_AWAY, 'shutting down');
    });
  await Promise.all([...sockets].map(close));
}
