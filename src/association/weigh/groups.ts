// One target gives many tuples: a link dropped, a neighbouring detection swapped in. As variables of their
// own they would share several detections each, and belief propagation round such short loops counts the
// same evidence again and again. So they become the states of one variable, a group.
import type { Budget } from '../budget.ts';
import type { Tuple } from '../scan.ts';
import { WORK } from '../thresholds.ts';

/** Of the hash table. */
const SLOTS_PER_TUPLE = 32;

/**
 * Leader clustering (Hartigan, 1975): a tuple joins the first leader of whose detections it has more than half,
 * or else leads. Any two of a group then share a detection, so "at most one of a group" rules out nothing new.
 * `tuples` are in order of weight, and a group lists their indices.
 */
export function groupTuples(tuples: readonly Tuple[], detectionCount: number, budget: Budget): number[][] {
  const groups: number[][] = [];
  const index = new PairIndex(tuples.length, detectionCount);
  const { head, next, groupOf } = index;
  // The leaders' detections, one group after another.
  const leaders: number[] = [];
  const firstOf = [0];
  const lastHeldBy = new Int32Array(detectionCount).fill(-1);
  for (let tuple = 0; tuple < tuples.length; tuple++) {
    const { detections } = tuples[tuple];
    const { length } = detections;
    for (let i = 0; i < length; i++) lastHeldBy[detections[i]] = tuple;
    let home = groups.length;
    let looks = 0;
    for (let i = 1; i < length; i++) {
      for (let j = 0; j < i; j++, looks++) {
        const slot = index.slotOf(detections[i], detections[j]);
        for (let entry = head[slot]; entry > 0; entry = next[entry], looks++) {
          const group = groupOf[entry];
          if (group >= home) break;
          let shared = 0;
          for (let at = firstOf[group]; at < firstOf[group + 1]; at++)
            if (lastHeldBy[leaders[at]] === tuple) shared++;
          if (2 * shared > firstOf[group + 1] - firstOf[group]) home = group;
        }
      }
    }
    budget.spend(WORK.groupLookUp * looks);
    if (home < groups.length) {
      groups[home].push(tuple);
      continue;
    }
    groups.push([tuple]);
    for (let i = 0; i < length; i++) {
      leaders.push(detections[i]);
      for (let j = 0; j < i; j++) index.add(detections[i], detections[j], home);
    }
    firstOf.push(leaders.length);
  }
  return groups;
}

/** The sum of some tuples' values. */
export function sumOver(indices: readonly number[], values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < indices.length; i++) sum += values[indices[i]];
  return sum;
}

/** For each pair of detections, a chain of the groups whose leaders have both, in order. Pairs may share a chain. */
class PairIndex {
  /** Entries count from 1; 0 ends a chain. */
  readonly head: Int32Array;
  readonly next = [0];
  readonly groupOf = [0];
  private readonly tail: Int32Array;

  constructor(
    tupleCount: number,
    private readonly detectionCount: number,
  ) {
    const slots = Math.min(detectionCount ** 2, SLOTS_PER_TUPLE * tupleCount) + 1;
    this.head = new Int32Array(slots);
    this.tail = new Int32Array(slots);
  }

  slotOf(first: number, second: number): number {
    return (first * this.detectionCount + second) % this.head.length;
  }

  add(first: number, second: number, group: number): void {
    const slot = this.slotOf(first, second);
    const entry = this.next.push(0) - 1;
    this.groupOf.push(group);
    if (this.head[slot] === 0) this.head[slot] = entry;
    else this.next[this.tail[slot]] = entry;
    this.tail[slot] = entry;
  }
}
