// The tables that `track` names, as lists of a request.
import type { Tell } from '../exit.ts';
import { listCautions } from '../tables/cautions.ts';
import { reportUnused } from '../tables/choices.ts';
import { openLinks, readLinks } from '../tables/links.ts';
import type { TableLists } from '../tables/lists.ts';
import { DETECTION_FIELDS } from '../tables/measurement-fields.ts';
import { type Context, openTables } from '../tables/read.ts';
import { openReferences, readReferences } from '../tables/references.ts';
import { readScans, type ScanList } from '../tables/scans.ts';
import { readSource } from '../tables/source.ts';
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
  const all = {
    ...lists,
    scans: ranges && readScans(ranges, { ...options, receivers, hasRangeSigma }, tell),
    links: links && readLinks(links, receivers, tell),
    references: references && readReferences(references, hasDefaultAlt, tell),
  };
  for (const table of others) listCautions(table).forEach((line) => tell(line));
  return all;
}
