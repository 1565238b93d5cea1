// The tuples of one cell, by depth-first branch and bound over its links. A Kalman filter carries the position, so
// the first hits fix it and the later ones are looked up in a narrow gate.
import { clear, copy3, dot3, floats, integers } from '../../math/arrays.ts';
import { kalmanUpdate, logNormal, STATE_SIZE, VARIANCE_AT, varianceAlong } from '../../math/kalman.ts';
import type { Context } from '../context.ts';
import { firstAtLeast } from '../scan.ts';
import { SharedErrors } from '../shared-errors.ts';
import { GATE_SIGMAS, TUPLE_SEARCH, WORK } from '../thresholds.ts';
import { Cell } from './cell.ts';
import { CELL_SIZE } from './cells.ts';
import type { Pool } from './pool.ts';

const NONE = -1;
/** So few are quicker to try one by one than to bisect. */
const FEW_DETECTIONS = 6;
const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
/** A prime above any number of cells. Its multiples visit each once, scattered, so a few predict the cost of all. */
const SCATTER = 1_000_000_007;

export class Search {
  private readonly whole: Cell;
  private readonly cell: Cell;
  private readonly shared: SharedErrors | undefined;
  /** One for each number of hits. */
  private readonly states: Float64Array;
  /** For each number of hits: the score, and its part from misses and from hits after the position was fixed. */
  private readonly scores: Float64Array;
  private readonly evidences: Float64Array;
  /** For each depth, the most that the links from there on can add to the score. */
  private readonly upperBound: Float64Array;
  /** The detections hit so far, and the same in ascending order. */
  private readonly path: Int32Array;
  private readonly tuple: Int32Array;
  private readonly point = floats(3);

  constructor(
    private readonly context: Context,
    private readonly pool: Pool,
    /** 1 for each detection that is not to be used. */
    private readonly isTaken: Int32Array,
    private readonly leastHits = context.odds.leastHits,
    /** Once the position is fixed, follow only the best choice on each link. */
    private readonly isGreedy = false,
  ) {
    const { length } = context.scan.links;
    this.whole = new Cell(context);
    this.cell = new Cell(context);
    this.shared = context.isShared ? new SharedErrors(context.cellPredictor, length) : undefined;
    this.states = floats(STATE_SIZE * (length + 1));
    [this.scores, this.evidences, this.upperBound] = [0, 1, 2].map(() => floats(length + 1));
    [this.path, this.tuple] = [length, length].map(integers);
  }

  run(cells: Float64Array): void {
    const { budget } = this.context;
    const count = cells.length / CELL_SIZE;
    const stride = SCATTER % count;
    budget.beginStage();
    for (let done = 0, cell = 0; done < count; done++, cell = (cell + stride) % count) {
      budget.reach((done + 1) / count);
      this.pool.reach((done + 1) / count);
      copy3(cells, CELL_SIZE * cell, this.cell.centre, 0);
      copy3(cells, CELL_SIZE * cell + 3, this.cell.halfMetres, 0);
      if (this.cell.gate(this.whole, this.leastHits)) this.searchCell();
    }
    budget.beginStage();
  }

  private searchCell(): void {
    const { scan, space, odds } = this.context;
    const { cell, states, upperBound } = this;
    let score = Math.log(odds.targetCount) - space.logSize + odds.logAllMissed;
    // Links that share an error are best left side by side, and a greedy search hardly branches.
    if (!this.shared && !this.isGreedy) cell.sortLinks();
    upperBound[cell.count] = 0;
    for (let depth = cell.count - 1; depth >= 0; depth--) {
      const link = cell.links[depth];
      const variance = scan.finestMetres[link] ** 2 + cell.ownVariance[link];
      const best = odds.hitScore[link] + logNormal(variance);
      upperBound[depth] = upperBound[depth + 1] + Math.max(best, odds.logMiss[link]);
      score -= odds.logMiss[link];
    }
    clear(states, 0, STATE_SIZE);
    let volume = 1;
    for (let axis = 0; axis < space.frame.dim; axis++) {
      const sigma = TUPLE_SEARCH.priorWidth * cell.halfMetres[axis];
      states[VARIANCE_AT[axis]] = sigma * sigma;
      volume *= ROOT_TWO_PI * sigma;
    }
    score += Math.log(volume);
    if (space.altitude) {
      const rise = space.altitude.meanMetres - space.frame.heightMetres(cell.centre, 0, this.point);
      const variance = space.altitude.sigmaMetres ** 2 + varianceAlong(states, 0, this.point, 0);
      kalmanUpdate(states, 0, 0, this.point, 0, rise, variance);
      score += logNormal(variance, (rise * rise) / variance);
    }
    this.scores[0] = score;
    this.evidences[0] = 0;
    this.extend(0, 0);
  }

  /** Every way to go on from `hits` hits with the links from `depth` on: each link in turn is hit, and then missed. */
  private extend(depth: number, hits: number): void {
    const { cell, states, shared, upperBound, isTaken } = this;
    const { scan, odds, space, budget } = this.context;
    const { rangeMetres, sigmaMetres } = scan;
    const at = STATE_SIZE * hits;
    const isFixed = hits >= space.freeAxes;
    const jacobians = shared ? shared.conditional : cell.jacobians;
    let score = this.scores[hits];
    let evidence = this.evidences[hits];
    for (; hits + cell.count - depth >= this.leastHits; depth++) {
      if (score + upperBound[depth] < this.pool.leastScore || evidence < TUPLE_SEARCH.leastEvidence) return;
      if (depth === cell.count) return this.finish(hits);
      const link = cell.links[depth];
      const row = (shared ? 4 : 3) * link;
      const unexplained = shared
        ? Math.max(0, cell.sharedVariance[link] - shared.condition(link, hits, cell.jacobians))
        : 0;
      const added = cell.ownVariance[link] + unexplained;
      const predicted =
        cell.rangeMetres[link] + dot3(jacobians, row, states, at) + (shared ? jacobians[row + 3] : 0);
      const priorVariance = varianceAlong(states, at, jacobians, row) + added;
      let from = cell.from[link];
      let to = cell.to[link];
      if (to - from > FEW_DETECTIONS) {
        const gate = GATE_SIGMAS * Math.sqrt(priorVariance + scan.coarsestMetres[link] ** 2);
        from = firstAtLeast(scan, from, to, predicted - gate);
        to = firstAtLeast(scan, from, to, predicted + gate);
      }
      let best = NONE;
      if (isFixed && this.isGreedy) {
        best = this.findBest(from, to, predicted, priorVariance);
        if (best === NONE) to = from;
        else if (this.isDecisive(link, unexplained)) to = (from = best) + 1;
      }
      let steps = 1;
      for (let detection = from; detection < to; detection++) {
        const noiseVariance = sigmaMetres[detection] * sigmaMetres[detection];
        const variance = priorVariance + noiseVariance;
        const innovation = rangeMetres[detection] - predicted;
        if (innovation * innovation > GATE_SIGMAS * GATE_SIGMAS * variance || isTaken[detection] === 1)
          continue;
        steps++;
        kalmanUpdate(states, at, at + STATE_SIZE, jacobians, row, innovation, variance);
        if (this.isOutside(at + STATE_SIZE)) continue;
        const gain = odds.hitScore[link] + logNormal(variance, (innovation * innovation) / variance);
        this.path[hits] = detection;
        this.scores[hits + 1] = score + gain;
        this.evidences[hits + 1] = isFixed ? evidence + gain : evidence;
        shared?.accept(link, hits, rangeMetres[detection] - cell.rangeMetres[link], added + noiseVariance);
        this.extend(depth + 1, hits + 1);
      }
      budget.spend(WORK.searchStep * steps + (shared ? hits * (WORK.sharedHit + hits) : 0));
      if (best !== NONE) return;
      score += odds.logMiss[link];
      evidence += odds.logMiss[link];
    }
  }

  /** Where a shared error is still unknown, only later links will tell which detection is right. */
  private isDecisive(link: number, unexplainedVariance: number): boolean {
    const notable = TUPLE_SEARCH.notableCovariance * this.context.scan.coarsestMetres[link] ** 2;
    return unexplainedVariance < notable + this.cell.ownVariance[link];
  }

  /** The detection that adds most to the score, or NONE if a miss adds more. */
  private findBest(from: number, to: number, predictedMetres: number, priorVariance: number): number {
    const { scan, odds } = this.context;
    let best = NONE;
    for (let detection = from, most = -Infinity; detection < to; detection++) {
      const link = scan.link[detection];
      const variance = priorVariance + scan.sigmaMetres[detection] ** 2;
      const chiSquare = (scan.rangeMetres[detection] - predictedMetres) ** 2 / variance;
      if (chiSquare > GATE_SIGMAS * GATE_SIGMAS || this.isTaken[detection] === 1) continue;
      const gain = odds.hitScore[link] + logNormal(variance, chiSquare);
      if (gain <= Math.max(most, odds.logMiss[link])) continue;
      most = gain;
      best = detection;
    }
    return best;
  }

  private isOutside(at: number): boolean {
    const { states } = this;
    const half = this.cell.halfMetres;
    const beyondX = +isBeyond(states[at], states[at + 3], half[0]);
    const beyondY = +isBeyond(states[at + 1], states[at + 6], half[1]);
    // A sum takes one branch that cannot be predicted, where `||` would take three.
    return beyondX + beyondY + +isBeyond(states[at + 2], states[at + 8], half[2]) > 0;
  }

  private finish(hits: number): void {
    for (let axis = 0; axis < 3; axis++)
      this.point[axis] = this.cell.centre[axis] + this.states[STATE_SIZE * hits + axis];
    const { path, tuple } = this;
    for (let i = 0; i < hits; i++) {
      let at = i;
      for (; at > 0 && tuple[at - 1] > path[i]; at--) tuple[at] = tuple[at - 1];
      tuple[at] = path[i];
    }
    this.pool.take(tuple, hits, this.point);
  }
}

function isBeyond(offsetMetres: number, variance: number, halfMetres: number): boolean {
  const beyond = Math.abs(offsetMetres) - halfMetres;
  return beyond * Math.abs(beyond) > TUPLE_SEARCH.outsideSigmas * TUPLE_SEARCH.outsideSigmas * variance;
}
