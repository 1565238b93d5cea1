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

/**
 * By the trigonometric root of the characteristic cubic, with M = mean · I + spread · B. Undefined where the second
 * eigenvalue is close to it, since that form then loses digits.
 */
export function separateLargestEigenvalue(m: Float64Array, at: number): number | undefined {
  const mean = trace(m, at) / 3;
  const xx = m[at] - mean;
  const xy = m[at + 1];
  const xz = m[at + 2];
  const yy = m[at + 3] - mean;
  const yz = m[at + 4];
  const zz = m[at + 5] - mean;
  const spread = Math.sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz)) / 6);
  const determinant = (xx * yy - xy * xy) * zz + 2 * xy * xz * yz - xx * yz * yz - yy * xz * xz;
  const cosine = determinant / (2 * spread * spread * spread);
  return cosine > -0.99 ? mean + 2 * spread * Math.cos(Math.acos(Math.min(cosine, 1)) / 3) : undefined;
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

export function isDiagonal(m: Float64Array, at: number): boolean {
  return m[at + 1] === 0 && m[at + 2] === 0 && m[at + 4] === 0;
}

/** Whether a covariance is a multiple of the identity, which no rotation changes. */
export function isRound(m: Float64Array, at: number): boolean {
  return isDiagonal(m, at) && m[at] >= 0 && m[at] === m[at + 3] && m[at] === m[at + 5];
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
  for (let i = 0, row = 0; i < 3; i++, row += rowStep) {
    const a = axes[row];
    const b = axes[row + step];
    const c = axes[row + 2 * step];
    const x = xx * a + xy * b + xz * c;
    const y = xy * a + yy * b + yz * c;
    const z = xz * a + yz * b + zz * c;
    m[at + PACKED[4 * i]] = Math.max(0, x * a + y * b + z * c + round);
    for (let j = 0, other = 0; j < i; j++, other += rowStep)
      m[at + PACKED[3 * i + j]] = x * axes[other] + y * axes[other + step] + z * axes[other + 2 * step];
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
