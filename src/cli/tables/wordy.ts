// Headings as loggers write them: `field.distanceFromTag`, `Measured range in yards`, `Std. Dev. (mm) raw`.
import { type Fields, type FieldSpec, fits, isUncertainty, splitWords } from './headings.ts';
import { joinUnitWords, type Unit, unitCalled } from './units.ts';

const FILLERS = new Set(
  (
    'field fields msg message data payload header value measured meas measurement measurements raw reported ' +
    'observed obs the of in to from uwb ranging'
  ).split(' '),
);
const SYNONYMS = new Map([
  ...'std stddev stdev sd σ sigmas'.split(' ').map((word) => [word, 'sigma'] as const),
  ...'distance distances dist ranges rng'.split(' ').map((word) => [word, 'range'] as const),
]);
const GLUED_UNIT =
  /^(range|distance|dist|toa|tdoa|twt|tof|delay|sigma|std|timestamp|time|alt|height|[xyz])(m|\p{L}{2,})$/u;
/** These are words too, so they are units only at the end. */
const WORDS_TOO = new Set(['in', 'min', 'h']);
/** What comes before a dot is mostly the name of a message. These say that the value is not the sensor's own. */
const OTHER_OWNER = /tag|target|tru|gt|ref|est|tx|transmit|min|max|err|pose|vel|acc|gyr|mag/i;

export function wordsOf(heading: string): string[] {
  const joined = joinUnitWords(heading)
    .replace(/(?:TD|[dDR]?T)o[AF]/g, (acronym) => ` ${acronym.toLowerCase()} `)
    .replace(/(?<!\p{L})[muμnp]S(?:ecs?)?(?!\p{L})/gu, (unit) => unit.toLowerCase())
    .replace(/(?:std|standard|st)[\s._-]*dev(?:iation)?/gi, ' sigma ');
  return splitWords(joined)
    .flatMap((word) => {
      const [, name, unit] = GLUED_UNIT.exec(word) ?? [];
      return unitCalled(unit) && !WORDS_TOO.has(unit) ? [name, unit] : [word];
    })
    .map((word) => SYNONYMS.get(word) ?? word);
}

/** Takes out the last word that is a unit, of those that `isWanted`. */
export function takeUnit(
  words: readonly string[],
  isWanted: (unit: Unit) => boolean,
): { rest: readonly string[]; unit: Unit | undefined } {
  const at = words.findLastIndex((word, place) => {
    const unit = unitCalled(word);
    return unit && isWanted(unit) && (place === words.length - 1 || !WORDS_TOO.has(word));
  });
  return at < 0
    ? { rest: words, unit: undefined }
    : { rest: words.toSpliced(at, 1), unit: unitCalled(words[at]) };
}

export function unitOf(heading: string, spec: FieldSpec): Unit | undefined {
  return takeUnit(wordsOf(heading), (unit) => fits(spec, unit)).unit;
}

/** `weg_yd` does, but in `yard_gate`, `r_in` and `dm` the word may be no unit. */
export function endsInUnit(heading: string): boolean {
  const last = wordsOf(heading).slice(1).at(-1) ?? '';
  return !!unitCalled(last) && !WORDS_TOO.has(last);
}

export function withoutFillers(words: readonly string[], more: readonly string[] = []): string[] {
  return words.filter((word) => !FILLERS.has(word) && !more.includes(word));
}

const keysBySpec = new WeakMap<FieldSpec, Set<string>>();

function spells(name: string, spec: FieldSpec, words: readonly string[]): boolean {
  const keys =
    keysBySpec.get(spec) ??
    new Set([name, ...spec.aliases, ...spec.looseAliases].map((spelling) => wordsOf(spelling).join('')));
  keysBySpec.set(spec, keys);
  const { rest } = takeUnit(words, (unit) => fits(spec, unit));
  return [words, rest, withoutFillers(rest), withoutFillers(rest, spec.fillers)].some((kept) =>
    keys.has(kept.join('')),
  );
}

export function fieldSpelt<Field extends string>(
  fields: Fields<Field>,
  words: readonly string[],
): Field | undefined {
  return (Object.keys(fields) as Field[]).find((name) => spells(name, fields[name], words));
}

export function findWordy<Field extends string>(fields: Fields<Field>, heading: string): Field | undefined {
  const [, owner, own] = /^(\S*\p{L}\S*)[./](\p{L}.*)$/u.exec(heading) ?? [];
  const byOwn = own === undefined || OTHER_OWNER.test(owner) ? undefined : fieldSpelt(fields, wordsOf(own));
  // `ranges.anchor` is an id, but `toa.std` is no plain sigma.
  return byOwn && fields[byOwn].quantity === 'text' ? byOwn : (fieldSpelt(fields, wordsOf(heading)) ?? byOwn);
}

/** What stands where a unit would, in a heading with no unit that is known: `Range (cubits)`, `range_furlong`. */
export function findStrayUnit(fields: Fields<string>, heading: string, spec: FieldSpec): string | undefined {
  const bracketed = /[([]([^()[\]]*)[)\]]\s*$/.exec(heading)?.[1];
  // A scale, as in `Range (0.1 mm)`, makes a unit another one.
  if (bracketed && /\d.*\p{L}|[x×*e^]-?\d/u.test(bracketed)) return bracketed;
  if (unitOf(heading, spec) || fieldSpelt(fields, wordsOf(heading))) return undefined;
  const words = wordsOf(heading);
  const [before, last] = [words.slice(0, -1), words[words.length - 1]];
  if (before.length === 0 || withoutFillers([last], spec.fillers).length === 0) return undefined;
  if (bracketed) return /\p{L}/u.test(bracketed) ? bracketed : undefined;
  if (isUncertainty(last) || !/^\p{L}/u.test(last)) return undefined;
  return fieldSpelt(fields, before) || isUncertainty(before.join('')) ? last : undefined;
}
