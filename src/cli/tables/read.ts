// The tables that the command line names, as lists of a request.
import { quote } from '../../api/errors.ts';
import { CommandError, EXIT_USAGE, type Tell } from '../exit.ts';
import { columnFlag } from './advice.ts';
import { listCautions } from './cautions.ts';
import { checkChoices, reportUnused } from './choices.ts';
import { nameColumn } from './columns.ts';
import type { TableLists } from './lists.ts';
import { MEASUREMENT_FIELDS, type RangeFields } from './measurement-fields.ts';
import { type RangeContext, readMeasurements } from './measurements.ts';
import { findMerging, findSplitting } from './merging.ts';
import { openLogSensors, type OpenRanges, openRanges, openSensors } from './open.ts';
import { listIds, readSensors } from './sensors.ts';
import { nameRow } from './sheet.ts';
import { readSource } from './source.ts';
import type { Table, TableOptions } from './table.ts';
import { type Stamp, stampReader } from './times.ts';
import type { SensorIds } from './wide.ts';

export interface TableFlags extends TableOptions {
  readonly sensors?: string;
  readonly measurements?: string;
}

/** What the JSON file and the rest of the command line say. */
export interface Context {
  readonly hasDetection: boolean;
  readonly hasRegion: boolean;
  readonly hasRangeSigma: boolean;
  readonly hasDefaultAlt: boolean;
  readonly ids: SensorIds;
  /** The sensors that the JSON file's measurements name. */
  readonly named: ReadonlySet<string>;
}

export interface Tables {
  readonly lists: TableLists;
  /** One for each measurement, under `--epoch-window`. */
  readonly stamps?: readonly Stamp[];
  /** Each instant is one target. */
  readonly isOneTarget?: boolean;
  readonly targetHeading?: string | undefined;
}

/** The sensors, read, and the table of ranges, which each command reads in its own way. */
export interface Opened {
  readonly lists: TableLists;
  readonly ranges?: OpenRanges;
  readonly receivers: ReadonlySet<string>;
}

/** For `solve`. */
export async function readTables(flags: TableFlags, context: Context, tell: Tell): Promise<Tables> {
  const { lists, ranges, receivers } = await openTables(flags, context, MEASUREMENT_FIELDS, [], tell);
  return ranges ? readRanges(ranges, lists, receivers, flags, context, tell) : { lists };
}

/** `others` are the command's further tables, which `--where` and `--column` may be meant for. */
export async function openTables(
  flags: TableFlags,
  context: Context,
  fields: RangeFields,
  others: readonly Table<string>[],
  tell: Tell,
): Promise<Opened> {
  const read = (path: string | undefined) => (path === undefined ? undefined : readSource(path, flags, tell));
  const sensorSource = await read(flags.sensors);
  const rangeSource = flags.measurements === flags.sensors ? sensorSource : await read(flags.measurements);
  let sensors = sensorSource && openSensors(sensorSource, flags);
  const ids = withListed(context.ids, sensors && listIds(sensors));
  const ranges =
    rangeSource && openRanges(rangeSource, fields, ids, !context.hasDetection && !context.hasRegion, flags);
  if (ranges && !sensors && ids.receivers.length === 0) {
    sensors = openLogSensors(ranges, flags);
    if (!sensors) {
      throw new CommandError(
        EXIT_USAGE,
        `missing required argument: give --sensors, as ${ranges.table.file} does not place its receivers. If it does, name those columns with --column receiver=HEADING, and x and y, or lat and lon.`,
      );
    }
  }
  const isLog = !!ranges && (sensorSource ?? rangeSource)?.text === rangeSource?.text && !!sensors;
  const tables = [ranges?.table ?? [], sensors ?? []].flat();
  checkChoices(flags, [...tables, ...others], ranges?.namings ?? []);
  for (const readings of isLog ? [tables] : tables.toReversed().map((table) => [table]))
    reportUnused(readings, tell);

  const named = ranges ? listNamed(ranges) : context.named;
  const sensorContext = {
    hasDefaultAlt: context.hasDefaultAlt,
    isLog,
    isNamed: (id: string) => named.has(id),
  };
  const lists = sensors ? readSensors(sensors, sensorContext, tell) : {};
  if (sensors) listCautions(sensors).forEach((line) => tell(line));
  const receivers = new Set(lists.receivers?.items.map(({ id }) => String(id)) ?? ids.receivers);
  if (!ranges) return { lists, receivers };
  if (isLog) checkLogPositions(ranges, lists);
  const sigma = ranges.table.columns.get('sigma');
  if (isLog && sigma && sigma.places[0] === sensors?.columns.get('sigma')?.places[0])
    tell(
      `warning: ${ranges.table.file}: ${nameColumn(sigma)} is read as the sigma of the ranges and of the positions. If it is the ranges' alone, leave out --sensors.`,
    );
  return { lists, ranges, receivers };
}

function readRanges(
  ranges: OpenRanges,
  lists: TableLists,
  receivers: ReadonlySet<string>,
  flags: TableFlags,
  context: Context,
  tell: Tell,
): Tables {
  const { table } = ranges;
  const isTimed = flags.epochWindow !== undefined;
  if (isTimed) table.require('time');
  const targets = chooseTargets(ranges, context, isTimed);
  const { hasRangeSigma } = context;
  const time = table.columns.get('time');
  const readStamp = time && isTimed ? stampReader(table, time, tell) : undefined;
  const measurements = readMeasurements(
    ranges,
    { targets: targets ?? 'instant', receivers, missing: flags.missing ?? [], readStamp, hasRangeSigma },
    tell,
  );
  const merging = isTimed ? undefined : findMerging(table, measurements);
  if (!targets) {
    const byTime = table.has('time')
      ? `, or give --epoch-window ${merging?.window ?? 0} if each instant is one target`
      : '';
    table.refuseHeader(
      `has no column for target, only ${table.headings.map(quote).join(', ')}; name one with --column target=HEADING${byTime}, ` +
        'or give --region to find the targets among unlabelled detections',
    );
  }
  listCautions(table, flags.missing).forEach((line) => tell(line));
  const advice = isTimed ? undefined : (merging?.advice ?? findSplitting(table, measurements));
  if (advice) tell(`warning: ${table.file}: ${advice}.`);
  else if (
    time &&
    !isTimed &&
    targets !== 'row' &&
    !time.places.every((place) => table.columns.get('target')?.places.includes(place))
  )
    tell(`${table.file}: ${nameColumn(time)} is not used.`);
  return {
    lists: { ...lists, measurements },
    ...(isTimed && { stamps: measurements.stamps.filter((stamp) => stamp !== undefined) }),
    isOneTarget: targets === 'instant',
    targetHeading: table.columns.get('target')?.heading,
  };
}

/** Undefined if nothing says which ranges belong together. */
function chooseTargets(
  { table, wide }: OpenRanges,
  { hasDetection, hasRegion }: Context,
  isTimed: boolean,
): RangeContext['targets'] | undefined {
  const [target, time] = [table.columns.get('target'), table.columns.get('time')];
  if (isTimed && target && target.places.every((place) => time?.places.includes(place))) return 'instant';
  if (hasDetection) return 'detections';
  if (target) return 'column';
  // A row with a range for each receiver is of one target, wherever that may be.
  if (hasRegion && !wide) return 'detections';
  return isTimed ? 'instant' : wide && 'row';
}

function withListed(given: SensorIds, listed: SensorIds | undefined): SensorIds {
  const pick = (list: keyof SensorIds) => (listed?.[list].length ? listed[list] : given[list]);
  return { receivers: pick('receivers'), transmitters: pick('transmitters') };
}

function listNamed({ table, wide }: OpenRanges): Set<string> {
  return new Set(
    wide?.map(({ receiver }) => receiver) ?? table.rows.flatMap((row) => table.text(row, 'receiver') ?? []),
  );
}

/** Columns x and y in a log may as well be the target's own idea of where it is. */
function checkLogPositions({ table }: OpenRanges, { receivers }: TableLists): void {
  const { items = [], rows = [] } = receivers ?? {};
  const own = "If the positions are the target's, give --sensors";
  const firsts = new Map<unknown, number>();
  for (const [index, { id }] of items.entries()) {
    const first = firsts.get(id);
    firsts.set(id, index);
    if (first === undefined) continue;
    const joined = `${table.columns.get('receiver')?.heading}+${table.columns.get('time')?.heading ?? 'HEADING'}`;
    table.fault(
      rows[index],
      undefined,
      `places ${quote(String(id))} elsewhere than ${nameRow(rows[first])} does. ${own}. ` +
        `If the receiver moves, make each of its places a receiver with ${columnFlag(table.fields, 'receiver', joined)}`,
    );
    table.throwIfFaulty();
  }
  if (items.length > 2 && new Set(items.map(({ position }) => JSON.stringify(position))).size === 1)
    table.refuseHeader(`puts every receiver in the same place. ${own}`);
}
