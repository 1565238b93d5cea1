import { bistatic } from './bistatic.ts';
import { direct } from './direct.ts';
import { excess } from './excess.ts';
import type { RangeModel } from './range-model.ts';

const MODELS = [bistatic, excess, direct] as const;

/** Every kind of measurement. A link stores its model as an index into this list. */
export const RANGE_MODELS: readonly RangeModel[] = MODELS;

export type RangeKind = (typeof MODELS)[number]['name'];
export const RANGE_KINDS: readonly RangeKind[] = MODELS.map((model) => model.name);
