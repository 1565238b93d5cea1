import { floats } from '../../math/arrays.ts';
import { EIGEN_STRIDE, SmallEigen } from '../../math/eigen.ts';
import type { Problem } from '../../model/problem.ts';

const eigen = new SmallEigen();
const block = new Float64Array(3);

/**
 * The sensors' priors as θ = θ₀ + Lη with η ~ N(0, I). Solving for η needs no inverse of a prior, so
 * one with an exact axis (`sigma: [3, 3, 0]`) is no special case, and the system stays well scaled.
 */
export class ClusterPrior {
  /** L's diagonal blocks, row by row. */
  private readonly roots: Float64Array;
  private readonly size: number;
  private readonly dim: number;

  constructor({ dim, sensors, cluster }: Problem) {
    this.size = cluster.size;
    this.dim = dim;
    this.roots = floats(cluster.size * dim);
    for (let sensor = 0; sensor < sensors.count; sensor++) {
      const column = cluster.sensorColumn[sensor];
      if (column < 0) continue;
      eigen.decomposePacked(sensors.covariance, 6 * sensor, dim);
      for (let axis = 0; axis < dim; axis++) {
        const sigma = Math.sqrt(Math.max(0, eigen.values[axis]));
        for (let i = 0; i < dim; i++) {
          this.roots[(column + i) * dim + axis] = sigma * eigen.vectors[EIGEN_STRIDE * axis + i];
        }
      }
    }
  }

  /** v ← Lv: from η to metres. */
  colour(vector: Float64Array): void {
    this.multiply(vector, 0, 1, false);
  }

  /** v ← L⁺v: from metres to η. L's columns are at right angles, so LᵀL is diagonal. */
  whiten(vector: Float64Array): void {
    const { roots, dim } = this;
    this.whitenGradient(vector);
    for (let column = 0; column < this.size; column++) {
      const axis = column % dim;
      let variance = 0;
      for (let i = 0; i < dim; i++) variance += roots[(column - axis + i) * dim + axis] ** 2;
      vector[column] = variance > 0 ? vector[column] / variance : 0;
    }
  }

  /** v ← Lᵀv: a gradient by θ becomes one by η. */
  whitenGradient(vector: Float64Array): void {
    this.multiply(vector, 0, 1, true);
  }

  /** M ← LMLᵀ. */
  colourCovariance(matrix: Float64Array): void {
    this.multiplyBothSides(matrix, false);
  }

  /** M ← LᵀML. */
  whitenInformation(matrix: Float64Array): void {
    this.multiplyBothSides(matrix, true);
  }

  private multiplyBothSides(matrix: Float64Array, transposed: boolean): void {
    for (let i = 0; i < this.size; i++) this.multiply(matrix, i * this.size, 1, transposed);
    for (let i = 0; i < this.size; i++) this.multiply(matrix, i, this.size, transposed);
  }

  private multiply(values: Float64Array, at: number, stride: number, transposed: boolean): void {
    const { roots, dim } = this;
    const rowStep = transposed ? 1 : dim;
    const columnStep = transposed ? dim : 1;
    for (let first = 0; first < this.size; first += dim) {
      for (let j = 0; j < dim; j++) block[j] = values[at + (first + j) * stride];
      for (let i = 0; i < dim; i++) {
        let sum = 0;
        for (let j = 0; j < dim; j++) sum += roots[first * dim + i * rowStep + j * columnStep] * block[j];
        values[at + (first + i) * stride] = sum;
      }
    }
  }
}
