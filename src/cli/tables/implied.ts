// What the heading of the ranges implies for the request, and where the command line says otherwise.
import { quote } from '../../api/errors.ts';
import { CommandError, EXIT_USAGE, type Tell } from '../exit.ts';
import { columnFlag, shellWord } from './advice.ts';
import { type Column, headingOf } from './columns.ts';
import { isRange, isRangeNoise } from './measurement-fields.ts';
import { SENSE_NAMES } from './senses.ts';
import type { Table } from './table.ts';
import { wordsOf } from './wordy.ts';

/** By the flags, or else by the JSON file. */
export interface Stated {
  readonly emission: unknown;
  readonly rangeKind: unknown;
  readonly hasTransmitters: boolean;
}

export interface Implied {
  readonly emission?: 'unknown';
  readonly rangeKind?: 'direct' | 'roundTrip';
}

export function rangeColumns({ numeric }: Table<string>): Column[] {
  return numeric.filter(({ name }) => isRange(name));
}

/** The column of differences or of pseudoranges, if there is one. */
export function findOffsetColumn(table: Table<string>): Column | undefined {
  return rangeColumns(table).find(({ sense }) => sense === 'difference' || sense === 'pseudorange');
}

export function warnOfPlainReading(table: Table<string>, column: Column, cure: string, tell: Tell): void {
  const { name, sense = 'difference' } = column;
  tell(
    `warning: ${table.file}: column ${quote(headingOf(column))} is read as a plain ${name}, ` +
      `so the result is wrong if it holds ${SENSE_NAMES[sense]}. ${cure}.`,
  );
}

/** `canSolveOffsets` is false where the engine or the route would refuse an unknown emission. */
export function implyEmission(
  table: Table<string>,
  { emission, rangeKind }: Stated,
  { hasReference, canSolveOffsets }: { hasReference: boolean; canSolveOffsets: boolean },
  tell: Tell,
): boolean {
  if (hasReference && emission === 'known')
    throw new CommandError(EXIT_USAGE, 'differences against a reference sensor need --emission unknown.');
  const column = findOffsetColumn(table);
  if (hasReference || !column || emission === 'unknown') return hasReference || emission === 'unknown';
  // A passive radar's "TDOA" is an echo's delay after the direct signal, which has no offset.
  const isExcess = rangeKind === 'excess';
  if (emission !== undefined || (column.isForced && (isExcess || !canSolveOffsets))) {
    warnOfPlainReading(table, column, 'Those need --emission unknown', tell);
    return false;
  }
  if (isExcess)
    tell(
      `warning: ${table.file}: column ${quote(headingOf(column))} is taken to have an unknown offset. ` +
        "If it holds each echo's delay after the direct signal, give --emission known.",
    );
  return true;
}

/** Two-way times are round trips, unless they begin at a transmitter. */
export function implyRoundTrip(table: Table<string>, stated: Stated, tell: Tell): boolean {
  const column = rangeColumns(table).find(({ sense }) => sense === 'twoWay');
  const { rangeKind, hasTransmitters } = stated;
  if (!column || rangeKind === 'roundTrip') return false;
  if (hasTransmitters && (rangeKind ?? 'bistatic') === 'bistatic') return false;
  if (rangeKind === undefined && column.name === 'toa') return true;
  if (table.has('kind')) return false;
  const heading = headingOf(column);
  if (!column.isForced)
    table.refuseHeader(
      `column ${quote(heading)} holds two-way times, so give --range-kind roundTrip. ` +
        `If they are halved already, give ${columnFlag(table.fields, 'toa', heading)}`,
    );
  warnOfPlainReading(table, column, 'Those need --range-kind roundTrip', tell);
  return false;
}

/** What is easily misread in a table of arrivals. */
export function listOffsetCautions(table: Table<string>): string[] {
  const bare = rangeColumns(table).find(
    (column) =>
      column.name === 'range' &&
      !column.isNamed &&
      !column.sense &&
      !wordsOf(column.heading).includes('range') &&
      !table.units.isStated(column),
  );
  const noise = table.numeric.find(
    ({ name, heading }) => isRangeNoise(name) && /tdoa|dtoa|rdoa|diff/i.test(heading),
  );
  return [
    bare &&
      `warning: ${table.file}: the columns ${quote(headingOf(bare))} are read as metres. If they are times, give --column toa=${shellWord(headingOf(bare))}.`,
    noise &&
      `${table.file}: column ${quote(headingOf(noise))} is read as the noise of one arrival. If it is that of a difference, divide it by √2.`,
  ].flatMap((line) => line ?? []);
}

export function checkFixedDelay(table: Table<string>, areDifferences: boolean): void {
  const length = rangeColumns(table).find(({ name }) => name === 'range');
  if (!length && !areDifferences) return;
  throw new CommandError(
    EXIT_USAGE,
    length
      ? `--fixed-delay is taken off times, but column ${quote(headingOf(length))} of ${table.file} holds lengths.`
      : '--fixed-delay cancels in a difference of arrival, so leave it out.',
  );
}
