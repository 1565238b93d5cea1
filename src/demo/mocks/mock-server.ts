// What every mock has: a port on loopback, a clock of its own, and ways to fail.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const LOOPBACK = '127.0.0.1';

export interface Answer {
  readonly type: string;
  readonly body: string;
}

export const json = (value: unknown): Answer => ({
  type: 'application/json; charset=utf-8',
  body: JSON.stringify(value),
});

export abstract class MockServer {
  /** How far its host's clock is ahead. */
  clockOffsetSeconds = 0;
  protected isStalled = false;
  private port = 0;
  private readonly server = createServer((request, response) => {
    const answer = this.get(request.url ?? '');
    response.writeHead(answer ? 200 : 404, {
      'content-type': answer?.type ?? 'text/plain',
      'access-control-allow-origin': '*',
    });
    response.end(answer?.body ?? 'Not found');
  });

  /** Plays the scene up to the present. Nothing runs on a timer, so a test may move the clock at any pace. */
  protected readonly catchUp: () => void;

  constructor(catchUp: () => void) {
    this.catchUp = catchUp;
  }

  get origin(): string {
    return `http://${LOOPBACK}:${this.port}`;
  }

  /** What a GET of this path gives now, or undefined for a 404. */
  get(path: string): Answer | undefined {
    this.catchUp();
    return this.answer(path.split('?')[0]);
  }

  /** It goes on answering, with what it had last. */
  stall(): void {
    this.catchUp();
    this.isStalled = true;
  }

  resume(): void {
    this.catchUp();
    this.isStalled = false;
  }

  /** Starts the program afresh: on any free port the first time, and on the same one after that. */
  async start(): Promise<void> {
    if (this.port !== 0) {
      this.catchUp();
      this.forget();
    }
    await once(this.server.listen(this.port, LOOPBACK), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
  }

  /** Drops its connections and refuses new ones, until `start`. */
  async stop(): Promise<void> {
    if (!this.server.listening) return;
    const closed = once(this.server.close(), 'close');
    this.server.closeAllConnections();
    await closed;
  }

  protected abstract answer(path: string): Answer | undefined;
  protected abstract forget(): void;
}
