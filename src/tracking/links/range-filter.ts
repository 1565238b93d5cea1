// A Kalman filter in range, rate and the rate's rate, on Singer's model. Its few numbers are fields, since tracklets
// are made and copied by the thousand, and a typed array is slow to allocate.
import type { Prediction } from '../model/likelihood.ts';
import type { SingerStep } from '../model/singer.ts';

export interface RangeFilter extends Prediction {
  acceleration: number;
  /** The acceleration's covariance with the range and with the rate, and its variance. */
  withRange: number;
  withRate: number;
  accelerationVariance: number;
}

export function startFilter(
  range: number,
  rangeVariance: number,
  rate: number,
  rateVariance: number,
  accelerationVariance: number,
): RangeFilter {
  return {
    range,
    rate,
    rangeVariance,
    covariance: 0,
    rateVariance,
    acceleration: 0,
    withRange: 0,
    withRate: 0,
    accelerationVariance,
  };
}

/** x ← Fx and P ← FPFᵀ + σ²Q, for an acceleration of variance σ². `to` may be `from`. */
export function advanceFilter(
  from: RangeFilter,
  step: SingerStep,
  variance: number,
  to: RangeFilter,
): RangeFilter {
  const { seconds, toPosition, toVelocity, decay, noise } = step;
  const {
    range,
    rate,
    acceleration,
    rangeVariance,
    covariance,
    rateVariance,
    withRange,
    withRate,
    accelerationVariance,
  } = from;
  // The first two rows of FP, as far as they are needed.
  const first = covariance + seconds * rateVariance + toPosition * withRate;
  const firstLast = withRange + seconds * withRate + toPosition * accelerationVariance;
  const secondLast = withRate + toVelocity * accelerationVariance;
  to.range = range + seconds * rate + toPosition * acceleration;
  to.rate = rate + toVelocity * acceleration;
  to.acceleration = decay * acceleration;
  to.rangeVariance =
    rangeVariance +
    seconds * (covariance + first) +
    toPosition * (withRange + firstLast) +
    variance * noise[0];
  to.covariance = first + toVelocity * firstLast + variance * noise[1];
  to.withRange = decay * firstLast + variance * noise[2];
  to.rateVariance = rateVariance + toVelocity * (withRate + secondLast) + variance * noise[4];
  to.withRate = decay * secondLast + variance * noise[5];
  to.accelerationVariance = decay * decay * accelerationVariance + variance * noise[8];
  return to;
}

export function observeRange(filter: RangeFilter, range: number, noiseVariance: number): void {
  const { rangeVariance, covariance, withRange } = filter;
  correct(filter, rangeVariance, covariance, withRange, range - filter.range, rangeVariance + noiseVariance);
}

export function observeRate(filter: RangeFilter, rate: number, noiseVariance: number): void {
  const { covariance, rateVariance, withRate } = filter;
  correct(filter, covariance, rateVariance, withRate, rate - filter.rate, rateVariance + noiseVariance);
}

/** (a, b, c) is PHᵀ. */
function correct(
  filter: RangeFilter,
  a: number,
  b: number,
  c: number,
  innovation: number,
  variance: number,
): void {
  const step = innovation / variance;
  filter.range += step * a;
  filter.rate += step * b;
  filter.acceleration += step * c;
  filter.rangeVariance -= (a * a) / variance;
  filter.covariance -= (a * b) / variance;
  filter.withRange -= (a * c) / variance;
  filter.rateVariance -= (b * b) / variance;
  filter.withRate -= (b * c) / variance;
  filter.accelerationVariance -= (c * c) / variance;
}
