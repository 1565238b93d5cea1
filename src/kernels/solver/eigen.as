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

@inline export function decompose(count: i32): void {
  vectors.clear(16);
  for (let i = 0; i < count; i++) vectors[5 * i] = 1;
  for (let sweep = 0, isRotated = 1; isRotated && sweep < MAX_SWEEPS; sweep++) {
    // Two rotations that share no axis follow one another, so that the processor can overlap them.
    isRotated = rotate(0, 1, 2, 3, count);
    if (count > 3) isRotated |= rotate(2, 3, 0, 1, count);
    if (count > 2) isRotated |= rotate(0, 2, 1, 3, count);
    if (count > 3) isRotated |= rotate(1, 3, 0, 2, count) | rotate(0, 3, 1, 2, count);
    if (count > 2) isRotated |= rotate(1, 2, 0, 3, count);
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
@inline function rotate(p: i32, q: i32, third: i32, fourth: i32, count: i32): i32 {
  const first = matrix[5 * p], off = matrix[4 * p + q], second = matrix[5 * q];
  if (!(abs(off) > 1e-16 * (abs(first) + abs(second)))) return 0;
  const gap = second - first;
  const opposite = (gap < 0 ? -2 : gap > 0 || off > 0 ? 2 : -2) * off;
  const adjacent = abs(gap) + sqrt(gap * gap + 4 * off * off);
  const inverse = 1 / sqrt(adjacent * adjacent + opposite * opposite);
  const cos = adjacent * inverse, sin = opposite * inverse, shift = (opposite / adjacent) * off;
  mix(eigenvector(p), eigenvector(q), cos, sin);
  if (third < count) turnEntries(p, q, third, cos, sin);
  if (fourth < count) turnEntries(p, q, fourth, cos, sin);
  matrix[5 * p] = first - shift;
  matrix[5 * q] = second + shift;
  matrix[4 * p + q] = matrix[4 * q + p] = 0;
  return 1;
}

@inline function turnEntries(p: i32, q: i32, other: i32, cos: f64, sin: f64): void {
  const a = matrix[4 * p + other], b = matrix[4 * q + other];
  matrix[4 * p + other] = matrix[4 * other + p] = cos * a - sin * b;
  matrix[4 * q + other] = matrix[4 * other + q] = sin * a + cos * b;
}

/** Rotates two rows of four into one another. */
@inline function mix(u: Floats, v: Floats, cos: f64, sin: f64): void {
  const a = u.pair(0), b = v.pair(0), c = u.pair(2), d = v.pair(2);
  u.setPair(0, dot(a, both(cos), b, both(-sin)));
  v.setPair(0, dot(a, both(sin), b, both(cos)));
  u.setPair(2, dot(c, both(cos), d, both(-sin)));
  v.setPair(2, dot(c, both(sin), d, both(cos)));
}
