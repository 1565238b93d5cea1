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
  private readonly next = new Float64Array(9);

  constructor(private readonly correlationSeconds: number) {}

  set(seconds: number): this {
    const tau = this.correlationSeconds;
    const halvings = Math.max(0, Math.ceil(Math.log2(seconds / (LONGEST_STEP_SHARE * tau))));
    const { noise, next } = this;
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
    if (halvings > 0) next.set(noise);
    for (let i = 0; i < halvings; i++) {
      this.propagate(next, 0, 3, 1, 1);
      noise.set(next);
      this.setTransition(2 * this.seconds);
    }
    return this;
  }

  /** Applies F to `count` triples. The entries of one lie `stride` apart, and the first entries side by side from `at`. */
  advance(values: Float64Array, at: number, stride: number, count: number): void {
    const { seconds, toPosition, toVelocity, decay } = this;
    for (let i = 0; i < count; i++, at++) {
      const velocity = values[at + stride];
      const acceleration = values[at + 2 * stride];
      values[at] += seconds * velocity + toPosition * acceleration;
      values[at + stride] = velocity + toVelocity * acceleration;
      values[at + 2 * stride] = decay * acceleration;
    }
  }

  /** P ← F P Fᵀ + variance · Q, for the 3 × 3 covariance P of one axis with another, whose rows and columns lie so far apart. */
  propagate(p: Float64Array, at: number, rowStride: number, stride: number, variance: number): void {
    const { seconds, toPosition, toVelocity, decay, noise } = this;
    const middle = at + rowStride;
    const last = middle + rowStride;
    // prettier-ignore
    const d = p[middle], e = p[middle + stride], f = p[middle + 2 * stride],
      g = p[last], h = p[last + stride], i = p[last + 2 * stride];
    // The rows of FP.
    const a1 = p[at] + (seconds * d + toPosition * g);
    const b1 = p[at + stride] + (seconds * e + toPosition * h);
    const c1 = p[at + 2 * stride] + (seconds * f + toPosition * i);
    // prettier-ignore
    const a2 = d + toVelocity * g, b2 = e + toVelocity * h, c2 = f + toVelocity * i,
      a3 = decay * g, b3 = decay * h, c3 = decay * i;
    p[at] = a1 + (seconds * b1 + toPosition * c1) + variance * noise[0];
    p[at + stride] = b1 + toVelocity * c1 + variance * noise[1];
    p[at + 2 * stride] = decay * c1 + variance * noise[2];
    p[middle] = a2 + (seconds * b2 + toPosition * c2) + variance * noise[3];
    p[middle + stride] = b2 + toVelocity * c2 + variance * noise[4];
    p[middle + 2 * stride] = decay * c2 + variance * noise[5];
    p[last] = a3 + (seconds * b3 + toPosition * c3) + variance * noise[6];
    p[last + stride] = b3 + toVelocity * c3 + variance * noise[7];
    p[last + 2 * stride] = decay * c3 + variance * noise[8];
  }

  private setTransition(seconds: number): void {
    const tau = this.correlationSeconds;
    this.seconds = seconds;
    this.toVelocity = -tau * Math.expm1(-seconds / tau);
    this.toPosition = tau * (seconds - this.toVelocity);
    this.decay = Math.exp(-seconds / tau);
  }
}
