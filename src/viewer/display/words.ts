// Numbers and codes as people read them.
import type { Warning } from '../../api/schemas/result.ts';
import { isDeclared, type Node, type Offset, type Status } from './nodes.ts';
import { decimalsFor, toStep } from './rounding.ts';

const MAX_LISTED_IDS = 6;
const MAX_ID_LENGTH = 32;

export const STATUS_NAMES: Readonly<Record<Status, string>> = {
  ok: 'OK',
  ambiguous: 'Ambiguous',
  weak_geometry: 'Weak geometry',
  poor_fit: 'Poor fit',
  underdetermined: 'Not located',
};

const WARNING_TITLES: Readonly<Record<Warning['code'], string>> = {
  underdetermined: 'Too few ranges',
  poor_fit: 'The ranges disagree',
  ambiguous: 'More than one position fits',
  weak_geometry: 'One direction is barely fixed',
  no_redundancy: 'No range to spare',
  range_below_baseline: 'A range is impossibly short',
  outside_region: 'Outside the region',
  outliers: 'Outliers were set aside',
  unchecked_ranges: 'An outlier could hide here',
  noise_widened: 'The ellipses were widened',
  calibration_mismatch: 'The calibration has a sensor elsewhere',
  receiver_moved: 'A receiver is not where it was said to be',
  transmitter_moved: 'A transmitter is not where it was said to be',
  understated_noise: 'The noise is larger than stated',
  overconfident_covariance: 'The ellipses are too small',
  off_optimum: 'The engine missed the best fit',
  not_converged: 'The engine did not settle',
  too_few_links: 'Too few links to tell targets from ghosts',
  crowded: 'Too many combinations to weigh them all',
  excess_clutter: 'More clutter than was stated',
  missed_ranges: 'Some ranges were missed',
  bearing_only: 'Only a direction is known',
  suspect_speed: 'The signal’s speed looks wrong',
  suspect_emission: 'The ranges seem to share an offset',
};

/** In place of those of the service's messages that point a programmer at fields of the result. */
const WARNING_ADVICE: Readonly<Partial<Record<Warning['code'], string>>> = {
  ambiguous:
    'Each is drawn with its probability. A sensor off the line or plane of the others would settle it.',
  poor_fit:
    'No position explains them within their noise, so the best is shown. Look for a wrong range; by chance, one sound target in a thousand is flagged too.',
  outside_region:
    'No position in the region fits their ranges, so the best one outside it is shown. Check the region and the ranges.',
  outliers: 'These targets had ranges that disagree with the rest, and were solved without them.',
  unchecked_ranges:
    'With so few targets and sensors this rough, nothing can check some ranges of these targets. More targets would.',
  noise_widened:
    'The ranges scatter more than their stated noise, or neighbouring targets share their errors. The ellipses allow for it.',
  understated_noise:
    'Taken together, the ranges scatter more than their stated noise, so every ellipse is too small. State a larger noise, or solve robustly.',
  overconfident_covariance:
    'This engine counts the same evidence more than once. Set its covariance to “marginal” for true ones.',
  too_few_links:
    'Unrelated ranges can meet by chance and look like a target, so go by how sure each one is. More receivers or a smaller region would help.',
  crowded:
    'Only the likelier were weighed, so some targets may be missing, and the rest less sure than they say. A smaller region or surer sensors would help.',
  excess_clutter:
    'Far more ranges are left over than expected, so targets were missed or are less sure than they say. State more clutter, or check the region and the noise.',
  bearing_only:
    'These targets are so far outside the sensors that the arrival times tell which way they lie, but not how far. Sensors further apart, or around them, would.',
  suspect_emission:
    'Each target’s ranges would fit far better if all were off by one amount, as they are when nobody knows when the signal left. If so, add `"emission": "unknown"`.',
  suspect_speed:
    'The times would fit far better at another speed, so positions may be further off than their ellipses say. Check `propagationSpeed`, or add `propagationSpeedSigma` to have it estimated.',
  not_converged:
    'Positions may be further off than their ellipses say. Allow more iterations, or a wider tolerance.',
};

export function warningAdvice(code: Warning['code']): string | undefined {
  return WARNING_ADVICE[code];
}

export function warningTitle(code: Warning['code']): string {
  // A page that was left open may hear a later release, with codes of its own.
  return WARNING_TITLES[code] ?? capitalised(code.replaceAll('_', ' '));
}

export function statusOf({ verdict, finding }: Node): string {
  if (finding?.match === 'missed') return 'Missed';
  if (finding && !isDeclared(finding)) return 'Doubtful';
  if (finding?.match === 'ghost') return 'Ghost';
  if (!verdict) return '…';
  const { status, probability, hasOutliers } = verdict;
  if (status === 'ambiguous') return `${STATUS_NAMES[status]} ${percent(probability)}`;
  return STATUS_NAMES[status] + (status === 'ok' && hasOutliers ? ', outlier' : '');
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Three digits that matter, or a dash for none. */
export function figure(value: number | null | undefined): string {
  if (value === null || value === undefined) return '–';
  const size = Math.abs(value);
  if (size === 0) return '0';
  if (size >= 1e6 || size < 1e-3) return value.toExponential(1).replace('e+', 'e');
  return size >= 999.5 ? Math.round(value).toLocaleString('en') : value.toPrecision(size < 1 ? 2 : 3);
}

export function metres(value: number | null | undefined): string {
  return value === null || value === undefined ? figure(value) : `${figure(value)} m`;
}

/** With its sign, and to the second digit of `sigma`. */
export function signed(value: number, sigma: number): string {
  return toStep(value, sigma / 10 || 0.01).replace(/^(?=[\d.]*[1-9])/, '+');
}

export function plusOrMinus({ mean, sigma }: Offset): string {
  return `${signed(mean, sigma)} ± ${toStep(sigma, sigma / 10 || 0.01)}`;
}

export function speedWords(speed: Offset): string {
  return `${plusOrMinus(speed).replace(/^\+/, '')} m/s`;
}

/** In the unit that suits it, from picoseconds up. */
export function seconds(value: number): string {
  const thousands = Math.min(4, Math.max(0, Math.ceil(-Math.log10(value) / 3)));
  return `${figure(value * 1000 ** thousands)}\u00a0${['s', 'ms', 'µs', 'ns', 'ps'][thousands]}`;
}

/** Cuts the decimals that are finer than `stepSeconds` from a time, which may have more than a double holds. */
export function timeToStep(time: string, stepSeconds: number): string {
  const length = 1 + Math.max(1, decimalsFor(stepSeconds));
  return time.replace(/\.\d+/, (decimals) => decimals.slice(0, length)).replace(/^-/, '−');
}

export function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Counts characters, so that it never cuts one in half. */
export function shortened(text: string, length: number): string {
  const characters = [...text.slice(0, 2 * length + 2)];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : text;
}

export function listed(ids: readonly string[]): string {
  const named = ids.slice(0, MAX_LISTED_IDS).map((id) => shortened(id, MAX_ID_LENGTH));
  return named.join(', ') + (ids.length > named.length ? ` and ${ids.length - named.length} more` : '');
}
