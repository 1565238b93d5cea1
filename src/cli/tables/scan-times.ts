// When each detection was made: by a column of times, or by a count of epochs.
import { quote } from '../../api/errors.ts';
import type { Tell } from '../exit.ts';
import { columnFlag } from './advice.ts';
import { toPicoseconds } from './clock.ts';
import { type Column, nameColumn } from './columns.ts';
import type { RangeTable } from './measurements.ts';
import { isNoValue } from './numbers.ts';
import type { Row } from './sheet.ts';
import type { Table } from './table.ts';
import { type StampReader, stampReader } from './times.ts';

/** With `intervalSeconds`, epoch n is at n times that. */
export function scanTimeReader(
  { table, wide }: RangeTable,
  intervalSeconds: number | undefined,
  tell: Tell,
): StampReader {
  const [time, epoch] = [table.columns.get('time'), table.columns.get('epoch')];
  const idle = intervalSeconds === undefined ? time && epoch : time;
  if (intervalSeconds === undefined) {
    if (!time && (epoch || wide)) table.refuseHeader(describeUntimed(table, epoch));
    if (idle) tell(`${table.file}: ${nameColumn(idle)} is not used.`);
    return stampReader(table, table.require('time'), tell);
  }
  // A row with a range for each receiver is an epoch, unless it has a time of its own.
  const column = wide && !time ? epoch : table.require('epoch');
  if (idle) tell(`${table.file}: ${nameColumn(idle)} is not used, as --epoch-interval gives the times.`);
  const interval = toPicoseconds(String(intervalSeconds));
  const places = new Map(column ? [] : table.rows.map((row, place) => [row, place]));
  const read = (row: Row) => {
    const text = column ? column.places.map((place) => row.cells[place]).join(' ') : String(places.get(row));
    if (isNoValue(text)) return undefined;
    const spelt = table.numbers.spell(text);
    if ('fault' in spelt) return `${quote(text)} ${spelt.fault}`;
    const count = Number(spelt.plain);
    if (!Number.isSafeInteger(count)) return `${quote(text)} is not a whole number of epochs`;
    return { text, picoseconds: BigInt(count) * interval };
  };
  return Object.assign(read, { column });
}

function describeUntimed(table: Table<string>, epoch: Column | undefined): string {
  const counter = epoch ? `${nameColumn(epoch)} counts epochs` : 'each row is an epoch';
  const naming = columnFlag(table.fields, 'time', epoch?.heading ?? 'HEADING');
  return (
    `has no column for time. If ${counter}, give the time from one to the next with --epoch-interval SECONDS; ` +
    `if ${epoch ? 'it' : 'a column'} holds times, give ${naming}`
  );
}
