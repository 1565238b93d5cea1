// A table's column of times.
import { quote } from '../../api/errors.ts';
import type { Tell } from '../exit.ts';
import { columnFlag } from './advice.ts';
import { findDateOrder, readDateTime, toPicoseconds } from './clock.ts';
import { type Column, headingOf } from './columns.ts';
import { isNoValue, isNumber } from './numbers.ts';
import type { Row } from './sheet.ts';
import type { Table } from './table.ts';
import { splitSuffix, type Unit, unitCalled } from './units.ts';
import { findStrayUnit, unitOf } from './wordy.ts';

export interface Stamp {
  /** As the table has it. */
  readonly text: string;
  readonly picoseconds: bigint;
  /** It has a date in it, and so counts from 1970. */
  readonly isDated?: boolean;
}

export interface StampReader {
  /** A row's stamp, or what is wrong with it. Undefined if it has none. */
  (row: Row): Stamp | string | undefined;
  readonly column?: Column;
}

/** A count from 1970 to our own decades shows its unit by its size. */
const SINCE_1970: [least: number, unit: string][] = [
  [1e17, 'ns'],
  [1e14, 'us'],
  [1e11, 'ms'],
  [1e9, 's'],
];
/** Whole numbers above this are as likely a logger's milliseconds as seconds. */
const LEAST_DOUBTFUL_COUNT = 1000;

/**
 * A reader of each row's stamp, which gives what is wrong with one that it cannot read.
 * Joined columns add up: a date and a time of day, or seconds and nanoseconds.
 */
export function stampReader(table: Table<string>, column: Column, tell?: Tell): StampReader {
  const parts = column.places.map((place, at) => {
    const unit = at === 0 ? column.unit : unitOf(table.headings[place], table.fields.time);
    const part = column.places.length === 1 ? column : { ...column, places: [place], unit };
    const cells = table.rows.map((row) => row.cells[place]);
    const guessed = table.units.isStated(part) ? undefined : guessUnit(table, column, cells, tell);
    return { place, part, guessed, order: findDateOrder(cells) };
  });
  const read = (row: Row, text: string): Stamp | string => {
    let picoseconds = 0n;
    let isDated = false;
    for (const { place, part, guessed, order } of parts) {
      const cell = row.cells[place];
      const clock = isNumber(cell) ? undefined : readDateTime(cell, order);
      isDated ||= clock !== undefined && !/^\d+:/.test(cell);
      const value = clock ?? readCount(table, cell, guessed ?? table.units.find(row, part));
      if (typeof value === 'string') return `${quote(cell)} ${value}`;
      picoseconds += value;
    }
    return { text, picoseconds, isDated };
  };
  let last: [text: string, stamp: Stamp | string] | undefined;
  const readRow = (row: Row) => {
    const cells = parts.map(({ place }) => row.cells[place]);
    if (cells.some(isNoValue)) return undefined;
    const text = cells.join(' ');
    if (last?.[0] !== text) last = [text, read(row, text)];
    return last[1];
  };
  return Object.assign(readRow, { column });
}

/** `unit` may be what is wrong with the unit. */
function readCount(table: Table<string>, cell: string, unit: Unit | string | undefined): bigint | string {
  const digits = splitSuffix(cell)?.digits ?? cell;
  if (!isNumber(digits)) return 'is neither a number nor a time such as 2026-03-01T10:00:00.25Z';
  if (typeof unit === 'string') return unit;
  const spelt = table.numbers.spell(digits);
  return 'fault' in spelt ? spelt.fault : toPicoseconds(spelt.plain, unit);
}

function guessUnit(
  table: Table<string>,
  column: Column,
  cells: readonly string[],
  tell?: Tell,
): Unit | undefined {
  const counts = cells.filter(isNumber);
  if (counts.length === 0) return undefined;
  const longest = table.numbers.spell(counts.reduce((a, b) => (b.length > a.length ? b : a)));
  const size = 'plain' in longest ? Number(longest.plain) : 0;
  const symbol = SINCE_1970.find(([least]) => size >= least && size < 50 * least)?.[1];
  const stray = findStrayUnit(table.fields, column.heading, table.fields.time);
  const isDoubtful =
    counts.every((cell) => /^\d+$/.test(cell)) && counts.some((cell) => +cell > LEAST_DOUBTFUL_COUNT);
  if (symbol ? symbol !== 's' : isDoubtful || stray) {
    tell?.(
      `${table.file}: column ${quote(headingOf(column))} has no known unit, so it is read as ${symbol ? `${symbol} since 1970` : 'seconds'}. ` +
        `If that is wrong, put its unit in ${columnFlag(table.fields, column.name === 'toa' ? 'toa' : 'time', headingOf(column), 'UNIT')}.`,
    );
  }
  return symbol === undefined ? undefined : unitCalled(symbol);
}
