// Which column holds which field. Every column ends up used, ignored by name, or reported.
import { quote } from '../../api/errors.ts';
import { type Fields, findField, findNearMiss, keyOf, splitUnit, type Unit } from './headings.ts';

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

export interface Column {
  /** More than one only for an id that is joined from several. */
  readonly places: readonly number[];
  readonly heading: string;
  readonly unit: Unit | undefined;
}

export function placeOf(headings: readonly string[], wanted: string): number {
  const exact = headings.indexOf(wanted);
  return exact >= 0 ? exact : headings.findIndex((heading) => heading && keyOf(heading) === keyOf(wanted));
}

/** The field that a naming gives in this table, if the table has both it and the columns. */
export function namedField<Field extends string>(
  fields: Fields<Field>,
  headings: readonly string[],
  naming: Naming,
): Field | undefined {
  const hasColumns = naming.headings.every((heading) => placeOf(headings, heading) >= 0);
  return hasColumns ? findField(fields, naming.field) : undefined;
}

export function assignColumns<Field extends string>(
  fields: Fields<Field>,
  headings: readonly string[],
  { column: namings = [], where = [], ignore = [] }: ColumnChoices,
): { columns: Map<Field, Column>; unused: number[]; faults: string[] } {
  const columns = new Map<Field, Column>();
  const faults: string[] = [];
  const assign = (name: Field, places: number[], unit = splitUnit(headings[places[0]]).unit): void => {
    const heading = places.map((place) => headings[place]).join('+');
    const { quantity } = fields[name];
    if (quantity !== 'text' && places.length > 1) faults.push(`${name} is a number, so it takes one column`);
    else if (quantity !== 'text' && unit && unit.quantity !== quantity)
      faults.push(
        `column ${quote(heading)} has a unit of ${unit.quantity}, but ${name} needs one of ${quantity}`,
      );
    columns.set(name, { places, heading, unit });
  };

  for (const naming of namings) {
    const name = namedField(fields, headings, naming);
    const places = naming.headings.map((heading) => placeOf(headings, heading));
    if (name) assign(name, places, splitUnit(naming.field).unit);
  }
  const named = new Map(columns);
  const spoken = new Set([...named.values()].flatMap(({ places }) => places));
  const filtered = new Set(where.map(({ heading }) => placeOf(headings, heading)));
  const ignored = new Set(ignore.map(keyOf));
  const open = [...headings.keys()].filter(
    (place) => !spoken.has(place) && !ignored.has(keyOf(headings[place])),
  );

  const unused: number[] = [];
  // A column that picks rows goes last: beside `target`, a filtered `epoch` is no second target.
  for (const place of open.sort((a, b) => +filtered.has(a) - +filtered.has(b))) {
    const name = findField(fields, headings[place]);
    const rival = name && columns.get(name);
    if (name && !rival) assign(name, [place]);
    else if (filtered.has(place)) continue;
    else if (!name || !rival || named.has(name)) unused.push(place);
    else faults.push(describeRivals(name, fields[name].quantity === 'text', rival.heading, headings[place]));
  }
  for (const place of unused) {
    const meant = findField(fields, headings[place]) ? undefined : findNearMiss(fields, headings[place]);
    if (!meant || columns.has(meant)) continue;
    const heading = quote(headings[place]);
    faults.push(
      `column ${heading} is not known; did you mean "${meant}"? If so, rename it or give --column ${meant}=${heading}; if not, --ignore ${heading}`,
    );
  }
  return { columns, unused, faults };
}

function describeRivals(name: string, canJoin: boolean, first: string, second: string): string {
  if (keyOf(first) === keyOf(second)) return `two columns are called ${quote(first)}; rename or delete one`;
  const join = canJoin ? `, or join them with --column ${name}=${quote(`${first}+${second}`)}` : '';
  return `columns ${quote(first)} and ${quote(second)} could both be ${name}; drop one with --ignore${join}`;
}
