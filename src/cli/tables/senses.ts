// Columns that are read as `range` or `toa`, but whose headings say more: `tdoa_ms`, `pseudorange`, `twt`.
import type { Fields } from './headings.ts';
import { takeUnit, withoutFillers, wordsOf } from './wordy.ts';

export type Sense = 'difference' | 'pseudorange' | 'twoWay';

export const SENSE_NAMES: Record<Sense, string> = {
  difference: 'differences of arrival (TDOA)',
  pseudorange: 'pseudoranges',
  twoWay: 'two-way times or paths, out and back',
};

/** Each with the field that it is read as if no unit says otherwise. A "two-way range" may be halved already, so it is not here. */
const SPELLINGS: readonly (readonly [RegExp, 'range' | 'toa'])[] = [
  [/^(tdoa|dtoa|(time|toa|arrival(time)?)diff(erence)?s?(arrival)?|(delta|diff)(t|toa))$/, 'toa'],
  [/^(rdoa|rangediff(erence)?s?|(delta|diff)range)$/, 'range'],
  [/^(pseudoranges?|pr|psr|prange)$/, 'range'],
  [/^(twtt?|rtt|rtof|((two|2)way|roundtrip)(travel)?(time(flight)?|tof|toa|delay))$/, 'toa'],
  [/^(arrivals?(time(stamp)?)?|toa)$/, 'toa'],
];
const CLOCK_WORDS = ['utc', 'gps', 'unix', 'iso'];

/** What any of a heading's words suggest. */
export function senseOf(heading: string): Sense | undefined {
  const words = wordsOf(heading);
  const text = ` ${words.join(' ')} `;
  const isLength = words.includes('range') || takeUnit(words, ({ quantity }) => quantity === 'length').unit;
  if (/sigma|accuracy|uncertain/.test(text)) return undefined;
  if (/tdoa| dtoa| rdoa|(time|range|toa|arrival) ?diff| (delta|diff) ?(t|toa|range) /.test(text))
    return 'difference';
  if (/pseudo ?(range|dist)| (pr|psr|prange) /.test(text)) return 'pseudorange';
  // Wi-Fi's "RTT distance" is halved already.
  const isTwoWay = /(two|2) ?way|round ?trip/.test(text) || (!isLength && / (twtt?|rtt|rtof)\d* /.test(text));
  return isTwoWay ? 'twoWay' : undefined;
}

/** `field` is that of the `--column` flag that names the column, if one does. */
export function readSense(heading: string, field: string | undefined) {
  const named = senseOf(field ?? '');
  return { sense: named ?? senseOf(heading), isForced: field !== undefined && !named };
}

/**
 * The field of such a column, or of its sigma, in a table of ranges.
 * If `heading` has no unit, that of `other` tells a length from a time.
 */
export function findSensed(fields: Fields<string>, heading: string, other = ''): string | undefined {
  if (!('toa' in fields)) return undefined;
  const [own, others] = [heading, other].map((text) =>
    takeUnit(wordsOf(text), ({ quantity }) => quantity === 'length' || quantity === 'time'),
  );
  const words = withoutFillers(own.rest, CLOCK_WORDS);
  const stem = words.filter((word) => word !== 'sigma').join('');
  const usual = SPELLINGS.find(([spelling]) => spelling.test(stem))?.[1];
  if (!usual) return undefined;
  const unit = own.unit ?? others.unit;
  const isTime = unit ? unit.quantity === 'time' : usual === 'toa';
  if (words.includes('sigma')) return isTime ? 'toaSigma' : 'sigma';
  if (isTime) return 'toa';
  return ['difference', 'pseudorange'].includes(senseOf(stem) ?? '') ? 'range' : undefined;
}
