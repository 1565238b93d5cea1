/** One text frame, ready to send. */
export interface Frame {
  /** An iteration may be dropped for a slow reader; a solve's last frame may not. */
  readonly isLast: boolean;
  readonly json: Uint8Array;
}

export type FrameListener = (frame: Frame) => void;

/** Carries frames from solves to those who watch them. */
export interface Channels {
  /** Whether a solve that starts now should stream its iterations. */
  isWatched(channel: string): boolean;
  /** Never waits for a listener. */
  publish(channel: string, frame: Frame): void;
  /** Returns the function that unsubscribes. */
  subscribe(channel: string, listener: FrameListener): () => void;
}

/** Channels within one process. */
export class LocalChannels implements Channels {
  private readonly listeners = new Map<string, Set<FrameListener>>();

  isWatched(channel: string): boolean {
    return this.listeners.has(channel);
  }

  publish(channel: string, frame: Frame): void {
    for (const listener of this.listeners.get(channel) ?? []) listener(frame);
  }

  subscribe(channel: string, listener: FrameListener): () => void {
    const listeners = this.listeners.get(channel) ?? new Set();
    this.listeners.set(channel, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.listeners.delete(channel);
    };
  }
}
