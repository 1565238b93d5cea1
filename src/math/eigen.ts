import { type Dimension, PACKED } from './sym3.ts';

/** Rows of `SmallEigen.matrix` and `.vectors` are this far apart. */
export const EIGEN_STRIDE = 4;
export const MAX_SWEEPS = 20;

/** Jacobi eigenvectors of a symmetric matrix up to 4×4, without allocating: it runs for every target. */
export class SmallEigen {
  /** Input of `decompose`, which overwrites it. */
  readonly matrix = new Float64Array(EIGEN_STRIDE ** 2);
  /** Ascending. */
  readonly values = new Float64Array(EIGEN_STRIDE);
  /** One unit vector a row, padded with zeros. */
  readonly vectors = new Float64Array(EIGEN_STRIDE ** 2);

  decomposePacked(packed: Float64Array, at: number, dim: Dimension): void {
    if (dim === 2) return this.decomposePlanar(packed[at], packed[at + 1], packed[at + 3]);
    for (let i = 0; i < dim; i++) {
      for (let j = 0; j < dim; j++) this.matrix[EIGEN_STRIDE * i + j] = packed[at + PACKED[3 * i + j]];
    }
    this.decompose(dim);
  }

  decompose(size: number): void {
    const { matrix, values, vectors } = this;
    for (let i = 0; i < vectors.length; i++) vectors[i] = 0;
    for (let i = 0; i < size; i++) vectors[(EIGEN_STRIDE + 1) * i] = 1;
    for (let sweep = 0, turned = true; turned && sweep < MAX_SWEEPS; sweep++) {
      turned = false;
      for (let p = 0; p < size; p++) {
        for (let q = p + 1; q < size; q++) turned = this.rotate(p, q, size) || turned;
      }
    }
    for (let i = 0; i < size; i++) values[i] = matrix[(EIGEN_STRIDE + 1) * i];
    this.sort(size);
  }

  /** One rotation does it. */
  private decomposePlanar(xx: number, xy: number, yy: number): void {
    const { values, vectors } = this;
    const tan = Math.abs(xy) > 1e-16 * (Math.abs(xx) + Math.abs(yy)) ? zeroingTangent(xx, xy, yy) : 0;
    const cos = 1 / Math.sqrt(tan * tan + 1);
    const first = xx - tan * xy <= yy + tan * xy ? 0 : 1;
    const row = EIGEN_STRIDE * first;
    const otherRow = EIGEN_STRIDE - row;
    values[first] = xx - tan * xy;
    values[1 - first] = yy + tan * xy;
    vectors[row] = vectors[otherRow + 1] = cos;
    vectors[row + 1] = 0 - tan * cos;
    vectors[otherRow] = tan * cos;
    vectors[2] = vectors[3] = vectors[EIGEN_STRIDE + 2] = vectors[EIGEN_STRIDE + 3] = 0;
  }

  /** Zeroes entry (p, q); false if it is already negligible. */
  private rotate(p: number, q: number, size: number): boolean {
    const { matrix, vectors } = this;
    const rowP = EIGEN_STRIDE * p;
    const rowQ = EIGEN_STRIDE * q;
    const off = matrix[rowP + q];
    if (!(Math.abs(off) > 1e-16 * (Math.abs(matrix[rowP + p]) + Math.abs(matrix[rowQ + q])))) return false;
    const tan = zeroingTangent(matrix[rowP + p], off, matrix[rowQ + q]);
    const cos = 1 / Math.sqrt(tan * tan + 1);
    const sin = tan * cos;
    matrix[rowP + p] -= tan * off;
    matrix[rowQ + q] += tan * off;
    matrix[rowP + q] = matrix[rowQ + p] = 0;
    for (let k = 0; k < size; k++) {
      const u = vectors[rowP + k];
      const v = vectors[rowQ + k];
      vectors[rowP + k] = cos * u - sin * v;
      vectors[rowQ + k] = sin * u + cos * v;
      if (k === p || k === q) continue;
      const a = matrix[rowP + k];
      const b = matrix[rowQ + k];
      matrix[rowP + k] = matrix[EIGEN_STRIDE * k + p] = cos * a - sin * b;
      matrix[rowQ + k] = matrix[EIGEN_STRIDE * k + q] = sin * a + cos * b;
    }
    return true;
  }

  private sort(size: number): void {
    const { values, vectors } = this;
    for (let i = 1; i < size; i++) {
      for (let j = i; j > 0 && values[j] < values[j - 1]; j--) {
        swap(values, j, j - 1);
        for (let k = 0; k < size; k++) swap(vectors, EIGEN_STRIDE * j + k, EIGEN_STRIDE * (j - 1) + k);
      }
    }
  }
}

/** Of the smaller turn that makes [first off; off second] diagonal. */
function zeroingTangent(first: number, off: number, second: number): number {
  const ratio = (second - first) / (2 * off);
  return (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(ratio * ratio + 1));
}

function swap(values: Float64Array, i: number, j: number): void {
  const kept = values[i];
  values[i] = values[j];
  values[j] = kept;
}
