// What the rest of a heading says of a column that names a receiver.
import { quote } from '../../api/errors.ts';
import { columnFlag, describeLookalike } from './advice.ts';
import { fits, isUncertainty } from './headings.ts';
import { MEASUREMENT_FIELDS as FIELDS, type RangeFields, RATE_FIELDS } from './measurement-fields.ts';
import { findSensed } from './senses.ts';
import { describeUnknownUnit } from './units.ts';
import { fieldSpelt, takeUnit, unitOf, withoutFillers, wordsOf } from './wordy.ts';

/** The fields that a receiver may have a column for. */
export const VALUES: readonly string[] = ['range', 'toa', 'sigma', 'toaSigma', ...RATE_FIELDS];
/** What may stand beside an id and say nothing more. */
const SENSOR_WORDS = 'a an d r s rx tx id no nr anchor anc sensor receiver station beacon ap node tag'.split(
  ' ',
);
/** What else loggers record for each receiver. */
export const OTHER_VALUES =
  /^(rssi?|signal|strength|snr|power|pwr|level|quality|q|status|ok|valid|flag|n?los|count|n|[xyz]|lat|lon|alt|t|ts|time|timestamp|stamp|rate|doppler|angle|aoa|az|azimuth|bearing|true|truth|gt|err|error|residual|bias|db|dbm)$/;

/** The field of a column, from the words of its heading other than the id. */
export function classify(fields: RangeFields, words: readonly string[]): string | undefined {
  const rest = withoutFillers(words, SENSOR_WORDS);
  const name = fieldSpelt(fields, rest);
  if (name) return VALUES.includes(name) ? name : undefined;
  const bare = takeUnit(rest, (unit) => fits(FIELDS.sigma, unit));
  if (bare.rest.length > 0) return undefined;
  return bare.unit?.quantity === 'time' || (!bare.unit && words.at(-1) === 's' && words.length > 1)
    ? 'toa'
    : 'range';
}

/** The same for `tdoa_a1` and its like, which count only where no column is a plain range. */
export function classifySensed(fields: RangeFields, words: readonly string[]): string | undefined {
  return findSensed(fields, withoutFillers(words, SENSOR_WORDS).join(' '));
}

/** Why the columns of these patterns are not read as ranges, if they are not. */
export function describeUnknown(patterns: readonly string[], mayBeRanges: boolean): string | undefined {
  for (const pattern of patterns) {
    const holds = describeLookalike(pattern);
    if (holds) return `the columns ${quote(pattern)} hold ${holds}`;
  }
  const [pattern] = patterns;
  if (patterns.length > 1 || !mayBeRanges || isUncertainty(pattern)) {
    return (
      `has columns for each receiver, ${patterns.map(quote).join(', ')}, but none that is known for its range. ` +
      'Name them with --column range=PATTERN or --column toa=PATTERN, where * stands for the id'
    );
  }
  const words = wordsOf(pattern);
  if (unitOf(pattern, FIELDS.sigma)) return undefined;
  const after = withoutFillers(wordsOf(pattern.slice(pattern.indexOf('*'))), ['range']);
  const stray =
    after.at(-1) ??
    (words.some((word) => fieldSpelt(FIELDS, [word])) ? withoutFillers(words, ['range']).at(-1) : undefined);
  if (!stray) return undefined;
  const name = words.some((word) => fieldSpelt(FIELDS, [word]) === 'toa') ? 'toa' : 'range';
  return (
    `in the columns ${quote(pattern)}, ${describeUnknownUnit(quote(stray), FIELDS[name].quantity)}. ` +
    `Convert them if they are in none of these, and put their unit in ${columnFlag(FIELDS, name, pattern, 'UNIT')}`
  );
}
