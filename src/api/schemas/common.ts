import { z } from 'zod';

/** Bounds that keep every square and every weight far from overflow. */
export const MAX_METRES = 1e12;
export const MIN_SIGMA_METRES = 1e-12;
export const MAX_META_BYTES = 4096;

export const metres = z.number().min(-MAX_METRES).max(MAX_METRES);

export const inputId = z.union([z.string(), z.int()], {
  error: 'must be a string or an integer (send one beyond 2^53 as a string)',
});

export const meta = z.unknown().optional();

/** Adds a `meta` only if there is one, so that a result has no key that JSON would drop. */
export function withMeta<Value extends object>(value: Value & { meta?: unknown }, given: unknown): Value {
  if (given !== undefined) value.meta = given;
  return value;
}
