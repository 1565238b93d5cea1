import type { WebSocket } from '@fastify/websocket';
import type { FrameListener } from '../../runtime/channels.ts';
import type { SendText } from './heartbeat.ts';
import { TRY_AGAIN_LATER } from './lifetime.ts';

/** How long a reader may stay behind on results: a burst of large ones is no reason to close. */
const CATCH_UP_MS = 1000;
/** What a waiting frame costs in memory beyond its text. */
export const FRAME_OVERHEAD_BYTES = 500;

export interface OutboxOptions {
  readonly bufferBytes: number;
  readonly onDrop: () => void;
  /** True during a shutdown, when the grace period is the only limit on a reader. */
  readonly isDraining: () => boolean;
}

/** Sends frames in order and never waits. A reader that falls behind loses iterations, then the socket. */
export class Outbox {
  private readonly socket: WebSocket;
  private readonly sendText: SendText;
  private readonly options: OutboxOptions;
  /** The sizes of the last frames of solves that have not yet left, oldest first. */
  private readonly waiting: number[] = [];
  private waitingBytes = 0;
  private lastChance: NodeJS.Timeout | undefined;

  constructor(socket: WebSocket, sendText: SendText, options: OutboxOptions) {
    this.socket = socket;
    this.sendText = sendText;
    this.options = options;
  }

  readonly send: FrameListener = ({ isLast, json }) => {
    const { socket, options } = this;
    if (socket.readyState !== socket.OPEN) return;
    if (!isLast) {
      if (socket.bufferedAmount > options.bufferBytes) options.onDrop();
      else this.sendText(json);
      return;
    }
    this.waiting.push(json.length + FRAME_OVERHEAD_BYTES);
    this.waitingBytes += json.length + FRAME_OVERHEAD_BYTES;
    this.sendText(json, this.onSent);
    if (this.isBehind) {
      this.lastChance ??= setTimeout(() => {
        if (!options.isDraining()) socket.close(TRY_AGAIN_LATER, 'reading too slowly');
      }, CATCH_UP_MS).unref();
    }
  };

  /** The result being written does not count, however large it is. */
  private get isBehind(): boolean {
    return this.waitingBytes - this.waiting[0] > this.options.bufferBytes;
  }

  private readonly onSent = (): void => {
    this.waitingBytes -= this.waiting.shift() ?? 0;
    if (this.isBehind) return;
    clearTimeout(this.lastChance);
    this.lastChance = undefined;
  };
}
