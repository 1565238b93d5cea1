// The candidates: each a tuple of detections and a position where they fit. Mirror images are two candidates.
import { floats } from '../../math/arrays.ts';
import type { Context } from '../context.ts';
import type { Tuple } from '../scan.ts';
import { POOL, WORK } from '../thresholds.ts';
import { Fit } from './fit.ts';

/** A point, then its packed covariance. */
export const STATE_SIZE = 9;
export const VARIANCE_AT = Int32Array.of(3, 6, 8);

export interface Candidate extends Tuple {
  readonly state: readonly number[];
  readonly score: number;
  /** Equal for equal tuples. */
  readonly key: number;
  /** The candidate that the pool took before it with the same key. */
  earlier: Candidate | undefined;
}

export class Pool {
  candidates: Candidate[] = [];
  /** The share of real targets' tuples that raising `leastScore` has left it. */
  keptShare = 1;
  private readonly fit: Fit;
  private readonly byKey = new Map<number, Candidate>();
  private shareDone = 1;
  private readonly state = floats(STATE_SIZE);

  constructor(
    private readonly context: Context,
    /** A tuple with a lower score is of no interest. Pruning raises it. */
    public leastScore: number,
  ) {
    this.fit = new Fit(context);
  }

  /** How much of the search is done. */
  reach(share: number): void {
    this.shareDone = share;
  }

  /** Fits the first `count` detections of `path`, and keeps them if they are new and score enough. */
  take(path: Int32Array, count: number, start: Float64Array): void {
    const { fit } = this;
    let key = 0;
    for (let i = 0; i < count; i++)
      key = (Math.imul(key ^ (key >>> 15), 0x2c1b3c6d) + path[i] + 1) & 0x3fffffff;
    const sameKey = this.byKey.get(key);
    if (sameKey && this.isKnown(sameKey, path, count, start)) return;
    if (!fit.run(path, count, start, this.leastScore)) return;
    if (sameKey && this.isKnown(sameKey, path, count, fit.model.point)) return;
    // Pushing would reserve several times the room.
    const detections = new Array<number>(count);
    for (let i = 0; i < count; i++) detections[i] = path[i];
    const { model, covariance: c, logWeight, score } = fit;
    const p = model.point;
    const state = [p[0], p[1], p[2], c[0], c[1], c[2], c[3], c[4], c[5]];
    this.add({ detections, logWeight, score, key, state, earlier: sameKey });
    if (this.candidates.length > POOL.capacity * Math.min(1, POOL.firstShare + this.shareDone)) this.prune();
  }

  private add(candidate: Candidate): void {
    this.candidates.push(candidate);
    this.byKey.set(candidate.key, candidate);
  }

  private isKnown(last: Candidate, path: Int32Array, count: number, point: Float64Array): boolean {
    const { block, budget } = this.context;
    for (let known: Candidate | undefined = last; known; known = known.earlier) {
      const { detections, state } = known;
      budget.spend(WORK.poolLookUp);
      let same = 0;
      while (same < count && detections[same] === path[same]) same++;
      if (same < count || detections.length > count) continue;
      for (let i = 0; i < STATE_SIZE; i++) this.state[i] = state[i];
      if (block.squaredMahalanobis(this.state, 3, point, this.state) < POOL.sameCandidate) return true;
    }
    return false;
  }

  /** The score that it sets stands for good, so it keeps as many as would fill the pool by the end of the search. */
  private prune(): void {
    const ranked = this.candidates.toSorted((a, b) => b.score - a.score);
    const dueShare = (POOL.capacity * this.shareDone) / ranked.length;
    const kept = Math.floor(
      ranked.length * Math.max(POOL.leastKeptShare, Math.min(POOL.mostKeptShare, dueShare)),
    );
    this.leastScore = ranked[kept].score;
    const expected = (list: Candidate[]) => list.reduce((sum, tuple) => sum + probabilityOf(tuple), 0);
    this.keptShare *= expected(ranked.slice(0, kept)) / expected(ranked);
    this.candidates = [];
    this.byKey.clear();
    for (const candidate of ranked.slice(0, kept)) {
      candidate.earlier = this.byKey.get(candidate.key);
      this.add(candidate);
    }
  }
}

/** That a tuple is a target, by its score alone. */
export function probabilityOf({ score }: { score: number }): number {
  return 1 / (1 + Math.exp(-score));
}
