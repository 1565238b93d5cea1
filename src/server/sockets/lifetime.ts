import type { WebSocket } from '@fastify/websocket';

const GOING_AWAY = 1001;
const CLOSE_HANDSHAKE_MS = 1000;

/** Pings every so often, and cuts off a peer that has not answered the last ping. */
export function keepAlive(socket: WebSocket, everyMs: number): void {
  let hasAnswered = true;
  socket.on('pong', () => (hasAnswered = true));
  const timer = setInterval(() => {
    if (!hasAnswered) return socket.terminate();
    hasAnswered = false;
    socket.ping();
  }, everyMs).unref();
  socket.once('close', () => clearInterval(timer));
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
