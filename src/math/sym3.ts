// Symmetric 3×3 matrices, packed as [xx, xy, xz, yy, yz, zz]. In 2-D the z entries are zero.
// A "root" is the lower-triangular R with M⁻¹ = RᵀR, packed as [r00, r10, r20, r11, r21, r22].

export type Dimension = 2 | 3;

/** Where entry (row, column) is packed: `PACKED[3 * row + column]`. */
export const PACKED = Int32Array.of(0, 1, 2, 1, 3, 4, 2, 4, 5);

/** A pivot this far below the trace is rounding error. */
export const SINGULAR_PIVOT = 1e-14;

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

/** The root of M + ridge·I. False, with `root` untouched, unless that is positive definite. */
export function inverseRoot(
  m: Float64Array,
  at: number,
  dim: Dimension,
  ridge: number,
  root: Float64Array,
  rootAt: number,
): boolean {
  const floor = SINGULAR_PIVOT * Math.abs(dim === 3 ? trace(m, at) : m[at] + m[at + 3]);
  const pivotX = m[at] + ridge;
  if (!(pivotX > floor)) return false;
  const r00 = 1 / Math.sqrt(pivotX);
  const l10 = m[at + 1] * r00;
  const pivotY = m[at + 3] + ridge - l10 * l10;
  if (!(pivotY > floor)) return false;
  const r11 = 1 / Math.sqrt(pivotY);
  const r10 = -l10 * r00 * r11;
  let r20 = 0;
  let r21 = 0;
  let r22 = 0;
  if (dim === 3) {
    const l20 = m[at + 2] * r00;
    const l21 = (m[at + 4] - l20 * l10) * r11;
    const pivotZ = m[at + 5] + ridge - l20 * l20 - l21 * l21;
    if (!(pivotZ > floor)) return false;
    r22 = 1 / Math.sqrt(pivotZ);
    r21 = -l21 * r11 * r22;
    r20 = -(l20 * r00 + l21 * r10) * r22;
  }
  root[rootAt] = r00;
  root[rootAt + 1] = r10;
  root[rootAt + 2] = r20;
  root[rootAt + 3] = r11;
  root[rootAt + 4] = r21;
  root[rootAt + 5] = r22;
  return true;
}

/** The root of a semi-definite M, with `leastRidge` where it is singular. A trace of that keeps any inverse finite. */
export function guardedRoot(
  m: Float64Array,
  at: number,
  dim: Dimension,
  leastRidge: number,
  root: Float64Array,
  rootAt: number,
): void {
  if (inverseRoot(m, at, dim, SINGULAR_PIVOT * leastRidge, root, rootAt)) return;
  inverseRoot(m, at, dim, leastRidge + 100 * SINGULAR_PIVOT * trace(m, at), root, rootAt);
}

/** v ← Rv. */
export function applyRoot(root: Float64Array, at: number, v: Float64Array, i: number): void {
  v[i + 2] = root[at + 2] * v[i] + root[at + 4] * v[i + 1] + root[at + 5] * v[i + 2];
  v[i + 1] = root[at + 1] * v[i] + root[at + 3] * v[i + 1];
  v[i] *= root[at];
}

/** v ← Rᵀv. */
export function applyRootTransposed(root: Float64Array, at: number, v: Float64Array, i: number): void {
  v[i] = root[at] * v[i] + root[at + 1] * v[i + 1] + root[at + 2] * v[i + 2];
  v[i + 1] = root[at + 3] * v[i + 1] + root[at + 4] * v[i + 2];
  v[i + 2] *= root[at + 5];
}

/** M ← AMAᵀ, or AᵀMA if `back`, for a row-major A that turns axes. A round M stays exactly as it is. */
export function turnAxes(axes: Float64Array, back: boolean, m: Float64Array, at: number): void {
  const round = Math.min(m[at], m[at + 3], m[at + 5]);
  const [xx, xy, xz, yy, yz, zz] = [
    m[at] - round,
    m[at + 1],
    m[at + 2],
    m[at + 3] - round,
    m[at + 4],
    m[at + 5] - round,
  ];
  const [rowStep, step] = back ? [1, 3] : [3, 1];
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

export const IDENTITY = Float64Array.of(1, 0, 0, 1, 0, 1);

/** out = RᵀMR. With M the identity, this is the inverse that the root stands for. */
export function sandwich(
  root: Float64Array,
  at: number,
  m: Float64Array,
  out: Float64Array,
  outAt: number,
): void {
  const r00 = root[at];
  const r10 = root[at + 1];
  const r20 = root[at + 2];
  const r11 = root[at + 3];
  const r21 = root[at + 4];
  const r22 = root[at + 5];
  const a0 = m[0] * r00 + m[1] * r10 + m[2] * r20;
  const a1 = m[1] * r00 + m[3] * r10 + m[4] * r20;
  const a2 = m[2] * r00 + m[4] * r10 + m[5] * r20;
  const b1 = m[3] * r11 + m[4] * r21;
  const b2 = m[4] * r11 + m[5] * r21;
  out[outAt] = r00 * a0 + r10 * a1 + r20 * a2;
  out[outAt + 1] = r11 * a1 + r21 * a2;
  out[outAt + 2] = r22 * a2;
  out[outAt + 3] = r11 * b1 + r21 * b2;
  out[outAt + 4] = r22 * b2;
  out[outAt + 5] = r22 * r22 * m[5];
}
