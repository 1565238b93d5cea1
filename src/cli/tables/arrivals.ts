// The cells of `toa`: travel times, or times of arrival on any clock.
import { quote } from '../../api/errors.ts';
import type { Tell } from '../exit.ts';
import { isSentinel } from './cautions.ts';
import { readDateTime, toPicoseconds, writeDateTime, writeSeconds } from './clock.ts';
import type { Column } from './columns.ts';
import { isNumber } from './numbers.ts';
import type { Row } from './sheet.ts';
import type { Table } from './table.ts';
import { type StampReader, stampReader } from './times.ts';

/** Below this, a double holds a time to a tenth of a picosecond. */
const MOST_SECONDS_AS_NUMBER = 1000;
/** No signal travels for 30 years. */
const LEAST_SECONDS_SINCE_1970 = 1e9;

export interface ToaContext {
  /** Seconds to take off each. */
  readonly fixedDelay?: number | undefined;
  /** Whether a target's ranges share an unknown offset. A command that cannot solve for one leaves this out. */
  readonly hasOffset?: (target: string | undefined) => boolean;
}

/** In seconds, or as a string where a number would lose digits. Undefined for a miss. */
type ToaReader = (row: Row, column: Column, target: string | undefined) => number | string | undefined;

export function toaReader(table: Table<string>, context: ToaContext, tell: Tell): ToaReader {
  const { fixedDelay = 0, hasOffset } = context;
  const delayPicoseconds = toPicoseconds(String(fixedDelay));
  const readers = new Map<Column, StampReader>();
  const told = new Set<string>();
  const tellOnce: Tell = (line) => {
    if (!told.has(line)) tell(line);
    told.add(line);
  };
  const readTravelTime = (row: Row, column: Column) => {
    const seconds = table.measure(row, column)?.value;
    return seconds === undefined ? undefined : seconds - fixedDelay;
  };

  return (row, column, target) => {
    const cell = column.places.map((place) => row.cells[place]).join(' ');
    const refuse = (detail: string) => (table.fault(row, column, detail), NaN);
    if (!hasOffset)
      return column.places.length > 1
        ? refuse('a travel time takes one column')
        : readTravelTime(row, column);
    if (!hasOffset(target)) {
      const seconds = column.places.length > 1 || isDateTime(cell) ? Infinity : readTravelTime(row, column);
      if ((seconds ?? 0) >= LEAST_SECONDS_SINCE_1970 && !isSentinel(cell)) {
        refuse(`${quote(cell)} is a time on a clock, and not a travel time; give --emission unknown`);
        // Every other row would say the same.
        table.throwIfFaulty();
      }
      return seconds;
    }
    const read = readers.get(column) ?? stampReader(table, column, tellOnce);
    readers.set(column, read);
    const stamp = read(row);
    if (typeof stamp !== 'object') return stamp && refuse(stamp);
    const picoseconds = stamp.picoseconds - delayPicoseconds;
    if (stamp.isDated) return writeDateTime(picoseconds);
    const digits = writeSeconds(picoseconds);
    if (Math.abs(Number(digits)) >= MOST_SECONDS_AS_NUMBER) return digits;
    // A short time may have digits below the picosecond.
    return column.places.length > 1 || isDateTime(cell) ? Number(digits) : readTravelTime(row, column);
  };
}

export function isDateTime(cell: string): boolean {
  return /\d:\d|\dT\d/.test(cell) && !isNumber(cell) && readDateTime(cell, 'dayFirst') !== undefined;
}
