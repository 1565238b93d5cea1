// Reads a client's frame without parsing its request, which may be large and belongs on a worker.
import { ProblemError } from '../../api/errors.ts';
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  OPEN_ARRAY,
  OPEN_OBJECT,
  parseJson,
  QUOTE,
} from '../../api/json.ts';

const MAX_ENVELOPE_BYTES = 64 * 1024;
const MAX_MEMBERS = 16;
const LARGE_FRAME_BYTES = 1024 * 1024;

export interface Envelope {
  /** The frame, with each nested object or array replaced by `[n]`. */
  readonly frame: unknown;
  /** The bytes that `[n]` stands for. */
  readonly nested: Uint8Array[];
}

export function openEnvelope(bytes: Buffer): Envelope {
  const outer: Uint8Array[] = [];
  const nested: Uint8Array[] = [];
  let depth = 0;
  let from = 0;
  for (let at = 0; at < bytes.length && nested.length <= MAX_MEMBERS; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if ((byte === OPEN_OBJECT || byte === OPEN_ARRAY) && ++depth === 2) {
      outer.push(bytes.subarray(from, at));
      from = at;
      // Reading a large frame through would stall the event loop. A valid one has no other nested value.
      if (bytes.length > LARGE_FRAME_BYTES) at = Math.max(at, lastNestedEnd(bytes) - 1);
    } else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && depth-- === 2) {
      outer.push(Buffer.from(`[${nested.length}]`));
      nested.push(bytes.subarray(from, (from = at + 1)));
    }
  }
  outer.push(bytes.subarray(from));
  if (outer.reduce((sum, part) => sum + part.length, 0) > MAX_ENVELOPE_BYTES) {
    throw new ProblemError(400, 'The frame is not a JSON object of `type`, `id` and `request`.');
  }
  return { frame: parseJson(Buffer.concat(outer)), nested };
}

/** Going backwards, the first closing bracket outside a string after the frame's own, or 0. */
function lastNestedEnd(bytes: Buffer): number {
  let isInString = false;
  let closings = 0;
  for (let at = bytes.length - 1; at > bytes.length - MAX_ENVELOPE_BYTES; at--) {
    if (bytes[at] === QUOTE) {
      let escapes = 0;
      while (bytes[at - 1 - escapes] === BACKSLASH) escapes++;
      if (escapes % 2 === 0) isInString = !isInString;
    } else if (!isInString && (bytes[at] === CLOSE_OBJECT || bytes[at] === CLOSE_ARRAY) && ++closings === 2) {
      return at;
    }
  }
  return 0;
}
