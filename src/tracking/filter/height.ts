// Low over the sensors, ranges are quadratic in the height, and a Gaussian in height would be wrong. So a filter's z
// is the coordinate in which they are linear: a true z of a + d, for the anchor a, is held as a + d + κd²/2, where κ
// is the curvature that the links share (Bates and Watts, 1980). The floor and the ceiling are applied only to a copy,
// so that they count once.
import { logNormal } from '../../math/kalman.ts';
import type { PlacedLink } from '../model/cluster.ts';
import { Echo } from '../model/echo.ts';
import type { Volume } from '../model/volume.ts';

const QUADRATURE_POINTS = 16;
/** The posterior is negligible beyond this many standard deviations. */
const REACH_SIGMAS = 4;
/** Below this κσ, the height is Gaussian. */
const LINEAR = 0.03;

/** The posterior of the true z, for one Gaussian in the linear coordinate. */
export class HeightPosterior {
  curvature = 0;
  mean = 0;
  variance = 0;
  /** The moments of the linear coordinate under it. */
  linearMean = 0;
  linearVariance = 0;
  /** ln ∫ N(linear(z)) dz between the floor and the ceiling: zero where neither they nor the curvature matter. */
  logMass = 0;
  private readonly echo = new Echo();

  constructor(private readonly volume: Volume) {}

  /** κ = Σ h′h″ / Σ h′² over the links' ranges h. A height that `altitude` holds stays linear. */
  measureCurvature(links: readonly PlacedLink[], point: Float64Array): void {
    let [product, square] = [0, 0];
    for (const link of links) {
      const { range, verticalCurvature } = this.echo.at(link, point);
      product += range.byState[2] * verticalCurvature;
      square += range.byState[2] * range.byState[2];
    }
    this.curvature = square > 0 && this.volume.altitudeVariance === Infinity ? product / square : 0;
  }

  /** `point` is where the ranges were linearised. */
  solve(point: Float64Array, mean: number, variance: number): this {
    const anchor = point[2];
    const ground = this.volume.groundZ(point) - anchor;
    const sigma = Math.sqrt(variance);
    const centre = mean - anchor;
    // Beyond the parabola's vertex lies the mirror image, which is another hypothesis.
    const vertex = -1 / this.curvature;
    let low = Math.max(ground + this.volume.floor, this.curvature > 0 ? vertex : -Infinity);
    let high = Math.min(ground + this.volume.ceiling, this.curvature < 0 ? vertex : Infinity);
    if (!(low < high)) {
      this.curvature = 0;
      [low, high] = [ground + this.volume.floor, ground + this.volume.ceiling];
    }
    const [least, most] = [this.linearAt(low), this.linearAt(high)];
    const reach = REACH_SIGMAS * sigma;
    if (centre - reach > least && centre + reach < most && Math.abs(this.curvature) * sigma < LINEAR) {
      const offset = this.offsetAt(centre);
      const slope = this.slopeAt(offset);
      this.mean = anchor + offset;
      this.variance = variance / (slope * slope);
      this.linearMean = mean;
      this.linearVariance = variance;
      this.logMass = -Math.log(slope);
      return this;
    }
    const nearest = Math.max(least, Math.min(most, centre));
    const radius = Math.sqrt((nearest - centre) ** 2 + reach * reach);
    const from = centre - radius > least ? this.offsetAt(centre - radius) : low;
    const to = centre + radius < most ? this.offsetAt(centre + radius) : high;
    this.integrate(anchor, from, to, centre, variance, (nearest - centre) ** 2 / variance);
    return this;
  }

  /** Of the linear coordinate, by the true z, at `offset` from the anchor. */
  slopeAt(offset: number): number {
    return 1 + this.curvature * offset;
  }

  linearAt(offset: number): number {
    return Number.isFinite(offset) ? offset * (1 + (this.curvature * offset) / 2) : offset;
  }

  private offsetAt(linear: number): number {
    return (2 * linear) / (1 + Math.sqrt(Math.max(0, 1 + 2 * this.curvature * linear)));
  }

  /** By the midpoint rule. `leastSquare` is taken out of the exponent, so that nothing underflows. */
  private integrate(
    anchor: number,
    from: number,
    to: number,
    centre: number,
    variance: number,
    leastSquare: number,
  ): void {
    const step = (to - from) / QUADRATURE_POINTS;
    const linearFrom = this.linearAt(from);
    let [mass, sum, squares, linearSum, linearSquares] = [Number.MIN_VALUE, 0, 0, 0, 0];
    for (let i = 0; i < QUADRATURE_POINTS; i++) {
      const offset = (i + 0.5) * step;
      const linear = this.linearAt(from + offset) - linearFrom;
      const weight = Math.exp(Math.min(0, leastSquare - (linear + linearFrom - centre) ** 2 / variance) / 2);
      mass += weight;
      sum += weight * offset;
      squares += weight * offset * offset;
      linearSum += weight * linear;
      linearSquares += weight * linear * linear;
    }
    this.mean = anchor + from + sum / mass;
    this.variance = Math.max(0, squares / mass - (sum / mass) ** 2);
    this.linearMean = anchor + linearFrom + linearSum / mass;
    this.linearVariance = Math.max(0, linearSquares / mass - (linearSum / mass) ** 2);
    this.logMass = Math.log(mass * Math.max(step, Number.MIN_VALUE)) + logNormal(variance, leastSquare);
  }
}
