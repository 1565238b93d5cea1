import { cartesianRefusal } from '../../api/formats/geojson.ts';
import { tracksToGeoJson } from '../../api/formats/track-geojson.ts';
import { stringifyJson } from '../../api/json.ts';
import type { Limits } from '../../api/limits.ts';
import type { Position } from '../../api/schemas/position.ts';
import type { AnyTrackRequest } from '../../api/schemas/track-request.ts';
import type { TrackResult } from '../../api/schemas/track-result.ts';
import { isRecord } from '../../api/schemas/walk.ts';
import { runTrack } from '../../api/track/track.ts';
import { withoutIdleTransmitter } from '../../model/idle-transmitter.ts';
import { toEcef } from '../../model/wgs84.ts';
import { readLimits } from '../../runtime/settings.ts';
import type { Tell } from '../exit.ts';
import { jsonText, writeOutput } from '../io.ts';
import { associationsCsv, tracksCsv } from '../output/track-csv.ts';
import { trackTable } from '../output/track-table.ts';
import { describeWarning } from '../output/warnings.ts';
import { blame } from '../request/blame.ts';
import { firstPosition, include } from '../request/draft.ts';
import type { Format } from '../request/flags.ts';
import { draftTracking, type TrackDraft } from './draft.ts';
import type { TrackFlags } from './flags.ts';

type Result = TrackResult<Position>;

const WRITERS: Record<Format, (result: Result, isDated: boolean) => string> = {
  json: (result) => jsonText(result),
  geojson: (result) => jsonText(tracksToGeoJson(result)),
  csv: tracksCsv,
  table: trackTable,
};
/** Receivers closer together than this are not watching aircraft. */
const SMALL_NETWORK_METRES = 300;

/** `echofix track`. Returns what goes to standard output. */
export async function track(files: readonly string[], flags: TrackFlags, tell: Tell): Promise<string> {
  const { format, saveAssociations, saveCalibration, saveState } = flags;
  const limits = readLimits(process.env);
  const draft = await draftTracking(files, flags, limits, tell);
  const saved = [
    saveAssociations && 'associations',
    saveCalibration && 'calibration',
    saveState && 'state',
  ].flatMap((name) => name || []);
  const onlySaved = include(draft, saved);
  const isCartesian = isRecord(draft.request) && Array.isArray(firstPosition(draft.request));
  if (format === 'geojson' && isCartesian) throw cartesianRefusal();
  const result = run(draft, limits, !!flags.printRequest);
  if (!result) return jsonText(draft.request);

  const request = draft.request as AnyTrackRequest;
  const { scans } = draft.lists;
  if (saveAssociations)
    await writeOutput(saveAssociations, associationsCsv(request.scans, result, scans?.detectionRows));
  // Last, so that a run which fails can be repeated without counting its scans twice.
  if (saveCalibration) await writeOutput(saveCalibration, `${stringifyJson(result.calibration)}\n`);
  if (saveState) await writeOutput(saveState, `${stringifyJson(result.state)}\n`);
  for (const extra of onlySaved) Reflect.deleteProperty(result, extra);

  if (!request.motion && isSmall(result))
    tell(
      'warning: the receivers are close together, but the targets are taken to be aircraft. If they are not, give --motion.',
    );
  if (format !== 'json') for (const warning of result.warnings) tell(describeWarning(warning));
  const unshown = request.include?.filter((extra) => !saved.includes(extra)) ?? [];
  const isTabular = format === 'csv' || format === 'table';
  if (isTabular && unshown.length > 0) {
    const saves = unshown.map((extra) => `--save-${extra}`).join(' and ');
    tell(`--format ${format} does not show ${unshown.join(' or ')}. Use --format json, or ${saves}.`);
  }
  const isDated =
    scans?.isDated ?? (draft.isFromRadars || request.scans.some(({ time }) => typeof time === 'string'));
  const kinds = { ...request, measurements: [{}] };
  return WRITERS[format](isTabular ? withoutIdleTransmitter(result, kinds) : result, isDated);
}

/** The whole request is checked before the first scan is used, so a check alone stops there. */
function run(draft: TrackDraft, limits: Limits, isCheckOnly: boolean): Result | undefined {
  const checked = new Error('checked');
  const checkpoint = () => {
    throw checked;
  };
  try {
    const result = runTrack(draft.request, limits, isCheckOnly ? { checkpoint } : {});
    return isCheckOnly ? undefined : result;
  } catch (error) {
    if (error === checked) return undefined;
    throw blame(error, draft);
  }
}

function isSmall({ receivers }: Result): boolean {
  const [first, ...others] = receivers.map(({ mean }) => (Array.isArray(mean) ? mean : toEcef(mean)));
  const isNear = (point: number[]) =>
    Math.hypot(...point.map((metres, axis) => metres - first[axis])) < SMALL_NETWORK_METRES;
  return others.length > 1 && others.every(isNear);
}
