import type { Socket } from 'node:net';
import type { WebSocket } from '@fastify/websocket';
import type { Claim } from '../byte-budget.ts';

const GOING_AWAY = 1001;
export const INTERNAL_ERROR = 1011;
export const TRY_AGAIN_LATER = 1013;
const CLOSE_HANDSHAKE_MS = 1000;
/** Of a client's ping or pong: two bytes, and the mask. */
const CONTROL_HEADER_BYTES = 6;

/** Counts the bytes of a frame that is not yet whole, and closes the socket if there is no room for them. */
export function boundArrivals(socket: WebSocket, connection: Socket, claim: Claim): void {
  // Ahead of `ws`, so that bytes are counted before they are given back.
  connection.prependListener('data', (chunk: Buffer) => {
    if (claim.add(chunk.length)) return;
    socket.close(TRY_AGAIN_LATER, 'too many bytes are arriving (MAX_QUEUE_BYTES)');
    socket.pause();
    setTimeout(() => socket.terminate(), CLOSE_HANDSHAKE_MS).unref();
  });
  for (const control of ['ping', 'pong'])
    socket.on(control, (data: Buffer) => claim.release(CONTROL_HEADER_BYTES + data.length));
  socket.on('message', () => claim.release());
  connection.once('close', () => claim.release());
}

export function sayGoodbye(socket: WebSocket): void {
  socket.close(GOING_AWAY, 'shutting down');
}

/**
 * Says goodbye on every socket, and cuts off those that have not answered in time. The goodbye follows all that was
 * sent before it, so its answer shows that the peer has read everything, whatever buffers lay between.
 */
export async function closeSockets(sockets: Iterable<WebSocket>, withinMs: number): Promise<void> {
  const close = (socket: WebSocket) =>
    new Promise<void>((resolve) => {
      const cutOff = setTimeout(() => socket.terminate(), Math.max(withinMs, CLOSE_HANDSHAKE_MS));
      socket.once('close', () => resolve(clearTimeout(cutOff)));
      sayGoodbye(socket);
    });
  await Promise.all([...sockets].map(close));
}
