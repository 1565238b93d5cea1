// Groups that compete for the same detections make short loops, round which belief propagation is overconfident.
// So the likely groups are summed exactly, one connected component at a time; the rest enter through their messages.
import type { Tuple } from '../scan.ts';
import { PROPAGATION } from '../thresholds.ts';
import { sumExactly } from './exact.ts';
import { sumOver } from './groups.ts';
import type { Propagation } from './propagate.ts';

interface Rival {
  readonly group: number;
  readonly indices: readonly number[];
}

/** Overwrites the propagation's beliefs where it can do better. `peak` is each tuple's highest belief so far. */
export function correctLoops(propagation: Propagation, peak: Float64Array, logTargetCount: number): void {
  const { tuples, groups, belief, budget } = propagation;
  const { fewTuples, exactBeliefs, exactTupleShare } = PROPAGATION;
  let rivals: Rival[] = groups.map((indices, group) => ({ group, indices }));
  for (const least of tuples.length <= fewTuples ? [0, ...exactBeliefs] : exactBeliefs) {
    const isLikely = (index: number) => peak[index] >= exactTupleShare * least;
    const likely = rivals
      .filter(({ indices }) => sumOver(indices, peak) >= least)
      .map(({ group, indices }) => ({ group, indices: indices.filter(isLikely) }));
    // Components share no detection, so one set of messages from the other groups serves them all.
    const isExact = new Uint8Array(groups.length);
    for (const { group } of likely) isExact[group] = 1;
    const logToGroup = propagation.logToGroupWithout(isExact);
    const logWeightOf = (index: number): number =>
      tuples[index].logWeight + logTargetCount + sumOver(tuples[index].detections, logToGroup);
    rivals = findComponents(tuples, likely, logToGroup.length).flatMap((component) => {
      const own = component.map(({ indices }) => indices);
      return sumExactly(tuples, own, logWeightOf, belief, budget) ? [] : component;
    });
    if (rivals.length === 0) return;
  }
}

/** The connected components, each in breadth-first order, which keeps neighbours close. */
function findComponents(
  tuples: readonly Tuple[],
  rivals: readonly Rival[],
  detectionCount: number,
): Rival[][] {
  const rivalsAt = Array.from({ length: detectionCount }, (): number[] => []);
  const wanted = rivals.map(({ indices }, rival) => {
    const own: number[] = [];
    for (const index of indices) {
      for (const detection of tuples[index].detections) {
        if (rivalsAt[detection].at(-1) === rival) continue;
        rivalsAt[detection].push(rival);
        own.push(detection);
      }
    }
    return own;
  });
  const isPlaced = new Uint8Array(rivals.length);
  const components: Rival[][] = [];
  for (let seed = 0; seed < rivals.length; seed++) {
    if (isPlaced[seed] === 1) continue;
    const component = [seed];
    isPlaced[seed] = 1;
    for (const rival of component) {
      for (const detection of wanted[rival]) {
        for (const other of rivalsAt[detection]) {
          if (isPlaced[other] === 0) component.push(other);
          isPlaced[other] = 1;
        }
        rivalsAt[detection] = [];
      }
    }
    components.push(component.map((rival) => rivals[rival]));
  }
  return components;
}
