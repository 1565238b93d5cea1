// A live network's numbers and codes as people read them.
import type { Track, TrackWarning } from '../../../api/schemas/track-result.ts';
import { toStep } from '../../display/rounding.ts';
import { capitalised, figure } from '../../display/words.ts';

/** A time past this, in 2001, is taken to count from 1970. */
const LEAST_UNIX_SECONDS = 1e9;
const MOST_UNIX_SECONDS = 1e11;

export const TRACK_STATUS_NAMES: Readonly<Record<Track['status'], string>> = {
  ok: 'OK',
  coasting: 'Coasting',
  ambiguous: 'Ambiguous',
  weak_geometry: 'Weak',
};

export const TRACK_STATUS_MEANINGS: Readonly<Partial<Record<Track['status'], string>>> = {
  coasting: 'No link hears it, so this is a prediction.',
  ambiguous: 'Another path fits the same detections.',
  weak_geometry: 'The links that hear it do not fix its position.',
};

const WARNING_TITLES: Readonly<Partial<Record<TrackWarning['code'], string>>> = {
  too_few_links: 'Too few links',
  link_disagrees: 'A link disagrees',
  understated_noise: 'The noise is larger than stated',
  late_scans: 'Scans came too late',
  time_jump: 'A clock jumped',
  sparse_scans: 'Scans are too far apart',
  crowded: 'Too many tracks',
  calibration_mismatch: 'The calibration has a sensor elsewhere',
  unmatched_references: 'No track agrees with a reference',
  missed_ranges: 'Some ranges were missed',
};

export function trackWarningTitle(code: TrackWarning['code']): string {
  return WARNING_TITLES[code] ?? capitalised(code.replaceAll('_', ' '));
}

/** Whole numbers from 10 up, since a live figure's last digits only flicker. */
export function rough(value: number | null | undefined): string {
  if (value === null || value === undefined) return figure(value);
  return Math.abs(value) < 9.95
    ? toStep(value, 0.1)
    : Math.round(value).toLocaleString('en').replace('-', '−');
}

export function withSign(value: number): string {
  return rough(value).replace(/^(?=[\d.,]*[1-9])/, '+');
}

export function length(metres: number): string {
  return Math.abs(metres) < 999.5 ? `${rough(metres)} m` : `${toStep(metres / 1000, 0.1)} km`;
}

export function duration(seconds: number): string {
  if (seconds < 120) return `${Math.floor(Math.max(0, seconds))} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

export function clockTime(seconds: number): string {
  return seconds > LEAST_UNIX_SECONDS && seconds < MOST_UNIX_SECONDS
    ? `${new Date(1000 * seconds).toISOString().slice(11, 19)} UTC`
    : `t = ${rough(seconds)} s`;
}

/** On the earth, references are nearly always ADS-B. */
export function referenceName(isEarth: boolean): string {
  return isEarth ? 'ADS-B' : 'Reference';
}
