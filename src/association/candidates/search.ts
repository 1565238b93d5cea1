// The tuples of one cell, by depth-first branch and bound over its links. A Kalman filter carries the position, so
// the first hits fix it and the later ones are looked up in a narrow gate.
import { floats, integers } from '../../math/arrays.ts';
import { logNormal, Plane, PointFilter } from '../../math/kalman.ts';
import { PACKED } from '../../math/sym3.ts';
import type { Context } from '../context.ts';
import { Run } from '../scan.ts';
import { SharedErrors } from '../shared-errors.ts';
import { ORIGIN } from '../space.ts';
import { GATE_SIGMAS, TUPLE_SEARCH, WORK } from '../thresholds.ts';
import { Cell, type LinkCrossing } from './cell.ts';
import { CELL_SIZE } from './cells.ts';
import type { Pool } from './pool.ts';

const NONE = -1;
/** So few are quicker to try one by one than to bisect. */
const FEW_DETECTIONS = 6;
const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
/** A prime above any number of cells. Its multiples visit each once, scattered, so a few predict the cost of all. */
const SCATTER = 1_000_000_007;

/** The search after some number of hits. Its point is the offset from the cell's centre. */
class Branch extends PointFilter {
  score = 0;
  /** The score's part from misses, and from hits after the position was fixed. */
  evidence = 0;
}

export class Search {
  private readonly whole: Cell;
  private readonly cell: Cell;
  private readonly shared: SharedErrors | undefined;
  /** One for each number of hits. */
  private readonly branches: readonly Branch[];
  /** For each depth, the most that the links from there on can add to the score. */
  private readonly upperBound: Float64Array;
  /** The detections hit so far, and the same in ascending order. */
  private readonly path: Int32Array;
  private readonly tuple: Int32Array;
  private readonly point = floats(3);
  private readonly priorCovariance = floats(6);
  private readonly inGate = new Run();
  private readonly height = new Plane();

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
    this.branches = Array.from({ length: length + 1 }, () => new Branch());
    this.upperBound = floats(length + 1);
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
      this.cell.place(cells, CELL_SIZE * cell);
      if (this.cell.gate(this.whole, this.leastHits)) this.searchCell();
    }
    budget.beginStage();
  }

  private searchCell(): void {
    const { space, odds } = this.context;
    const { cell, upperBound, priorCovariance } = this;
    let score = odds.logAllMissed - space.logSize;
    // Links that share an error are best left side by side, and a greedy search hardly branches.
    if (!this.shared && !this.isGreedy) cell.sortLinks();
    upperBound[cell.count] = 0;
    for (let depth = cell.count - 1; depth >= 0; depth--) {
      const { hitScore, logMiss, finestVariance, ownVariance } = cell.crossings[depth];
      const best = hitScore + logNormal(finestVariance + ownVariance);
      upperBound[depth] = upperBound[depth + 1] + Math.max(best, logMiss);
      score -= logMiss;
    }
    let mass = odds.targetCount;
    for (let axis = 0; axis < space.frame.dim; axis++) {
      const sigma = TUPLE_SEARCH.priorWidth * cell.halfMetres[axis];
      priorCovariance[PACKED[4 * axis]] = sigma * sigma;
      mass *= ROOT_TWO_PI * sigma;
    }
    score += Math.log(mass);
    const root = this.branches[0];
    root.begin(ORIGIN, priorCovariance);
    if (space.altitude) {
      root.predict(this.height.set(space.frame.heightMetres(cell.centre, 0, this.point), this.point, 0));
      const rise = space.altitude.meanMetres - root.predicted;
      const variance = space.altitude.sigmaMetres ** 2 + root.variance;
      root.update(root, rise, variance);
      score += logNormal(variance, (rise * rise) / variance);
    }
    root.score = score;
    this.extend(0, 0);
  }

  /** Every way to go on from `hits` hits with the links from `depth` on: each link in turn is hit, and then missed. */
  private extend(depth: number, hits: number): void {
    const { cell, branches, shared, upperBound, isTaken } = this;
    const { scan, cellPredictor, space, budget } = this.context;
    const { rangeMetres, sigmaMetres } = scan;
    const branch = branches[hits];
    const isFixed = hits >= space.freeAxes;
    let { score, evidence } = branch;
    for (; hits + cell.count - depth >= this.leastHits; depth++) {
      if (score + upperBound[depth] < this.pool.leastScore || evidence < TUPLE_SEARCH.leastEvidence) return;
      if (depth === cell.count) return this.finish(hits);
      const next = branches[hits + 1];
      const crossing = cell.crossings[depth];
      const { link, errorMetres, hitScore, logMiss } = crossing;
      const unexplained = shared ? Math.max(0, crossing.sharedVariance - shared.condition(link, hits)) : 0;
      branch.predict(shared ? shared.conditional[link] : cellPredictor.predictions[link].tangent);
      const added = crossing.ownVariance + unexplained;
      const predicted = branch.predicted + errorMetres;
      const priorVariance = branch.variance + added;
      let { from, to } = crossing;
      if (to - from > FEW_DETECTIONS) {
        const gate = GATE_SIGMAS * Math.sqrt(priorVariance + crossing.coarsestVariance);
        this.inGate.narrow(crossing, rangeMetres, predicted - gate, predicted + gate);
        ({ from, to } = this.inGate);
      }
      let best = NONE;
      if (isFixed && this.isGreedy) {
        best = this.findBest(from, to, predicted, priorVariance);
        if (best === NONE) to = from;
        else if (isDecisive(crossing, unexplained)) to = (from = best) + 1;
      }
      let steps = 1;
      for (let detection = from; detection < to; detection++) {
        const noiseVariance = sigmaMetres[detection] * sigmaMetres[detection];
        const variance = priorVariance + noiseVariance;
        const innovation = rangeMetres[detection] - predicted;
        if (innovation * innovation > GATE_SIGMAS * GATE_SIGMAS * variance || isTaken[detection] === 1)
          continue;
        steps++;
        next.update(branch, innovation, variance);
        if (isOutside(next, cell.halfMetres)) continue;
        const gain = hitScore + logNormal(variance, (innovation * innovation) / variance);
        this.path[hits] = detection;
        next.score = score + gain;
        next.evidence = isFixed ? evidence + gain : evidence;
        shared?.accept(link, hits, rangeMetres[detection] - errorMetres, added + noiseVariance);
        this.extend(depth + 1, hits + 1);
      }
      budget.spend(WORK.searchStep * steps + (shared ? hits * (WORK.sharedHit + hits) : 0));
      if (best !== NONE) return;
      score += logMiss;
      evidence += logMiss;
    }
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

  private finish(hits: number): void {
    const { x, y, z } = this.branches[hits];
    const { centre } = this.cell;
    this.point[0] = centre[0] + x;
    this.point[1] = centre[1] + y;
    this.point[2] = centre[2] + z;
    const { path, tuple } = this;
    for (let i = 0; i < hits; i++) {
      let at = i;
      for (; at > 0 && tuple[at - 1] > path[i]; at--) tuple[at] = tuple[at - 1];
      tuple[at] = path[i];
    }
    this.pool.take(tuple, hits, this.point);
  }
}

/** Where a shared error is still unknown, only later links will tell which detection is right. */
function isDecisive({ coarsestVariance, ownVariance }: LinkCrossing, unexplainedVariance: number): boolean {
  return unexplainedVariance < TUPLE_SEARCH.notableCovariance * coarsestVariance + ownVariance;
}

function isOutside({ x, y, z, xx, yy, zz }: Branch, half: Float64Array): boolean {
  // A sum takes one branch that cannot be predicted, where `||` would take three.
  return +isBeyond(x, xx, half[0]) + +isBeyond(y, yy, half[1]) + +isBeyond(z, zz, half[2]) > 0;
}

function isBeyond(offsetMetres: number, variance: number, halfMetres: number): boolean {
  const beyond = Math.abs(offsetMetres) - halfMetres;
  return beyond * Math.abs(beyond) > TUPLE_SEARCH.outsideSigmas * TUPLE_SEARCH.outsideSigmas * variance;
}
