// The tables that the command line names, as lists of a request.
import { quote } from '../../api/errors.ts';
import { CommandError, EXIT_USAGE, type Tell } from '../exit.ts';
import { columnFlag } from './advice.ts';
import { listCautions } from './cautions.ts';
import { checkChoices, reportUnused } from './choices.ts';
import { nameColumn } from './columns.ts';
import type { Stated } from './implied.ts';
import type { TableList, TableLists } from './lists.ts';
import { findSenderColumns, openLogSenders } from './log-senders.ts';
import type { RangeFields } from './measurement-fields.ts';
import { openLogSensors, type OpenRanges, openRanges, openSensors } from './open.ts';
import { listIds, readSensors } from './sensors.ts';
import { nameRow } from './sheet.ts';
import { readSource } from './source.ts';
import type { Table, TableOptions } from './table.ts';
import type { SensorIds } from './wide.ts';

export interface TableFlags extends TableOptions {
  readonly sensors?: string;
  readonly measurements?: string;
}

/** What the JSON file and the rest of the command line say. */
export interface Context extends Stated {
  readonly hasDetection: boolean;
  readonly hasRegion: boolean;
  readonly hasRangeSigma: boolean;
  readonly hasDefaultAlt: boolean;
  readonly ids: SensorIds;
  /** The JSON file's. */
  readonly targets: readonly Record<string, unknown>[];
  /** The sensors that the JSON file's measurements name. */
  readonly named: ReadonlySet<string>;
}

/** The sensors, read, and the table of ranges, which each command reads in its own way. */
export interface Opened {
  readonly lists: TableLists;
  readonly ranges?: OpenRanges;
  readonly receivers: ReadonlySet<string>;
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
  const lacksSenders =
    isLog && ids.transmitters.length === 0 && !['direct', 'roundTrip'].includes(String(context.rangeKind));
  const senders = lacksSenders && sensors ? openLogSenders(ranges, sensors, flags) : undefined;
  if (lacksSenders && !senders && findSenderColumns(ranges.table))
    tell(
      `warning: ${ranges.table.file} seems to place its transmitters too. To read them, name each with --column transmitter=HEADING; the receivers' column will do.`,
    );
  const tables = [ranges?.table ?? [], sensors ?? [], senders ?? []].flat();
  checkChoices(flags, [...tables, ...others], ranges?.namings ?? []);
  for (const readings of isLog ? [tables] : tables.toReversed().map((table) => [table]))
    reportUnused(readings, tell);

  const named = ranges ? listNamed(ranges) : context.named;
  const sensorContext = {
    hasDefaultAlt: context.hasDefaultAlt,
    isLog,
    isNamed: (id: string) => named.has(id),
  };
  const lists = {
    ...(sensors && readSensors(sensors, sensorContext, tell)),
    ...(senders && readSensors(senders, { ...sensorContext, list: 'transmitters' }, tell)),
  };
  new Set([sensors, senders].flatMap((table) => (table ? listCautions(table) : []))).forEach((line) =>
    tell(line),
  );
  const receivers = new Set(lists.receivers?.items.map(({ id }) => String(id)) ?? ids.receivers);
  if (!ranges) return { lists, receivers };
  if (isLog) checkLogPositions(ranges, 'receiver', lists.receivers);
  if (senders) checkLogPositions(ranges, 'transmitter', lists.transmitters);
  const sigma = ranges.table.columns.get('sigma');
  if (isLog && sigma && sigma.places[0] === sensors?.columns.get('sigma')?.places[0])
    tell(
      `warning: ${ranges.table.file}: ${nameColumn(sigma)} is read as the sigma of the ranges and of the positions. If it is the ranges' alone, leave out --sensors.`,
    );
  return { lists, ranges, receivers };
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
function checkLogPositions(
  { table }: OpenRanges,
  role: 'receiver' | 'transmitter',
  list: TableList | undefined,
): void {
  const { items = [], rows = [] } = list ?? {};
  const own = "If the positions are the target's, give --sensors";
  const firsts = new Map<unknown, number>();
  for (const [index, { id }] of items.entries()) {
    const first = firsts.get(id);
    firsts.set(id, index);
    if (first === undefined) continue;
    const joined = `${table.columns.get(role)?.heading}+${table.columns.get('time')?.heading ?? 'HEADING'}`;
    table.fault(
      rows[index],
      undefined,
      `places ${quote(String(id))} elsewhere than ${nameRow(rows[first])} does. ${own}. ` +
        `If the ${role} moves, make each of its places a ${role} with ${columnFlag(table.fields, role, joined)}`,
    );
    table.throwIfFaulty();
  }
  if (
    role === 'receiver' &&
    items.length > 2 &&
    new Set(items.map(({ position }) => JSON.stringify(position))).size === 1
  )
    table.refuseHeader(`puts every receiver in the same place. ${own}`);
}
