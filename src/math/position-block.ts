import { dot3 } from './arrays.ts';
import { Block, SINGULAR_PIVOT } from './block.ts';
import type { SmallEigen } from './eigen.ts';
import {
  addOuter,
  type Dimension,
  isDiagonal,
  PACKED,
  quadraticForm,
  separateLargestEigenvalue,
  trace,
} from './sym3.ts';

/** A block that is a position alone. Its loops are written out, since they run for every range. */
export class PositionBlock extends Block {
  constructor(dim: Dimension) {
    super(dim, 3);
  }

  override dot(a: Float64Array, aAt: number, b: Float64Array, bAt: number): number {
    return dot3(a, aAt, b, bAt);
  }

  override clear(v: Float64Array, m: Float64Array): void {
    v[0] = v[1] = v[2] = m[0] = m[1] = m[2] = m[3] = m[4] = m[5] = 0;
  }

  override addScaled(
    scale: number,
    from: Float64Array,
    fromAt: number,
    to: Float64Array,
    toAt: number,
  ): void {
    to[toAt] += scale * from[fromAt];
    to[toAt + 1] += scale * from[fromAt + 1];
    to[toAt + 2] += scale * from[fromAt + 2];
  }

  override combine(
    weights: Float64Array,
    at: number,
    columns: Int32Array,
    vectors: Float64Array,
    begin: number,
    end: number,
  ): Float64Array {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let i = begin; i < end; i++) {
      const weight = weights[at + columns[i]];
      x += weight * vectors[3 * i];
      y += weight * vectors[3 * i + 1];
      z += weight * vectors[3 * i + 2];
    }
    this.vector[0] = x;
    this.vector[1] = y;
    this.vector[2] = z;
    return this.vector;
  }

  override trace(m: Float64Array, at: number): number {
    return this.dim === 3 ? trace(m, at) : m[at] + m[at + 3];
  }

  override quadraticForm(m: Float64Array, at: number, v: Float64Array, i: number): number {
    return quadraticForm(m, at, v[i], v[i + 1], v[i + 2]);
  }

  override addOuter(m: Float64Array, at: number, scale: number, v: Float64Array, i: number): void {
    addOuter(m, at, scale, v[i], v[i + 1], v[i + 2]);
  }

  override addSymmetricProduct(m: Float64Array, u: Float64Array, i: number, v: Float64Array): void {
    m[0] += 2 * u[i] * v[0];
    m[1] += u[i] * v[1] + u[i + 1] * v[0];
    m[2] += u[i] * v[2] + u[i + 2] * v[0];
    m[3] += 2 * u[i + 1] * v[1];
    m[4] += u[i + 1] * v[2] + u[i + 2] * v[1];
    m[5] += 2 * u[i + 2] * v[2];
  }

  override tryFactor(m: Float64Array, at: number, ridge: number, root = this.root, rootAt = 0): boolean {
    const floor = SINGULAR_PIVOT * Math.abs(this.trace(m, at));
    const pivotX = m[at] + ridge;
    if (!(pivotX > floor)) return false;
    const r00 = 1 / Math.sqrt(pivotX);
    const l10 = m[at + 1] * r00;
    const pivotY = m[at + 3] + ridge - l10 * l10;
    if (!(pivotY > floor)) return false;
    const r11 = 1 / Math.sqrt(pivotY);
    const r10 = -l10 * r00 * r11;
    if (this.dim === 3) {
      const l20 = m[at + 2] * r00;
      const l21 = (m[at + 4] - l20 * l10) * r11;
      const pivotZ = m[at + 5] + ridge - l20 * l20 - l21 * l21;
      if (!(pivotZ > floor)) return false;
      const r22 = (root[rootAt + 5] = 1 / Math.sqrt(pivotZ));
      root[rootAt + 4] = -l21 * r11 * r22;
      root[rootAt + 2] = -(l20 * r00 + l21 * r10) * r22;
    }
    root[rootAt] = r00;
    root[rootAt + 1] = r10;
    root[rootAt + 3] = r11;
    return true;
  }

  override applyRoot(root: Float64Array, at: number, v: Float64Array, i: number): void {
    v[i + 2] = root[at + 2] * v[i] + root[at + 4] * v[i + 1] + root[at + 5] * v[i + 2];
    v[i + 1] = root[at + 1] * v[i] + root[at + 3] * v[i + 1];
    v[i] *= root[at];
  }

  override applyRootTransposed(root: Float64Array, at: number, v: Float64Array, i: number): void {
    v[i] = root[at] * v[i] + root[at + 1] * v[i + 1] + root[at + 2] * v[i + 2];
    v[i + 1] = root[at + 3] * v[i + 1] + root[at + 4] * v[i + 2];
    v[i + 2] *= root[at + 5];
  }

  override sandwich(root: Float64Array, at: number, m: Float64Array, out: Float64Array, outAt: number): void {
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

  override decompose(m: Float64Array, at: number): SmallEigen {
    const { eigen } = this;
    if (this.dim === 2) return eigen.decomposePlanar(m[at], m[at + 1], m[at + 3]);
    for (let i = 0; i < 9; i++) eigen.matrix[i] = m[at + PACKED[i]];
    return eigen.decompose(this.free);
  }

  override largestEigenvalue(m: Float64Array, at: number): number {
    const isSpatial = this.dim === 3;
    if (isDiagonal(m, at)) return Math.max(0, m[at], m[at + 3], isSpatial ? m[at + 5] : 0);
    return Math.max(
      0,
      (isSpatial ? separateLargestEigenvalue(m, at) : undefined) ?? super.largestEigenvalue(m, at),
    );
  }
}
