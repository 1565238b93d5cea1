// The cluster's dense algebra: the twin of `math/cholesky.ts` and `graph/dense.ts`. It works on pairs, so the
// root of an odd cluster has one row more, which is independent of the rest.
import {
  both, dot, Floats, high, highs, invert, low, lows, mul, mulAdd, pair, sub, times, totals,
} from './pairs';
import {
  clusterCovariance, clusterInformation, clusterRoot, clusterSize, panel, panelWidth, rootSize, step,
} from './workspace';

/**
 * matrix += sign · AᵀA over the first `depth` rows of the panel, four by four, as far as the lower triangle. Blocks
 * that hang over its edge add zeros. If `isLower`, A is lower triangular.
 */
function addPanelProduct(matrix: Floats, size: i32, depth: i32, sign: f64, isLower: bool): void {
  const width = panelWidth;
  for (let i = 0; i < size; i += 4) {
    for (let j = 0; j <= i; j += 4) {
      let a0 = both(0), a1 = both(0), b0 = both(0), b1 = both(0);
      let c0 = both(0), c1 = both(0), d0 = both(0), d1 = both(0);
      const first = isLower ? i : 0;
      let rows = panel.from(first * width + i);
      let columns = panel.from(first * width + j);
      for (let k = first; k < depth; k++, rows = rows.from(width), columns = columns.from(width)) {
        const left = columns.pair(0);
        const right = columns.pair(2);
        let value = rows.both(0);
        a0 = mulAdd(value, left, a0);
        a1 = mulAdd(value, right, a1);
        value = rows.both(1);
        b0 = mulAdd(value, left, b0);
        b1 = mulAdd(value, right, b1);
        value = rows.both(2);
        c0 = mulAdd(value, left, c0);
        c1 = mulAdd(value, right, c1);
        value = rows.both(3);
        d0 = mulAdd(value, left, d0);
        d1 = mulAdd(value, right, d1);
      }
      const block = matrix.from(i * size + j);
      addFour(block, a0, a1, sign);
      addFour(block.from(size), b0, b1, sign);
      addFour(block.from(2 * size), c0, c1, sign);
      addFour(block.from(3 * size), d0, d1, sign);
    }
  }
}

@inline function addFour(row: Floats, left: v128, right: v128, sign: f64): void {
  row.addPair(0, times(left, sign));
  row.addPair(2, times(right, sign));
}

/**
 * A + ridge·I = LLᵀ in place, two rows and two columns at a time. Each 2×2 block on the diagonal is left
 * holding its own inverse, so that nothing later divides. False unless it is positive definite.
 */
export function factorCholesky(a: Floats, size: i32, ridge: f64): bool {
  for (let j = 0; j < size; j += 2) {
    const top = a.from(j * size);
    let r00: f64 = 0, r10: f64 = 0, r11: f64 = 0;
    for (let i = j; i < size; i += 2) {
      const row = a.from(i * size);
      let upperLeft = both(0), upperRight = both(0), lowerLeft = both(0), lowerRight = both(0);
      for (let k = 0; k < j; k += 2) {
        upperLeft = mulAdd(row.pair(k), top.pair(k), upperLeft);
        upperRight = mulAdd(row.pair(k), top.pair(size + k), upperRight);
        lowerLeft = mulAdd(row.pair(size + k), top.pair(k), lowerLeft);
        lowerRight = mulAdd(row.pair(size + k), top.pair(size + k), lowerRight);
      }
      const left = sub(lows(row.pair(j), row.pair(size + j)), totals(upperLeft, lowerLeft));
      const right = sub(highs(row.pair(j), row.pair(size + j)), totals(upperRight, lowerRight));
      let first = times(left, r00);
      let second = dot(left, both(r10), right, both(r11));
      if (i == j) {
        const pivot = low(left) + ridge;
        const determinant = pivot * (high(right) + ridge) - high(left) * high(left);
        if (!(pivot > 0 && determinant > 0)) return false;
        const inverses = invert(f64x2.sqrt(pair(pivot, determinant)));
        first = pair((r00 = low(inverses)), (r10 = -high(left) * r00 * high(inverses)));
        second = pair(0, (r11 = pivot * r00 * high(inverses)));
      }
      row.setPair(j, lows(first, second));
      row.setPair(size + j, highs(first, second));
    }
  }
  return true;
}

/** v ← L⁻¹v. */
export function solveLower(l: Floats, size: i32, v: Floats): void {
  for (let i = 0; i < size; i += 2) {
    const row = l.from(i * size);
    let upper = both(0), lower = both(0);
    for (let k = 0; k < i; k += 2) {
      upper = mulAdd(row.pair(k), v.pair(k), upper);
      lower = mulAdd(row.pair(size + k), v.pair(k), lower);
    }
    const rest = sub(v.pair(i), totals(upper, lower));
    v.setPair(i, totals(mul(row.pair(i), rest), mul(row.pair(size + i), rest)));
  }
}

/** v ← L⁻ᵀv. */
export function solveUpper(l: Floats, size: i32, v: Floats): void {
  for (let i = size - 2; i >= 0; i -= 2) {
    const row = l.from(i * size);
    const solved = dot(row.pair(i), v.both(i), row.pair(size + i), v.both(i + 1));
    v.setPair(i, solved);
    for (let k = 0; k < i; k += 2)
      v.setPair(k, sub(v.pair(k), dot(row.pair(k), lows(solved, solved), row.pair(size + k), highs(solved, solved))));
  }
}

export function subtractPanel(rows: i32): void {
  addPanelProduct(clusterInformation, clusterSize, rows, -1, false);
}

export function factorRoot(): bool {
  return factorCholesky(clusterRoot, rootSize, 0);
}

export function solveByRoot(isTransposed: bool): void {
  if (isTransposed) solveUpper(clusterRoot, rootSize, step);
  else solveLower(clusterRoot, rootSize, step);
}

/** Writes the lower triangle of L⁻ᵀL⁻¹ to the cluster's covariance, in rows of `rootSize`, with L⁻¹ built in the panel. */
export function invertRoot(): void {
  const size = rootSize;
  const width = panelWidth;
  panel.clear(size * width);
  for (let i = 0; i < size; i += 2) {
    const row = clusterRoot.from(i * size);
    const inverse = panel.from(i * width);
    for (let j = 0; j < i; j += 4) {
      let upperLeft = both(0), upperRight = both(0), lowerLeft = both(0), lowerRight = both(0);
      for (let k = j, known = panel.from(j * width + j); k < i; k++, known = known.from(width)) {
        upperLeft = sub(upperLeft, mul(row.both(k), known.pair(0)));
        upperRight = sub(upperRight, mul(row.both(k), known.pair(2)));
        lowerLeft = sub(lowerLeft, mul(row.both(size + k), known.pair(0)));
        lowerRight = sub(lowerRight, mul(row.both(size + k), known.pair(2)));
      }
      inverse.setPair(j, mul(upperLeft, row.both(i)));
      inverse.setPair(j + 2, mul(upperRight, row.both(i)));
      inverse.setPair(width + j, dot(upperLeft, row.both(size + i), lowerLeft, row.both(size + i + 1)));
      inverse.setPair(width + j + 2, dot(upperRight, row.both(size + i), lowerRight, row.both(size + i + 1)));
    }
    inverse.setPair(i, row.pair(i));
    inverse.setPair(width + i, row.pair(size + i));
  }
  clusterCovariance.clear(size * size);
  addPanelProduct(clusterCovariance, size, size, 1, true);
  if (size > clusterSize) panel[clusterSize * (width + 1)] = 0;
}
