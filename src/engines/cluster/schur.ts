// S −= ZᵀZ over the targets' columns: the innermost loop of a large solve. Only the lower triangle of S
// is read later.
import { clear, floats } from '../../math/arrays.ts';
import type { Problem } from '../../model/problem.ts';

/** A target that touches this share of the cluster's columns is cheaper to treat as touching all. */
export const DENSE_SHARE = 0.55;
/** Rows of Z gathered for one product: enough to keep the sums in registers, few enough for the cache. */
export const PANEL_DEPTH = 96;

export class SchurSum {
  private readonly problem: Problem;
  private readonly information: Float64Array;
  /** Zᵀ of the dense targets not yet subtracted: `depth` numbers for each column, `filled` of them in use. */
  private readonly panel: Float64Array;
  private readonly depth: number;
  private filled = 0;

  constructor(problem: Problem, information: Float64Array) {
    const { dim, targets, cluster } = problem;
    this.problem = problem;
    this.information = information;
    this.depth = Math.min(PANEL_DEPTH, dim * targets.count);
    this.panel = floats(this.depth * (cluster.size + (cluster.size & 1)));
  }

  /** Subtracts `weight` × ZᵀZ for one target, by the next `flush` at the latest. */
  subtract(target: number, coupling: Float64Array, weight: number): void {
    const { panel, depth, filled } = this;
    const { dim, cluster } = this.problem;
    const { columns, size } = cluster;
    const begin = cluster.first[target];
    const end = cluster.first[target + 1];
    if (end - begin < DENSE_SHARE * size)
      return subtractProducts(this.information, size, coupling, columns, begin, end, weight);
    for (let column = 0; column < size && end - begin < size; column++)
      clear(panel, column * depth + filled, dim);
    const scale = Math.sqrt(weight);
    for (let i = begin; i < end; i++) {
      const at = columns[i] * depth + filled;
      panel[at] = scale * coupling[3 * i];
      panel[at + 1] = scale * coupling[3 * i + 1];
      if (dim === 3) panel[at + 2] = scale * coupling[3 * i + 2];
    }
    if ((this.filled += dim) === depth) this.flush();
  }

  flush(): void {
    if (this.filled > 0)
      subtractPanel(this.information, this.problem.cluster.size, this.panel, this.depth, this.filled);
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

/** Two rows by two columns at a time. An odd size has a last row of zeros in the panel. */
function subtractPanel(
  information: Float64Array,
  size: number,
  panel: Float64Array,
  depth: number,
  filled: number,
): void {
  for (let i = 0; i < size; i += 2) {
    for (let j = 0; j <= i; j += 2) {
      let upperLeft = 0;
      let upperRight = 0;
      let lowerLeft = 0;
      let lowerRight = 0;
      for (let a = i * depth, b = j * depth, end = a + filled; a < end; a++, b++) {
        const upper = panel[a];
        const lower = panel[a + depth];
        const left = panel[b];
        const right = panel[b + depth];
        upperLeft += upper * left;
        upperRight += upper * right;
        lowerLeft += lower * left;
        lowerRight += lower * right;
      }
      const at = i * size + j;
      information[at] -= upperLeft;
      if (j < i) information[at + 1] -= upperRight;
      if (i + 1 === size) continue;
      information[at + size] -= lowerLeft;
      information[at + size + 1] -= lowerRight;
    }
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
