import { bistatic } from './bistatic.ts';
import { direct } from './direct.ts';
import { excess } from './excess.ts';
import type { MeasurementModel } from './model.ts';
import { roundTrip } from './round-trip.ts';

const MODELS = [bistatic, excess, direct, roundTrip] as const;

/** Every kind of measurement. A row stores its model as an index into this list. */
export const MEASUREMENT_MODELS: readonly MeasurementModel[] = MODELS;

export type RangeKind = (typeof MODELS)[number]['name'];
export const RANGE_KINDS: readonly RangeKind[] = MODELS.map((model) => model.name);

/** With no kind, the first is meant. */
export function modelNamed(kind: string | null | undefined): MeasurementModel {
  return MEASUREMENT_MODELS.find(({ name }) => name === kind) ?? MEASUREMENT_MODELS[0];
}
