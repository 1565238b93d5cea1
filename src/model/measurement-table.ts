// The measurements of a problem, as one array for each field.
import { floats, integers } from '../math/arrays.ts';

/** One entry a measurement. */
export interface Measurements {
  readonly count: number;
  readonly target: Int32Array;
  /** Index into MEASUREMENT_MODELS. */
  readonly model: Int32Array;
  readonly receiver: Int32Array;
  /** The receiver again, where the model uses no transmitter. */
  readonly transmitter: Int32Array;
  /** 1 for a range that was measured as a time, and so depends on the speed. */
  readonly isTimed: Int32Array;
  readonly rangeMetres: Float64Array;
  readonly sigmaMetres: Float64Array;
}

export function blankMeasurements(count: number): Measurements {
  return {
    count,
    target: integers(count),
    model: integers(count),
    receiver: integers(count),
    transmitter: integers(count),
    isTimed: integers(count),
    rangeMetres: floats(count),
    sigmaMetres: floats(count),
  };
}

export function copyMeasurement(from: Measurements, fromAt: number, to: Measurements, toAt: number): void {
  to.target[toAt] = from.target[fromAt];
  to.model[toAt] = from.model[fromAt];
  to.receiver[toAt] = from.receiver[fromAt];
  to.transmitter[toAt] = from.transmitter[fromAt];
  to.isTimed[toAt] = from.isTimed[fromAt];
  to.rangeMetres[toAt] = from.rangeMetres[fromAt];
  to.sigmaMetres[toAt] = from.sigmaMetres[fromAt];
}

/** A copy that lacks these rows. */
export function withoutRows(from: Measurements, rows: readonly number[]): Measurements {
  const kept = blankMeasurements(from.count - rows.length);
  const isDropped = integers(from.count);
  for (const row of rows) isDropped[row] = 1;
  for (let row = 0, at = 0; row < from.count; row++)
    if (isDropped[row] === 0) copyMeasurement(from, row, kept, at++);
  return kept;
}

/** The measurements, grouped by target. */
export interface GroupedMeasurements extends Measurements {
  /** A target's measurements are `first[target]` up to `first[target + 1]`. */
  readonly first: Int32Array;
  readonly mostPerTarget: number;
  /** Each measurement's place in the request. */
  readonly source: Int32Array;
  /** 1 / sigma². */
  readonly weight: Float64Array;
}

export function asGrouped(
  { count, target, model, receiver, transmitter, isTimed, rangeMetres }: Measurements,
  { first, mostPerTarget, source }: Pick<GroupedMeasurements, 'first' | 'mostPerTarget' | 'source'>,
  weight: Float64Array,
  sigmaMetres: Float64Array,
): GroupedMeasurements {
  return {
    count,
    target,
    model,
    receiver,
    transmitter,
    isTimed,
    rangeMetres,
    sigmaMetres,
    first,
    mostPerTarget,
    source,
    weight,
  };
}

export function hasSameMeasurements(a: GroupedMeasurements, b: GroupedMeasurements, target: number): boolean {
  const end = a.first[target + 1];
  if (end - a.first[target] !== b.first[target + 1] - b.first[target]) return false;
  for (let i = a.first[target], j = b.first[target]; i < end; i++, j++) {
    if (a.rangeMetres[i] !== b.rangeMetres[j] || a.sigmaMetres[i] !== b.sigmaMetres[j]) return false;
    if (a.receiver[i] !== b.receiver[j] || a.transmitter[i] !== b.transmitter[j]) return false;
    if (a.model[i] !== b.model[j] || a.isTimed[i] !== b.isTimed[j]) return false;
  }
  return true;
}
