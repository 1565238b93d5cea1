// Times that a solve without `--epoch-window` would misuse, and the window that suits them.
import { columnFlag } from './advice.ts';
import { toPicoseconds, toSeconds } from './clock.ts';
import { type Column, nameColumn } from './columns.ts';
import { groupBy, groupInstants, linkOf } from './instants.ts';
import type { TableList } from './lists.ts';
import type { Table } from './table.ts';
import { stampReader } from './times.ts';
import { findWordy, unitOf } from './wordy.ts';

/** A stamp with this many of a target's ranges is a look of its own, even if no link repeats. */
const RANGES_OF_A_LOOK = 3;

/** Each measurement's time. A cell that is no time still differs from the others. */
function readTimes(table: Table<string>, column: Column, { rows }: TableList): (bigint | undefined)[] {
  const read = stampReader(table, column);
  const unread = new Map<string, bigint>();
  return rows.map((row) => {
    const stamp = read(row);
    if (typeof stamp !== 'string') return stamp?.picoseconds;
    if (!unread.has(stamp)) unread.set(stamp, toPicoseconds(`${unread.size}`));
    return unread.get(stamp);
  });
}

/** If some target, or the detections as a whole, have ranges from more than one instant. */
export function findMerging(
  table: Table<string>,
  list: TableList,
): { advice: string; window: number } | undefined {
  const column = table.columns.get('time');
  if (!column) return undefined;
  const times = readTimes(table, column, list);
  const timed = [...times.keys()].filter((index) => times[index] !== undefined);
  const targets = groupBy(timed, (index) => list.items[index].target);
  const window = suggestWindow(targets, (index) => times[index] ?? 0n, list);
  if (window === undefined) return undefined;
  const advice =
    `${nameColumn(column)} holds several instants, and their ranges are solved as one, as if nothing had moved. ` +
    `To solve each instant on its own, give --epoch-window ${window}; to follow moving targets, use echofix track`;
  return { advice, window };
}

/** If the targets are named by a stamp that differs from range to range. */
export function findSplitting(table: Table<string>, list: TableList): string | undefined {
  const target = table.columns.get('target');
  const { items } = list;
  if (!target || target.places.length > 1 || findWordy(table.fields, target.heading) !== 'time')
    return undefined;
  const rangeCounts = groupBy(items.keys(), (index) => items[index].target).map(({ length }) => length);
  if (2 * rangeCounts.filter((count) => count === 1).length < rangeCounts.length) return undefined;
  const times = readTimes(
    table,
    { ...target, name: 'time', unit: unitOf(target.heading, table.fields.time) },
    list,
  );
  const timed = [...times.keys()].filter((index) => times[index] !== undefined);
  const window = suggestWindow([timed], (index) => times[index] ?? 0n, list);
  if (!window) return undefined;
  return (
    `the targets are named by ${nameColumn(target)}, where most ranges have a time of their own. ` +
    `To gather each round of ranges, give --epoch-window ${window} ${columnFlag(table.fields, 'time', target.heading)}`
  );
}

/** In seconds: shorter than it takes any link to repeat, and 0 if equal stamps do as well. Undefined for one instant. */
export function suggestWindow(
  targets: readonly number[][],
  timeOf: (index: number) => bigint,
  { items }: Pick<TableList, 'items'>,
): number | undefined {
  const gaps = targets
    .flatMap((indices) => groupBy(indices, (index) => linkOf(items[index])))
    .flatMap((indices) => {
      const starts = groupInstants(indices, timeOf, 0n).map(([first]) => timeOf(first));
      return starts.slice(1).map((start, at) => toSeconds(start - starts[at]));
    });
  const instantsWithin = (seconds: number) =>
    targets.map((indices) => groupInstants(indices, timeOf, toPicoseconds(String(seconds))));
  if (gaps.length === 0) {
    const countLooks = (instants: number[][]) =>
      instants.filter(({ length }) => length >= RANGES_OF_A_LOOK).length;
    return instantsWithin(0).some((instants) => countLooks(instants) > 1) ? 0 : undefined;
  }
  const period = gaps.reduce((least, gap) => Math.min(least, gap));
  // Half a period leaves room for jitter, unless the links take turns all through it.
  const windows = [0, Number((period / 2).toPrecision(1)), Number((0.9 * period).toPrecision(2))];
  const [equal, half, whole] = windows.map((seconds) => instantsWithin(seconds).flat().length);
  return windows[half > 1.25 * whole ? 2 : equal > half ? 1 : 0];
}
