// The table of ranges, as `solve` reads it.
import { quote } from '../../api/errors.ts';
import type { Tell } from '../exit.ts';
import { isDateTime } from './arrivals.ts';
import { listCautions } from './cautions.ts';
import { nameColumn } from './columns.ts';
import { toArrivals } from './differences.ts';
import {
  checkFixedDelay,
  findOffsetColumn,
  type Implied,
  implyEmission,
  implyRoundTrip,
  listOffsetCautions,
} from './implied.ts';
import type { TableLists } from './lists.ts';
import { MEASUREMENT_FIELDS } from './measurement-fields.ts';
import { type RangeContext, readMeasurements } from './measurements.ts';
import { findMerging, findSplitting } from './merging.ts';
import type { OpenRanges } from './open.ts';
import { type Context, openTables, type TableFlags } from './read.ts';
import type { Table } from './table.ts';
import { type Stamp, type StampReader, stampReader } from './times.ts';

export interface Tables {
  readonly lists: TableLists;
  /** One for each measurement, under `--epoch-window`. */
  readonly stamps?: readonly Stamp[];
  /** Each instant is one target. */
  readonly isOneTarget?: boolean;
  readonly targetHeading?: string | undefined;
  readonly implied?: Implied;
}

export interface SolveContext extends Context {
  /** The engine is one that can solve for an unknown emission. */
  readonly takesOffsets: boolean;
}

export async function readTables(flags: TableFlags, context: SolveContext, tell: Tell): Promise<Tables> {
  const { lists, ranges, receivers } = await openTables(flags, context, MEASUREMENT_FIELDS, [], tell);
  return ranges ? readRanges(ranges, lists, receivers, flags, context, tell) : { lists };
}

function readRanges(
  ranges: OpenRanges,
  lists: TableLists,
  receivers: ReadonlySet<string>,
  flags: TableFlags,
  context: SolveContext,
  tell: Tell,
): Tables {
  const { table } = ranges;
  const { epochWindow, fixedDelay, missing = [] } = flags;
  const isTimed = epochWindow !== undefined;
  const { implied, areDifferences } = imply(ranges, lists, flags, context, tell);
  const emissions = new Map(
    (lists.targets?.items ?? context.targets).map(({ id, emission }) => [String(id), emission]),
  );
  const hasOffset = (target: string | undefined) =>
    (emissions.get(target ?? '') ?? implied.emission) === 'unknown';
  const hasOffsets = !!implied.emission || [...emissions.values()].includes('unknown');

  const readStamp = isTimed ? chooseStamps(table, !!implied.emission && !areDifferences, tell) : undefined;
  const targets = chooseTargets(
    ranges,
    { ...context, hasRegion: context.hasRegion && !implied.emission },
    isTimed,
  );
  const { hasRangeSigma } = context;
  const read = readMeasurements(
    ranges,
    {
      targets: targets ?? 'instant',
      receivers,
      missing,
      readStamp,
      hasRangeSigma,
      hasOffset,
      areDifferences,
      fixedDelay,
    },
    tell,
  );
  const merging = isTimed ? undefined : findMerging(table, read);
  if (!targets) {
    const byTime = table.has('time')
      ? `, or give --epoch-window ${merging?.window ?? 0} if each instant is one target`
      : implied.emission && !areDifferences && table.has('toa')
        ? ', or give --epoch-window SECONDS to gather the arrivals of each emission'
        : '';
    table.refuseHeader(
      `has no column for target, only ${table.headings.map(quote).join(', ')}; name one with --column target=HEADING${byTime}` +
        (implied.emission ? '' : ', or give --region to find the targets among unlabelled detections'),
    );
  }
  [...listCautions(table, missing, hasOffsets), ...(hasOffsets ? listOffsetCautions(table) : [])].forEach(
    (line) => tell(line),
  );
  const time = table.columns.get('time');
  const advice = isTimed ? undefined : (merging?.advice ?? findSplitting(table, read));
  if (advice) tell(`warning: ${table.file}: ${advice}.`);
  else if (
    time &&
    !isTimed &&
    targets !== 'row' &&
    !time.places.every((place) => table.columns.get('target')?.places.includes(place))
  )
    tell(`${table.file}: ${nameColumn(time)} is not used.`);
  const measurements = areDifferences
    ? toArrivals(table, read, { ...flags, receivers, hasRangeSigma }, tell)
    : read;
  return {
    lists: { ...lists, measurements },
    ...(isTimed && { stamps: measurements.stamps.filter((stamp) => stamp !== undefined) }),
    isOneTarget: targets === 'instant',
    targetHeading: table.columns.get('target')?.heading,
    implied,
  };
}

function imply(
  ranges: OpenRanges,
  lists: TableLists,
  flags: TableFlags,
  context: SolveContext,
  tell: Tell,
): { implied: Implied; areDifferences: boolean } {
  const { table } = ranges;
  const stated = { ...context, hasTransmitters: context.hasTransmitters || !!lists.transmitters };
  const hasReference = flags.reference !== undefined || table.has('reference');
  const canSolveOffsets =
    context.takesOffsets && chooseTargets(ranges, context, flags.epochWindow !== undefined) !== 'detections';
  const isReferenceNamed = flags.reference !== undefined || !!table.columns.get('reference')?.isNamed;
  const isUnknown = implyEmission(table, stated, { hasReference: isReferenceNamed, canSolveOffsets }, tell);
  const areDifferences = isUnknown && (hasReference || findOffsetColumn(table)?.sense === 'difference');
  if (flags.fixedDelay !== undefined) checkFixedDelay(table, areDifferences);
  const isEmitter = isUnknown && stated.rangeKind === undefined && !stated.hasTransmitters;
  const rangeKind = implyRoundTrip(table, stated, tell) ? 'roundTrip' : isEmitter ? 'direct' : undefined;
  return {
    implied: { ...(isUnknown && { emission: 'unknown' }), ...(rangeKind && { rangeKind }) },
    areDifferences,
  };
}

/** Arrivals on a clock are their own stamps. */
function chooseStamps(table: Table<string>, areArrivals: boolean, tell: Tell): StampReader {
  const toa = table.has('time') ? undefined : table.columns.get('toa');
  if (toa && !toa.sense && !areArrivals && table.rows.some(({ cells }) => isDateTime(cells[toa.places[0]])))
    table.refuseHeader(
      `${nameColumn(toa)} holds times on a clock, and not travel times; give --emission unknown`,
    );
  const arrivals = areArrivals && toa;
  return arrivals ? stampReader(table, arrivals) : stampReader(table, table.require('time'), tell);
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
