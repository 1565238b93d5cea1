// The proper headings of a field: one of its names, in any case and with any punctuation, and then perhaps a unit.
import { distance } from 'fastest-levenshtein';
import { type Quantity, type Unit, unitCalled } from './units.ts';

export interface FieldSpec {
  readonly quantity: Quantity;
  /** Spellings other than the field's own name. */
  readonly aliases: readonly string[];
  /** Spellings that count only in a table that lacks something without them. */
  readonly looseAliases: readonly string[];
  /** Words that may stand beside a spelling in such a table, as in `anchor_x`. */
  readonly fillers: readonly string[];
  /** It may be given as a time instead. */
  readonly takesTime?: boolean;
  /** The solve can do without it, so no heading is refused for being like it. */
  readonly isAuxiliary?: boolean;
  /** Its loose spellings count in any table, since one that is passed over would be missed. */
  readonly isSought?: boolean;
  /** For a hint: a spelling that the other table does not have, since a flag applies to both. */
  readonly flagName?: string;
}

export type Fields<Field extends string> = Readonly<Record<Field, FieldSpec>>;

/** The units of a proper heading. With another, a column gives way to one that has these. */
const USUAL_UNITS = new Set(
  'm metre metres meter meters km cm mm ft feet m2 s sec seconds ms us μs ns ps deg degrees rad'.split(' '),
);

export function field(quantity: Quantity, aliases = '', looseAliases = '', fillers = ''): FieldSpec {
  const list = (names: string) => names.split(' ').filter(Boolean);
  return { quantity, aliases: list(aliases), looseAliases: list(looseAliases), fillers: list(fillers) };
}

export function sought(quantity: Quantity, aliases = '', looseAliases = '', fillers = ''): FieldSpec {
  return { ...field(quantity, aliases, looseAliases, fillers), isSought: true };
}

export function fits({ quantity, takesTime, isAuxiliary }: FieldSpec, unit: Unit): boolean {
  // No echo takes minutes or hours: `delay_min` and `sigma_h` mean something else.
  if (unit.quantity === 'time' && unit.times > 1 && !isAuxiliary) return false;
  return unit.quantity === quantity || (!!takesTime && unit.quantity === 'time');
}

/** `Bias sigma`, `bias_sigma` and `biasSigma` have one key. */
export function keyOf(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function splitWords(heading: string): string[] {
  const spaced = heading.normalize('NFKC').replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2');
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** `range_km`, `Range (km)` and `rangeKm` are `range`, in kilometres. */
export function splitUnit(heading: string): { stem: string; unit: Unit | undefined } {
  const words = splitWords(heading);
  const last = words[words.length - 1];
  const unit = words.length > 1 && USUAL_UNITS.has(last) ? unitCalled(last) : undefined;
  return { stem: words.slice(0, unit ? -1 : undefined).join(''), unit };
}

const spellingsByFields = new WeakMap<Fields<string>, [string, string][]>();

/** Kept, since the search for the header asks of every cell near the top. */
function spellingsOf<Field extends string>(fields: Fields<Field>): [string, Field][] {
  const known =
    spellingsByFields.get(fields) ??
    Object.entries<FieldSpec>(fields).flatMap(([name, { aliases, isAuxiliary }]) =>
      isAuxiliary ? [] : [name, ...aliases].map((spelling): [string, string] => [keyOf(spelling), name]),
    );
  spellingsByFields.set(fields, known);
  return known as [string, Field][];
}

export function findField<Field extends string>(fields: Fields<Field>, heading: string): Field | undefined {
  const { stem } = splitUnit(heading);
  return spellingsOf(fields).find(([spelling]) => spelling === stem)?.[1];
}

export function isUncertainty(heading: string): boolean {
  return /sigma|std|variance|accuracy|uncertain/.test(keyOf(heading));
}

/** The field that an unknown heading was probably meant to be. */
export function findNearMiss<Field extends string>(
  fields: Fields<Field>,
  heading: string,
): Field | undefined {
  const { stem } = splitUnit(heading);
  const letters = (word: string) => [...word].sort().join('');
  const spellings = spellingsOf(fields);
  const nearestFirst = spellings.toSorted(([a], [b]) => distance(stem, a) - distance(stem, b));
  const misspelt = nearestFirst.find(([spelling]) => {
    const slips = distance(stem, spelling);
    if (spelling.length < 3 || slips > 2) return false;
    return slips === 1 || spelling.length >= 8 || letters(stem) === letters(spelling);
  });
  // An uncertainty that goes unread makes a sensor exact, so anything that looks like one counts.
  return (misspelt ?? spellings.find(([spelling]) => isUncertainty(stem) && spelling === 'sigma'))?.[1];
}
