// The table of ranges as measurements: one a row, or one for each receiver's column of a row.
import { RANGE_KINDS } from '../../model/measurements/index.ts';
import type { Tell } from '../exit.ts';
import { type ToaContext, toaReader } from './arrivals.ts';
import type { Column } from './columns.ts';
import { keyOf } from './headings.ts';
import { type TableList, withoutGaps } from './lists.ts';
import { isRange, isRangeNoise, RATE_FIELDS } from './measurement-fields.ts';
import { isNoValue } from './numbers.ts';
import { nameRows, type Row } from './sheet.ts';
import { withoutSummaries } from './summaries.ts';
import type { Table } from './table.ts';
import type { Stamp, StampReader } from './times.ts';
import type { WideColumn } from './wide.ts';

export interface RangeTable {
  readonly table: Table<string>;
  /** If it has a column for each receiver. */
  readonly wide: readonly WideColumn[] | undefined;
}

export type MeasurementList = TableList & { readonly stamps: readonly (Stamp | undefined)[] };

export interface RangeContext extends ToaContext {
  /** Where a target comes from: its column, which detections may leave empty, or the row itself, or nowhere yet. */
  readonly targets: 'column' | 'detections' | 'row' | 'instant';
  readonly receivers: ReadonlySet<string>;
  readonly missing: readonly string[];
  /** If every measurement needs a time. */
  readonly readStamp: StampReader | undefined;
  readonly hasRangeSigma: boolean;
  /** The reference's own row may then have a sigma of 0, as it has a value of 0. */
  readonly areDifferences?: boolean;
}

const KINDS_BY_KEY = new Map(RANGE_KINDS.map((kind) => [keyOf(kind), kind]));

/** The columns of one measurement of a row. */
interface Link {
  readonly receiver?: string;
  readonly transmitter?: string | undefined;
  readonly columns: ReadonlyMap<string, Column>;
}

export function readMeasurements(
  { table, wide }: RangeTable,
  context: RangeContext,
  tell: Tell,
): MeasurementList {
  const links = listLinks(table, wide);
  const body = withoutSummaries(table, context.receivers, tell);
  const rowIds = context.targets === 'row' ? nameTargetsByRow(table, body) : undefined;
  const { readStamp } = context;
  const rateFields = RATE_FIELDS.filter((name) => table.read.has(name));
  const isMissing = matcherOf(context.missing);
  const readToa = toaReader(table, context, tell);
  const [items, stamps]: [Record<string, unknown>[], (Stamp | undefined)[]] = [[], []];
  const [rows, unplaced, zeroSigmas]: Row[][] = [[], [], []];
  const itemLinks: Link[] = [];

  for (const [index, row] of body.entries()) {
    for (const link of links) {
      const filled = (name: string) => {
        const column = link.columns.get(name);
        return column && !isMissing(row.cells[column.places[0]]) ? column : undefined;
      };
      const read = (name: string, column = filled(name)) => column && table.measure(row, column);
      const target =
        rowIds?.[index] ?? (context.targets === 'instant' ? undefined : table.text(row, 'target'));
      const toaColumn = filled('toa');
      const [range, toa] = [read('range')?.value, toaColumn && readToa(row, toaColumn, target)];
      const isMiss = range === undefined && toa === undefined;
      if (target === undefined && !isMiss && context.targets === 'column') table.text(row, 'target', true);
      const receiver = link.receiver ?? table.text(row, 'receiver', !isMiss);
      const transmitter = link.transmitter ?? table.text(row, 'transmitter');
      const stamp = readStamp?.(row);
      const isPlaced =
        context.receivers.has(receiver ?? '') &&
        (target !== undefined || context.targets !== 'column') &&
        (transmitter !== undefined || !table.has('transmitter')) &&
        (!readStamp || typeof stamp === 'object');
      if (isMiss && !isPlaced) {
        unplaced.push(row);
        continue;
      }
      if (readStamp && typeof stamp !== 'object' && rows.at(-1) !== row)
        table.fault(row, readStamp.column, stamp ?? 'has no time');

      const noises = isMiss ? [] : (['sigma', 'toaSigma'] as const).map((name) => read(name));
      const isReference = context.areDifferences && (range ?? toa) === 0;
      const zeroAt = (['sigma', 'toaSigma'] as const).find(
        (_, at) => noises[at]?.value === 0 && !isReference,
      );
      if (zeroAt && context.hasRangeSigma) zeroSigmas.push(row);
      if (zeroAt && !context.hasRangeSigma)
        table.fault(
          row,
          link.columns.get(zeroAt),
          'is 0, which no noise is; give --range-sigma METRES for such rows',
        );
      const [sigma, toaSigma] = noises.map((noise) => (noise?.value === 0 ? undefined : noise));
      const isTime = sigma?.unit?.quantity === 'time' && !toaSigma;
      items.push(
        withoutGaps({
          target,
          receiver,
          transmitter,
          range: isMiss ? null : range,
          toa,
          sigma: isTime ? undefined : sigma?.value,
          toaSigma: (isTime ? sigma : toaSigma)?.value,
          kind: spellKind(table.text(row, 'kind')),
          ...Object.fromEntries(rateFields.map((name) => [name, read(name)?.value])),
        }),
      );
      rows.push(row);
      itemLinks.push(link);
      stamps.push(typeof stamp === 'object' ? stamp : undefined);
    }
  }
  table.throwIfFaulty();
  if (unplaced.length > 0)
    tell(
      `warning: ${table.file}: left out ${nameRows(unplaced)}, with no range and too little else to place the miss.`,
    );
  if (zeroSigmas.length > 0) {
    const count = zeroSigmas.length === 1 ? '1 range has' : `${zeroSigmas.length} ranges have`;
    tell(
      `warning: ${table.file}: ${count} a sigma of 0, in ${nameRows(zeroSigmas)}; --range-sigma is used instead.`,
    );
  }
  const locate: TableList['locate'] = (index, [key]) => {
    const { columns } = itemLinks[index];
    const column = columns.get(key) ?? (key === 'toaSigma' ? columns.get('sigma') : undefined);
    return { place: table.locate(rows[index], column), isCell: !!column };
  };
  return { items, rows, stamps, locate };
}

/** `Round trip` is `roundTrip`. */
function spellKind(cell: string | undefined): string | undefined {
  return cell && (KINDS_BY_KEY.get(keyOf(cell)) ?? cell.toLowerCase());
}

function listLinks(table: Table<string>, wide: RangeTable['wide']): Link[] {
  if (!wide) {
    table.require('range', 'toa');
    table.require('receiver');
    return [{ columns: table.columns }];
  }
  const shared = [...table.columns].filter(([name]) => !isRange(name));
  return wide
    .filter(({ name }) => isRange(name))
    .map((value) => {
      const { receiver, transmitter } = value;
      const beside = wide.filter(
        (column) =>
          !isRange(column.name) &&
          column.receiver === receiver &&
          (column.transmitter ?? transmitter) === transmitter,
      );
      const noise = beside.find(({ name }) => isRangeNoise(name));
      const rates = beside.filter(({ name }) => !isRangeNoise(name));
      const own = [value, ...(noise ? [noise] : []), ...rates].map(
        (column) => [column.name, column] as const,
      );
      const rest = shared.filter(([name]) => !noise || !isRangeNoise(name));
      return { receiver, transmitter, columns: new Map([...rest, ...own]) };
    });
}

/** `--missing -1` matches `-1.000` too. */
function matcherOf(marks: readonly string[]): (cell: string) => boolean {
  const markOf = (cell: string) => {
    const value = Number(cell.replace(',', '.'));
    return Number.isNaN(value) || cell === '' ? cell.toLowerCase() : value;
  };
  const keys = new Set(marks.map(markOf));
  return (cell) => keys.size > 0 && keys.has(markOf(cell));
}

/** By its time if each row has its own, or else by its number. */
function nameTargetsByRow(table: Table<string>, rows: readonly Row[]): string[] {
  const places = table.columns.get('time')?.places ?? [];
  const times = rows.map(({ cells }) => places.map((place) => cells[place]).join(' '));
  return new Set(times).size === rows.length && !times.some(isNoValue)
    ? times
    : rows.map(({ number }) => `row${number}`);
}
