// How a task ends.
import { ProblemError } from '../api/errors.ts';
import { stringifyJson } from '../api/json.ts';
import type { ProblemDetails } from '../api/schemas/problem.ts';
import type { Status } from '../diagnosis/conclusion.ts';

/** What the metrics need to know of one solve. */
export interface SolveReport {
  readonly engine: string;
  readonly seconds: number;
  readonly iterations: number;
  readonly statuses: Partial<Record<Status, number>>;
}

/** What the metrics need to know of a stretch of tracking. */
export interface TrackingTally {
  readonly scanSeconds: readonly number[];
  readonly lateScans: number;
  /** A track counts once for each report that it is in. */
  readonly reportedTracks: number;
}

export interface Answer {
  readonly type: 'result';
  /** Text leaves by a socket more cheaply than bytes do, and bytes cross from a worker more cheaply than text. */
  readonly json: string | Uint8Array;
  /** The same result, if the task asked for this form. Frames still carry `json`. */
  readonly geoJson?: Uint8Array | undefined;
  readonly solves: SolveReport[];
  readonly tracking?: TrackingTally;
}

export interface Refusal {
  readonly type: 'error';
  readonly problem: ProblemDetails;
  readonly retryAfterSeconds?: number | undefined;
}

export type Outcome = Answer | Refusal | { readonly type: 'cancelled' };

/** Turns a thrown refusal into an outcome. Any other error is a fault of ours, and is left to rise. */
export function orRefusal<Value>(run: () => Value): Value | Refusal {
  try {
    return run();
  } catch (error) {
    if (error instanceof ProblemError) return { type: 'error', problem: error.problem };
    throw error;
  }
}

export function refusal(status: number, detail: string, retryAfterSeconds?: number): Refusal {
  return { type: 'error', problem: new ProblemError(status, detail).problem, retryAfterSeconds };
}

export function toBytes(value: unknown): Uint8Array {
  return Buffer.from(stringifyJson(value));
}

export function asBytes(json: Answer['json']): Uint8Array {
  return typeof json === 'string' ? Buffer.from(json) : json;
}

/** Bytes from another thread are a plain array. This shares their memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Fewer are copied. A transfer detaches the buffer, and once a thread has detached any, V8 checks every access to a
 * typed array there, which slows all its later solves by about a tenth.
 */
export const LEAST_TRANSFERRED_BYTES = 4 * 2 ** 20;

/** A transfer list that hands many bytes to another thread without a copy, if they have a buffer to themselves. */
export function transferable(bytes: Uint8Array | undefined): ArrayBuffer[] {
  if (!bytes || bytes.byteLength < LEAST_TRANSFERRED_BYTES) return [];
  return bytes.buffer instanceof ArrayBuffer && bytes.byteLength === bytes.buffer.byteLength
    ? [bytes.buffer]
    : [];
}
