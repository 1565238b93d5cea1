// A batch cut into parts that threads can parse and solve apart, and their answers put together again.
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  toUtf8,
} from '../api/json.ts';
import type { Limits } from '../api/limits.ts';
import { type Answer, asBytes } from './outcome.ts';

const OPENING = /^\ufeff?[ \t\r\n]*\{[ \t\r\n]*"requests"[ \t\r\n]*:[ \t\r\n]*\[/;
const CLOSING = /^\][ \t\r\n]*\}[ \t\r\n]*$/;
const MOST_ENVELOPE_BYTES = 1024;
const [OPEN_RESULTS, BETWEEN, CLOSE_RESULTS] = ['{"results":[', ',', ']}'].map((text) => Buffer.from(text));

export interface Parts {
  readonly type: 'parts';
  /** In shared memory, so that no thread copies it again. */
  readonly body: Uint8Array;
  /** Part i lies between the bytes at cuts[i] and cuts[i + 1], which are commas or the list's brackets. */
  readonly cuts: readonly number[];
}

/**
 * Finds the requests without parsing them: the batch is JSON if every part is. Undefined if there is only one,
 * or if anything is amiss, which parsing the whole will then put into words.
 */
export function cutBatch(given: Uint8Array, mostParts: number, limits: Limits): Parts | undefined {
  const bytes = toUtf8(given);
  const textAt = (at: number) => Buffer.from(bytes.subarray(at, at + MOST_ENVELOPE_BYTES)).toString();
  const opening = OPENING.exec(textAt(0));
  const borders = opening && findBorders(bytes, Buffer.byteLength(opening[0]) - 1, limits);
  if (!borders) return undefined;
  const count = borders.length - 1;
  const end = borders[count];
  if (count < 2 || bytes.length - end > MOST_ENVELOPE_BYTES || !CLOSING.test(textAt(end))) return undefined;

  const parts = Math.min(count, mostParts);
  const body = new Uint8Array(new SharedArrayBuffer(bytes.length));
  body.set(bytes);
  const cuts = Array.from({ length: parts + 1 }, (_, part) => borders[Math.round((part * count) / parts)]);
  return { type: 'parts', body, cuts };
}

/** The list's brackets and its own commas, unless the batch as a whole is past a limit. */
function findBorders(bytes: Uint8Array, opensAt: number, limits: Limits): number[] | undefined {
  const borders = [opensAt];
  const listDepth = 2;
  let depth = listDepth;
  let values = listDepth;
  for (let at = opensAt + 1; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === COMMA) {
      values++;
      if (depth === listDepth && borders.push(at) > limits.batchRequests) return undefined;
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      values++;
      if (++depth > limits.jsonDepth) return undefined;
    } else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --depth < listDepth) {
      return values > limits.jsonValues ? undefined : [...borders, at];
    }
  }
  return undefined;
}

/** The parts from `first` up to `end`, as one. */
export function partsBetween({ body, cuts }: Parts, first: number, end: number): Uint8Array {
  return body.subarray(cuts[first] + 1, cuts[end]);
}

/** Each of `entries` is one or more of the results, with commas between. */
export function joinResults(entries: readonly Answer[]): Answer {
  const pieces = entries.flatMap(({ json }) => [BETWEEN, asBytes(json)]).slice(1);
  return {
    type: 'result',
    json: Buffer.concat([OPEN_RESULTS, ...pieces, CLOSE_RESULTS]),
    solves: entries.flatMap(({ solves }) => solves),
  };
}
