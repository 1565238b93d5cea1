// Gauge freedom: shifting or rotating a whole component changes no range, so only the priors resist it. Every covariance
// is therefore a sum of two parts: one for that rigid motion, A F⁻¹ Aᵀ with F = Σ Aᵀ (prior)⁻¹ A, and one for the
// scene's shape. A target's geometry is judged by the shape alone.
import type { LocalSensors } from '../kernels/kernel.ts';
import { addScaled, copy, copyOf, floats, subtractOuter } from '../math/arrays.ts';
import { factorCholesky } from '../math/cholesky.ts';
import { cross, displace, FREEDOMS, MAX_ROTATION_VARIANCE } from '../math/rigid.ts';
import { elongation, traceOfProduct } from '../math/sym3.ts';
import type { Positions } from '../model/estimate.ts';
import type { Problem } from '../model/problem.ts';
import { type Component, gaugeInformation } from './gauge-information.ts';
import { GAUGE } from './thresholds.ts';

export class Gauge {
  /** Independent motions of one standard deviation each, six numbers apiece. */
  private readonly motions = floats(36);
  private count = 0;
  private readonly centre = floats(3);
  private readonly moves = floats(18);
  private rotationVariance = 0;

  constructor(
    private readonly problem: Problem,
    means: Positions,
    readonly component: Component,
  ) {
    const information = gaugeInformation(problem, means, component, this.centre);
    if (this.findMotions(information, 0) && this.rotationVariance < MAX_ROTATION_VARIANCE) return;
    this.findMotions(information, 1 / MAX_ROTATION_VARIANCE);
  }

  /** covariance += scale · the gauge's part at a point. */
  addCovariance(points: Float64Array, pointAt: number, covariance: Float64Array, scale = 1): void {
    const { motions, centre } = this;
    const dx = points[pointAt] - centre[0];
    const dy = points[pointAt + 1] - centre[1];
    const dz = points[pointAt + 2] - centre[2];
    let xx = 0;
    let xy = 0;
    let xz = 0;
    let yy = 0;
    let yz = 0;
    let zz = 0;
    // As `displace` and `addOuter`, with the sums in registers, since it runs for every target.
    for (let m = 0, end = 6 * this.count; m < end; m += 6) {
      const x = motions[m] + motions[m + 4] * dz - motions[m + 5] * dy;
      const y = motions[m + 1] + motions[m + 5] * dx - motions[m + 3] * dz;
      const z = motions[m + 2] + motions[m + 3] * dy - motions[m + 4] * dx;
      xx += x * x;
      xy += x * y;
      xz += x * z;
      yy += y * y;
      yz += y * z;
      zz += z * z;
    }
    covariance[0] += scale * xx;
    covariance[1] += scale * xy;
    covariance[2] += scale * xz;
    covariance[3] += scale * yy;
    covariance[4] += scale * yz;
    covariance[5] += scale * zz;
  }

  /** Leaves only the shape's part in the sensors' covariance. */
  removeFrom({ size, positionSize, coordinate, covariance }: LocalSensors, sensorState: Float64Array): void {
    const { dim } = this.problem;
    const vector = floats(size);
    for (let k = 0; k < this.count; k++) {
      for (let first = 0; first < positionSize; first += dim) {
        displace(this.motions, k, this.centre, sensorState, coordinate[first], this.moves, 0);
        copy(this.moves, 0, vector, first, dim);
      }
      subtractOuter(covariance, vector, 1);
    }
  }

  /**
   * A rotation moves a node along an arc, which leaves the covariance's straight axis by b = ω × δ / 2. Where ranges
   * are so precise that b exceeds the ellipse's width, the ellipse is widened to hold it.
   */
  addSecondOrder(points: Float64Array, pointAt: number, covariances: Float64Array, at: number): void {
    const mostShare = this.rotationVariance * elongation(covariances, at, this.problem.dim);
    if (!(mostShare < GAUGE.notableSecondOrder)) this.widenForArc(points, pointAt, covariances, at);
  }

  private widenForArc(points: Float64Array, pointAt: number, covariances: Float64Array, at: number): void {
    const { count, motions, moves } = this;
    const block = this.problem.positionBlock;
    if (!block.tryFactor(covariances, at, 0)) return;
    const [information, moment, mean, b] = [6, 6, 3, 3].map(floats);
    block.sandwich(block.root, 0, block.identity, information, 0);
    for (let k = 0; k < count; k++) displace(motions, k, this.centre, points, pointAt, moves, 3 * k);
    // b = Σ ξₖξₗ Bₖₗ for standard normal ξ, so E[bbᵀ] = (Σ Bₖₖ)(Σ Bₖₖ)ᵀ + 2 Σ Bₖₗ Bₖₗᵀ.
    for (let k = 0; k < count; k++) {
      for (let l = 0; l < count; l++) {
        for (let i = 0; i < 3; i++)
          b[i] =
            (cross(motions, 6 * k + 3, moves, 3 * l, i) + cross(motions, 6 * l + 3, moves, 3 * k, i)) / 4;
        block.addOuter(moment, 0, 2, b, 0);
        if (k === l) block.addScaled(1, b, 0, mean, 0);
      }
    }
    block.addOuter(moment, 0, 1, mean, 0);
    if (!(traceOfProduct(information, 0, moment, 0) < GAUGE.notableSecondOrder))
      addScaled(GAUGE.secondOrderCover, moment, 0, covariances, at, 6);
  }

  /** Factors F, with `rotationInformation` added against every rotation. What is too free to be linear stays with the shape. */
  private findMotions(information: Float64Array, rotationInformation: number): boolean {
    const freedoms = FREEDOMS[this.problem.dim];
    const size = freedoms.length;
    const factor = copyOf(information);
    for (let i = this.problem.dim; i < size; i++) factor[(size + 1) * i] += rotationInformation;
    this.count = this.rotationVariance = 0;
    if (!factorCholesky(factor, size)) return false;
    const { motions } = this;
    const column = floats(size);
    for (let k = 0; k < size; k++) {
      // Column k of L⁻ᵀ, which ends at the diagonal.
      for (let i = k; i >= 0; i--) {
        let rest = i === k ? 1 : 0;
        for (let j = k; j > i; j--) rest -= factor[j * size + i] * column[j];
        motions[6 * k + freedoms[i]] = column[i] = rest / factor[i * size + i];
        if (freedoms[i] > 2) this.rotationVariance += column[i] * column[i];
      }
    }
    this.count = size;
    return true;
  }
}
