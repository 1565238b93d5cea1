import { clear, floats } from './arrays.ts';
import { EIGEN_STRIDE, SmallEigen } from './eigen.ts';
import type { Random } from './random.ts';
import { addOuter, type Dimension, quadraticForm } from './sym3.ts';

/** An axis of a covariance this far below its largest is exact: no draw leaves it. */
const EXACT_SHARE = 1e-12;

const eigen = new SmallEigen();

/** A Gaussian's principal axes, for drawing from it and for its density. */
export class Axes {
  /** Three coordinates for each axis that is not exact, one standard deviation long. */
  readonly axes = floats(9);
  readonly information = floats(6);
  count = 0;
  logVolume = 0;

  constructor(covariance: Float64Array, dim: Dimension, scale = 1) {
    eigen.decomposePacked(covariance, 0, dim);
    const { values, vectors } = eigen;
    for (let axis = 0; axis < dim; axis++) {
      if (!(values[axis] > Math.max(EXACT_SHARE * values[dim - 1], 1e-200))) continue;
      const variance = scale * values[axis];
      const at = EIGEN_STRIDE * axis;
      for (let i = 0; i < 3; i++) this.axes[3 * this.count + i] = Math.sqrt(variance) * vectors[at + i];
      addOuter(this.information, 0, 1 / variance, vectors[at], vectors[at + 1], vectors[at + 2]);
      this.logVolume += Math.log(variance) / 2;
      this.count++;
    }
  }

  /** out[at…] = a draw about zero. */
  draw(random: Random, out: Float64Array, at: number): void {
    clear(out, at, 3);
    for (let axis = 0; axis < this.count; axis++) {
      const length = random.normal();
      for (let i = 0; i < 3; i++) out[at + i] += length * this.axes[3 * axis + i];
    }
  }

  squaredSigmas(centre: Float64Array, points: Float64Array, at: number): number {
    return quadraticForm(
      this.information,
      0,
      points[at] - centre[0],
      points[at + 1] - centre[1],
      points[at + 2] - centre[2],
    );
  }
}
