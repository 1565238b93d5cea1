import { quote } from '../../api/errors.ts';
import { cartesianRefusal, isGeodetic, toGeoJson } from '../../api/formats/geojson.ts';
import { stringifyJson } from '../../api/json.ts';
import type { Limits } from '../../api/limits.ts';
import { type Job, planJob, runJob } from '../../api/localize.ts';
import type { AnyResult, Warning } from '../../api/schemas/result.ts';
import { isUnlabelled, planUnlabelled, runUnlabelled, type UnlabelledJob } from '../../api/unlabelled.ts';
import { isRecord } from '../../api/validate.ts';
import { readLimits } from '../../runtime/settings.ts';
import type { Tell } from '../exit.ts';
import { jsonText, writeOutput } from '../io.ts';
import { residualsCsv, solutionsCsv } from '../output/csv.ts';
import { textTable } from '../output/text-table.ts';
import { blame } from './blame.ts';
import { type Draft, draftRequest, itemsOf } from './draft.ts';
import type { Format, SolveFlags } from './flags.ts';

const WRITERS: Record<Format, (result: AnyResult) => string> = {
  json: jsonText,
  geojson: (result) => jsonText(toGeoJson(result)),
  csv: solutionsCsv,
  table: textTable,
};
const MOST_IDS_TOLD = 10;

/** `echofix solve`. Returns what goes to standard output. */
export async function solve(file: string | undefined, flags: SolveFlags, tell: Tell): Promise<string> {
  const { format, saveCalibration, saveResiduals } = flags;
  const limits = readLimits(process.env);
  const draft = await draftRequest(file, flags, limits, tell);
  const saved = [saveCalibration && 'calibration', saveResiduals && 'residuals'].flatMap(
    (name) => name || [],
  );
  const onlySaved = include(draft, saved);
  const job = plan(draft, limits);
  const { request } = job.scene;
  if (flags.printRequest) return jsonText(draft.request);
  if (format === 'geojson' && !isGeodetic(request)) throw cartesianRefusal();

  const result = 'scan' in job ? runUnlabelled(job, {}) : runJob(job, {});
  if (saveResiduals) {
    const rows = draft.lists.measurements?.rows.map(({ number }) => number);
    await writeOutput(saveResiduals, residualsCsv(request.measurements, result, rows));
  }
  // Last, so that a run which fails can be repeated without counting its ranges twice.
  if (saveCalibration) await writeOutput(saveCalibration, `${stringifyJson(result.calibration)}\n`);
  for (const extra of onlySaved) Reflect.deleteProperty(result, extra);

  if (format !== 'json') for (const warning of result.warnings) tell(describeWarning(warning));
  const unshown = request.include?.filter((extra) => !saved.includes(extra)) ?? [];
  if ((format === 'csv' || format === 'table') && unshown.length > 0) {
    tell(
      `--format ${format} does not show ${unshown.join(' or ')}. Use --format json, --save-residuals or --save-calibration.`,
    );
  }
  return WRITERS[format](result);
}

/** Adds extras to the request's `include`, and returns those that it lacked. */
function include({ request }: Draft, extras: readonly string[]): string[] {
  if (!isRecord(request) || !Array.isArray(request.include ?? [])) return [];
  const asked = itemsOf(request, 'include');
  const lacking = extras.filter((extra) => !asked.includes(extra));
  if (lacking.length > 0) request.include = [...asked, ...lacking];
  return lacking;
}

function plan(draft: Draft, limits: Limits): Job | UnlabelledJob {
  try {
    return (isUnlabelled(draft.request) ? planUnlabelled : planJob)(draft.request, limits);
  } catch (error) {
    throw blame(error, draft);
  }
}

function describeWarning({ code, message, ids }: Warning): string {
  const more = ids.length > MOST_IDS_TOLD ? ` and ${ids.length - MOST_IDS_TOLD} more` : '';
  const concerned = ids.length > 0 ? ` (${ids.slice(0, MOST_IDS_TOLD).map(quote).join(', ')}${more})` : '';
  return `warning: ${code}${concerned}: ${message}`;
}
