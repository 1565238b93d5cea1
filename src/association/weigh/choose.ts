// From the tuples' probabilities to targets. Each takes the likeliest tuple of its group that is still
// free, and its existence is the probability of all the tuples that put a target in that place.
import { floats } from '../../math/arrays.ts';
import type { PositionBlock } from '../../math/position-block.ts';
import { PACKED } from '../../math/sym3.ts';
import { type Candidate, STATE_SIZE } from '../candidates/pool.ts';
import type { Context } from '../context.ts';
import type { Found } from '../scan.ts';
import { EXISTENCE } from '../thresholds.ts';
import { sumOver } from './groups.ts';
import type { Weighing } from './weigh.ts';

export function chooseTargets(
  candidates: readonly Candidate[],
  { groups, belief }: Weighing,
  { scan, block }: Context,
  leastExistence: number,
): Found[] {
  const holders = Array.from({ length: scan.count }, (): number[] => []);
  belief.forEach((probability, index) => {
    if (probability > EXISTENCE.negligible)
      for (const detection of candidates[index].detections) holders[detection].push(index);
  });
  /** What each tuple has not yet given to a target. */
  const left = belief.slice();
  const isUsed = new Uint8Array(scan.count);
  const found: Found[] = [];
  /** For each tuple, the last one to look at it as a neighbour. */
  const seenBy = new Int32Array(candidates.length).fill(-1);
  const isSameTarget = sameTargetTest(block);
  const ranked = groups
    .map((group) => ({ group, mass: sumOver(group, belief) }))
    .filter(({ mass }) => mass > Math.max(EXISTENCE.negligible, EXISTENCE.leastGroupShare * leastExistence))
    .sort((a, b) => b.mass - a.mass);

  for (const { group } of ranked) {
    let best = -1;
    for (const index of group) {
      if (best >= 0 && belief[index] <= belief[best]) continue;
      if (candidates[index].detections.every((detection) => isUsed[detection] === 0)) best = index;
    }
    if (best < 0) continue;
    const { detections, state, key, logWeight } = candidates[best];
    // A mirror image is the same target; the result lists it as an alternative.
    const images = group.map((index) => candidates[index]).filter((candidate) => candidate.key === key);
    const supporters: number[] = [];
    for (const nearby of [group, ...detections.map((detection) => holders[detection])]) {
      for (const index of nearby) {
        if (seenBy[index] === best || !(left[index] > EXISTENCE.negligible)) continue;
        seenBy[index] = best;
        if (isSameTarget(images, candidates[index])) supporters.push(index);
      }
    }
    const existence = Math.min(1, sumOver(supporters, left));
    if (existence < Math.max(EXISTENCE.negligible, leastExistence)) continue;
    // Its own group gives first, so that what is over is left for a second target close by.
    let wanted = existence;
    for (const index of supporters) {
      const given = Math.min(wanted, left[index]);
      left[index] -= given;
      wanted -= given;
    }
    for (const detection of detections) isUsed[detection] = 1;
    found.push({ detections, point: Float64Array.from(state.slice(0, 3)), existence, logWeight });
  }
  return found;
}

/** Whether a candidate is near any of the images. Both covariances count. */
function sameTargetTest(block: PositionBlock): (images: readonly Candidate[], other: Candidate) => boolean {
  const [apart, origin] = [STATE_SIZE, 3].map(floats);
  return (images, { state: b }) => {
    for (const { state: a } of images) {
      // The distance is at least that along any one axis, which is far cheaper.
      let isClose = true;
      for (let axis = 0; axis < block.dim && isClose; axis++) {
        const at = 3 + PACKED[4 * axis];
        isClose = (a[axis] - b[axis]) * (a[axis] - b[axis]) < EXISTENCE.sameTarget * (a[at] + b[at]);
      }
      if (!isClose) continue;
      for (let i = 0; i < STATE_SIZE; i++) apart[i] = i < 3 ? a[i] - b[i] : a[i] + b[i];
      if (block.squaredMahalanobis(apart, 3, apart, origin) < EXISTENCE.sameTarget) return true;
    }
    return false;
  };
}
