// One object as one link sees it. Clutter and tones do not move as their rates say, so they make no lasting tracklet.
import { WILD_VARIANCE } from '../model/likelihood.ts';
import { type Detection, hasRate } from '../model/network.ts';
import { NOISE, TRACKLETS } from '../model/thresholds.ts';
import { observeRange, observeRate, type RangeFilter, startFilter } from './range-filter.ts';

export interface Tracklet {
  /** Above zero, and never used again. */
  readonly serial: number;
  label: string | undefined;
  /** As of its link's last scan. */
  readonly filter: RangeFilter;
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
    filter: startFilter(range, rangeVariance, rate, rateVariance, prior.accelerationVariance),
    existence: label === undefined ? TRACKLETS.firstExistence : 1 - NOISE.wildShare,
    isEstablished: label !== undefined,
    since: time,
    lastHeard: time,
    misses: 0,
    attempts: 0,
    waitScans: 0,
  };
}

export function updateTracklet({ filter }: Tracklet, detection: Detection, isWild: boolean): void {
  const widening = isWild ? WILD_VARIANCE : 1;
  observeRange(filter, detection.range, widening * detection.rangeVariance);
  if (hasRate(detection)) observeRate(filter, detection.rate, widening * detection.rateVariance);
}

/** Two labels that differ cannot be one target's. */
export function labelsAgree(a: string | undefined, b: string | undefined): boolean {
  return a === undefined || b === undefined || a === b;
}
