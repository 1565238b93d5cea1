// The request of `track`, from its JSON file, tables and flags.
import { quote } from '../../api/errors.ts';
import type { Limits } from '../../api/limits.ts';
import { isAbsent, isRecord } from '../../api/schemas/walk.ts';
import { RANGE_KINDS } from '../../model/measurements/index.ts';
import { CommandError, EXIT_FAILED, EXIT_USAGE, type Tell } from '../exit.ts';
import {
  applyFlags,
  checkInputs,
  contextOf,
  type Draft,
  type Fields,
  itemsOf,
  KIND_ASSUMED,
  regionFlags,
  type Setter,
  setterFor,
} from '../request/draft.ts';
import { readSaved } from '../request/files.ts';
import type { ScanList } from '../tables/scans.ts';
import { readTrackFiles, refuseSiteFlags } from './files.ts';
import type { TrackFlags } from './flags.ts';
import { applyLinkFlags, checkFrequencies, convertDopplerSigmas, recordsOf } from './links.ts';
import { readTrackTables, type TrackLists } from './tables.ts';

export interface TrackDraft extends Draft {
  readonly lists: TrackLists;
  /** Whether it is of blah2's frames, whose times count from 1970. */
  readonly isFromRadars: boolean;
}

export async function draftTracking(
  files: readonly string[],
  flags: TrackFlags,
  limits: Limits,
  tell: Tell,
): Promise<TrackDraft> {
  if (flags.site !== undefined && files.length === 0)
    throw new CommandError(EXIT_USAGE, "--site needs a recording, or blah2's saved files.");
  checkInputs(files.at(0), flags, [
    ...files.slice(1),
    flags.site,
    flags.links,
    flags.references,
    flags.state,
  ]);
  if (flags.epochInterval !== undefined && flags.measurements === undefined)
    throw new CommandError(EXIT_USAGE, '--epoch-interval needs --measurements: a table that counts epochs.');
  const { request, isFromRadars } = await readTrackFiles(files, flags.site, limits, tell);
  if (isFromRadars) refuseSiteFlags(flags);
  const lists = await readTrackTables(flags, contextOf(request, flags, 'scans'), tell);
  const flagAt = new Map<string, string>();
  if (!isRecord(request)) return { request, lists, flagAt, isFromRadars };
  putLists(request, lists);

  const set = setterFor(request, flagAt);
  await applyFlags(request, flags, set, limits);
  await applyTrackFlags(request, flags, set, limits);
  if (lists.scans) applyKind(request, lists.scans, flags, tell);
  applyLinkFlags(request, flags, set);
  if (lists.scans || flags.dopplerSigma !== undefined) convertDopplerSigmas(request, flags.dopplerSigma);
  if (lists.links || flags.frequency !== undefined) checkFrequencies(request, tell);
  if (lists.scans) checkTargets(request, lists.scans);
  if (lists.references) checkOverlap(request, tell);
  return { request, lists, flagAt, isFromRadars };
}

function putLists(request: Fields, { links, targets, ...lists }: TrackLists): void {
  if (targets) {
    throw new CommandError(
      EXIT_FAILED,
      `${targets.locate(0, ['role']).place}: tracking takes no prior on a target. Leave such rows out with --where, or give timed positions with --references.`,
    );
  }
  for (const [name, list] of Object.entries(lists)) if (list) request[name] = list.items;
  const detection = links && (request.detection ??= {});
  if (links && isRecord(detection)) detection.links = links.items;
}

async function applyTrackFlags(
  request: Fields,
  flags: TrackFlags,
  set: Setter,
  limits: Limits,
): Promise<void> {
  const { motion, referenceSigma, target } = flags;
  // A preset replaces the file's motion, and figures alone amend it.
  const stated = isRecord(request.motion) ? request.motion : request.motion ? { preset: request.motion } : {};
  const isPresetOnly = motion && Object.keys(motion).join() === 'preset';
  set(
    '--motion',
    '/motion',
    isPresetOnly ? motion.preset : motion && { ...(motion.preset ? {} : stated), ...motion },
  );
  set('--range-rate-sigma', '/rangeRateSigma', flags.rangeRateSigma);
  set('--report-every', '/reportEvery', flags.reportEvery);
  set('--max-delay', '/maxDelay', flags.maxDelay);
  set('--calibrate-from-references', '/calibrateFromReferences', flags.calibrateFromReferences);
  set('--state', '/state', await readSaved('state', flags.state, limits));

  const references = itemsOf(request, 'references');
  const sigma = referenceSigma?.length === 1 ? referenceSigma[0] : referenceSigma;
  for (const [index, reference] of references.entries())
    if (isRecord(reference) && isAbsent(reference.sigma))
      set('--reference-sigma', `/references/${index}/sigma`, sigma);
  if ((flags.calibrateFromReferences || sigma !== undefined) && isAbsent(request.references)) {
    const flag = flags.calibrateFromReferences ? '--calibrate-from-references' : '--reference-sigma';
    throw new CommandError(EXIT_USAGE, `${flag} needs references: give --references FILE.`);
  }

  if (target === undefined) return;
  for (const [index, scan] of itemsOf(request, 'scans').entries()) {
    for (const [at, detection] of isRecord(scan) ? itemsOf(scan, 'detections').entries() : [])
      if (isRecord(detection) && isAbsent(detection.target))
        set('--target', `/scans/${index}/detections/${at}/target`, target);
  }
}

/** As in `solve`, a column of kinds wins over the JSON file. */
function applyKind(request: Fields, { kind }: ScanList, { rangeKind }: TrackFlags, tell: Tell): void {
  if (!kind) {
    if (!request.rangeKind && !request.transmitters) tell(KIND_ASSUMED);
    return;
  }
  const refusal = (detail: string) =>
    new CommandError(EXIT_FAILED, `${kind.place}: ${quote(kind.name)} ${detail}.`);
  if (!RANGE_KINDS.some((name) => name === kind.name))
    throw refusal(`is not one of ${RANGE_KINDS.join(', ')}`);
  if (rangeKind !== undefined && rangeKind !== kind.name)
    throw refusal(`differs from --range-kind ${rangeKind}, and tracking takes one kind of range`);
  request.rangeKind = kind.name;
}

/** Without a region, no target can be searched for. */
function checkTargets(request: Fields, scans: ScanList): void {
  if (!isAbsent(request.region)) return;
  for (const [index, scan] of scans.items.entries()) {
    const at = recordsOf(scan, 'detections').findIndex(({ target }) => target === undefined);
    if (at < 0) continue;
    throw new CommandError(
      EXIT_USAGE,
      `${scans.locate(index, ['detections', String(at), 'target']).place}: names no target. To find the targets, say where they can be with ` +
        `${regionFlags(request)}. If all such rows are of one target, give --target NAME; if a column names them, --column target=HEADING.`,
    );
  }
}

/** References on another clock than the scans' would match no track, and nothing would say why. */
function checkOverlap(request: Fields, tell: Tell): void {
  const [scans, references] = ['scans', 'references'].map((list) => {
    const times = recordsOf(request, list).flatMap(({ time }) => (typeof time === 'number' ? time : []));
    return times.sort((a, b) => a - b).filter((_, at) => at === 0 || at === times.length - 1);
  });
  if (scans.length === 0 || references.length === 0) return;
  if (Math.max(...references) >= scans[0] && references[0] <= Math.max(...scans)) return;
  tell(
    `warning: the references (${references.join(' to ')} s) and the scans (${scans.join(' to ')} s) share no time. ` +
      'Their times must count from the same epoch.',
  );
}
