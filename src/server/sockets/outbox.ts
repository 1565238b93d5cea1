import type { WebSocket } from '@fastify/websocket';
import type { FrameListener } from '../../runtime/channels.ts';
import { TRY_AGAIN_LATER } from './lifetime.ts';

/** How long a reader may stay behind on results: a burst of large ones is no reason to close. */
const CATCH_UP_MS = 1000;
/** What a waiting frame costs in memory beyond its text. */
const FRAME_OVERHEAD_BYTES = 500;

/** Sends frames in order and never waits. A reader that falls behind loses iterations, then the socket. */
export class Outbox {
  private readonly socket: WebSocket;
  private readonly bufferBytes: number;
  private readonly onDrop: () => void;
  /** The sizes of the last frames of solves that have not yet left, oldest first. */
  private readonly waiting: number[] = [];
  private waitingBytes = 0;
  private lastChance: NodeJS.Timeout | undefined;

  constructor(socket: WebSocket, bufferBytes: number, onDrop: () => void) {
    this.socket = socket;
    this.bufferBytes = bufferBytes;
    this.onDrop = onDrop;
  }

  readonly send: FrameListener = ({ isLast, json }) => {
    const { socket } = this;
    if (socket.readyState !== socket.OPEN) return;
    if (!isLast) {
      if (socket.bufferedAmount > this.bufferBytes) this.onDrop();
      else socket.send(json, { binary: false });
      return;
    }
    this.waiting.push(json.length + FRAME_OVERHEAD_BYTES);
    this.waitingBytes += json.length + FRAME_OVERHEAD_BYTES;
    socket.send(json, { binary: false }, this.onSent);
    if (this.isBehind) {
      this.lastChance ??= setTimeout(
        () => socket.close(TRY_AGAIN_LATER, 'reading too slowly'),
        CATCH_UP_MS,
      ).unref();
    }
  };

  /** The result being written does not count, however large it is. */
  private get isBehind(): boolean {
    return this.waitingBytes - this.waiting[0] > this.bufferBytes;
  }

  private readonly onSent = (): void => {
    this.waitingBytes -= this.waiting.shift() ?? 0;
    if (this.isBehind) return;
    clearTimeout(this.lastChance);
    this.lastChance = undefined;
  };
}
