import { runBound, runBoundMap } from './bound.ts';
import type { Limits } from './limits.ts';
import { runSimulate } from './simulate.ts';

type Analysis = (input: unknown, limits: Limits, checkpoint?: () => void) => unknown;

/** The operations that take one request and give one answer, with nothing to stream. */
export const ANALYSES = {
  bound: runBound,
  boundMap: runBoundMap,
  simulate: runSimulate,
} as const satisfies Record<string, Analysis>;

export type AnalysisName = keyof typeof ANALYSES;
