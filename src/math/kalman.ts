// A Kalman filter (Kalman, 1960) for a point that stands still. Its numbers are fields, which V8 reaches more
// quickly than the entries of an array.

export const LOG_TWO_PI = Math.log(2 * Math.PI);

/** ln of the normal density, at a residual whose square is `chiSquare` variances. */
export function logNormal(variance: number, chiSquare = 0): number {
  return -(LOG_TWO_PI + Math.log(variance) + chiSquare) / 2;
}

/** A linear function of the point: its value at the origin, and its gradient g. */
export class Plane {
  value = 0;
  x = 0;
  y = 0;
  z = 0;

  set(value: number, gradients: Float64Array, at: number): this {
    this.value = value;
    this.x = gradients[at];
    this.y = gradients[at + 1];
    this.z = gradients[at + 2];
    return this;
  }
}

export class PointFilter {
  /** The mean, then the covariance P. */
  x = 0;
  y = 0;
  z = 0;
  xx = 0;
  xy = 0;
  xz = 0;
  yy = 0;
  yz = 0;
  zz = 0;
  /** Of the plane last predicted: its value at the mean, its variance gᵀPg, and Pg. */
  predicted = 0;
  variance = 0;
  private crossX = 0;
  private crossY = 0;
  private crossZ = 0;

  /** From a point and a packed covariance. */
  begin(mean: Float64Array, covariance: Float64Array): void {
    this.x = mean[0];
    this.y = mean[1];
    this.z = mean[2];
    this.xx = covariance[0];
    this.xy = covariance[1];
    this.xz = covariance[2];
    this.yy = covariance[3];
    this.yz = covariance[4];
    this.zz = covariance[5];
  }

  predict({ value, x, y, z }: Plane): void {
    const crossX = (this.crossX = this.xx * x + this.xy * y + this.xz * z);
    const crossY = (this.crossY = this.xy * x + this.yy * y + this.yz * z);
    const crossZ = (this.crossZ = this.xz * x + this.yz * y + this.zz * z);
    const variance = crossX * x + crossY * y + crossZ * z;
    this.variance = variance > 0 ? variance : 0;
    this.predicted = value + this.x * x + this.y * y + this.z * z;
  }

  /** Becomes `prior`, which may be itself, after an innovation of the given variance in the plane that it predicted. */
  update(prior: PointFilter, innovation: number, variance: number): void {
    const { crossX, crossY, crossZ } = prior;
    const weight = 1 / variance;
    const gainX = weight * crossX;
    const gainY = weight * crossY;
    const gainZ = weight * crossZ;
    this.x = prior.x + gainX * innovation;
    this.y = prior.y + gainY * innovation;
    this.z = prior.z + gainZ * innovation;
    this.xx = prior.xx - gainX * crossX;
    this.xy = prior.xy - gainX * crossY;
    this.xz = prior.xz - gainX * crossZ;
    this.yy = prior.yy - gainY * crossY;
    this.yz = prior.yz - gainY * crossZ;
    this.zz = prior.zz - gainZ * crossZ;
  }
}
