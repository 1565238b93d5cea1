// The algebra of one node's unknowns. A vector is x, y and z, then any further coordinates; in 2-D, z is zero.
// A symmetric matrix is packed with the position's six entries first (`sym3.ts`), then the lower part of each
// further row. The root of M is the lower-triangular R with M⁻¹ = RᵀR, packed likewise.
import { addScaled, clear, dot, floats } from './arrays.ts';
import { SmallEigen } from './eigen.ts';
import { type Dimension, PACKED } from './sym3.ts';

/** A pivot this far below the trace is rounding error. */
export const SINGULAR_PIVOT = 1e-14;

export function packedAt(i: number, j: number): number {
  const row = i > j ? i : j;
  return row < 3 ? PACKED[3 * i + j] : ((row * (row + 1)) >> 1) + i + j - row;
}

/** Of any size. `PositionBlock` unrolls it for three. */
export class Block {
  /** The length of a packed matrix. */
  readonly packedSize: number;
  /** The coordinates that are unknown: all but z in 2-D. */
  readonly free: number[] = [0, 1];
  /** Left by `decompose`, until its next call. */
  readonly eigen: SmallEigen;
  /** Of the matrix last factored, for `solve` and `logVolume`. `invert` and `squaredMahalanobis` overwrite it too. */
  readonly root: Float64Array;
  /** Scratch. `combine`, `difference`, `squaredMahalanobis` and evaluating an objective overwrite it. */
  readonly vector: Float64Array;
  readonly identity: Float64Array;
  private readonly column: Float64Array;

  constructor(
    readonly dim: Dimension,
    readonly size: number,
  ) {
    this.packedSize = (size * (size + 1)) / 2;
    for (let i = dim === 3 ? 2 : 3; i < size; i++) this.free.push(i);
    this.eigen = new SmallEigen(size);
    this.root = floats(this.packedSize);
    this.vector = floats(size);
    this.column = floats(size);
    this.identity = floats(this.packedSize);
    for (let i = 0; i < size; i++) this.identity[packedAt(i, i)] = 1;
  }

  dot(a: Float64Array, aAt: number, b: Float64Array, bAt: number): number {
    return dot(a, aAt, b, bAt, this.size);
  }

  clear(vector: Float64Array, m: Float64Array): void {
    vector.fill(0);
    m.fill(0);
  }

  /** to += scale · from. */
  addScaled(scale: number, from: Float64Array, fromAt: number, to: Float64Array, toAt: number): void {
    addScaled(scale, from, fromAt, to, toAt, this.size);
  }

  /** `vector` = Σ weights[at + columns[i]] · (vector i of `vectors`), for i from `begin` up to `end`. */
  combine(
    weights: Float64Array,
    at: number,
    columns: Int32Array,
    vectors: Float64Array,
    begin: number,
    end: number,
  ): Float64Array {
    const sum = this.vector.fill(0);
    for (let i = begin; i < end; i++)
      this.addScaled(weights[at + columns[i]], vectors, this.size * i, sum, 0);
    return sum;
  }

  trace(m: Float64Array, at: number): number {
    return this.free.reduce((sum, i) => sum + m[at + packedAt(i, i)], 0);
  }

  /** vᵀMv. */
  quadraticForm(m: Float64Array, at: number, v: Float64Array, vAt: number): number {
    let sum = 0;
    for (const i of this.free)
      for (const j of this.free) sum += v[vAt + i] * m[at + packedAt(i, j)] * v[vAt + j];
    return sum;
  }

  /** M += scale · vvᵀ. */
  addOuter(m: Float64Array, at: number, scale: number, v: Float64Array, vAt: number): void {
    for (let i = 0; i < this.size; i++)
      for (let j = 0; j <= i; j++) m[at + packedAt(i, j)] += scale * v[vAt + i] * v[vAt + j];
  }

  /** M += uvᵀ + vuᵀ. */
  addSymmetricProduct(m: Float64Array, u: Float64Array, uAt: number, v: Float64Array): void {
    for (let i = 0; i < this.size; i++)
      for (let j = 0; j <= i; j++) m[packedAt(i, j)] += u[uAt + i] * v[j] + u[uAt + j] * v[i];
  }

  /** Writes the root of M + ridge · I, a row at a time. False unless that is positive definite. */
  tryFactor(m: Float64Array, at: number, ridge: number, root = this.root, rootAt = 0): boolean {
    const floor = SINGULAR_PIVOT * Math.abs(this.trace(m, at));
    const lower = this.column.fill(0);
    clear(root, rootAt, this.packedSize);
    for (const i of this.free) {
      for (let j = 0; j < i; j++) lower[j] = m[at + packedAt(i, j)];
      this.applyRoot(root, rootAt, lower, 0);
      const pivot = m[at + packedAt(i, i)] + ridge - this.dot(lower, 0, lower, 0);
      if (!(pivot > floor)) return false;
      this.applyRootTransposed(root, rootAt, lower, 0);
      for (let j = 0; j <= i; j++) root[rootAt + packedAt(i, j)] = (j < i ? -lower[j] : 1) / Math.sqrt(pivot);
    }
    return true;
  }

  /** v ← Rv. */
  applyRoot(root: Float64Array, at: number, v: Float64Array, vAt: number): void {
    for (let i = this.size - 1; i >= 0; i--) {
      v[vAt + i] *= root[at + packedAt(i, i)];
      for (let j = 0; j < i; j++) v[vAt + i] += root[at + packedAt(i, j)] * v[vAt + j];
    }
  }

  /** v ← Rᵀv. */
  applyRootTransposed(root: Float64Array, at: number, v: Float64Array, vAt: number): void {
    for (let i = 0; i < this.size; i++) {
      v[vAt + i] *= root[at + packedAt(i, i)];
      for (let j = i + 1; j < this.size; j++) v[vAt + i] += root[at + packedAt(i, j)] * v[vAt + j];
    }
  }

  /** out = RᵀMR. With M the identity, this is the inverse that the root stands for. */
  sandwich(root: Float64Array, at: number, m: Float64Array, out: Float64Array, outAt: number): void {
    for (let j = 0; j < this.size; j++) {
      const column = this.column.fill(0);
      for (let k = j; k < this.size; k++)
        for (let i = 0; i < this.size; i++) column[i] += m[packedAt(i, k)] * root[at + packedAt(k, j)];
      this.applyRootTransposed(root, at, column, 0);
      for (let i = j; i < this.size; i++) out[outAt + packedAt(i, j)] = column[i];
    }
  }

  /** Over the free coordinates. */
  decompose(m: Float64Array, at: number): SmallEigen {
    const { eigen, free } = this;
    for (const i of free) for (const j of free) eigen.matrix[eigen.stride * i + j] = m[at + packedAt(i, j)];
    return eigen.decompose(free);
  }

  /** Writes the root of a semi-definite M, with `leastRidge` added where it is singular. */
  factor(m: Float64Array, at: number, leastRidge: number, root = this.root, rootAt = 0): void {
    if (this.tryFactor(m, at, SINGULAR_PIVOT * leastRidge, root, rootAt)) return;
    this.tryFactor(m, at, leastRidge + 100 * SINGULAR_PIVOT * this.trace(m, at), root, rootAt);
  }

  /** out = M⁻¹, likewise. */
  invert(m: Float64Array, at: number, leastRidge: number, out: Float64Array, outAt: number): void {
    this.factor(m, at, leastRidge);
    this.sandwich(this.root, 0, this.identity, out, outAt);
  }

  /** v ← M⁻¹v for the M last factored. Returns vᵀM⁻¹v. */
  solve(v: Float64Array): number {
    this.applyRoot(this.root, 0, v, 0);
    const square = this.dot(v, 0, v, 0);
    this.applyRootTransposed(this.root, 0, v, 0);
    return square;
  }

  /** ln √det M⁻¹ for the M last factored. */
  logVolume(): number {
    return Math.log(this.free.reduce((volume, i) => volume * this.root[packedAt(i, i)], 1));
  }

  /** `vector` = a − b. */
  difference(a: Float64Array, aAt: number, b: Float64Array, bAt: number): Float64Array {
    for (let i = 0; i < this.size; i++) this.vector[i] = a[aAt + i] - b[bAt + i];
    return this.vector;
  }

  /** The squared Mahalanobis distance (a − b)ᵀ Σ⁻¹ (a − b). */
  squaredMahalanobis(
    covariance: Float64Array,
    at: number,
    a: Float64Array,
    b: Float64Array,
    pointAt = 0,
  ): number {
    this.factor(covariance, at, Number.MIN_VALUE);
    return this.solve(this.difference(a, pointAt, b, pointAt));
  }

  largestEigenvalue(m: Float64Array, at: number): number {
    return Math.max(0, this.decompose(m, at).values[this.free.length - 1]);
  }
}
