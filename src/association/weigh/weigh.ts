// Each tuple's probability, given that no detection belongs to two targets. Belief propagation does the
// whole graph. Where few rivals remain, their loops are short and it is overconfident; those are summed exactly.
import type { Budget } from '../budget.ts';
import type { Tuple } from '../candidates/pool.ts';
import type { Odds } from '../odds.ts';
import { sumExactly } from './exact.ts';
import { groupTuples } from './groups.ts';
import { Propagation } from './propagate.ts';

/** The weights are eased in by these powers, lest the first tuples to claim a detection keep it. */
const EASING = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
/** From this power on, a tuple that reaches the probability below is a rival in the exact sum. */
const WATCHED_POWER = 0.75;
const LEAST_RIVAL = 1e-3;
const MAX_SWEEPS = 60;
const TOLERANCE = 3e-3;

export interface Weighing {
  readonly groups: readonly (readonly number[])[];
  readonly belief: Float64Array;
}

export interface Census extends Pick<Odds, 'targetCount' | 'listedShare'> {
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
  const isRival = new Uint8Array(tuples.length);
  let logCount = Math.log(census.targetCount);
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const power = EASING[sweep] ?? 1;
    const change = propagation.sweep(logCount, power);
    if (power < WATCHED_POWER) continue;
    let found = census.sureCount;
    for (let index = 0; index < belief.length; index++) {
      found += belief[index];
      if (belief[index] > LEAST_RIVAL) isRival[index] = 1;
    }
    if (power < 1) continue;
    if (change < TOLERANCE) break;
    logCount = Math.log(estimateTargetCount(found, census));
  }

  const keepRivals = (web: readonly (readonly number[])[]) =>
    web.map((members) => members.filter((index) => isRival[index] === 1)).filter(({ length }) => length > 0);
  for (const web of splitWebs(tuples, groups)) {
    if (sumExactly(tuples, web, logCount, belief, budget)) continue;
    for (const part of splitWebs(tuples, keepRivals(web))) sumExactly(tuples, part, logCount, belief, budget);
  }
  return { groups, belief };
}

/**
 * ν, from the targets found. With a flat prior on ν, n other targets raise the odds of one more n + 1 times;
 * `found` counts the tuple in question too, by about a half where it is in doubt.
 */
function estimateTargetCount(found: number, { listedShare }: Census): number {
  return Math.max(1, found + 0.5) / listedShare;
}

/** The sets of groups that shared detections join, each in breadth-first order, which keeps rivals close. */
function splitWebs(
  tuples: readonly Tuple[],
  groups: readonly (readonly number[])[],
): (readonly number[])[][] {
  const groupsAt = new Map<number, number[]>();
  groups.forEach((members, group) => {
    for (const index of members) {
      for (const detection of tuples[index].detections) {
        const list = groupsAt.get(detection);
        if (!list) groupsAt.set(detection, [group]);
        else if (list[list.length - 1] !== group) list.push(group);
      }
    }
  });
  const isPlaced = new Uint8Array(groups.length);
  const webs: (readonly number[])[][] = [];
  for (let seed = 0; seed < groups.length; seed++) {
    if (isPlaced[seed] === 1) continue;
    isPlaced[seed] = 1;
    const web = [groups[seed]];
    for (const members of web) {
      for (const index of members) {
        for (const detection of tuples[index].detections) {
          for (const group of groupsAt.get(detection) ?? []) {
            if (isPlaced[group] === 0) web.push(groups[group]);
            isPlaced[group] = 1;
          }
          groupsAt.delete(detection);
        }
      }
    }
    webs.push(web);
  }
  return webs;
}
