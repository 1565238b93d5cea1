// Dense symmetric positive-definite matrices, row-major, `size` × `size`.
import { dot } from './arrays.ts';

/** A = LLᵀ in place, reading and writing the lower triangle. False unless A is positive definite. */
export function factorCholesky(a: Float64Array, size: number): boolean {
  for (let i = 0; i < size; i++) {
    const row = i * size;
    for (let j = 0; j < i; j++) {
      a[row + j] = (a[row + j] - longDot(a, row, j * size, j)) / a[j * size + j];
    }
    const pivot = a[row + i] - longDot(a, row, row, i);
    if (!(pivot > 0)) return false;
    a[row + i] = Math.sqrt(pivot);
  }
  return true;
}

/** v ← L⁻¹v. */
export function solveLower(factor: Float64Array, size: number, v: Float64Array): void {
  for (let i = 0; i < size; i++) v[i] = (v[i] - dot(factor, i * size, v, 0, i)) / factor[i * size + i];
}

/** v ← L⁻ᵀv. */
export function solveUpper(factor: Float64Array, size: number, v: Float64Array): void {
  for (let i = size - 1; i >= 0; i--) {
    const value = (v[i] /= factor[i * size + i]);
    for (let j = 0; j < i; j++) v[j] -= factor[i * size + j] * value;
  }
}

/** The whole of A⁻¹ = L⁻ᵀL⁻¹, from A's factor. */
export function invertFromFactor(factor: Float64Array, size: number, inverse: Float64Array): void {
  // Row j of the upper triangle takes column j of L⁻¹, so that every inner product runs along rows.
  for (let j = 0; j < size; j++) {
    const row = j * size;
    inverse[row + j] = 1 / factor[row + j];
    for (let i = j + 1; i < size; i++) {
      inverse[row + i] = -dot(factor, i * size + j, inverse, row + j, i - j) / factor[i * size + i];
    }
  }
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++)
      inverse[i * size + j] = longDot(inverse, i * size + i, j * size + i, size - i);
  }
  mirrorLower(inverse, size);
}

export function mirrorLower(a: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) a[j * size + i] = a[i * size + j];
  }
}

/** Four running sums keep the processor's adders busy on long rows. */
function longDot(a: Float64Array, p: number, q: number, count: number): number {
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  let k = 0;
  for (; k + 3 < count; k += 4) {
    s0 += a[p + k] * a[q + k];
    s1 += a[p + k + 1] * a[q + k + 1];
    s2 += a[p + k + 2] * a[q + k + 2];
    s3 += a[p + k + 3] * a[q + k + 3];
  }
  for (; k < count; k++) s0 += a[p + k] * a[q + k];
  return s0 + s1 + s2 + s3;
}
