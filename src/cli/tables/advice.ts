// What to say of a column that cannot be read as it stands. Every flag here must be right if it is pasted in.
import { quote } from '../../api/errors.ts';
import { type Fields, keyOf, splitUnit } from './headings.ts';
import { type Sense, SENSE_NAMES, senseOf } from './senses.ts';
import { BASE_NAMES, describeUnknownUnit } from './units.ts';
import { fieldSpelt, findStrayUnit, takeUnit, wordsOf } from './wordy.ts';

/** A heading as a shell's word: whole, and with nothing in it that a shell would expand. */
export function shellWord(text: string): string {
  if (/^[\p{L}\p{N}_.%/+-]+$/u.test(text)) return text;
  return /["$`\\!]/.test(text) ? `'${text.replaceAll("'", String.raw`'\''`)}'` : `"${text}"`;
}

export function columnFlag(fields: Fields<string>, name: string, heading: string, unit?: string): string {
  return `--column ${fields[name].flagName ?? name}${unit ? `_${unit}` : ''}=${shellWord(heading)}`;
}

const SENSE_CURES: Record<Sense, string> = {
  difference: 'name a column of them with --column tdoa=HEADING',
  pseudorange: 'name a column of them with --column pseudorange=HEADING',
  twoWay:
    'name the column with --column toa=HEADING or range=HEADING, and give --range-kind roundTrip unless it is halved already',
};

/** Says what a column holds, if that is like a range, a travel time or a sigma but would be wrong as one. */
export function describeLookalike(heading: string): string | undefined {
  if (/variance| var /.test(` ${wordsOf(heading).join(' ')} `))
    return 'variances, and not standard deviations; take their square roots';
  const sense = senseOf(heading);
  return sense && `${SENSE_NAMES[sense]}; ${SENSE_CURES[sense]}`;
}

/** Why a column that is like the field `meant` is not read, and what would read it. */
export function adviseOn(fields: Fields<string>, meant: string, heading: string): string {
  const [column, ignore] = [`column ${quote(heading)}`, `--ignore ${shellWord(heading)}`];
  const holds = describeLookalike(heading);
  if (holds) return `${column} holds ${holds}. To leave it out, give ${ignore}`;
  const name = narrow(fields, meant, heading);
  const stray = fields[name].quantity === 'text' ? undefined : findStrayUnit(fields, heading, fields[name]);
  if (stray) return `${describeStrayUnit(fields, name, heading, stray)}; or give ${ignore}`;
  const { quantity } = fields[name];
  const { unit } = takeUnit(wordsOf(heading), () => true);
  const terms = [
    /sigma/i.test(name) && 'one standard deviation',
    !unit && BASE_NAMES[quantity] && `in ${BASE_NAMES[quantity]}`,
  ];
  const condition = terms.some(Boolean) ? `it is ${terms.filter(Boolean).join(' ')}` : 'so';
  return `${column} is not known; did you mean "${name}"? If ${condition}, give ${columnFlag(fields, name, heading)}; if not, ${ignore}`;
}

/** `toa_accuracy` and `vertical_uncertainty` are not the plain sigma. */
function narrow(fields: Fields<string>, meant: string, heading: string): string {
  if (meant !== 'sigma') return meant;
  const words = takeUnit(wordsOf(heading), () => true).rest.map((word) =>
    word.replace(/^(accuracy|uncertainty)$/, 'sigma').replace(/^(vertical|vert|v|height)$/, 'z'),
  );
  return fieldSpelt(fields, words) ?? meant;
}

export function describeStrayUnit(
  fields: Fields<string>,
  name: string,
  heading: string,
  stray: string,
): string {
  return (
    `in column ${quote(heading)}, ${describeUnknownUnit(quote(stray), fields[name].quantity)}. ` +
    `Convert the column if it is in none of these, and put its unit in ${columnFlag(fields, name, heading, 'UNIT')}`
  );
}

/** For a table with no column for any of `names`. */
export function describeLack(
  fields: Fields<string>,
  names: readonly string[],
  headings: readonly string[],
  unused: readonly string[],
): string {
  const lack = `has no column for ${names.join(' or ')}, only ${headings.map(quote).join(', ')}`;
  for (const heading of unused) {
    const holds = names.includes('range') && !/var/i.test(heading) && describeLookalike(heading);
    if (holds) return `${lack}. Column ${quote(heading)} holds ${holds}`;
  }
  for (const heading of unused) {
    const name = fieldSpelt(
      fields,
      wordsOf(heading.replace(/[([].*/, ' ()')).slice(0, /[([]/.test(heading) ? undefined : -1),
    );
    if (!name || !names.includes(name) || fields[name].quantity === 'text') continue;
    const stray = findStrayUnit(fields, heading, fields[name]);
    if (stray) return `${lack}; ${describeStrayUnit(fields, name, heading, stray)}`;
  }
  const flags = names.map((name) => `--column ${name}=HEADING`).join(' or ');
  const hasUnit = ['length', 'time'].includes(fields[names[0]].quantity);
  const example = `${names[0]}_${fields[names[0]].quantity === 'time' ? 'ms' : 'km'}`;
  return `${lack}; name one with ${flags}${hasUnit ? `. A unit that the heading lacks goes after the field, as in ${example}=HEADING` : ''}`;
}

/** `text` is what named the unit: the heading, or the field in a flag. */
export function describeWrongUnit(
  fields: Fields<string>,
  name: string,
  text: string,
  heading: string,
): string {
  const { quantity, symbol } = splitUnit(text).unit ?? {};
  const other = ['range', 'toa', 'sigma']
    .filter((each) => each in fields && /sigma/i.test(each) === /sigma/i.test(name))
    .find((each) => fields[each].quantity === quantity);
  const canSwap = other && ['range', 'toa', 'toaSigma'].includes(name) && !describeLookalike(heading);
  return (
    `column ${quote(heading)} has a unit of ${quantity}, but ${name} needs one of ${fields[name].quantity}` +
    (canSwap ? `; if it is a ${other}, give ${columnFlag(fields, other, heading, symbol)} instead` : '')
  );
}

/** `parts` are the headings of the minutes, the seconds or the hemisphere. */
export function describeAngleParts(
  fields: Fields<string>,
  axis: string,
  degrees: string,
  parts: readonly string[],
): string {
  const flag = columnFlag(fields, axis, [degrees, ...parts].join('+'));
  return `column ${quote(degrees)} seems to go on in ${parts.map(quote).join(' and ')}. To read them as one angle, give ${flag}`;
}

export function describeRivals(fields: Fields<string>, name: string, first: string, second: string): string {
  if (keyOf(first) === keyOf(second)) return `two columns are called ${quote(first)}; rename or delete one`;
  const canJoin = fields[name].quantity === 'text';
  const join = canJoin ? `, or join them with ${columnFlag(fields, name, `${first}+${second}`)}` : '';
  const choices = [first, second].map((heading) => columnFlag(fields, name, heading)).join(' or ');
  return `columns ${quote(first)} and ${quote(second)} could both be ${name}; choose with ${choices}${join}`;
}
