// Dense symmetric positive-definite matrices, row-major, `size` × `size`.
import { dot } from './arrays.ts';

/** A = LLᵀ in place, reading and writing the lower triangle. False unless A is positive definite. */
export function factorCholesky(a: Float64Array, size: number): boolean {
  // Column by column, so that the entries below a pivot do not wait for one another; two rows at a time.
  for (let j = 0; j < size; j++) {
    const top = j * size;
    const pivot = a[top + j] - dot(a, top, a, top, j);
    if (!(pivot > 0)) return false;
    const inverse = 1 / (a[top + j] = Math.sqrt(pivot));
    for (let i = j + 1; i < size; i += 2) {
      const upper = i * size;
      const lower = i + 1 < size ? upper + size : upper;
      let upperRest = a[upper + j];
      let lowerRest = a[lower + j];
      for (let k = 0; k < j; k++) {
        upperRest -= a[upper + k] * a[top + k];
        lowerRest -= a[lower + k] * a[top + k];
      }
      a[upper + j] = upperRest * inverse;
      a[lower + j] = lowerRest * inverse;
    }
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

/** The lower triangle of A⁻¹ = L⁻ᵀL⁻¹, from A's factor. */
export function invertFromFactor(factor: Float64Array, size: number, inverse: Float64Array): void {
  // Row j of the upper triangle takes column j of L⁻¹, so that every inner product runs along rows.
  for (let i = 0; i < size; i++) {
    const row = i * size;
    const reciprocal = (inverse[row + i] = 1 / factor[row + i]);
    for (let j = 0; j < i; j++) {
      let sum = 0;
      for (let k = j; k < i; k++) sum -= factor[row + k] * inverse[j * size + k];
      inverse[j * size + i] = sum * reciprocal;
    }
  }
  for (let i = 0; i < size; i++) {
    // Two entries at a time; the diagonal is overwritten last.
    for (let j = 0; j <= i; j += 2) {
      const left = j * size;
      const right = j < i ? left + size : left;
      let leftSum = 0;
      let rightSum = 0;
      for (let k = i; k < size; k++) {
        leftSum += inverse[i * size + k] * inverse[left + k];
        rightSum += inverse[i * size + k] * inverse[right + k];
      }
      inverse[i * size + j] = leftSum;
      if (j < i) inverse[i * size + j + 1] = rightSum;
    }
  }
}

export function mirrorLower(a: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) a[j * size + i] = a[i * size + j];
  }
}

/** vᵀA⁻¹v, from A's lower triangle; infinite unless A is positive definite. It overwrites both. */
export function squaredMahalanobis(v: Float64Array, a: Float64Array): number {
  if (!factorCholesky(a, v.length)) return Infinity;
  solveLower(a, v.length, v);
  return dot(v, 0, v, 0, v.length);
}
