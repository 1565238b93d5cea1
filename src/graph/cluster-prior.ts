import { copyOf, floats, integers } from '../math/arrays.ts';
import { mirrorLower } from '../math/cholesky.ts';
import { pivotedRoot } from '../math/pivoted-root.ts';
import { PACKED } from '../math/sym3.ts';
import { columnAt, type Problem } from '../model/problem.ts';
import { CalibrationGauge } from './calibration-gauge.ts';

/** Columns whose priors are correlated, and the lower-triangular root of their covariance. */
interface CorrelatedColumns {
  readonly columns: Int32Array;
  readonly root: Float64Array;
}

/**
 * The sensors' priors as θ = θ₀ + Lη with η ~ N(0, I). Solving for η needs no inverse of a prior, so
 * one with an exact axis (`sigma: [3, 3, 0]`) is no special case, and the system stays well scaled.
 * L is a scale for each independent column, and a block for a tilted prior or a calibration.
 */
export class ClusterPrior {
  readonly scale: Float64Array;
  private readonly blocks: CorrelatedColumns[] = [];
  private readonly size: number;
  readonly gauge: CalibrationGauge | undefined;

  constructor(private readonly problem: Problem) {
    const { dim, sensors, cluster } = problem;
    const { covariance, joint } = sensors;
    this.size = cluster.size;
    this.scale = floats(cluster.size);
    if (joint)
      this.addBlock(
        joint.coordinate.map((at) => columnAt(problem, at)),
        joint.covariance,
      );
    for (let sensor = 0; sensor < cluster.biasColumn.length; sensor++) {
      const column = cluster.biasColumn[sensor];
      if (column >= 0) this.scale[column] ||= Math.sqrt(sensors.biasVariance[sensor]);
    }
    for (let sensor = 0; sensor < sensors.count; sensor++) {
      const column = cluster.sensorColumn[sensor];
      if (column < 0 || this.scale[column] > 0) continue;
      const at = 6 * sensor;
      if (covariance[at + 1] === 0 && covariance[at + 2] === 0 && covariance[at + 4] === 0) {
        for (let axis = 0; axis < dim; axis++)
          this.scale[column + axis] = Math.sqrt(covariance[at + PACKED[4 * axis]]);
      } else {
        const columns = integers(dim);
        const matrix = floats(dim * dim);
        for (let i = 0; i < dim; i++) {
          columns[i] = column + i;
          for (let j = 0; j < dim; j++) matrix[dim * i + j] = covariance[at + PACKED[3 * i + j]];
        }
        this.addBlock(columns, matrix);
      }
    }
    this.gauge =
      joint && new CalibrationGauge(problem, joint, (row) => multiplyRows(this.blocks[0], row, 1, true));
  }

  /**
   * Without a calibration: for each column of a position, its row of L's block and then of Lᵀ's, three numbers apiece.
   * Undefined if `scale` is the whole of L.
   */
  get positionBlocks(): Float64Array | undefined {
    if (this.blocks.length === 0) return undefined;
    const { dim, cluster } = this.problem;
    const entries = floats(6 * cluster.positionSize);
    const isTilted = integers(cluster.positionSize);
    for (const { columns, root } of this.blocks) {
      for (let i = 0; i < dim; i++) {
        isTilted[columns[i]] = 1;
        for (let j = 0; j <= i; j++)
          entries[6 * columns[i] + (columns[j] % dim)] = entries[6 * columns[j] + 3 + (columns[i] % dim)] =
            root[i * dim + j];
      }
    }
    for (let column = 0; column < isTilted.length; column++)
      if (isTilted[column] === 0)
        entries[6 * column + (column % dim)] = entries[6 * column + 3 + (column % dim)] = 1;
    return entries;
  }

  /** v ← Lv: from η to metres. */
  colour(vector: Float64Array): void {
    for (let i = 0; i < this.size; i++) vector[i] *= this.scale[i];
    this.multiplyBlocks(vector, 1, false);
  }

  /** The sensors' state at η. */
  place(whitened: Float64Array): Float64Array {
    const { sensors, cluster } = this.problem;
    const offsets = copyOf(whitened);
    this.colour(offsets);
    const state = copyOf(sensors.position);
    cluster.coordinate.forEach((at, column) => (state[at] += offsets[column]));
    return state;
  }

  /** vector = L⁺(θ − θ₀): the inverse of `place`. */
  whiten(state: Float64Array, vector: Float64Array): void {
    const { sensors, cluster } = this.problem;
    cluster.coordinate.forEach(
      (at, i) => (vector[i] = this.scale[i] > 0 ? (state[at] - sensors.position[at]) / this.scale[i] : 0),
    );
    for (const { columns, root } of this.blocks) {
      const size = columns.length;
      for (let i = 0; i < size; i++) {
        let value = vector[columns[i]];
        for (let j = 0; j < i; j++) value -= root[i * size + j] * vector[columns[j]];
        vector[columns[i]] = root[i * size + i] > 0 ? value / root[i * size + i] : 0;
      }
    }
  }

  /** v ← Lᵀv: a gradient by θ becomes one by η. */
  whitenGradient(vector: Float64Array): void {
    for (let i = 0; i < this.size; i++) vector[i] *= this.scale[i];
    this.multiplyBlocks(vector, 1, true);
  }

  /** M ← LMLᵀ, from M's lower triangle. */
  colourCovariance(matrix: Float64Array): void {
    this.scaleLower(matrix, matrix);
    mirrorLower(matrix, this.size);
    this.multiplyBothSides(matrix, false);
  }

  /** out = LᵀML: the lower triangle of each. */
  whitenInformation(matrix: Float64Array, out: Float64Array): void {
    this.scaleLower(matrix, out);
    if (this.blocks.length === 0) return;
    mirrorLower(out, this.size);
    this.multiplyBothSides(out, true);
  }

  private scaleLower(matrix: Float64Array, out: Float64Array): void {
    const { size, scale } = this;
    for (let i = 0; i < size; i++) {
      const own = scale[i];
      for (let j = 0, at = i * size; j <= i; j++, at++) out[at] = matrix[at] * own * scale[j];
    }
  }

  private addBlock(columns: Int32Array, covariance: Float64Array): void {
    const { order, root } = pivotedRoot(covariance, columns.length);
    // In place, since a typed array's `map` costs more than all the rest for one position.
    for (let i = 0; i < order.length; i++) this.scale[(order[i] = columns[order[i]])] = 1;
    this.blocks.push({ columns: order, root });
  }

  private multiplyBlocks(matrix: Float64Array, width: number, transposed: boolean): void {
    const { blocks, gauge } = this;
    if (blocks.length === 0) return;
    const multiply = () => blocks.forEach((block) => multiplyRows(block, matrix, width, transposed));
    if (gauge) gauge.around(matrix, width, transposed, multiply);
    else multiply();
  }

  /** M is symmetric, so LMLᵀ = L(LM)ᵀ, and both products run along rows. */
  private multiplyBothSides(matrix: Float64Array, transposed: boolean): void {
    const { size, blocks } = this;
    if (blocks.length === 0) return;
    this.multiplyBlocks(matrix, size, transposed);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < i; j++) {
        const kept = matrix[i * size + j];
        matrix[i * size + j] = matrix[j * size + i];
        matrix[j * size + i] = kept;
      }
    }
    this.multiplyBlocks(matrix, size, transposed);
  }
}

/** Multiplies the block's rows of a matrix by its root. The order lets it work in place. */
function multiplyRows(
  { columns, root }: CorrelatedColumns,
  matrix: Float64Array,
  width: number,
  transposed: boolean,
): void {
  const size = columns.length;
  for (let step = 0; step < size; step++) {
    const i = transposed ? step : size - 1 - step;
    const to = columns[i] * width;
    const diagonal = root[i * size + i];
    for (let k = 0; k < width; k++) matrix[to + k] *= diagonal;
    for (let j = transposed ? i + 1 : 0; j < (transposed ? size : i); j++) {
      const factor = transposed ? root[j * size + i] : root[i * size + j];
      const from = columns[j] * width;
      for (let k = 0; k < width; k++) matrix[to + k] += factor * matrix[from + k];
    }
  }
}
