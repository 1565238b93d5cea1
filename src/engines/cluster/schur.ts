// S −= ZᵀZ over the targets' columns: the innermost loop of a large solve. Only the lower triangle of S
// is read later.
import { clear } from '../../math/arrays.ts';
import type { Problem } from '../../model/problem.ts';
import type { Dense } from './dense.ts';

/** A target that touches this share of the cluster's columns is cheaper to treat as touching all. */
export const DENSE_SHARE = 0.55;
/** Rows of Z gathered for one product: enough to keep the sums in registers, few enough for the cache. */
export const PANEL_DEPTH = 96;

export function panelRowsFor({ dim, targets }: Problem): number {
  return Math.min(PANEL_DEPTH, dim * targets.count);
}

export class SchurSum {
  private readonly problem: Problem;
  private readonly information: Float64Array;
  /** Its panel holds Z of the dense targets not yet subtracted, in this many rows. */
  private readonly dense: Dense;
  private filled = 0;

  constructor(problem: Problem, information: Float64Array, dense: Dense) {
    this.problem = problem;
    this.information = information;
    this.dense = dense;
  }

  /** Subtracts `weight` × ZᵀZ for one target, by the next `flush` at the latest. */
  subtract(target: number, coupling: Float64Array, weight: number): void {
    const { panel, panelWidth } = this.dense;
    const { dim, cluster } = this.problem;
    const { columns, size } = cluster;
    const begin = cluster.first[target];
    const end = cluster.first[target + 1];
    if (end - begin < DENSE_SHARE * size)
      return subtractProducts(this.information, size, coupling, columns, begin, end, weight);
    const row = this.filled * panelWidth;
    if (end - begin < size) clear(panel, row, dim * panelWidth);
    const scale = Math.sqrt(weight);
    for (let i = begin; i < end; i++) {
      const at = row + columns[i];
      panel[at] = scale * coupling[3 * i];
      panel[at + panelWidth] = scale * coupling[3 * i + 1];
      if (dim === 3) panel[at + 2 * panelWidth] = scale * coupling[3 * i + 2];
    }
    if ((this.filled += dim) === PANEL_DEPTH) this.flush(false);
  }

  flush(isLast = true): void {
    this.dense.subtractPanel(this.information, this.filled, isLast);
    this.filled = 0;
  }
}

function subtractProducts(
  information: Float64Array,
  size: number,
  coupling: Float64Array,
  columns: Int32Array,
  begin: number,
  end: number,
  weight: number,
): void {
  for (let i = begin; i < end; i++) {
    const x = weight * coupling[3 * i];
    const y = weight * coupling[3 * i + 1];
    const z = weight * coupling[3 * i + 2];
    const row = columns[i] * size;
    for (let j = begin; j <= i; j++)
      information[row + columns[j]] -=
        x * coupling[3 * j] + y * coupling[3 * j + 1] + z * coupling[3 * j + 2];
  }
}

/** The way back: middle += Z P Zᵀ over the columns `begin` up to `end`, summed over P's lower triangle. */
export function addSpread(
  covariance: Float64Array,
  size: number,
  coupling: Float64Array,
  columns: Int32Array,
  begin: number,
  end: number,
  middle: Float64Array,
): void {
  for (let i = begin; i < end; i++) {
    const row = columns[i] * size;
    const x = coupling[3 * i];
    const y = coupling[3 * i + 1];
    const z = coupling[3 * i + 2];
    const halfDiagonal = covariance[row + columns[i]] / 2;
    let u = halfDiagonal * x;
    let v = halfDiagonal * y;
    let w = halfDiagonal * z;
    for (let j = begin; j < i; j++) {
      const entry = covariance[row + columns[j]];
      u += entry * coupling[3 * j];
      v += entry * coupling[3 * j + 1];
      w += entry * coupling[3 * j + 2];
    }
    middle[0] += 2 * x * u;
    middle[1] += x * v + y * u;
    middle[2] += x * w + z * u;
    middle[3] += 2 * y * v;
    middle[4] += y * w + z * v;
    middle[5] += 2 * z * w;
  }
}
