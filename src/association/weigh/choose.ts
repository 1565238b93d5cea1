// From the tuples' probabilities to targets. Each takes the likeliest tuple of its group that is still
// free, and its existence is the probability of all the tuples that put a target in that place.
import { floats } from '../../math/arrays.ts';
import type { PositionBlock } from '../../math/position-block.ts';
import { type Candidate, STATE_SIZE, VARIANCE_AT } from '../candidates/pool.ts';
import type { Context } from '../context.ts';
import type { Found } from '../scan.ts';
import { ORIGIN } from '../space.ts';
import { EXISTENCE } from '../thresholds.ts';
import { sumOver } from './groups.ts';
import type { Weighing } from './weigh.ts';

export function chooseTargets(
  candidates: readonly Candidate[],
  { groups, belief }: Weighing,
  context: Context,
  leastExistence: number,
): Found[] {
  const leastMass = Math.max(EXISTENCE.negligible, EXISTENCE.leastGroupShare * leastExistence);
  const masses = Float64Array.from(groups, (group) => sumOver(group, belief));
  const ranked = [...groups.keys()]
    .filter((group) => masses[group] > leastMass)
    .sort((a, b) => masses[b] - masses[a]);
  const chooser = new Chooser(candidates, belief, context);
  return ranked.flatMap((group) => chooser.choose(groups[group], leastExistence) ?? []);
}

class Chooser {
  /** For each detection: the tuples that hold it, and 1 once a target does. */
  private readonly holders: number[][];
  private readonly isUsed: Uint8Array;
  /** For each tuple: what it has not yet given to a target, and the last tuple to look at it as a neighbour. */
  private readonly left: Float64Array;
  private readonly seenBy: Int32Array;
  private readonly block: PositionBlock;
  private readonly apart = floats(STATE_SIZE);

  constructor(
    private readonly candidates: readonly Candidate[],
    private readonly belief: Float64Array,
    { scan, block }: Context,
  ) {
    this.block = block;
    this.isUsed = new Uint8Array(scan.count);
    this.left = belief.slice();
    this.seenBy = new Int32Array(candidates.length).fill(-1);
    this.holders = Array.from({ length: scan.count }, () => []);
    belief.forEach((probability, index) => {
      if (probability > EXISTENCE.negligible)
        for (const detection of candidates[index].detections) this.holders[detection].push(index);
    });
  }

  choose(group: readonly number[], leastExistence: number): Found | undefined {
    const { left } = this;
    const best = this.likeliestFree(group);
    if (best < 0) return undefined;
    const { detections, state, key, logWeight } = this.candidates[best];
    // A mirror image is the same target; the result lists it as an alternative.
    const images = group.filter((index) => this.candidates[index].key === key);
    const supporters: number[] = [];
    this.addSupporters(supporters, group, best, images);
    for (const detection of detections) this.addSupporters(supporters, this.holders[detection], best, images);
    const existence = Math.min(1, sumOver(supporters, left));
    if (existence < Math.max(EXISTENCE.negligible, leastExistence)) return undefined;
    // Its own group gives first, so that what is over is left for a second target close by.
    let wanted = existence;
    for (const index of supporters) {
      const given = Math.min(wanted, left[index]);
      left[index] -= given;
      wanted -= given;
    }
    for (const detection of detections) this.isUsed[detection] = 1;
    return { detections, point: Float64Array.from(state.slice(0, 3)), existence, logWeight };
  }

  /** −1 if every tuple of the group has lost a detection. */
  private likeliestFree(group: readonly number[]): number {
    const { belief, candidates, isUsed } = this;
    let best = -1;
    for (const index of group) {
      if (best >= 0 && belief[index] <= belief[best]) continue;
      if (candidates[index].detections.every((detection) => isUsed[detection] === 0)) best = index;
    }
    return best;
  }

  private addSupporters(
    supporters: number[],
    nearby: readonly number[],
    best: number,
    images: readonly number[],
  ): void {
    const { candidates, seenBy, left } = this;
    for (let i = 0; i < nearby.length; i++) {
      const index = nearby[i];
      if (seenBy[index] === best || !(left[index] > EXISTENCE.negligible)) continue;
      seenBy[index] = best;
      let isSame = false;
      for (let j = 0; j < images.length && !isSame; j++)
        isSame = this.isSameTarget(candidates[images[j]], candidates[index]);
      if (isSame) supporters.push(index);
    }
  }

  /** Both covariances count. */
  private isSameTarget({ state: a }: Candidate, { state: b }: Candidate): boolean {
    const { block, apart } = this;
    // The distance is at least that along any one axis, which is far cheaper.
    for (let axis = 0; axis < block.dim; axis++) {
      const at = VARIANCE_AT[axis];
      if (!((a[axis] - b[axis]) * (a[axis] - b[axis]) < EXISTENCE.sameTarget * (a[at] + b[at]))) return false;
    }
    for (let i = 0; i < STATE_SIZE; i++) apart[i] = i < 3 ? a[i] - b[i] : a[i] + b[i];
    return block.squaredMahalanobis(apart, 3, apart, ORIGIN) < EXISTENCE.sameTarget;
  }
}
