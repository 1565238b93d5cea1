import type { Misses } from '../request/misses.ts';
import type { AnyMeasurement } from '../schemas/request.ts';
import { MISSED_RANGES } from '../schemas/result.ts';

/** Its `ids` are the targets that the misses name. */
export function warnOfMisses({ indices }: Misses, measurements: readonly Partial<AnyMeasurement>[]) {
  const ids = new Set<string>();
  for (const index of indices) {
    const { target } = measurements[index];
    if (target !== undefined) ids.add(String(target));
  }
  const [has, was] = indices.size === 1 ? ['has', 'was'] : ['have', 'were'];
  const total = `${measurements.length} measurement${measurements.length === 1 ? '' : 's'}`;
  const message = `${indices.size} of ${total} ${has} no range, and ${was} left out as missed.`;
  return { code: MISSED_RANGES, message, ids: [...ids] };
}
