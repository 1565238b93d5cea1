import type { Faults } from '../errors.ts';
import { stringifyJson } from '../json.ts';
import { MAX_META_BYTES } from '../schemas/common.ts';

const encoder = new TextEncoder();
const TOO_LARGE = `must be at most ${MAX_META_BYTES} bytes of JSON`;

/** A `meta` must come back as it went in: plain JSON, and small. */
export function checkMeta(meta: unknown, pointer: string, faults: Faults): void {
  // Every value takes a byte at least, which bounds the walk even for a cycle.
  const values = [meta];
  for (const value of values) {
    if (typeof value === 'object' && value !== null) {
      const inner: unknown[] = Object.values(value);
      if (values.length + inner.length > MAX_META_BYTES) return faults.add(pointer, TOO_LARGE);
      values.push(...inner);
    } else if (
      typeof value === 'number' ? !Number.isFinite(value) : ['function', 'symbol'].includes(typeof value)
    ) {
      return faults.add(pointer, 'must be plain JSON with finite numbers');
    }
  }
  const text = stringifyJson(meta);
  if (3 * text.length > MAX_META_BYTES && encoder.encode(text).length > MAX_META_BYTES)
    faults.add(pointer, TOO_LARGE);
}
