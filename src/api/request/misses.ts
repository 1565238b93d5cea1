// A measurement whose `range` or `toa` is null is a miss. The problem holds only the others, and numbers them
// among themselves; whatever goes back to the user is numbered as the request is.
import { type Measurements, withoutRows } from '../../model/measurement-table.ts';
import type { AnyMeasurement } from '../schemas/request.ts';
import { isRecord } from '../schemas/walk.ts';

export interface Misses {
  /** Places in the request's `measurements`. */
  readonly indices: ReadonlySet<number>;
  /** For each measurement of the problem, its place in the request. */
  readonly kept: readonly number[];
}

/** `measurements` are those of `input` once checked, which turns each null into an absence. Undefined if none is a miss. */
export function findMisses(
  input: unknown,
  measurements: readonly Pick<AnyMeasurement, 'range' | 'toa'>[] = [],
): Misses | undefined {
  const given = isRecord(input) ? input.measurements : undefined;
  if (given === measurements || !Array.isArray(given)) return undefined;
  const indices = new Set<number>();
  const kept: number[] = [];
  measurements.forEach(({ range, toa }, index) => {
    const sent = given[index] as Record<string, unknown>;
    if ((range ?? toa) === undefined && (sent.range === null || sent.toa === null)) indices.add(index);
    else kept.push(index);
  });
  return indices.size > 0 ? { indices, kept } : undefined;
}

export function withoutMisses(all: Measurements, misses: Misses | undefined): Measurements {
  return misses ? withoutRows(all, [...misses.indices]) : all;
}

/** The place in the request of one of the problem's measurements. */
export function requestIndex(misses: Misses | undefined, measurement: number): number {
  return misses ? misses.kept[measurement] : measurement;
}
