import type { Engine } from './engine.ts';
import { gaussian } from './gaussian.ts';

/** Every engine, by the name that selects it. */
export const ENGINES = { gaussian } as const satisfies Record<string, Engine>;

export type EngineName = keyof typeof ENGINES;
export const ENGINE_NAMES = Object.keys(ENGINES) as EngineName[];
export const DEFAULT_ENGINE: EngineName = 'gaussian';
