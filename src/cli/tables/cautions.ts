// Warnings about a table that can be read, but perhaps not as it was meant.
import { quote } from '../../api/errors.ts';
import { columnFlag, describeAngleParts, describeLookalike, describeStrayUnit, shellWord } from './advice.ts';
import { type AngleAxis, findMinutesAndSeconds, HEMISPHERES, isSouthOrWest } from './angles.ts';
import { ownerOfUnits } from './cell-units.ts';
import { type Column, headingOf, nameColumn } from './columns.ts';
import { isRangeNoise } from './measurement-fields.ts';
import { inAscii, isNoValue, isNumber } from './numbers.ts';
import { nameRows } from './sheet.ts';
import type { Table } from './table.ts';
import { BASE_NAMES, BASE_SYMBOLS, describeUnknownUnit, isBase, type Quantity } from './units.ts';
import { fieldSpelt, findStrayUnit } from './wordy.ts';

type AnyTable = Table<string>;

/** What loggers write for no range, other than 0 and -1: all nines, or the largest integer of a type. */
const SENTINEL = /^-?9{3,}(?:[.,]9+)?$|^-99$|^(?:32767|65535|2147483647|4294967295)$/;

export const isSentinel = (cell: string) => SENTINEL.test(cell);
/** Arrivals may lie on either side of zero, so it stands out only this many of their spreads away. */
const SPREADS_FROM_ZERO = 1000;

/** `hasOffset` if ranges share an unknown offset. */
export function listCautions(table: AnyTable, missing: readonly string[] = [], hasOffset = false): string[] {
  const lines = [
    ...table.numeric.flatMap((column) => checkHeading(table, column) ?? checkBareUnit(table, column) ?? []),
    ...table.numeric.flatMap((column) => checkUnitGaps(table, column) ?? checkSign(table, column) ?? []),
    ...table.unused.flatMap((place) => checkUnitColumn(table, place) ?? []),
    ...(['lat', 'lon'] as const).flatMap((axis) => checkAngleParts(table, axis)),
    ...checkSentinels(table, missing, hasOffset),
  ];
  return [...new Set(lines)].map((line) => `warning: ${table.file}: ${line}.`);
}

function checkHeading(table: AnyTable, column: Column & { isGuessed?: boolean }): string | undefined {
  const { name, isNamed, unit } = column;
  const heading = headingOf(column);
  if (unit?.symbol === 'nmi' && /(?<![a-z])nm(?![a-z])/.test(heading.replace(/(?<=[a-z])Nm/, ' nm')))
    return `"nm" in column ${quote(heading)} is read as nautical miles, not nanometres`;
  if (column.isGuessed && !table.units.isStated(column))
    return `the columns ${quote(heading)} are taken as ranges in metres. If they are in another unit, put it in ${columnFlag(table.fields, name, heading, 'UNIT')}`;
  if (!isNamed || column.places.length > 1) return undefined;
  if ((name === 'alt' || name === 'z') && /depth/i.test(heading))
    return `column ${quote(heading)} is read as a height, upwards; a depth needs a minus sign`;
  const holds = describeLookalike(heading);
  if (holds && !column.sense && /var/i.test(heading))
    return `column ${quote(heading)} is read as a plain ${name}, so the result is wrong if it holds ${holds}`;
  if (column.isUnitInDoubt && unit && !isBase(unit))
    return (
      `column ${quote(heading)} is read in ${unit.symbol}, going by its heading. ` +
      `If that is wrong, put its unit in ${columnFlag(table.fields, name, heading, 'UNIT')}`
    );
  const stray = findStrayUnit(table.fields, heading, table.fields[name]);
  const isScaled = unit && stray && !table.fields[name].isAuxiliary;
  if (!stray || (table.units.isStated(column) && !isScaled)) return undefined;
  const taken = unit?.symbol ?? BASE_NAMES[table.fields[name].quantity];
  return `the ${name} is read in ${taken}, as ${describeStrayUnit(table.fields, name, heading, stray)}`;
}

/** Only within one of these may a column have been meant in another's unit. */
function familyOf(quantity: Quantity): string | undefined {
  if (quantity === 'length' || quantity === 'time') return 'range';
  return quantity === 'speed' || quantity === 'frequency' ? quantity : undefined;
}

/** A sigma with no unit, beside ranges in millimetres, is probably in millimetres too. */
function checkBareUnit(table: AnyTable, column: Column): string | undefined {
  const { fields, units, numeric, rows } = table;
  const { name, places } = column;
  const base = BASE_NAMES[fields[name].quantity];
  const family = familyOf(fields[name].quantity);
  const canFollow = family === 'range' || (family !== undefined && /sigma/i.test(name));
  if (!canFollow || units.isStated(column)) return undefined;
  // A range is compared only with the other receivers' ranges.
  const isValue = name === 'range' || name === 'toa';
  const leader = numeric.find(
    (other) =>
      familyOf(fields[other.name].quantity) === family &&
      (isValue ? other.name === name : !/sigma|cov|lat|lon/i.test(other.name)) &&
      (units.scaledUnitOf(other) ?? (other.name === 'toa' && name === 'sigma' && other.unit)),
  );
  const unit = leader && (units.scaledUnitOf(leader) ?? leader.unit);
  if (!leader || !unit || rows.every(({ cells }) => isNoValue(cells[places[0]]))) return undefined;
  const meant =
    'toaSigma' in fields && isRangeNoise(name) ? (unit.quantity === 'time' ? 'toaSigma' : 'sigma') : name;
  const heading = headingOf(column);
  return (
    `column ${quote(heading)} has no unit, so it is read as ${base}, though ${quote(headingOf(leader))} is in ${unit.symbol}. ` +
    `If it is in ${unit.symbol} too, give ${columnFlag(fields, meant, heading, unit.symbol)}; ` +
    `if not, ${columnFlag(fields, name, heading, BASE_SYMBOLS[fields[name].quantity])}`
  );
}

function checkUnitGaps(table: AnyTable, column: Column): string | undefined {
  const gaps = table.units.findGaps(table.rows, column);
  if (!gaps) return undefined;
  const { quantity } = table.fields[column.name];
  const stray = gaps.rows.map(({ cells }) => cells[gaps.place]).find((cell) => !isNoValue(cell));
  return (
    `column ${quote(headingOf(column))} is read as ${BASE_NAMES[quantity]} in ${nameRows(gaps.rows)}: ` +
    `in column ${quote(table.headings[gaps.place])}, ${stray ? describeUnknownUnit(quote(stray), quantity) : 'the unit is missing'}`
  );
}

/** A heading's S or W may not be meant as a sign if some cells have a minus, or if only `--column` made it an angle. */
function checkSign({ rows }: AnyTable, column: Column): string | undefined {
  const { name, heading, places, isNamed } = column;
  if (places.length > 1 || !isSouthOrWest(name, heading)) return undefined;
  const cells = rows.map((row) => row.cells[places[0]]);
  const [hasPlus, hasMinus] = [/^\+?\d/, /^-/].map((sign) => cells.some((cell) => sign.test(inAscii(cell))));
  if (!hasPlus || !(isNamed || hasMinus)) return undefined;
  return (
    `every angle in ${nameColumn(column)} is read as ${name === 'lat' ? 'south' : 'west'}, with or without a minus. ` +
    `If the signs tell the hemispheres, make north and east positive, and call the column "${name}"`
  );
}

function checkUnitColumn(table: AnyTable, place: number): string | undefined {
  const heading = table.headings[place];
  const owner = ownerOfUnits(heading);
  if (!owner) return undefined;
  const bare = table.numeric.find(
    (column) =>
      (owner.length === 0
        ? table.fields[column.name].quantity !== 'angle'
        : fieldSpelt(table.fields, owner) === column.name) && !table.units.isStated(column),
  );
  const example = table.rows.find(({ cells }) => cells[place])?.cells[place];
  // With a digit, it is more likely a device's name.
  if (!bare || !example || /\d/.test(example)) return undefined;
  const { quantity } = table.fields[bare.name];
  return `${nameColumn(bare)} is read as ${BASE_NAMES[quantity]}: in column ${quote(heading)}, ${describeUnknownUnit(quote(example), quantity)}`;
}

/** NMEA and old tables keep an angle's minutes, or its N or S, in columns of their own. */
function checkAngleParts(table: AnyTable, axis: AngleAxis): string[] {
  const { headings, rows, unused } = table;
  const column = table.columns.get(axis);
  if (!column || column.places.length > 1 || !rows.every(({ cells }) => isNumber(cells[column.places[0]])))
    return [];
  const isWhole = rows.every(({ cells }) => /^[+-]?\d+$/.test(cells[column.places[0]]));
  const fractions = findMinutesAndSeconds(headings, axis).filter(
    (place) => isWhole && unused.includes(place),
  );
  const hemisphere = unused.find((place) => {
    const letters = new Set(rows.map(({ cells }) => cells[place].toUpperCase()));
    return (
      letters.has(HEMISPHERES[axis][1]) && [...letters].every((letter) => HEMISPHERES[axis].includes(letter))
    );
  });
  const parts = [...fractions, ...(hemisphere === undefined ? [] : [hemisphere])].map(
    (place) => headings[place],
  );
  return parts.length === 0 ? [] : [describeAngleParts(table.fields, axis, column.heading, parts)];
}

/** A number that stands for a miss is known by its look, and by lying far from every other range. */
function checkSentinels(table: AnyTable, missing: readonly string[], hasOffset: boolean): string[] {
  const places = table.numeric
    .filter(({ name, sense }) => (name === 'range' || name === 'toa') && sense !== 'difference')
    .flatMap((column) => column.places);
  const counts = new Map<number, number>();
  let [least, most] = [Infinity, -Infinity];
  for (const { cells } of table.rows) {
    for (const place of places) {
      const value = Number(cells[place].replace(',', '.') || NaN);
      if (value === 0 || value === -1 || SENTINEL.test(String(value)))
        counts.set(value, (counts.get(value) ?? 0) + 1);
      else if (Number.isFinite(value)) [least, most] = [Math.min(least, value), Math.max(most, value)];
    }
  }
  return [...counts]
    .filter(
      ([value]) =>
        !missing.some((mark) => Number(mark) === value) &&
        (value > 0 ? value > 2 * most : least > (hasOffset ? SPREADS_FROM_ZERO * (most - least) : 0)),
    )
    .map(
      ([value, count]) =>
        `${count === 1 ? '1 range is' : `${count} ranges are`} exactly ${value}. If that stands for a miss, give --missing=${shellWord(String(value))}`,
    );
}
