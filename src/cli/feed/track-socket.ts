// One socket to /ws/track, which numbers its frames and notices a service that has fallen silent.
import { WebSocket } from 'ws';
import type { Geodetic, Position } from '../../api/schemas/position.ts';
import type { TrackClientFrame, TrackServerFrame } from '../../api/schemas/track-frames.ts';
import { isRecord } from '../../api/schemas/walk.ts';
import { tryJson } from './blah2.ts';
import { describeFailure } from './poller.ts';

export type ServerFrame = TrackServerFrame<Geodetic>;

export interface Ending {
  readonly reason: string;
  /** Of a refused handshake. */
  readonly status?: number | undefined;
  readonly closeCode?: number;
  readonly wasSilent?: boolean;
}

export interface SocketOptions {
  readonly address: string;
  readonly apiKey: string | undefined;
  /** How long the service may send nothing while it owes an answer. */
  readonly patienceMs: number;
  readonly opening: TrackClientFrame<Position>;
  onFrame(frame: ServerFrame): void;
  /** Called once, and not after `close`. */
  onEnd(ending: Ending): void;
}

const CLOSING_MS = 1000;
/** A service that has taken the socket may first have to start a thread. */
const OPENING_PATIENCES = 4;

export class TrackSocket {
  isOpened = false;
  isAwaitingState = false;
  private readonly socket: WebSocket;
  private frames = 0;
  private hasEnded = false;
  private silence: NodeJS.Timeout | undefined;

  constructor(private readonly options: SocketOptions) {
    const { address, apiKey, opening } = options;
    const headers = apiKey === undefined ? {} : { authorization: `Bearer ${apiKey}` };
    this.socket = new WebSocket(address.replace(/^http/, 'ws'), { headers })
      .on('open', () => {
        this.send(opening);
        this.watch(OPENING_PATIENCES);
      })
      .on('message', (data: Buffer) => this.receive(tryJson(data.toString())))
      .on('unexpected-response', (_, { statusCode: status }) =>
        this.end({ reason: `status ${status}`, status }),
      )
      .on('error', (error) => this.end({ reason: describeFailure(error) }))
      .on('close', (closeCode, said) =>
        this.end({ reason: said.toString() || 'the connection broke', closeCode }),
      );
    this.watch();
  }

  /** Returns the frame's number. */
  send(frame: TrackClientFrame<Position>): number {
    this.socket.send(JSON.stringify(frame));
    return ++this.frames;
  }

  askForState(): void {
    if (!this.isOpened || this.isAwaitingState) return;
    this.isAwaitingState = true;
    this.send({ type: 'state' });
    this.watch();
  }

  close(): void {
    this.hasEnded = true;
    clearTimeout(this.silence);
    this.socket.close(1000);
    setTimeout(() => this.socket.terminate(), CLOSING_MS).unref();
  }

  private receive(json: unknown): void {
    if (this.hasEnded) return;
    if (!isRecord(json)) return this.end({ reason: 'it does not answer as echofix does' });
    const frame = json as ServerFrame;
    if (frame.type === 'opened') this.isOpened = true;
    if (frame.type === 'state') this.isAwaitingState = false;
    this.watch();
    this.options.onFrame(frame);
  }

  /** A host that loses its power or its cable closes nothing. */
  private watch(patiences = 1): void {
    clearTimeout(this.silence);
    if (this.isOpened && !this.isAwaitingState) return;
    const patienceMs = patiences * this.options.patienceMs;
    const reason = `no answer in ${patienceMs / 1000} s`;
    this.silence = setTimeout(() => this.end({ reason, wasSilent: true }), patienceMs);
  }

  private end(ending: Ending): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    clearTimeout(this.silence);
    this.socket.terminate();
    this.options.onEnd(ending);
  }
}
