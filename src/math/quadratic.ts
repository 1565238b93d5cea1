import { copy, floats, REAL_ZERO } from './arrays.ts';
import type { Block } from './block.ts';

/** A cost's quadratic model about a point: χ²(point + δ) ≈ χ² − 2 gradientᵀδ + δᵀ information δ. */
export class Quadratic {
  readonly point: Float64Array;
  /** JᵀW r: that of the log-likelihood, so it points downhill in χ². */
  readonly gradient: Float64Array;
  /** JᵀWJ, packed. */
  readonly information: Float64Array;
  chiSquare = REAL_ZERO;
  /** ln det of the measurements' covariance, as far as it depends on the point. */
  logNoiseVolume = REAL_ZERO;

  constructor(readonly block: Block) {
    this.point = floats(block.size);
    this.gradient = floats(block.size);
    this.information = floats(block.packedSize);
  }

  /** Sets the point. Coordinates beyond `count` become zero. */
  at(points: Float64Array, at: number, count = this.block.size): this {
    for (let i = 0; i < this.block.size; i++) this.point[i] = i < count ? points[at + i] : 0;
    return this;
  }

  clear(): void {
    this.chiSquare = this.logNoiseVolume = 0;
    this.block.clear(this.gradient, this.information);
  }

  /** Adds weight · (residual − jacobianᵀδ)², with the Jacobian at `jacobians[at…]`. */
  addResidual(weight: number, residual: number, jacobians: Float64Array, at: number): void {
    this.chiSquare += weight * residual * residual;
    this.block.addScaled(weight * residual, jacobians, at, this.gradient, 0);
    this.block.addOuter(this.information, 0, weight, jacobians, at);
  }

  assign(other: Quadratic): void {
    this.at(other.point, 0);
    copy(other.gradient, 0, this.gradient, 0, this.block.size);
    copy(other.information, 0, this.information, 0, this.block.packedSize);
    this.chiSquare = other.chiSquare;
    this.logNoiseVolume = other.logNoiseVolume;
  }

  /** The squared Mahalanobis distance of `points[at…]` from the point, by this information. */
  squaredMahalanobis(points: Float64Array, at = 0): number {
    const { block } = this;
    return block.quadraticForm(this.information, 0, block.difference(points, at, this.point, 0), 0);
  }
}
