// A recording is JSON lines: a heading with the site, then each answer that differed from the one before it.
// A later run adds its own heading.
import { appendFileSync, closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { CommandError, EXIT_USAGE, type Tell } from '../exit.ts';
import { withoutCredentials } from './addresses.ts';
import type { Arrival } from './arrival.ts';
import type { Site } from './site-schema.ts';

export const RECORDING_FORMAT = 'echofix-recording';
/** A release that changes the format raises this, and goes on reading every earlier version. */
export const RECORDING_VERSION = 1;
const SNIFFED_BYTES = 64;

/** `bytes` are UTF-8. */
export function isRecording(bytes: Uint8Array): boolean {
  const start = new TextDecoder().decode(bytes.subarray(0, SNIFFED_BYTES));
  return new RegExp(`^\\s*\\{\\s*"format":\\s*"${RECORDING_FORMAT}"`).test(start);
}

export class Recorder {
  private descriptor: number | undefined;
  private readonly latest = new Map<string, string>();

  constructor(
    private readonly file: string,
    site: Site,
    private readonly tell: Tell,
  ) {
    const heading = { format: RECORDING_FORMAT, version: RECORDING_VERSION, site: withoutSecrets(site) };
    try {
      const descriptor = (this.descriptor = openSync(file, 'a+'));
      const start = Buffer.alloc(SNIFFED_BYTES);
      const isNew = fstatSync(descriptor).size === 0;
      if (!isNew && !isRecording(start.subarray(0, readSync(descriptor, start, 0, SNIFFED_BYTES, 0))))
        throw new Error('it exists, and is not a recording.');
      // The earlier run may have been cut off in mid-line.
      appendFileSync(descriptor, `${isNew ? '' : '\n'}${JSON.stringify(heading)}\n`);
    } catch (error) {
      this.close();
      throw new CommandError(EXIT_USAGE, `cannot write ${file}: ${(error as Error).message}`);
    }
  }

  /** A full disk ends the recording, and not the feed. */
  write(arrival: Arrival): void {
    const source = arrival.from === 'adsb' ? arrival.from : `${arrival.from} ${arrival.receiver}`;
    const answer = arrival.body ?? `error: ${arrival.error}`;
    if (this.descriptor === undefined || this.latest.get(source) === answer) return;
    this.latest.set(source, answer);
    try {
      appendFileSync(this.descriptor, `${JSON.stringify(arrival)}\n`);
    } catch (error) {
      this.tell(
        `warning: the recording ends here, as ${this.file} cannot be written: ${(error as Error).message}`,
      );
      this.close();
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

function withoutSecrets(site: Site): Site {
  return {
    ...site,
    receivers: site.receivers.map((own) => ({ ...own, url: own.url && withoutCredentials(own.url) })),
    adsb: site.adsb && withoutCredentials(site.adsb),
    service: undefined,
    apiKey: undefined,
  };
}
