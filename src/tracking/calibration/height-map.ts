// A segment's third coordinate is ζ = z + κ(z − a)²/2, in which ranges are linear (see `filter/height.ts`). A prior on
// the smoothness of z itself would favour sensors that put every target higher, where less climb explains the same ranges.
import { ACCELERATION, VELOCITY } from '../model/echo.ts';

export class HeightMap {
  /** κσ: the height's standard deviation, over its distance from the plane. */
  readonly nonlinearity: number;
  /** dζ/dz is kept above this, clear of the plane where ranges say nothing of height. */
  private readonly leastSlope: number;
  private slope = 1;
  private climb = 0;

  /** A height whose square is known to ±σ is linearised no nearer to the plane than √σ. */
  constructor(
    private readonly anchorZ: number,
    private readonly curvature: number,
    linearSigma: number,
  ) {
    this.nonlinearity = Math.abs(curvature) * linearSigma;
    this.leastSlope = Math.min(1, Math.sqrt(2 * this.nonlinearity));
  }

  /** Turns a state in ζ into the true one at which to linearise. If the slope is at its least, `linear` moves too. */
  toTrue(linear: Float64Array, point: Float64Array): void {
    const { anchorZ, curvature, leastSlope } = this;
    const squaredSlope = 1 + 2 * curvature * (linear[2] - anchorZ);
    if (squaredSlope < leastSlope * leastSlope)
      linear[2] = anchorZ + (leastSlope * leastSlope - 1) / (2 * curvature);
    this.slope = Math.sqrt(Math.max(squaredSlope, leastSlope * leastSlope));
    point.set(linear);
    point[2] = anchorZ + (2 * (linear[2] - anchorZ)) / (1 + this.slope);
    this.climb = point[VELOCITY + 2] /= this.slope;
    point[ACCELERATION + 2] /= this.slope;
  }

  /** The reverse. */
  toLinear(state: Float64Array): void {
    const offset = state[2] - this.anchorZ;
    state[2] += (this.curvature * offset * offset) / 2;
    state[VELOCITY + 2] *= 1 + this.curvature * offset;
  }

  /** Restates derivatives by the true state, at the last point, as derivatives by the linear one. */
  chain(byState: Float64Array): void {
    const { slope } = this;
    byState[2] = (byState[2] - (byState[VELOCITY + 2] * this.curvature * this.climb) / slope) / slope;
    byState[VELOCITY + 2] /= slope;
    byState[ACCELERATION + 2] /= slope;
  }
}
