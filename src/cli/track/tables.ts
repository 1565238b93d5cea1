// The tables that `track` names, as lists of a request.
import { quote } from '../../api/errors.ts';
import type { Tell } from '../exit.ts';
import { columnFlag } from '../tables/advice.ts';
import { listCautions } from '../tables/cautions.ts';
import { reportUnused } from '../tables/choices.ts';
import { headingOf } from '../tables/columns.ts';
import { checkFixedDelay, findOffsetColumn, implyRoundTrip, warnOfPlainReading } from '../tables/implied.ts';
import { openLinks, readLinks } from '../tables/links.ts';
import type { TableLists } from '../tables/lists.ts';
import { DETECTION_FIELDS } from '../tables/measurement-fields.ts';
import { type Context, openTables } from '../tables/read.ts';
import { openReferences, readReferences } from '../tables/references.ts';
import { readScans, type ScanList } from '../tables/scans.ts';
import { SENSE_NAMES } from '../tables/senses.ts';
import { readSource } from '../tables/source.ts';
import type { Table } from '../tables/table.ts';
import type { TrackFlags } from './flags.ts';

export type TrackLists = TableLists & { scans?: ScanList };

export async function readTrackTables(flags: TrackFlags, context: Context, tell: Tell): Promise<TrackLists> {
  const options = { ...flags, epochWindow: flags.epochWindow ?? 0 };
  const read = (path: string | undefined) =>
    path === undefined ? undefined : readSource(path, options, tell);
  const [linkSource, referenceSource] = [await read(flags.links), await read(flags.references)];
  const links = linkSource && openLinks(linkSource, options);
  const references = referenceSource && openReferences(referenceSource, options);
  const others = [links ?? [], references ?? []].flat();
  const { lists, ranges, receivers } = await openTables(options, context, DETECTION_FIELDS, others, tell);
  for (const table of others) reportUnused([table], tell);

  const { hasRangeSigma, hasDefaultAlt } = context;
  if (ranges) refuseOffsets(ranges.table, tell);
  if (ranges && flags.fixedDelay !== undefined) checkFixedDelay(ranges.table, false);
  const stated = { ...context, hasTransmitters: context.hasTransmitters || !!lists.transmitters };
  const kind = ranges &&
    implyRoundTrip(ranges.table, stated, tell) && { name: 'roundTrip', place: ranges.table.file };
  const scans = ranges && readScans(ranges, { ...options, receivers, hasRangeSigma }, tell);
  const all = {
    ...lists,
    scans: scans && kind ? { ...scans, kind } : scans,
    links: links && readLinks(links, receivers, tell),
    references: references && readReferences(references, hasDefaultAlt, tell),
  };
  if (ranges && (all.scans?.kind?.name ?? context.rangeKind) === 'roundTrip')
    warnOfOneWayRates(ranges.table, tell);
  for (const table of others) listCautions(table).forEach((line) => tell(line));
  return all;
}

function warnOfOneWayRates({ file, columns }: Table<string>, tell: Tell): void {
  const heading = columns.get('rangeRate')?.heading;
  if (heading === undefined || !/radial/i.test(heading)) return;
  tell(
    `warning: ${file}: column ${quote(heading)} is read as the rate of the whole round trip. If it is one way, as a radial velocity is, double it first.`,
  );
}

function refuseOffsets(table: Table<string>, tell: Tell): void {
  const cure =
    'Tracking needs a known time of emission; `echofix solve --epoch-window` locates each instant without one';
  if (table.columns.get('reference')?.isNamed)
    table.refuseHeader(`is read as differences against a reference. ${cure}`);
  const column = findOffsetColumn(table);
  if (!column?.sense) return;
  if (column.isForced) return warnOfPlainReading(table, column, cure, tell);
  const heading = headingOf(column);
  const ifEchoes = `. If it holds each echo's delay after the direct signal, give ${columnFlag(table.fields, column.name, heading)} --range-kind excess`;
  table.refuseHeader(
    `column ${quote(heading)} holds ${SENSE_NAMES[column.sense]}. ${cure}${column.sense === 'difference' ? ifEchoes : ''}`,
  );
}
