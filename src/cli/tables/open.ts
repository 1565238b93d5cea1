// A source as a table of sensors or of ranges.
import { sensedFinder, withClockCells, withoutIdleReference } from './arrival-columns.ts';
import { findDateOrder, readDateTime } from './clock.ts';
import { assignColumns, type Column, type Layout, type Naming, type Schema } from './columns.ts';
import { findField } from './headings.ts';
import { IdFinder } from './id-finder.ts';
import type { RangeFields } from './measurement-fields.ts';
import type { RangeTable } from './measurements.ts';
import { isNumber } from './numbers.ts';
import { type SensorField, SENSORS } from './sensors.ts';
import { headingsOf, type Sheet } from './sheet.ts';
import { openSheet, type Source } from './source.ts';
import { Table, type TableOptions } from './table.ts';
import { findWide, type SensorIds } from './wide.ts';

const RANGE_NEEDS = [['receiver'], ['range', 'toa']];

export interface OpenRanges extends RangeTable {
  readonly sheet: Sheet;
  /** The `--column` flags that named a column for each receiver. */
  readonly namings: readonly Naming[];
}

export function openSensors(source: Source, options: TableOptions): Table<SensorField> {
  const sheet = openSheet(source, SENSORS, options);
  return new Table(source.file, sheet, SENSORS.fields, layOutSensors(headingsOf(sheet), options), options);
}

/** Degrees need a height as well. */
export function layOutPlaces(
  schema: Schema<string>,
  headings: readonly string[],
  options: TableOptions,
  taken?: readonly number[],
): Layout<string> {
  const layout = assignColumns(schema, headings, options, taken);
  if (!layout.columns.has('lat')) return layout;
  return assignColumns({ ...schema, needs: [...schema.needs, ['alt', 'z']] }, headings, options, taken);
}

function layOutSensors(headings: readonly string[], options: TableOptions, taken?: readonly number[]) {
  return layOutPlaces(SENSORS, headings, options, taken) as Layout<SensorField>;
}

export function openRanges(
  source: Source,
  fields: RangeFields,
  ids: SensorIds,
  needsTarget: boolean,
  options: TableOptions,
): OpenRanges {
  const finder = new IdFinder(ids.receivers);
  // With no receivers listed, the log has to place them, so their fields show its header too.
  const namesSensor = (heading: string) =>
    !!(ids.receivers.length > 0 ? finder.find(heading) : findField(SENSORS.fields, heading));
  const lastResort = sensedFinder(fields);
  const sheet = openSheet(source, { fields, needs: RANGE_NEEDS, lastResort }, options, namesSensor);
  const headings = headingsOf(sheet);
  const schema = { fields, needs: [...RANGE_NEEDS, ...(needsTarget ? [['target']] : [])] };
  let layout = assignColumns(schema, headings, options);
  const isLong = RANGE_NEEDS.every((group) => group.some((name) => layout.columns.has(name)));
  const wide = isLong ? undefined : findWide(fields, headings, ids, options);
  if (wide) {
    const column = options.column?.filter((naming) => !wide.namings.includes(naming));
    const strict = { ...fields, receiver: { ...fields.receiver, looseAliases: [] } };
    const rest = assignColumns({ ...schema, fields: strict }, headings, { ...options, column }, wide.places);
    const unread = wide.places.filter((place) => !wide.columns.some(({ places }) => places[0] === place));
    for (const name of ['receiver', 'range', 'toa', 'rangeRate', 'doppler']) {
      unread.push(...(rest.columns.get(name)?.places ?? []));
      rest.columns.delete(name);
    }
    layout = { ...rest, unused: [...rest.unused, ...unread], faults: [...wide.faults, ...rest.faults] };
  } else layout = assignColumns({ ...schema, lastResort }, headings, options);
  const columns = wide?.columns.map((column) => withClockCells(column, sheet));
  layout = withoutIdleReference(layout, columns ?? [...layout.columns.values()], options);
  layout = withDates(layout, sheet, options);
  if (wide && options.epochWindow === undefined) layout = withRowNames(layout, sheet);
  const table = new Table(source.file, sheet, fields, layout, options, columns);
  return { table, sheet, wide: columns, namings: wide?.namings ?? [] };
}

/** Dates and times of day are known by their look, whatever their headings. One of each makes a time together. */
export function withDates(
  layout: Layout<string>,
  sheet: Sheet,
  { epochWindow }: TableOptions,
): Layout<string> {
  const found = layout.columns.get('time');
  if (found?.isNamed && epochWindow === undefined) return layout;
  const lookOf = (place: number) => {
    const cell = sheet.rows.find(({ cells }) => /\d/.test(cells[place] ?? ''))?.cells[place] ?? '';
    const isTime = !isNumber(cell) && typeof readDateTime(cell, findDateOrder([cell])) === 'bigint';
    return !isTime ? undefined : /^\d\d?:/.test(cell) ? 'clock' : /:|\dT\d/.test(cell) ? 'both' : 'date';
  };
  const place =
    found?.places[0] ?? layout.unused.find((each) => ['clock', 'both'].includes(lookOf(each) ?? ''));
  if (place === undefined || (found && found.places.length > 1)) return layout;
  const date = lookOf(place) === 'clock' ? layout.unused.find((each) => lookOf(each) === 'date') : undefined;
  if (found && date === undefined) return layout;
  const places = date === undefined ? [place] : [date, place];
  const heading = places.map((each) => sheet.header.cells[each]).join('+');
  const time: Column = { name: 'time', places, heading, unit: undefined };
  const unused = layout.unused.filter((each) => !places.includes(each));
  return { ...layout, columns: new Map(layout.columns).set('time', time), unused };
}

/**
 * With a column for each receiver, a first column that differs from row to row names the targets.
 * Numbers have to count the rows: others may be the ranges of a receiver whose id is misspelt.
 */
function withRowNames(layout: Layout<string>, { header, rows }: Sheet): Layout<string> {
  const { columns, unused } = layout;
  const names = new Set(rows.map(({ cells }) => cells[0]).filter(Boolean));
  if (columns.has('target') || columns.has('time') || !unused.includes(0) || names.size < rows.length)
    return layout;
  const counts = [...names].every((name, at, [first]) => /^\d+$/.test(name) && +name === +first + at);
  if (!counts && [...names].every(isNumber)) return layout;
  const target: Column = {
    name: 'target',
    places: [0],
    heading: header.cells[0],
    unit: undefined,
  };
  return {
    ...layout,
    columns: new Map(columns).set('target', target),
    unused: unused.filter((place) => place > 0),
  };
}

/** The receivers that a log of ranges places itself, in the columns that its ranges leave. */
export function openLogSensors(
  { table, sheet }: OpenRanges,
  options: TableOptions,
): Table<SensorField> | undefined {
  const receiver = table.columns.get('receiver');
  if (!receiver) return undefined;
  const { headings, file } = table;
  const id = { field: 'id', headings: receiver.places.map((place) => headings[place]) };
  const taken = [...table.columns.values()]
    .flatMap(({ places }) => places)
    .filter((place) => !receiver.places.includes(place));
  const choices = {
    ...options,
    column: [...(options.column ?? []), id],
    ignore: [...(options.ignore ?? []), 'role', 'type', 'emission'],
  };
  const layout = layOutSensors(headings, choices, taken);
  const hasPositions = SENSORS.needs.every((group) => group.some((name) => layout.columns.has(name)));
  return hasPositions ? new Table(file, sheet, SENSORS.fields, layout, options) : undefined;
}
