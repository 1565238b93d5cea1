// Branch and bound: halves the space until every range is linear across a cell, to within its noise. A cell that
// too few links' detections cross is dropped whole, so the cells that remain follow the plausible tuples.
import { copy3 } from '../../math/arrays.ts';
import type { Context } from '../context.ts';
import { PROJECTION, TUPLE_SEARCH, WORK } from '../thresholds.ts';
import { Cell } from './cell.ts';

/** A cell's centre, then its half-widths. */
export const CELL_SIZE = 6;

export function listCells(context: Context): Float64Array {
  const subdivision = new Subdivision(context);
  context.budget.beginStage();
  subdivision.gate(1, 0);
  context.budget.beginStage();
  return subdivision.cells.subarray(0, subdivision.length);
}

/** Depth first. Each method takes a cell's depth, and the depth `gated` of the last cell round it that was gated. */
class Subdivision {
  cells = new Float64Array(64 * CELL_SIZE);
  length = 0;
  /** For each depth: the cell under way, its share of the space, and the least that its centre is inside the space. */
  private readonly path: Cell[];
  private readonly shares = [1, 1];
  private readonly insideMetres = [-Infinity, -Infinity];
  private shareDone: number = PROJECTION.headStartShare;

  constructor(private readonly context: Context) {
    this.path = [new Cell(context), new Cell(context)];
  }

  gate(depth: number, gated: number): void {
    const cell = this.path[depth];
    if (!cell.gate(this.path[gated], this.context.odds.leastHits) || !this.touchesSpace(depth))
      this.leave(depth);
    else if (cell.nonlinearity <= 1) this.list(depth, depth);
    else this.halve(depth, depth);
  }

  /**
   * A cell that is surely linear is left for the search to gate. One that is plainly not is gated at every second depth
   * only: one of two halves is nearly always kept, so four quarters take no more gates.
   */
  private visit(depth: number, gated: number): void {
    const nonlinearity = this.path[gated].nonlinearityOf(this.path[depth]);
    if (nonlinearity <= 1) this.list(depth, gated);
    else if (depth === gated + 1 && nonlinearity > TUPLE_SEARCH.plainlyCurved && nonlinearity < Infinity)
      this.halve(depth, gated);
    else this.gate(depth, gated);
  }

  private halve(depth: number, gated: number): void {
    const { centre, halfMetres: half } = this.path[depth];
    const axis = half[0] >= half[1] && half[0] >= half[2] ? 0 : half[1] >= half[2] ? 1 : 2;
    if (this.path.length === depth + 1) this.path.push(new Cell(this.context));
    const part = this.path[depth + 1];
    part.halve(this.path[depth], axis);
    this.shares[depth + 1] = this.shares[depth] / 2;
    for (let side = 1; side >= -1; side -= 2) {
      part.centre[axis] = centre[axis] + side * part.halfMetres[axis];
      this.insideMetres[depth + 1] = this.insideMetres[depth] - part.halfMetres[axis];
      this.visit(depth + 1, gated);
    }
  }

  /** Geodetic coordinates are dear, so it measures only where the bound from the outer cells leaves a doubt. */
  private touchesSpace(depth: number): boolean {
    const { insideMetres } = this;
    const { centre, radiusMetres } = this.path[depth];
    if (insideMetres[depth] < -radiusMetres) insideMetres[depth] = this.context.space.insideMetres(centre);
    return insideMetres[depth] >= -radiusMetres;
  }

  /** The parts of a gated cell share one charge, since the search may drop all but one of them. */
  private list(depth: number, gated: number): void {
    const { centre, halfMetres: half } = this.path[depth];
    this.leave(depth);
    this.context.budget.spend(WORK.cell >> (depth - gated));
    if (this.length === this.cells.length) {
      const full = this.cells;
      (this.cells = new Float64Array(2 * full.length)).set(full);
    }
    copy3(centre, 0, this.cells, this.length);
    copy3(half, 0, this.cells, this.length + 3);
    this.length += CELL_SIZE;
  }

  private leave(depth: number): void {
    this.context.budget.reach(Math.min(1, (this.shareDone += this.shares[depth])));
  }
}
