// Which column holds which field. Every column ends up used, ignored by name, or reported.
import { quote } from '../../api/errors.ts';
import {
  adviseOn,
  describeAngleParts,
  describeLookalike,
  describeRivals,
  describeWrongUnit,
} from './advice.ts';
import { findMinutesAndSeconds, listHemispheres } from './angles.ts';
import { type Fields, findField, findNearMiss, fits, isUncertainty, keyOf, splitUnit } from './headings.ts';
import { findSensed, readSense, type Sense } from './senses.ts';
import type { Unit } from './units.ts';
import { endsInUnit, findWordy, takeUnit, unitOf, wordsOf } from './wordy.ts';

/** `--column target=flight+epoch`. */
export interface Naming {
  readonly field: string;
  readonly headings: readonly string[];
}

/** `--where flight=4`, or with `!=`. */
export interface Filter {
  readonly heading: string;
  readonly value: string;
  readonly isEqual: boolean;
}

export interface ColumnChoices {
  readonly column?: readonly Naming[];
  readonly where?: readonly Filter[];
  readonly ignore?: readonly string[];
}

export interface Column<Field extends string = string> {
  readonly name: Field;
  /** More than one for an id, an angle or a time that is joined from several. */
  readonly places: readonly number[];
  readonly heading: string;
  /** The heading's, or the one that `--column` gave. */
  readonly unit: Unit | undefined;
  readonly isNamed?: boolean;
  /** `--column` named it with no unit, and the unit is from a word of its heading that may mean something else. */
  readonly isUnitInDoubt?: boolean;
  /** What its heading, or the field in `--column`, says of a range or a time. */
  readonly sense?: Sense | undefined;
  /** It is named as a plain field, as by `--column toa=tdoa`. */
  readonly isForced?: boolean;
}

/** A kind of table. It needs a column for one field of each group. */
export interface Schema<Field extends string> {
  readonly fields: Fields<Field>;
  readonly needs: readonly (readonly Field[])[];
  /** The field of a heading that nothing else knows, given the columns that are known. */
  readonly lastResort?: (heading: string, columns: ReadonlyMap<string, Column>) => Field | undefined;
}

export interface Layout<Field extends string> {
  readonly columns: Map<Field, Column<Field>>;
  readonly unused: number[];
  readonly faults: string[];
}

export function placeOf(headings: readonly string[], wanted: string): number {
  const exact = headings.indexOf(wanted);
  const key = keyOf(wanted);
  return exact >= 0 || wanted.includes('*')
    ? exact
    : headings.findIndex((heading) => heading && keyOf(heading) === key);
}

/** The places of a naming's columns. A heading may have a + of its own. */
export function placesOf(headings: readonly string[], naming: Naming): number[] | undefined {
  const places = naming.headings.map((heading) => placeOf(headings, heading));
  if (!places.includes(-1)) return places;
  const whole = placeOf(headings, naming.headings.join('+'));
  return whole < 0 ? undefined : [whole];
}

export function fieldNamed<Field extends string>(fields: Fields<Field>, naming: Naming): Field | undefined {
  const name = findField(fields, naming.field) ?? findWordy(fields, naming.field);
  if (!name) return findSensed(fields, naming.field, naming.headings[0]) as Field | undefined;
  // `id` is a loose name for a receiver, but in a flag it is the sensors' field.
  return fields[name].looseAliases.includes(keyOf(naming.field)) ? undefined : name;
}

/** `taken` are the places that are read in some other way. */
export function assignColumns<Field extends string>(
  { fields, needs, lastResort }: Schema<Field>,
  headings: readonly string[],
  { column: namings = [], where = [], ignore = [] }: ColumnChoices,
  taken: readonly number[] = [],
): Layout<Field> {
  const columns = new Map<Field, Column<Field>>();
  const faults: string[] = [];
  const assign = (name: Field, places: number[], naming?: Naming): void => {
    const heading = places.map((place) => headings[place]).join('+');
    const spec = fields[name];
    const stated = [naming?.field ?? '', headings[places[0]]]
      .map((text) => ({
        text,
        // The S that ends a latitude's heading is south, and not seconds.
        unit:
          unitOf(text, spec) ??
          (spec.quantity === 'angle' && listHemispheres(text).length > 0 ? undefined : splitUnit(text).unit),
      }))
      .find(({ unit }) => unit && spec.quantity !== 'text');
    if (
      places.length > 1 &&
      !['text', 'angle'].includes(spec.quantity) &&
      !spec.isAuxiliary &&
      name !== 'toa'
    )
      faults.push(`${name} is a number, so it takes one column`);
    else if (stated?.unit && !fits(spec, stated.unit))
      faults.push(describeWrongUnit(fields, name, stated.text, heading));
    const isUnitInDoubt = !!naming && !!stated && stated.text !== naming.field && !endsInUnit(stated.text);
    const sense = readSense(heading, naming?.field);
    columns.set(name, {
      name,
      places,
      heading,
      unit: stated?.unit,
      isNamed: !!naming,
      isUnitInDoubt,
      ...sense,
    });
  };

  for (const naming of namings) {
    const [name, places] = [fieldNamed(fields, naming), placesOf(headings, naming)];
    if (name && places && !places.some((place) => taken.includes(place))) assign(name, places, naming);
  }
  const spoken = new Set([...taken, ...[...columns.values()].flatMap(({ places }) => places)]);
  const filtered = new Set(where.map(({ heading }) => placeOf(headings, heading)));
  const ignored = new Set(ignore.map(keyOf));
  // A column that picks rows goes last: beside `target`, a filtered `epoch` is no second target.
  let open = [...headings.keys()]
    .filter((place) => !spoken.has(place) && !ignored.has(keyOf(headings[place])))
    .sort((a, b) => +filtered.has(a) - +filtered.has(b));

  /** Gives fields that have no column yet to the open columns that `find` knows. */
  const fill = (find: (heading: string) => Field | undefined): void => {
    const earlier = new Set(columns.keys());
    open = open.filter((place) => {
      const name = find(headings[place]);
      if (!name || earlier.has(name)) return true;
      const rival = columns.get(name);
      const split = fields[name].quantity === 'angle' && describeSplitAngle(fields, name, headings, place);
      if (split) faults.push(split);
      else if (!rival) assign(name, [place]);
      else if (filtered.has(place) || fields[name].isAuxiliary) return true;
      else faults.push(describeRivals(fields, name, rival.heading, headings[place]));
      return false;
    });
  };
  fill((heading) => findField(fields, heading));
  // A table that has all it needs keeps its other columns unread, but for those that it would be wrong to pass over.
  const met = needs.filter((group) => group.some((name) => columns.has(name)));
  const wordy = (heading: string): Field | undefined => {
    const name = findWordy(fields, heading);
    if (!name || met.flat().includes(name)) return undefined;
    const lacksNoise = isUncertainty(heading) && !columns.has('sigma' as Field);
    const isSecondNoise =
      ['sigma', 'toaSigma'].includes(name) && [...columns.keys()].includes('toaSigma' as Field);
    const { isAuxiliary, isSought } = fields[name];
    return !isSecondNoise && (met.length < needs.length || isAuxiliary || isSought || lacksNoise)
      ? name
      : undefined;
  };
  fill((heading) => (wordsOf(heading).length === 1 ? wordy(heading) : undefined));
  fill(wordy);
  // Twice, since a sigma may stand before its value.
  for (let pass = 0; lastResort && pass < 2; pass++) fill((heading) => lastResort(heading, columns));
  return { columns, unused: open.filter((place) => !filtered.has(place)), faults };
}

/** If the column at `place` holds the minutes or the seconds of an angle whose degrees are in another. */
function describeSplitAngle(
  fields: Fields<string>,
  axis: string,
  headings: readonly string[],
  place: number,
): string | undefined {
  const parts = findMinutesAndSeconds(headings, axis).map((part) => headings[part]);
  const degrees = headings.find((heading) => keyOf(heading).startsWith(axis) && !parts.includes(heading));
  return degrees && parts.includes(headings[place])
    ? describeAngleParts(fields, axis, degrees, parts)
    : undefined;
}

/** The fault of an unused column that was probably meant to be read. */
export function findSlip<Field extends string>(
  fields: Fields<Field>,
  read: ReadonlySet<Field>,
  heading: string,
): string | undefined {
  const known = findWordy(fields, heading);
  const meant =
    findField(fields, heading) || (known && read.has(known)) ? undefined : findNearMiss(fields, heading);
  if (!meant || read.has(meant) || (meant !== 'sigma' && describeLookalike(heading))) return undefined;
  // `doppler_kt` is spelt much like `doppler_std`, but its unit shows that it is something else.
  const { unit } = takeUnit(
    wordsOf(heading),
    ({ quantity }) => quantity === 'speed' || quantity === 'frequency',
  );
  if (unit && !fits(fields[meant], unit)) return undefined;
  const isNoiseRead = meant === 'sigma' && read.has('toaSigma' as Field);
  return isNoiseRead ? undefined : adviseOn(fields, meant, heading);
}

/** The columns of a table with one for each receiver are named all at once. */
export function headingOf(column: Column & { pattern?: string }): string {
  return column.pattern ?? column.heading;
}

export function nameColumn({ heading }: Column): string {
  return `column ${quote(heading)}`;
}
