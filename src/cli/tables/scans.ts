// The table of timed detections as scans: the rows of one link at one time are one scan.
import { quote } from '../../api/errors.ts';
import type { Tell } from '../exit.ts';
import { columnFlag } from './advice.ts';
import { listCautions } from './cautions.ts';
import { toPicoseconds, toSeconds } from './clock.ts';
import { groupBy, groupInstants, linkOf } from './instants.ts';
import { type TableList, withoutGaps } from './lists.ts';
import { type RangeTable, readMeasurements } from './measurements.ts';
import { scanTimeReader } from './scan-times.ts';
import { nameRow, nameRows, type Row } from './sheet.ts';
import type { Table, TableOptions } from './table.ts';
import { wordsOf } from './wordy.ts';

/** What belongs to a row's scan, or to the whole request, and not to its detection. */
const SCAN_KEYS = ['receiver', 'transmitter', 'kind'];

/** With fewer rows, one range in each may be chance. */
const LEAST_ROWS_OF_TURNS = 10;

export interface ScanContext extends TableOptions {
  readonly epochInterval?: number;
  readonly receivers: ReadonlySet<string>;
  readonly hasRangeSigma: boolean;
}

export interface ScanList extends TableList {
  /** For each scan, the row of each of its detections. */
  readonly detectionRows: readonly (readonly Row[])[];
  /** The times were written as dates. */
  readonly isDated: boolean;
  /** What a column says that the ranges are, and where it first says so. */
  readonly kind?: { readonly name: string; readonly place: string };
}

export function readScans(ranges: RangeTable, context: ScanContext, tell: Tell): ScanList {
  const { table } = ranges;
  const { receivers, hasRangeSigma, missing = [], epochWindow = 0 } = context;
  const readStamp = scanTimeReader(ranges, context.epochInterval, tell);
  const list = readMeasurements(
    ranges,
    { targets: 'detections', receivers, missing, readStamp, hasRangeSigma, fixedDelay: context.fixedDelay },
    tell,
  );
  const { items, rows } = list;
  [...listCautions(table, missing), ...checkUnreadRates(table), ...checkLoneRates(table, list)].forEach(
    (line) => tell(line),
  );

  const stamps = list.stamps.filter((stamp) => stamp !== undefined);
  const timeOf = (index: number) => stamps[index].picoseconds;
  const window = toPicoseconds(String(epochWindow));
  const scans = groupBy(listLooks(ranges, list, tell), (index) => linkOf(items[index]))
    .flatMap((indices) => groupInstants(indices, timeOf, window))
    .sort(([a], [b]) => Number(timeOf(a) - timeOf(b)) || a - b)
    .map((indices) => ({ first: indices[0], heard: indices.filter((index) => items[index].range !== null) }));

  const locate: TableList['locate'] = (index, path) => {
    const { first, heard } = scans[index];
    const [key, detection, ...rest] = path;
    if (key === 'time')
      return { place: table.locate(rows[first], readStamp.column), isCell: !!readStamp.column };
    if (key !== 'detections' || detection === undefined) return list.locate(first, path);
    return { ...list.locate(heard[Number(detection)], rest), field: rest.at(0) ?? '' };
  };
  return {
    items: scans.map(({ first, heard }) =>
      withoutGaps({
        time: toSeconds(timeOf(first)),
        receiver: items[first].receiver,
        transmitter: items[first].transmitter,
        detections: heard.map((index) =>
          Object.fromEntries(Object.entries(items[index]).filter(([key]) => !SCAN_KEYS.includes(key))),
        ),
      }),
    ),
    rows: scans.map(({ first }) => rows[first]),
    detectionRows: scans.map(({ heard }) => heard.map((index) => rows[index])),
    isDated: stamps.length > 0 && stamps.every(({ isDated }) => isDated),
    kind: readKind(table, list),
    locate,
  };
}

/** Every item, unless the columns take turns, as in a pivot of links that are not in step: a gap is then no look. */
function listLooks({ table, wide }: RangeTable, { items, rows }: TableList, tell: Tell): number[] {
  const all = [...items.keys()];
  const heard = wide ? all.filter((index) => items[index].range !== null) : [];
  const takesTurns =
    heard.length >= LEAST_ROWS_OF_TURNS &&
    new Set(heard.map((index) => rows[index])).size === heard.length &&
    new Set(heard.map((index) => linkOf(items[index]))).size > 1;
  if (!takesTurns) return all;
  tell(
    `${table.file}: no row has two ranges, so the links are taken to scan in turn, and an empty cell is no scan.`,
  );
  return heard;
}

/** A tracker takes one kind of range. */
function readKind(table: Table<string>, { items, rows }: TableList): ScanList['kind'] {
  const first = items.findIndex(({ kind }) => kind !== undefined);
  if (first < 0) return undefined;
  const name = items[first].kind as string;
  const other = items.findIndex(({ kind }) => kind !== undefined && kind !== name);
  if (other >= 0) {
    table.fault(
      rows[other],
      'kind',
      `is not ${quote(name)}, as in ${nameRow(rows[first])}. Tracking takes one kind of range, so convert the others, or keep one kind with --where`,
    );
    table.throwIfFaulty();
  }
  return { name, place: table.locate(rows[first], 'kind') };
}

/** `velocity`, or `doppler` in m/s, may have either sign, or be no range rate at all. */
function checkUnreadRates({ file, fields, headings, unused, read }: Table<string>): string[] {
  if (read.has('rangeRate') || read.has('doppler')) return [];
  const heading = unused
    .map((place) => headings[place])
    .find((each) => wordsOf(each).some((word) => /^(doppler|dop|vel|velocity|speed|vr)$/.test(word)));
  if (heading === undefined) return [];
  return [
    `warning: ${file}: no range rates are read. If column ${quote(heading)} holds them, positive as the path grows, ` +
      `give ${columnFlag(fields, 'rangeRate', heading)}; if it holds Doppler shifts in hertz, ${columnFlag(fields, 'doppler', heading)}.`,
  ];
}

function checkLoneRates({ file }: Table<string>, { items, rows }: TableList): string[] {
  const lone = rows.filter((_, at) => items[at].range === null && (items[at].rangeRate || items[at].doppler));
  return lone.length === 0
    ? []
    : [`warning: ${file}: a rate with no range is no detection, so that of ${nameRows(lone)} is not used.`];
}
