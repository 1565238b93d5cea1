// What to do about a key that is not known. "Did you mean" is only for a key whose value can stay as it is.
import { distance } from 'fastest-levenshtein';
import { quote } from '../errors.ts';
import { ADVICE, DISTANCE, IF_DIRECT, QUANTITIES, SYNONYMS } from './meanings.ts';
import { TRACK_ADVICE } from './track-meanings.ts';
import { describeConversion, unitNamed } from './units.ts';

/** One wrong letter in a shorter name makes another word: `toa` and `aoa`, `min` and `mid`. */
const LEAST_LENGTH_FOR_ONE_EDIT = 5;
const LEAST_LENGTH_FOR_TWO_EDITS = 11;

/** `known` are the keys that the object may have, and `given` is the object. */
export function adviseOnKey(key: string, known: readonly string[], given: Record<string, unknown>): string {
  const advice = findAdvice(key, known, given);
  // A scan's detection has no kind of its own.
  return known.includes('doppler')
    ? advice.replace(/(?:its|the) `kind`|`kind`/, "the request's `rangeKind`")
    : advice;
}

function findAdvice(key: string, known: readonly string[], given: Record<string, unknown>): string {
  const name = squash(key);
  const lacking = known.filter((field) => given[field] === undefined);
  const didYouMean = (field: string | undefined) => field && `did you mean ${quote(field)}?`;
  const advice = [TRACK_ADVICE, ADVICE]
    .flatMap((each) => Object.entries(each))
    .flatMap(([field, cases]) => (known.includes(field) ? cases : []));
  return (
    adviseOnUnit(key, known, lacking) ??
    didYouMean(
      [...lacking, ...known].find((field) => isFumbled(name, squash(field))) ??
        lacking.find((field) => SYNONYMS[field]?.test(name)),
    ) ??
    advice.find(([pattern]) => pattern.test(name))?.[1] ??
    didYouMean(lacking.find((field) => isMisspelt(name, squash(field)))) ??
    adviseOnStranger(name, known, lacking)
  );
}

function squash(key: string): string {
  return key.toLowerCase().replace(/[\s_.()[\]-]/g, '');
}

function adviseOnUnit(key: string, known: readonly string[], lacking: readonly string[]): string | undefined {
  const words = key.split(/[\s_.()[\]-]+|(?<=[a-z])(?=[A-Z])/).map(squash);
  for (let cut = 1; cut < words.length; cut++) {
    const unit = unitNamed(words.slice(cut).join(''));
    const stem = words.slice(0, cut).join('');
    const fields = unit && QUANTITIES.find(({ name }) => name.test(stem))?.fields[unit.quantity];
    const field = fields?.find((candidate) => known.includes(candidate));
    // On a sensor, `sigma` is of its position and not of its ranges.
    if (!unit || !field || (known.includes('position') && /range|dist|to[af]/.test(stem))) continue;
    if (!lacking.includes(field)) return `\`${field}\` is given too, so remove this one`;
    const conversion = describeConversion(field, unit);
    return DISTANCE.test(stem) ? `${conversion}; ${IF_DIRECT}` : conversion;
  }
  return undefined;
}

/** The same letters, but that two neighbours may be swapped, or one typed twice. */
function isFumbled(name: string, field: string): boolean {
  for (let at = 0; at < field.length; at++) {
    const [head, letter] = [field.slice(0, at), field[at]];
    if (name === head + letter + field.slice(at)) return true;
    if (name === head + field.charAt(at + 1) + letter + field.slice(at + 2)) return true;
  }
  return name === field;
}

/** Letters added at either end are no slip: they say something, as in `rangekm` and `drange`. A plural aside. */
function isMisspelt(name: string, field: string): boolean {
  if (name === `${field}s`) return field.length >= LEAST_LENGTH_FOR_ONE_EDIT;
  if (name[0] !== field[0] || name.startsWith(field) || /\d/.test(name)) return false;
  const edits = +(field.length >= LEAST_LENGTH_FOR_ONE_EDIT) + +(field.length >= LEAST_LENGTH_FOR_TWO_EDITS);
  return distance(name, field) <= edits;
}

function adviseOnStranger(name: string, known: readonly string[], lacking: readonly string[]): string {
  // In `meta`, a value that the solve needs would be lost, in whatever unit it is.
  if (/^(?:range|toa)/.test(name) && lacking.includes('range') && lacking.includes('toa'))
    return '`range` is in metres and `toa` in seconds, so convert the value to one of them; other data goes in `meta`';
  if (name.startsWith('sigma') && lacking.includes('sigma'))
    return '`sigma` is one standard deviation in metres, so convert the value if it is meant as that';
  const list = `the keys here are ${known.join(', ')}`;
  if (!known.includes('meta')) return list;
  const keep = 'data of your own goes in `meta`, which has no bearing on the solution';
  // Extra fields on a measurement or a node are nearly always the user's own data.
  return known.includes('receivers') ? `${keep}; ${list}` : keep;
}
