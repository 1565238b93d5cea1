import { cartesianRefusal, isGeodetic } from '../../api/formats/geojson.ts';
import { stringifyJson } from '../../api/json.ts';
import type { AnyRequest } from '../../api/schemas/request.ts';
import type { AnyResult } from '../../api/schemas/result.ts';
import { withoutIdleTransmitter } from '../../model/idle-transmitter.ts';
import { readLimits } from '../../runtime/settings.ts';
import type { Tell } from '../exit.ts';
import { jsonText, writeOutput } from '../io.ts';
import { residualsCsv, solutionsCsv } from '../output/csv.ts';
import { textTable } from '../output/text-table.ts';
import { timedGeoJson } from '../output/timings.ts';
import { describeWarning } from '../output/warnings.ts';
import { include } from '../request/draft.ts';
import type { Format } from '../request/flags.ts';
import { draftRequest } from './draft.ts';
import type { SolveFlags } from './flags.ts';
import { planRun } from './plan.ts';

const WRITERS: Record<Format, (result: AnyResult, request: AnyRequest) => string> = {
  json: (result) => jsonText(result),
  geojson: (result) => jsonText(timedGeoJson(result)),
  csv: solutionsCsv,
  table: textTable,
};

/** `echofix solve`. Returns what goes to standard output. */
export async function solve(file: string | undefined, flags: SolveFlags, tell: Tell): Promise<string> {
  const { format, saveCalibration, saveResiduals } = flags;
  const limits = readLimits(process.env);
  const draft = await draftRequest(file, flags, limits, tell);
  const saved = [saveCalibration && 'calibration', saveResiduals && 'residuals'].flatMap(
    (name) => name || [],
  );
  const onlySaved = include(draft, saved);
  const { request, printed, run } = planRun(draft, flags.epochWindow, limits, tell);
  if (flags.printRequest) return jsonText(printed);
  if (format === 'geojson' && !isGeodetic(request)) throw cartesianRefusal();

  const result = run();
  if (saveResiduals) {
    const rows = draft.lists.measurements?.rows.map(({ number }) => number);
    await writeOutput(saveResiduals, residualsCsv(request.measurements, result, rows, draft.stamps));
  }
  // Last, so that a run which fails can be repeated without counting its ranges twice.
  if (saveCalibration) await writeOutput(saveCalibration, `${stringifyJson(result.calibration)}\n`);
  for (const extra of onlySaved) Reflect.deleteProperty(result, extra);

  if (format !== 'json') for (const warning of result.warnings) tell(describeWarning(warning));
  const unshown = request.include?.filter((extra) => !saved.includes(extra)) ?? [];
  const isTabular = format === 'csv' || format === 'table';
  if (isTabular && unshown.length > 0) {
    tell(
      `--format ${format} does not show ${unshown.join(' or ')}. Use --format json, --save-residuals or --save-calibration.`,
    );
  }
  return WRITERS[format](isTabular ? withoutIdleTransmitter(result, request) : result, request);
}
