// A socket to the service that comes back by itself.
import { signal } from '@preact/signals';
import type { ServerFrame } from '../../api/schemas/frames.ts';
import type { Position } from '../../api/schemas/position.ts';
import { addressOf, apiKey, keysEntered, post } from './http.ts';

const FIRST_RETRY_MS = 400;
const LAST_RETRY_MS = 8000;
const NO_UPGRADE =
  'The service answers, but its socket does not open. A gateway must pass on the Upgrade and Host headers.';

export type Connection = { state: 'connecting' | 'open' | 'locked' } | { state: 'lost'; reason: string };

export const connection = signal<Connection>({ state: 'connecting' });

export interface SocketListener<Frame> {
  onFrame(frame: Frame, text: string): void;
  onOpen?(): void;
  onClose?(code: number): void;
}

export class ServiceSocket<Frame = ServerFrame<Position>> {
  private readonly address: URL;
  private readonly listener: SocketListener<Frame>;
  private socket: WebSocket | undefined;
  private retry: number | undefined;
  private failures = 0;
  private attempt = 0;

  constructor(route: string, listener: SocketListener<Frame>) {
    this.address = addressOf(route);
    this.address.protocol = this.address.protocol.replace('http', 'ws');
    this.listener = listener;
    keysEntered.subscribe(() => {
      connection.value = { state: 'connecting' };
      void this.connect();
    });
    addEventListener('online', () => void (this.socket ?? this.connect()));
  }

  /** Does nothing unless the socket is open. */
  send(text: string): void {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(text);
  }

  private async connect(): Promise<void> {
    const attempt = ++this.attempt;
    clearTimeout(this.retry);
    // A browser hides why a socket was refused. An empty batch meets the same checks, and solves nothing.
    const { problem } = await post('localize/batch', { requests: [] });
    if (attempt !== this.attempt) return;
    if (problem?.status === 401) connection.value = { state: 'locked' };
    else if (problem) this.retryLater(problem.detail);
    else this.open();
  }

  private open(): void {
    const key = apiKey.peek();
    const protocols = ['echofix', ...(key ? [`bearer.${base64Url(key)}`] : [])];
    const socket = (this.socket = new WebSocket(this.address, protocols));
    let hasOpened = false;
    socket.onopen = () => {
      hasOpened = true;
      this.failures = 0;
      connection.value = { state: 'open' };
      this.listener.onOpen?.();
    };
    socket.onmessage = ({ data }: MessageEvent<string>) =>
      this.listener.onFrame(JSON.parse(data) as Frame, data);
    socket.onclose = ({ code }) => {
      this.socket = undefined;
      this.retryLater(hasOpened ? 'The connection to the service was lost.' : NO_UPGRADE);
      this.listener.onClose?.(code);
    };
  }

  private retryLater(reason: string): void {
    connection.value = { state: 'lost', reason };
    const waitMs = Math.min(FIRST_RETRY_MS * 2 ** this.failures++, LAST_RETRY_MS);
    // Spread out, so that a wall of screens does not come back all at once.
    this.retry = setTimeout(() => void this.connect(), waitMs * (0.75 + Math.random() / 4));
  }
}

function base64Url(text: string): string {
  return btoa(text).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}
