// A ping behind a backlog is not answered until the backlog is read, and most of a backlog lies out of sight, in
// the kernel or in a gateway. So pings go among the data too: a peer that is reading keeps meeting them.
import type { Socket } from 'node:net';
import type { WebSocket } from '@fastify/websocket';

/** A peer that reads this fast meets a ping in every heartbeat. */
const SLOWEST_BYTES_PER_MS = 1;
const LEAST_BYTES_BETWEEN_PINGS = 4096;
/** A `ws` client refuses a message of more than 16,384. */
const MOST_FRAGMENTS = 16_000;

/** Sends one text message. `onSent` is called once the kernel has all of it. */
export type SendText = (text: Uint8Array, onSent?: () => void) => void;

/** Cuts off a peer that has sent nothing for a whole heartbeat. All messages must go through what this returns. */
export function startHeartbeat(socket: WebSocket, connection: Socket, everyMs: number): SendText {
  let wasHeard = true;
  // Any byte will do: a peer cannot answer in the middle of a long frame of its own.
  connection.on('data', () => (wasHeard ||= socket.readyState === socket.OPEN));
  // A closing socket stays only to be read to its end, which nothing but a pong shows.
  socket.on('pong', () => (wasHeard = true));
  let flushedBytes = 0;
  const timer = setInterval(() => {
    // A peer that we have stopped reading cannot be heard. It is there so long as it takes what we send.
    const flushedBytesBefore = flushedBytes;
    flushedBytes = connection.bytesWritten - connection.writableLength;
    if (socket.isPaused && flushedBytes > flushedBytesBefore) wasHeard = true;
    if (!wasHeard) return socket.terminate();
    wasHeard = false;
    if (socket.readyState === socket.OPEN) socket.ping();
  }, everyMs).unref();
  socket.once('close', () => clearInterval(timer));

  const bytesBetweenPings = Math.max(everyMs * SLOWEST_BYTES_PER_MS, LEAST_BYTES_BETWEEN_PINGS);
  let bytesSincePing = 0;
  return (text, onSent) => {
    const fragmentBytes = Math.max(bytesBetweenPings, Math.ceil(text.length / MOST_FRAGMENTS));
    connection.cork();
    // A ping may stand between the fragments of a message (RFC 6455, section 5.4).
    for (let from = 0; from < text.length; from += fragmentBytes) {
      const fragment = text.subarray(from, from + fragmentBytes);
      if (bytesSincePing + fragment.length > bytesBetweenPings) {
        socket.ping();
        bytesSincePing = 0;
      }
      bytesSincePing += fragment.length;
      const fin = from + fragment.length === text.length;
      socket.send(fragment, { binary: false, fin }, fin ? onSent : undefined);
    }
    connection.uncork();
  };
}
