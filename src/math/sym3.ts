// Symmetric 3×3 matrices, packed as [xx, xy, xz, yy, yz, zz]. In 2-D the z entries are zero.

export type Dimension = 2 | 3;

/** Where entry (row, column) is packed: `PACKED[3 * row + column]`. */
export const PACKED = Int32Array.of(0, 1, 2, 1, 3, 4, 2, 4, 5);

export function trace(m: Float64Array, at: number): number {
  return m[at] + m[at + 3] + m[at + 5];
}

/** tr(AB). */
export function traceOfProduct(a: Float64Array, i: number, b: Float64Array, j: number): number {
  const diagonal = a[i] * b[j] + a[i + 3] * b[j + 3] + a[i + 5] * b[j + 5];
  return diagonal + 2 * (a[i + 1] * b[j + 1] + a[i + 2] * b[j + 2] + a[i + 4] * b[j + 4]);
}

/** tr(M) tr(M⁻¹), which is above the ratio of its axes' variances. Infinite unless the determinant is positive. */
export function elongation(m: Float64Array, at: number, dim: Dimension): number {
  const xx = m[at];
  const xy = m[at + 1];
  const xz = m[at + 2];
  const yy = m[at + 3];
  const yz = m[at + 4];
  const zz = m[at + 5];
  const planar = xx * yy - xy * xy;
  const minors = dim === 2 ? xx + yy : planar + xx * zz - xz * xz + yy * zz - yz * yz;
  const determinant = dim === 2 ? planar : planar * zz + 2 * xy * xz * yz - xx * yz * yz - yy * xz * xz;
  return determinant > 0 ? (trace(m, at) * minors) / determinant : Infinity;
}

/** vᵀMv. */
export function quadraticForm(m: Float64Array, at: number, x: number, y: number, z: number): number {
  return (
    m[at] * x * x +
    m[at + 3] * y * y +
    m[at + 5] * z * z +
    2 * (m[at + 1] * x * y + m[at + 2] * x * z + m[at + 4] * y * z)
  );
}

/** M += scale · vvᵀ. */
export function addOuter(m: Float64Array, at: number, scale: number, x: number, y: number, z: number): void {
  m[at] += scale * x * x;
  m[at + 1] += scale * x * y;
  m[at + 2] += scale * x * z;
  m[at + 3] += scale * y * y;
  m[at + 4] += scale * y * z;
  m[at + 5] += scale * z * z;
}

/** Whether a covariance is a multiple of the identity, which no rotation changes. */
export function isRound(m: Float64Array, at: number): boolean {
  const isDiagonal = m[at + 1] === 0 && m[at + 2] === 0 && m[at + 4] === 0;
  return isDiagonal && m[at] >= 0 && m[at] === m[at + 3] && m[at] === m[at + 5];
}

/** M ← AMAᵀ, or AᵀMA if `back`, for a row-major A that rotates axes. A round M stays exactly as it is. */
export function rotateAxes(axes: Float64Array, back: boolean, m: Float64Array, at: number): void {
  const round = Math.min(m[at], m[at + 3], m[at + 5]);
  const xx = m[at] - round;
  const xy = m[at + 1];
  const xz = m[at + 2];
  const yy = m[at + 3] - round;
  const yz = m[at + 4];
  const zz = m[at + 5] - round;
  const rowStep = back ? 1 : 3;
  const step = back ? 3 : 1;
  for (let i = 0; i < 3; i++) {
    const a = axes[rowStep * i];
    const b = axes[rowStep * i + step];
    const c = axes[rowStep * i + 2 * step];
    for (let j = 0; j <= i; j++) {
      const entry =
        (xx * a + xy * b + xz * c) * axes[rowStep * j] +
        (xy * a + yy * b + yz * c) * axes[rowStep * j + step] +
        (xz * a + yz * b + zz * c) * axes[rowStep * j + 2 * step];
      m[at + PACKED[3 * i + j]] = i === j ? Math.max(0, entry + round) : entry;
    }
  }
}

/** Packs the diagonal block that begins at column `first` of a row-major matrix. */
export function packFrom(
  matrix: Float64Array,
  size: number,
  first: number,
  dim: Dimension,
  out: Float64Array,
  at: number,
): void {
  for (let i = 0; i < dim; i++)
    for (let j = 0; j <= i; j++) out[at + PACKED[3 * i + j]] = matrix[(first + i) * size + first + j];
}
