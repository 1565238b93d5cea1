// One object as one link sees it: a Kalman filter in range, rate and the rate's rate. Clutter and tones do not move as
// their rates say, so they make no lasting tracklet.
import { type Prediction, WILD_VARIANCE } from '../model/likelihood.ts';
import { type Detection, hasRate } from '../model/network.ts';
import type { SingerStep } from '../model/singer.ts';
import { NOISE, TRACKLETS } from '../model/thresholds.ts';

export interface Tracklet {
  /** Above zero, and never used again. */
  readonly serial: number;
  label: string | undefined;
  /** As of its link's last scan. The covariance is 3 × 3. */
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  existence: number;
  isEstablished: boolean;
  readonly since: number;
  lastHeard: number;
  /** In a row, while it was audible. */
  misses: number;
  /** How often it has seeded a search, and how many of its link's scans must pass before the next. */
  attempts: number;
  waitScans: number;
}

/** Of a tracklet's rate before it is measured, and of its acceleration. */
export interface TrackletPrior {
  readonly rateVariance: number;
  readonly accelerationVariance: number;
}

export function startTracklet(
  serial: number,
  time: number,
  detection: Detection,
  prior: TrackletPrior,
): Tracklet {
  const { range, rangeVariance, rate, label } = detection;
  const rateVariance = hasRate(detection) ? detection.rateVariance : prior.rateVariance;
  return {
    serial,
    label,
    mean: Float64Array.of(range, rate, 0),
    covariance: Float64Array.of(rangeVariance, 0, 0, 0, rateVariance, 0, 0, 0, prior.accelerationVariance),
    existence: label === undefined ? TRACKLETS.firstExistence : 1 - NOISE.wildShare,
    isEstablished: label !== undefined,
    since: time,
    lastHeard: time,
    misses: 0,
    attempts: 0,
    waitScans: 0,
  };
}

export function advanceTracklet(
  { mean, covariance }: Pick<Tracklet, 'mean' | 'covariance'>,
  step: SingerStep,
  { accelerationVariance }: TrackletPrior,
): void {
  step.advance(mean, 0, 1);
  step.propagate(covariance, 0, 1);
  for (let i = 0; i < 9; i++) covariance[i] += accelerationVariance * step.noise[i];
}

export function predictionOf({ mean, covariance }: Tracklet, out: Prediction): Prediction {
  out.range = mean[0];
  out.rate = mean[1];
  out.rangeVariance = covariance[0];
  out.covariance = covariance[1];
  out.rateVariance = covariance[4];
  return out;
}

export function updateTracklet(tracklet: Tracklet, detection: Detection, isWild: boolean): void {
  const widening = isWild ? WILD_VARIANCE : 1;
  observe(tracklet, 0, detection.range, widening * detection.rangeVariance);
  if (hasRate(detection)) observe(tracklet, 1, detection.rate, widening * detection.rateVariance);
}

function observe(
  { mean, covariance }: Tracklet,
  index: number,
  measured: number,
  noiseVariance: number,
): void {
  const cross = [covariance[index], covariance[3 + index], covariance[6 + index]];
  const inverse = 1 / (cross[index] + noiseVariance);
  const step = inverse * (measured - mean[index]);
  for (let i = 0; i < 3; i++) {
    mean[i] += step * cross[i];
    for (let j = 0; j < 3; j++) covariance[3 * i + j] -= inverse * (cross[i] * cross[j]);
  }
}

/** Two labels that differ cannot be one target's. */
export function labelsAgree(a: string | undefined, b: string | undefined): boolean {
  return a === undefined || b === undefined || a === b;
}
