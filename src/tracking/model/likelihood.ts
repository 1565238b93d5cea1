// How well a detection fits a prediction of range and rate.
import { type Detection, hasRate, type Link } from './network.ts';
import { NOISE } from './thresholds.ts';

export const WILD_VARIANCE = NOISE.wildWidth ** 2;

/** A Gaussian in range and rate, without the measurement's noise. */
export class Prediction {
  range = NaN;
  rate = NaN;
  rangeVariance = NaN;
  covariance = NaN;
  rateVariance = NaN;
}

/** Of the detection's range, and rate if it has one, with its noise variance multiplied by `widening`. */
export function density(predicted: Prediction, detection: Detection, widening: number): number {
  const rangeVariance = predicted.rangeVariance + widening * detection.rangeVariance;
  const rangeGap = detection.range - predicted.range;
  const rangeSquare = (rangeGap * rangeGap) / rangeVariance;
  if (!hasRate(detection)) return Math.exp(-rangeSquare / 2) / Math.sqrt(2 * Math.PI * rangeVariance);
  const slope = predicted.covariance / rangeVariance;
  const rateVariance =
    predicted.rateVariance + widening * detection.rateVariance - slope * predicted.covariance;
  const rateGap = detection.rate - predicted.rate - slope * rangeGap;
  const square = rangeSquare + (rateGap * rateGap) / rateVariance;
  return Math.exp(-square / 2) / (2 * Math.PI * Math.sqrt(rangeVariance * rateVariance));
}

/** Half the width of the ranges worth weighing, among detections whose noise is at most `noiseVariance`. */
export function gateMetres(predicted: Prediction, noiseVariance: number): number {
  return NOISE.gateSigmas * Math.sqrt(predicted.rangeVariance + WILD_VARIANCE * noiseVariance);
}

export function isRateInGate(predicted: Prediction, { rate, rateVariance }: Detection): boolean {
  const gap = rate - predicted.rate;
  return gap * gap < NOISE.gateSigmas ** 2 * (predicted.rateVariance + WILD_VARIANCE * rateVariance);
}

/** The probability that a target is within the link's reach and outside its blind zones. */
export function audibility({ maxRange, minRangeRate, maxRangeRate }: Link, predicted: Prediction): number {
  const inReach = normalBelow((maxRange - predicted.range) / Math.sqrt(predicted.rangeVariance));
  const tooSlow = minRangeRate > 0 ? shareSlowerThan(minRangeRate, predicted) : 0;
  return inReach * (shareSlowerThan(maxRangeRate, predicted) - tooSlow);
}

function shareSlowerThan(limit: number, { rate, rateVariance }: Prediction): number {
  const sigma = Math.sqrt(rateVariance);
  return normalBelow((limit - rate) / sigma) - normalBelow((-limit - rate) / sigma);
}

/** The logistic approximation to Φ, good to 0.01. Its heavier tails suit limits that are not sharp. */
function normalBelow(sigmas: number): number {
  return sigmas > 20 ? 1 : sigmas < -20 ? 0 : 1 / (1 + Math.exp(-1.702 * sigmas));
}
