// What the main thread and a tracker thread say to each other. The sockets on a thread take turns at it.
import type { Limits } from '../../api/limits.ts';
import type { TrackServerFrame } from '../../api/schemas/track-frames.ts';
import type { TrackingTally } from '../outcome.ts';

export interface ThreadSettings {
  readonly limits: Limits;
  /** How much of its thread's time one frame may take. */
  readonly frameTimeoutMs: number;
}

export interface TurnOrder {
  /** The client's frames since the last turn, not yet parsed. */
  readonly frames: Uint8Array[];
  /** Asks for the state as it is, and for no more work. */
  readonly isLast: boolean;
}

export interface Turn {
  /** For the client, in order. */
  readonly answers: { readonly type: TrackServerFrame['type']; readonly json: Uint8Array }[];
  /** The bytes and the number of the frames that the thread still has to finish. */
  readonly backlog: { readonly bytes: number; readonly frames: number };
  /** In the latest report; undefined until the tracker is open. */
  readonly tracks: number | undefined;
  readonly tally: TrackingTally;
  /** A fault of ours, after which the tracker cannot be trusted. */
  readonly fault?: unknown;
}

/** With no order, the socket has closed. */
export interface ToThread {
  readonly seat: number;
  readonly order?: TurnOrder;
}

export interface FromThread {
  readonly seat: number;
  readonly turn: Turn;
}
