// Each tuple's probability, given that no detection belongs to two targets. Belief propagation does the
// whole graph. Where few rivals remain, their loops are short and it is overconfident; those are summed exactly.
import type { Budget } from '../budget.ts';
import type { Tuple } from '../candidates/pool.ts';
import type { Odds } from '../odds.ts';
import { groupTuples } from './groups.ts';
import { correctLoops } from './loops.ts';
import { Propagation } from './propagate.ts';

/** The weights are eased in by these powers, lest the first tuples to claim a detection keep it. */
const EASING = [0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9];
/** From this power on, each tuple's highest belief is noted: round a short loop, a close second soon falls to nothing. */
const WATCHED_POWER = 0.75;
const MAX_SWEEPS = 40;
const THOROUGH_EVERY = 6;
const TOLERANCE = 0.01;

export interface Weighing {
  readonly groups: readonly (readonly number[])[];
  readonly belief: Float64Array;
}

export interface Census extends Pick<Odds, 'targetCount' | 'mostTargets' | 'listedShare'> {
  /** Targets that were found beforehand. */
  readonly sureCount: number;
}

/** `tuples` are in order of weight. */
export function weigh(
  tuples: readonly Tuple[],
  detectionCount: number,
  census: Census,
  budget: Budget,
): Weighing {
  const groups = groupTuples(tuples, detectionCount, budget);
  const propagation = new Propagation(tuples, groups, detectionCount, budget);
  const { belief } = propagation;
  const peak = new Float64Array(tuples.length);
  let logCount = Math.log(census.targetCount);
  let isCalm = false;
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const power = EASING[sweep] ?? 1;
    const isThorough: boolean = sweep % THOROUGH_EVERY === 0 || isCalm;
    isCalm = propagation.sweep(logCount, power, isThorough) < TOLERANCE && power === 1;
    if (power < WATCHED_POWER) continue;
    let found = census.sureCount;
    for (let index = 0; index < belief.length; index++) {
      found += belief[index];
      peak[index] = Math.max(peak[index], belief[index]);
    }
    if (power < 1) continue;
    if (isCalm && isThorough) break;
    logCount = Math.log(estimateTargetCount(found, census));
  }

  correctLoops({ tuples, groups, propagation, peak, logTargetCount: logCount }, budget);
  return { groups, belief };
}

/**
 * ν, from the targets found. With a flat prior on ν, n other targets raise the odds of one more n + 1 times;
 * `found` counts the tuple in question too, by about a half where it is in doubt.
 */
function estimateTargetCount(found: number, { listedShare, mostTargets }: Census): number {
  return Math.max(1, Math.min(mostTargets, Math.max(1, found + 0.5) / listedShare));
}
