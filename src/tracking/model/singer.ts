// One axis of Singer's model (Singer, 1970): position, velocity, and an acceleration with ȧ = −a/τ + white noise.

/** Steps are halved until they are this short against τ, where the noise is that of white jerk. */
const LONGEST_STEP_SHARE = 1 / 32;

export class SingerStep {
  seconds = 0;
  /** F = [1, seconds, toPosition; 0, 1, toVelocity; 0, 0, decay]. */
  toPosition = 0;
  toVelocity = 0;
  decay = 1;
  /** Q for an acceleration of variance 1, 3 × 3. */
  readonly noise = new Float64Array(9);
  private readonly half = new Float64Array(9);

  constructor(private readonly correlationSeconds: number) {}

  set(seconds: number): this {
    const tau = this.correlationSeconds;
    const halvings = Math.max(0, Math.ceil(Math.log2(seconds / (LONGEST_STEP_SHARE * tau))));
    const { noise, half } = this;
    const t = seconds / 2 ** halvings;
    this.setTransition(t);
    const q = (2 * t) / tau;
    noise[0] = (q * t ** 4) / 20;
    noise[1] = noise[3] = (q * t ** 3) / 8;
    noise[2] = noise[6] = (q * t * t) / 6;
    noise[4] = (q * t * t) / 3;
    noise[5] = noise[7] = (q * t) / 2;
    noise[8] = q;
    // Q(2t) = F(t) Q(t) F(t)ᵀ + Q(t).
    for (let i = 0; i < halvings; i++) {
      half.set(noise);
      this.propagate(noise, 0, 1);
      for (let k = 0; k < 9; k++) noise[k] += half[k];
      this.setTransition(2 * this.seconds);
    }
    return this;
  }

  /** Applies F to `count` triples. The entries of one lie `stride` apart, and the first entries `gap` apart from `at`. */
  advance(values: Float64Array, at: number, stride: number, count = 1, gap = 1): void {
    const { seconds, toPosition, toVelocity, decay } = this;
    for (let i = 0; i < count; i++, at += gap) {
      const velocity = values[at + stride];
      const acceleration = values[at + 2 * stride];
      values[at] += seconds * velocity + toPosition * acceleration;
      values[at + stride] = velocity + toVelocity * acceleration;
      values[at + 2 * stride] = decay * acceleration;
    }
  }

  /** P ← F P Fᵀ, for a state of `axes` positions, then as many velocities and accelerations. */
  propagate(covariance: Float64Array, at: number, axes: number): void {
    const size = 3 * axes;
    this.advance(covariance, at, axes * size, axes * size);
    for (let axis = 0; axis < axes; axis++) this.advance(covariance, at + axis, axes, size, size);
  }

  private setTransition(seconds: number): void {
    const tau = this.correlationSeconds;
    this.seconds = seconds;
    this.toVelocity = -tau * Math.expm1(-seconds / tau);
    this.toPosition = tau * (seconds - this.toVelocity);
    this.decay = Math.exp(-seconds / tau);
  }
}
