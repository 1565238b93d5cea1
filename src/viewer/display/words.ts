// Numbers and codes as people read them.
import type { Warning } from '../../api/schemas/result.ts';
import type { Status } from './nodes.ts';

export const STATUS_NAMES: Readonly<Record<Status, string>> = {
  ok: 'OK',
  ambiguous: 'Ambiguous',
  weak_geometry: 'Weak geometry',
  poor_fit: 'Poor fit',
  underdetermined: 'Not located',
};

const WARNING_TITLES: Readonly<Partial<Record<Warning['code'], string>>> = {
  underdetermined: 'Too few ranges',
  poor_fit: 'The ranges disagree',
  ambiguous: 'More than one position fits',
  weak_geometry: 'One direction is barely fixed',
  no_redundancy: 'No range to spare',
  range_below_baseline: 'A range is impossibly short',
  receiver_moved: 'A receiver is not where it was said to be',
  transmitter_moved: 'A transmitter is not where it was said to be',
  understated_noise: 'The noise is larger than stated',
  overconfident_covariance: 'The ellipses are too small',
  off_optimum: 'The engine missed the best fit',
  not_converged: 'The engine did not settle',
};

/** In place of those of the service's messages that point a programmer at fields of the result. */
const WARNING_ADVICE: Readonly<Partial<Record<Warning['code'], string>>> = {
  ambiguous:
    'Each is drawn with its probability. A sensor off the line or plane of the others would settle it.',
  poor_fit:
    'No position explains them within their noise, so the best is shown. Look for a wrong range; by chance, one sound target in a thousand is flagged too.',
  overconfident_covariance:
    'This engine counts the same evidence more than once. Set its covariance to “marginal” for true ones.',
  not_converged:
    'Positions may be further off than their ellipses say. Allow more iterations, or a wider tolerance.',
};

export function warningAdvice(code: Warning['code']): string | undefined {
  return WARNING_ADVICE[code];
}

export function warningTitle(code: Warning['code']): string {
  return WARNING_TITLES[code] ?? capitalised(code.replaceAll('_', ' '));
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
