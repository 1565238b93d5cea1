// Belief propagation between the groups and one factor a detection, "at most one group uses it":
//   free(d → g)  = 1 / (1 + Σ claims on d by the other groups)
//   claim(g → d) = Σ_{t ∋ d} b(t) / free(d → g)  over  1 + Σ_{t ∌ d} b(t),    b(t) = w(t) Π_{d ∈ t} free(d → g)
// A group's belief is b over its tuples, against 1 for no target.
import { floats, integers } from '../../math/arrays.ts';
import type { Budget } from '../budget.ts';
import type { Tuple } from '../candidates/pool.ts';

/** Keeps every sum of claims finite. */
const MOST_LOG_CLAIM = 600;
const MOST_CLAIM = Math.exp(MOST_LOG_CLAIM);
/** A claim this many times the others' sum would leave that sum to rounding. */
const DOMINANT = 1e6;
/** A group with less belief than this sleeps, except in a thorough sweep. */
const DORMANT = 1e-4;
const WORK_PER_ENTRY = 30;

export class Propagation {
  /** Each tuple's probability, as of the last sweep. */
  readonly belief: Float64Array;
  /** Of each tuple, in arrays of their own since every sweep reads them. */
  private readonly logWeights: Float64Array;
  private readonly lengths: Int32Array;
  private readonly groups: readonly (readonly number[])[];
  private readonly budget: Budget;
  /** An edge joins a group and a detection. A group's are `firstEdge[group]` up to `firstEdge[group + 1]`. */
  private readonly firstEdge: Int32Array;
  private readonly detectionOf: Int32Array;
  private readonly edgesAt: number[][];
  /** The edge of each detection of each tuple of each group, in that order. */
  private readonly entries: Int32Array;
  private readonly firstEntry: Int32Array;
  private readonly isDormant: Int32Array;
  private readonly claim: Float64Array;
  /** For each detection, the sum of its claims. */
  private readonly total: Float64Array;
  /** Scratch for one group, by its own numbering of edges and tuples. */
  private readonly rivals: Float64Array;
  private readonly logFree: Float64Array;
  private readonly held: Float64Array;
  private readonly mass: Float64Array;

  constructor(
    tuples: readonly Tuple[],
    groups: readonly (readonly number[])[],
    detectionCount: number,
    budget: Budget,
  ) {
    this.logWeights = floats(tuples.length);
    this.lengths = integers(tuples.length);
    tuples.forEach(({ logWeight, detections }, index) => {
      this.logWeights[index] = logWeight;
      this.lengths[index] = detections.length;
    });
    this.groups = groups;
    this.budget = budget;
    this.belief = floats(tuples.length);
    this.firstEdge = integers(groups.length + 1);
    this.firstEntry = integers(groups.length + 1);
    this.isDormant = integers(groups.length);
    this.entries = integers(tuples.reduce((sum, { detections }) => sum + detections.length, 0));
    this.detectionOf = integers(this.entries.length);
    this.edgesAt = Array.from({ length: detectionCount }, () => []);
    const lastEdge = integers(detectionCount).fill(-1);
    let [edges, entry] = [0, 0];
    groups.forEach((members, group) => {
      const first = edges;
      for (const member of members) {
        for (const detection of tuples[member].detections) {
          if (lastEdge[detection] < first) {
            this.edgesAt[detection].push((lastEdge[detection] = edges));
            this.detectionOf[edges++] = detection;
          }
          this.entries[entry++] = lastEdge[detection] - first;
        }
      }
      this.firstEdge[group + 1] = edges;
      this.firstEntry[group + 1] = entry;
    });
    this.claim = floats(edges);
    this.total = floats(detectionCount);
    [this.rivals, this.logFree, this.held] = [0, 1, 2].map(() => floats(detectionCount));
    this.mass = floats(tuples.length);
  }

  /**
   * Updates one group after another, with each weight w taken as (ν w)^`power`. Returns the greatest
   * change in a belief.
   */
  sweep(logTargetCount: number, power: number, isThorough: boolean): number {
    const { logWeights, lengths } = this;
    const { groups, entries, belief, claim, total, rivals, logFree, held, mass, detectionOf } = this;
    let change = 0;
    for (let group = 0; group < groups.length; group++) {
      if (this.isDormant[group] === 1 && !isThorough) continue;
      let entry = this.firstEntry[group];
      this.budget.spend(WORK_PER_ENTRY * (this.firstEntry[group + 1] - entry));
      const members = groups[group];
      const first = this.firstEdge[group];
      const edges = this.firstEdge[group + 1] - first;
      for (let i = 0; i < edges; i++) {
        rivals[i] = this.sumOfRivals(first + i);
        logFree[i] = -Math.log(1 + rivals[i]);
        held[i] = 0;
      }
      let most = 0;
      for (let k = 0, at = entry; k < members.length; k++) {
        let value = power * (logWeights[members[k]] + logTargetCount);
        for (let i = lengths[members[k]]; i > 0; i--) value += logFree[entries[at++]];
        most = Math.max(most, (mass[k] = value));
      }
      let sum = 0;
      for (let k = 0; k < members.length; k++) {
        sum += mass[k] = Math.exp(mass[k] - most);
        for (let i = lengths[members[k]]; i > 0; i--) held[entries[entry++]] += mass[k];
      }
      const none = most > 0 ? Math.exp(-Math.min(most, MOST_LOG_CLAIM)) : 1;
      this.isDormant[group] = sum < DORMANT * none ? 1 : 0;
      for (let k = 0; k < members.length; k++) {
        const probability = mass[k] / (none + sum);
        change = Math.max(change, Math.abs(probability - belief[members[k]]));
        belief[members[k]] = probability;
      }
      for (let i = 0; i < edges; i++) {
        const odds = held[i] / (none + Math.max(0, sum - held[i]));
        claim[first + i] = Math.min(MOST_CLAIM, odds * (1 + rivals[i]));
        total[detectionOf[first + i]] = rivals[i] + claim[first + i];
      }
    }
    return change;
  }

  /** For each detection, ln free(d) by the claims of all groups but those marked 1. */
  logFreeWithout(isLeftOut: Uint8Array): Float64Array {
    const { claim, detectionOf, firstEdge } = this;
    const claims = floats(this.total.length);
    isLeftOut.forEach((mark, group) => {
      for (let edge = firstEdge[group]; edge < firstEdge[group + 1] && mark === 0; edge++)
        claims[detectionOf[edge]] += claim[edge];
    });
    return claims.map((sum) => -Math.log1p(sum));
  }

  private sumOfRivals(edge: number): number {
    const { claim } = this;
    const detection = this.detectionOf[edge];
    const rest = this.total[detection] - claim[edge];
    if (claim[edge] < DOMINANT * (1 + rest)) return Math.max(0, rest);
    let sum = 0;
    for (const other of this.edgesAt[detection]) if (other !== edge) sum += claim[other];
    return sum;
  }
}
