// What a heading may be called: a name, in any case and with any punctuation, and then perhaps a unit.
import { distance } from 'fastest-levenshtein';

export type Quantity = 'text' | 'length' | 'area' | 'time' | 'angle';

export interface FieldSpec {
  readonly quantity: Quantity;
  /** Spellings other than the field's own name. */
  readonly aliases: readonly string[];
}

export type Fields<Field extends string> = Readonly<Record<Field, FieldSpec>>;

/** A value is multiplied and then divided, so that 1,234 mm is exactly what 1.234 m is. */
export interface Unit {
  readonly quantity: Quantity;
  readonly times: number;
  readonly over: number;
}

const unit = (quantity: Quantity, names: string, times = 1, over = 1) =>
  names.split(' ').map((name): [string, Unit] => [name, { quantity, times, over }]);

const UNITS = new Map([
  ...unit('length', 'm metre metres meter meters'),
  ...unit('length', 'km', 1000),
  ...unit('length', 'cm', 1, 100),
  ...unit('length', 'mm', 1, 1000),
  ...unit('length', 'ft feet', 3048, 10_000),
  ...unit('area', 'm2'),
  ...unit('time', 's sec seconds'),
  ...unit('time', 'ms', 1, 1e3),
  ...unit('time', 'us μs', 1, 1e6),
  ...unit('time', 'ns', 1, 1e9),
  ...unit('time', 'ps', 1, 1e12),
  ...unit('angle', 'deg degrees'),
  ...unit('angle', 'rad', 180, Math.PI),
]);

export const field = (quantity: Quantity, aliases = ''): FieldSpec => ({
  quantity,
  aliases: aliases.split(' ').filter(Boolean),
});

/** `Bias sigma`, `bias_sigma` and `biasSigma` have one key. */
export function keyOf(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** `range_km`, `Range (km)` and `rangeKm` are `range`, in kilometres. */
export function splitUnit(heading: string): { stem: string; unit: Unit | undefined } {
  const words = heading
    .normalize('NFKC')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu);
  const found = words && words.length > 1 ? UNITS.get(words[words.length - 1]) : undefined;
  return { stem: words?.slice(0, found ? -1 : undefined).join('') ?? '', unit: found };
}

const spellingsByFields = new WeakMap<Fields<string>, [string, string][]>();

/** Kept, since the search for the header asks of every cell near the top. */
function spellingsOf<Field extends string>(fields: Fields<Field>): [string, Field][] {
  const known =
    spellingsByFields.get(fields) ??
    Object.entries<FieldSpec>(fields).flatMap(([name, { aliases }]) =>
      [name, ...aliases].map((spelling): [string, string] => [keyOf(spelling), name]),
    );
  spellingsByFields.set(fields, known);
  return known as [string, Field][];
}

export function findField<Field extends string>(fields: Fields<Field>, heading: string): Field | undefined {
  const { stem } = splitUnit(heading);
  return spellingsOf(fields).find(([spelling]) => spelling === stem)?.[1];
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
  const isUncertainty = /sigma|std|variance|accuracy|uncertain/.test(stem);
  return (misspelt ?? spellings.find(([spelling]) => isUncertainty && spelling === 'sigma'))?.[1];
}
