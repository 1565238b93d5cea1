// Asks the receivers and the decoder for their latest. None waits for another.
import { unescape } from 'node:querystring';
import { adsbAddress, radarAddress, withoutCredentials } from './addresses.ts';
import type { Arrival } from './arrival.ts';
import type { Site } from './site-schema.ts';

const TIMEOUT_MS = 3000;
const MOST_BODY_BYTES = 16 * 1024 * 1024;
/** In seconds. A configuration is read again in case the receiver was retuned. */
const [CONFIG_EVERY, ADSB_EVERY, RETRY_EVERY] = [5, 0.9, 1];

type Answer = Pick<Arrival, 'body' | 'error'>;

/** Never rejects. */
export async function fetchAnswer(address: string, stop?: AbortSignal): Promise<Answer> {
  const { username, password } = new URL(address);
  const basic = Buffer.from(`${unescape(username)}:${unescape(password)}`).toString('base64');
  const request = new AbortController();
  const abort = () => request.abort(new Error(`no answer in ${TIMEOUT_MS / 1000} s`));
  const deadline = setTimeout(abort, TIMEOUT_MS);
  stop?.addEventListener('abort', abort);
  try {
    const response = await fetch(withoutCredentials(address), {
      headers: username || password ? { authorization: `Basic ${basic}` } : {},
      signal: request.signal,
    });
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      if ((bytes += chunk.length) > MOST_BODY_BYTES) return { error: 'its answer is too long' };
      chunks.push(chunk);
    }
    return response.ok
      ? { body: new TextDecoder().decode(Buffer.concat(chunks)) }
      : { error: `status ${response.status}` };
  } catch (error) {
    return { error: describeFailure(error) };
  } finally {
    clearTimeout(deadline);
    stop?.removeEventListener('abort', abort);
  }
}

export function describeFailure(error: unknown): string {
  const { code, message } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
  if (code === 'ECONNREFUSED') return 'connection refused';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'no such host';
  return message || String(code);
}

interface Task {
  /** Resolves to the seconds until it is next due. */
  readonly run: () => Promise<number>;
  readonly stop: AbortController;
  beganAt: number;
  waitSeconds: number;
  underWay?: Promise<void> | undefined;
}

export class Poller {
  private readonly tasks: Task[] = [];

  constructor(
    { receivers, adsb }: Site,
    private readonly now: () => number,
    private readonly onArrival: (arrival: Arrival) => void,
  ) {
    receivers.forEach(({ url }, receiver) => url && this.addRadar(url, receiver));
    if (adsb)
      this.add(async (ask) => ((await ask(adsbAddress(adsb), { from: 'adsb' })) ? ADSB_EVERY : RETRY_EVERY));
  }

  /** Asks each source that is due and not still being asked, and resolves once those have answered or failed. */
  async poll(): Promise<void> {
    const now = this.now();
    const due = this.tasks.filter(
      // The clock may have been set back.
      (task) =>
        !task.underWay && !task.stop.signal.aborted && Math.abs(now - task.beganAt) >= task.waitSeconds,
    );
    const run = async (task: Task) => {
      task.beganAt = now;
      task.waitSeconds = await task.run();
      task.underWay = undefined;
    };
    await Promise.all(due.map((task) => (task.underWay = run(task))));
  }

  stop(): void {
    for (const { stop } of this.tasks) stop.abort();
  }

  private addRadar(url: string, receiver: number): void {
    let configuredAt = -Infinity;
    this.add(async (ask) => {
      if (Math.abs(this.now() - configuredAt) >= CONFIG_EVERY) {
        configuredAt = this.now();
        await ask(radarAddress(url, 'config'), { from: 'config', receiver });
      }
      if (await ask(radarAddress(url, 'detection'), { from: 'detection', receiver })) return 0;
      // It may come back with another configuration.
      configuredAt = -Infinity;
      return RETRY_EVERY;
    });
  }

  private add(run: (ask: (address: string, origin: Origin) => Promise<boolean>) => Promise<number>): void {
    const stop = new AbortController();
    const ask = async (address: string, origin: Origin) => {
      const answer = stop.signal.aborted ? {} : await fetchAnswer(address, stop.signal);
      if (!stop.signal.aborted) this.onArrival({ at: this.now(), ...origin, ...answer });
      return answer.body !== undefined;
    };
    this.tasks.push({ run: () => run(ask), stop, beganAt: -Infinity, waitSeconds: 0 });
  }
}

type Origin = { from: 'adsb' } | { from: 'config' | 'detection'; receiver: number };
