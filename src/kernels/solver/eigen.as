// Jacobi's method for up to four rows: the twin of `math/eigen.ts`.
import { packedAt } from './algebra';
import { MAX_SWEEPS } from './constants';
import { DIM } from './dimension';
import { dot, both, Floats } from './pairs';

/** The input of `decompose`, which overwrites it. Its rows are four long. */
export const matrix = changetype<Floats>(memory.data(8 * 16, 16));
/** Ascending. */
export const values = changetype<Floats>(memory.data(8 * 4, 16));
const vectors = changetype<Floats>(memory.data(8 * 16, 16));

@inline export function eigenvector(index: i32): Floats {
  return vectors.from(4 * index);
}

export function decomposePacked(m: Floats): void {
  for (let i = 0; i < DIM; i++) for (let j = 0; j < DIM; j++) matrix[4 * i + j] = m[packedAt(i, j)];
  decompose(DIM);
}

export function decompose(count: i32): void {
  vectors.clear(16);
  for (let i = 0; i < count; i++) vectors[5 * i] = 1;
  for (let sweep = 0, isRotated = 1; isRotated && sweep < MAX_SWEEPS; sweep++) {
    isRotated = 0;
    // Two rotations that share no axis follow one another, so that the processor can overlap them.
    for (let gap = 1; gap < 4; gap++)
      for (let p = 0; p < count; p++) if ((p ^ gap) > p && (p ^ gap) < count) isRotated |= rotate(p, p ^ gap, count);
  }
  for (let i = 0; i < count; i++) {
    values[i] = matrix[5 * i];
    for (let j = i; j > 0 && values[j] < values[j - 1]; j--) {
      const value = values[j];
      values[j] = values[j - 1];
      values[j - 1] = value;
      mix(eigenvector(j - 1), eigenvector(j), 0, 1);
    }
  }
}

/** Zeroes the entry between two axes. 0 if it is negligible already. */
@inline function rotate(p: i32, q: i32, count: i32): i32 {
  const first = matrix[5 * p], off = matrix[4 * p + q], second = matrix[5 * q];
  if (!(abs(off) > 1e-16 * (abs(first) + abs(second)))) return 0;
  const gap = second - first;
  const opposite = (gap < 0 ? -2 : gap > 0 || off > 0 ? 2 : -2) * off;
  const adjacent = abs(gap) + sqrt(gap * gap + 4 * off * off);
  const inverse = 1 / sqrt(adjacent * adjacent + opposite * opposite);
  const cos = adjacent * inverse, sin = opposite * inverse, shift = (opposite / adjacent) * off;
  mix(eigenvector(p), eigenvector(q), cos, sin);
  for (let k = 0; k < count; k++) {
    if (k == p || k == q) continue;
    const a = matrix[4 * p + k], b = matrix[4 * q + k];
    matrix[4 * p + k] = matrix[4 * k + p] = cos * a - sin * b;
    matrix[4 * q + k] = matrix[4 * k + q] = sin * a + cos * b;
  }
  matrix[5 * p] = first - shift;
  matrix[5 * q] = second + shift;
  matrix[4 * p + q] = matrix[4 * q + p] = 0;
  return 1;
}

/** Rotates two rows of four into one another. */
@inline function mix(u: Floats, v: Floats, cos: f64, sin: f64): void {
  for (let i = 0; i < 4; i += 2) {
    const a = u.pair(i), b = v.pair(i);
    u.setPair(i, dot(a, both(cos), b, both(-sin)));
    v.setPair(i, dot(a, both(sin), b, both(cos)));
  }
}
