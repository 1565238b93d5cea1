// One target gives many tuples: a link dropped, a neighbouring detection swapped in. As variables of their
// own they would share several detections each, and belief propagation round such short loops counts the
// same evidence again and again. So they become the states of one variable, a group.
import type { Budget } from '../budget.ts';
import type { Tuple } from '../candidates/pool.ts';

const WORK_PER_LOOK_UP = 30;
const NONE: readonly number[] = [];

/**
 * Each tuple joins the first leader that has more than half of its own detections in it, or else leads.
 * Any two members then share a detection, so "at most one of a group" rules out nothing new.
 * `tuples` are in order of weight, and a group lists their indices.
 */
export function groupTuples(tuples: readonly Tuple[], detectionCount: number, budget: Budget): number[][] {
  const groups: number[][] = [];
  const groupsByPair = new Map<number, number[]>();
  const lastHeldBy = new Int32Array(detectionCount).fill(-1);
  tuples.forEach(({ detections }, index) => {
    const { length } = detections;
    for (const detection of detections) lastHeldBy[detection] = index;
    let home = groups.length;
    let looks = 0;
    for (let i = 1; i < length; i++) {
      for (let j = 0; j < i; j++, looks++) {
        for (const group of groupsByPair.get(detections[i] * detectionCount + detections[j]) ?? NONE) {
          if (group >= home) break;
          const leader = tuples[groups[group][0]].detections;
          let shared = 0;
          for (const detection of leader) if (lastHeldBy[detection] === index) shared++;
          if (2 * shared > leader.length) home = group;
          looks++;
        }
      }
    }
    budget.spend(WORK_PER_LOOK_UP * looks);
    if (home < groups.length) return void groups[home].push(index);
    groups.push([index]);
    for (let i = 1; i < length; i++) {
      for (let j = 0; j < i; j++) {
        const pair = detections[i] * detectionCount + detections[j];
        if (!groupsByPair.get(pair)?.push(home)) groupsByPair.set(pair, [home]);
      }
    }
  });
  return groups;
}
