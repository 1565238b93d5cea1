// Belief propagation for data association (Williams and Lau, 2014), between the groups and one factor a detection,
// "at most one group uses it". With b(t) = w(t) Π_{d ∈ t} toGroup(d, g) for each tuple t of group g:
//   toGroup(d, g)     = 1 / (1 + Σ toDetection(g′, d) over the other groups g′)
//   toDetection(g, d) = Σ_{t ∋ d} b(t) / toGroup(d, g)  over  1 + Σ_{t ∌ d} b(t)
// A group's belief is b over its tuples, against 1 for no target.
import { floats, integers } from '../../math/arrays.ts';
import type { Budget } from '../budget.ts';
import type { Tuple } from '../scan.ts';
import { PROPAGATION, WORK } from '../thresholds.ts';

/** Keeps every sum of weights or messages finite. */
const MOST_LOG_WEIGHT = 600;
const MOST_MESSAGE = Math.exp(MOST_LOG_WEIGHT);
/** A message this many times the others' sum would leave that sum to rounding. */
const DOMINANT = 1e6;

export class Propagation {
  /** Each tuple's probability, as of the last sweep. */
  readonly belief: Float64Array;
  /** Of each tuple, in arrays of their own since every sweep reads them. */
  private readonly logWeights: Float64Array;
  private readonly lengths: Int32Array;
  /** Each tuple's w, raised to the power that its group last had. */
  private readonly weights: Float64Array;
  private readonly powers: Float64Array;
  /** An edge joins a group and a detection. A group's are `firstEdge[group]` up to `firstEdge[group + 1]`. */
  private readonly firstEdge: Int32Array;
  private readonly detectionOf: Int32Array;
  private readonly edgesAt: number[][];
  /** The edge of each detection of each tuple of each group, in that order. */
  private readonly entries: Int32Array;
  private readonly firstEntry: Int32Array;
  private readonly isIdle: Int32Array;
  private readonly toDetection: Float64Array;
  /** For each detection, the sum of the messages to it. */
  private readonly total: Float64Array;
  /** Scratch for one group, by its own numbering of edges and tuples. */
  private readonly rivals: Float64Array;
  private readonly toGroup: Float64Array;
  private readonly held: Float64Array;
  private readonly mass: Float64Array;

  constructor(
    readonly tuples: readonly Tuple[],
    readonly groups: readonly (readonly number[])[],
    detectionCount: number,
    readonly budget: Budget,
  ) {
    this.logWeights = floats(tuples.length).map((_, index) => tuples[index].logWeight);
    this.lengths = integers(tuples.length).map((_, index) => tuples[index].detections.length);
    [this.belief, this.weights] = [0, 1].map(() => floats(tuples.length));
    this.powers = floats(groups.length);
    [this.firstEdge, this.firstEntry] = [0, 1].map(() => integers(groups.length + 1));
    this.isIdle = integers(groups.length);
    this.entries = integers(tuples.reduce((sum, { detections }) => sum + detections.length, 0));
    this.detectionOf = integers(this.entries.length);
    this.edgesAt = Array.from({ length: detectionCount }, () => []);
    const lastEdge = integers(detectionCount).fill(-1);
    let [edges, entry] = [0, 0];
    groups.forEach((indices, group) => {
      const first = edges;
      for (const tuple of indices) {
        for (const detection of tuples[tuple].detections) {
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
    this.toDetection = floats(edges);
    [this.total, this.rivals, this.toGroup, this.held] = [0, 1, 2, 3].map(() => floats(detectionCount));
    this.mass = floats(tuples.length);
  }

  /** Updates each group in turn, with each weight w taken as (ν w)^`power`. Returns the greatest change in a belief. */
  sweep(logTargetCount: number, power: number, isFull: boolean): number {
    const { weights, lengths, groups, entries, belief, detectionOf } = this;
    const { toDetection, total, rivals, toGroup, held, mass } = this;
    const scale = Math.exp(power * logTargetCount);
    let change = 0;
    for (let group = 0; group < groups.length; group++) {
      if (this.isIdle[group] === 1 && !isFull) continue;
      let entry = this.firstEntry[group];
      this.budget.spend(WORK.message * (this.firstEntry[group + 1] - entry));
      const indices = groups[group];
      const first = this.firstEdge[group];
      const edges = this.firstEdge[group + 1] - first;
      for (let i = 0; i < edges; i++) {
        rivals[i] = this.sumOfRivals(first + i);
        toGroup[i] = 1 / (1 + rivals[i]);
        held[i] = 0;
      }
      if (this.powers[group] !== power) this.raise(group, power);
      let sum = 0;
      for (let k = 0; k < indices.length; k++) {
        const end = entry + lengths[indices[k]];
        let product = scale * weights[indices[k]];
        for (let at = entry; at < end; at++) product *= toGroup[entries[at]];
        for (; entry < end; entry++) held[entries[entry]] += product;
        sum += mass[k] = product;
      }
      this.isIdle[group] = sum < PROPAGATION.idleOdds ? 1 : 0;
      for (let k = 0; k < indices.length; k++) {
        const probability = mass[k] / (1 + sum);
        change = Math.max(change, Math.abs(probability - belief[indices[k]]));
        belief[indices[k]] = probability;
      }
      for (let i = 0; i < edges; i++) {
        const odds = held[i] / (1 + Math.max(0, sum - held[i]));
        toDetection[first + i] = Math.min(MOST_MESSAGE, odds * (1 + rivals[i]));
        total[detectionOf[first + i]] = rivals[i] + toDetection[first + i];
      }
    }
    return change;
  }

  /** For each detection, ln toGroup by the messages of all groups but those marked 1. */
  logToGroupWithout(isLeftOut: Uint8Array): Float64Array {
    const { toDetection, detectionOf, firstEdge } = this;
    const sums = floats(this.total.length);
    isLeftOut.forEach((mark, group) => {
      for (let edge = firstEdge[group]; edge < firstEdge[group + 1] && mark === 0; edge++)
        sums[detectionOf[edge]] += toDetection[edge];
    });
    return sums.map((sum) => -Math.log1p(sum));
  }

  /** A group that is too heavy is scaled down, and only the exact sums then rank it among such. Its first tuple is its heaviest. */
  private raise(group: number, power: number): void {
    const { weights, logWeights } = this;
    const indices = this.groups[group];
    const excess = Math.max(0, power * logWeights[indices[0]] - MOST_LOG_WEIGHT);
    for (const tuple of indices) weights[tuple] = Math.exp(power * logWeights[tuple] - excess);
    this.powers[group] = power;
  }

  private sumOfRivals(edge: number): number {
    const { toDetection } = this;
    const detection = this.detectionOf[edge];
    const rest = this.total[detection] - toDetection[edge];
    if (toDetection[edge] < DOMINANT * (1 + rest)) return Math.max(0, rest);
    let sum = 0;
    for (const other of this.edgesAt[detection]) if (other !== edge) sum += toDetection[other];
    return sum;
  }
}
