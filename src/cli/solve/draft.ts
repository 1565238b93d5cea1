// The request of `solve`, from its JSON file, tables and flags.
import type { Limits } from '../../api/limits.ts';
import { DETECTION_DEFAULTS } from '../../api/schemas/unlabelled.ts';
import { isAbsent, isRecord } from '../../api/schemas/walk.ts';
import { CommandError, EXIT_USAGE, type Tell } from '../exit.ts';
import {
  applyFlags,
  checkInputs,
  contextOf,
  type Draft,
  type Fields,
  itemsOf,
  KIND_ASSUMED,
  regionFlags,
  setterFor,
} from '../request/draft.ts';
import { readRequestFile } from '../request/files.ts';
import { shellWord } from '../tables/advice.ts';
import { readTables, type Tables } from '../tables/ranges.ts';
import type { SolveFlags } from './flags.ts';

export type SolveDraft = Draft & Tables;

export async function draftRequest(
  file: string | undefined,
  flags: SolveFlags,
  limits: Limits,
  tell: Tell,
): Promise<SolveDraft> {
  checkInputs(file, flags);
  const request = file === undefined ? {} : await readRequestFile(file, limits);
  const context = contextOf(request, flags, 'measurements');
  const tables = await readTables(flags, { ...context, takesOffsets: takesOffsets(request, flags) }, tell);
  const { lists } = tables;
  const flagAt = new Map<string, string>();
  if (!isRecord(request)) return { ...tables, request, flagAt };
  for (const [name, { items }] of Object.entries(lists)) request[name] = items;
  Object.assign(request, tables.implied);

  const set = setterFor(request, flagAt);
  await applyFlags(request, flags, set, limits);
  set('--emission', '/emission', flags.emission);
  set('--propagation-speed-sigma', '/propagationSpeedSigma', flags.propagationSpeedSigma);
  if (flags.propagationSpeedDrift !== undefined && isAbsent(request.calibration))
    throw new CommandError(
      EXIT_USAGE,
      '--propagation-speed-drift needs --calibration; for a prior, give --propagation-speed-sigma.',
    );
  set('--propagation-speed-drift', '/calibrationDrift/propagationSpeedSigma', flags.propagationSpeedDrift);
  const { hasDetection } = context;
  if (hasDetection || !tables.isOneTarget) markUnlabelled(request, hasDetection, tables.targetHeading, tell);
  set('--noise', '/noise', flags.noise);
  set('--engine', '/engine/name', flags.engine);
  set('--max-iterations', '/engine/maxIterations', flags.maxIterations);
  set('--tolerance', '/engine/tolerance', flags.tolerance);
  set('--particles', '/engine/particles', flags.particles);
  set('--seed', '/engine/seed', flags.seed);

  const isKindAssumed = !request.rangeKind && lists.measurements?.items.some(({ kind }) => !kind);
  if (isKindAssumed && !request.transmitters) tell(KIND_ASSUMED);
  return { ...tables, request, flagAt };
}

function takesOffsets(request: unknown, flags: SolveFlags): boolean {
  const stated = isRecord(request) && isRecord(request.engine) ? request.engine.name : undefined;
  return (flags.engine ?? stated ?? 'gaussian') === 'gaussian';
}

/** Gives the request a `detection` if it was asked for, or if there is a region and no measurement names a target. */
function markUnlabelled(
  request: Fields,
  isAsked: boolean,
  targetHeading: string | undefined,
  tell: Tell,
): void {
  const measurements = itemsOf(request, 'measurements');
  const unnamed = measurements.filter((item) => isRecord(item) && isAbsent(item.target)).length;
  const namesNone = unnamed > 0 && unnamed === measurements.length;
  if (!isAsked && !(namesNone && !isAbsent(request.region))) return;
  if (isAbsent(request.region)) {
    throw new CommandError(
      EXIT_USAGE,
      `unlabelled detections need a \`region\`, where targets can be: give ${regionFlags(request)}.`,
    );
  }
  request.detection ??= {};
  if (!isAsked) {
    tell(
      'no measurement names a target, so they are taken as unlabelled detections, with ' +
        `--detection-probability ${DETECTION_DEFAULTS.probability} and --clutter-per-link ${DETECTION_DEFAULTS.clutterPerLink}.`,
    );
  } else if (unnamed === 0 && measurements.length > 0) {
    const heading = targetHeading && shellWord(targetHeading);
    const cure = heading
      ? ` If column ${heading} numbers the looks, give --column time=${heading} --epoch-window 0.`
      : '';
    tell(`every measurement names a target, so there is none to find.${cure}`);
  }
}
