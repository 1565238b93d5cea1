// The page's own solves, on `/ws/localize`.
import type { ServerFrame, SolveId } from '../../api/schemas/frames.ts';
import type { Position } from '../../api/schemas/position.ts';
import { localProblem } from './http.ts';
import { ServiceSocket } from './socket.ts';

const MESSAGE_TOO_BIG = 1009;
const TOO_LARGE = localProblem('Content Too Large', 'The request is past the limit MAX_BODY_BYTES.', 413);

type FrameListener = (frame: ServerFrame<Position>, text: string) => void;

export class Solver {
  private readonly socket: ServiceSocket;
  private readonly listeners = new Map<SolveId | null, FrameListener>();
  private lastId = 0;

  /** `onReady` is called each time the socket opens: solves that were under way before then are lost. */
  constructor(onReady: () => void) {
    this.socket = new ServiceSocket('ws/localize', {
      onOpen: onReady,
      onFrame: (frame, text) => this.receive(frame, text),
      onClose: (code) => {
        if (code === MESSAGE_TOO_BIG) this.receive({ type: 'error', id: null, error: TOO_LARGE }, '');
        this.listeners.clear();
      },
    });
  }

  /** The request is JSON text, and goes out as it is: parsing it would round long integers. */
  solve(requestText: string, listener: FrameListener): void {
    const id = ++this.lastId;
    this.listeners.set(id, listener);
    this.socket.send(`{"type":"solve","id":${id},"request":${requestText}}`);
  }

  cancelAll(): void {
    for (const id of this.listeners.keys()) this.socket.send(JSON.stringify({ type: 'cancel', id }));
    this.listeners.clear();
  }

  /** An error with no id could be that of any solve, so it ends them all. */
  private receive(frame: ServerFrame<Position>, text: string): void {
    for (const id of frame.id === null ? [...this.listeners.keys()] : [frame.id]) {
      const listener = this.listeners.get(id);
      if (frame.type !== 'iteration') this.listeners.delete(id);
      listener?.(frame, text);
    }
  }
}
