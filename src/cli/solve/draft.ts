// The request, put together from a JSON file, then tables, then flags. Each overrides what came before.
import { ProblemError } from '../../api/errors.ts';
import { parseJson } from '../../api/json.ts';
import type { Limits } from '../../api/limits.ts';
import { DETECTION_DEFAULTS } from '../../api/schemas/unlabelled.ts';
import { isRecord } from '../../api/validate.ts';
import { CommandError, EXIT_FAILED, EXIT_USAGE, type Tell } from '../exit.ts';
import { nameInput, readInput, STANDARD_INPUT } from '../io.ts';
import { type TableLists, withoutGaps } from '../tables/lists.ts';
import { readTables } from '../tables/read.ts';
import type { SolveFlags } from './flags.ts';
import type { Span } from './values.ts';

type Fields = Record<string, unknown>;

/** A request that is not yet checked, and where its parts came from. */
export interface Draft {
  readonly request: unknown;
  readonly lists: TableLists;
  /** The flag that set each pointer, and all below it. */
  readonly flagAt: ReadonlyMap<string, string>;
}

export async function draftRequest(
  file: string | undefined,
  flags: SolveFlags,
  limits: Limits,
  tell: Tell,
): Promise<Draft> {
  checkInputs(file, flags);
  const request = file === undefined ? {} : await readRequestFile(file, limits);
  const has = (key: string) => isRecord(request) && request[key] !== undefined;
  const { unlabelled, detectionProbability, clutterPerLink, minExistence } = flags;
  const hasDetection =
    has('detection') || (unlabelled ?? detectionProbability ?? clutterPerLink ?? minExistence) !== undefined;
  const lists = await readTables(flags, { hasDetection, hasRegion: has('region') || !!flags.region }, tell);
  const flagAt = new Map<string, string>();
  if (!isRecord(request)) return { request, lists, flagAt };
  for (const [name, { items }] of Object.entries(lists)) request[name] = items;

  const set = (flag: string, pointer: string, value: unknown): void => {
    if (value === undefined) return;
    const keys = pointer.split('/').slice(1);
    const parent = keys.slice(0, -1).reduce<unknown>((at, key) => ((at as Fields)[key] ??= {}), request);
    if (!isRecord(parent)) return;
    parent[keys[keys.length - 1]] = value;
    flagAt.set(pointer, flag);
  };
  const { sensorSigma, altitude, calibrationDrift: drift } = flags;
  set('--range-sigma', '/rangeSigma', flags.rangeSigma);
  set('--range-kind', '/rangeKind', flags.rangeKind);
  set('--propagation-speed', '/propagationSpeed', flags.propagationSpeed);
  set('--noise', '/noise', flags.noise);
  set('--altitude', '/altitude', altitude && { mean: altitude[0], sigma: altitude[1] });
  set('--region', '/region', flags.region && regionOf(flags.region, request));
  set('--calibration', '/calibration', await readCalibration(flags.calibration, limits));
  set(
    '--calibration-drift',
    '/calibrationDrift',
    drift && withoutGaps({ sigma: drift[0], biasSigma: drift[1] }),
  );
  markUnlabelled(request, hasDetection, tell);
  set('--detection-probability', '/detection/probability', detectionProbability);
  set('--clutter-per-link', '/detection/clutterPerLink', clutterPerLink);
  set('--min-existence', '/detection/minExistence', minExistence);
  set('--engine', '/engine/name', flags.engine);
  set('--max-iterations', '/engine/maxIterations', flags.maxIterations);
  set('--tolerance', '/engine/tolerance', flags.tolerance);
  set('--particles', '/engine/particles', flags.particles);
  set('--seed', '/engine/seed', flags.seed);
  set('--include', '/include', flags.include);

  for (const list of ['receivers', 'transmitters']) {
    for (const [index, sensor] of itemsOf(request, list).entries()) {
      if (!isRecord(sensor)) continue;
      if (sensor.sigma === undefined && sensor.covariance === undefined)
        set(
          '--sensor-sigma',
          `/${list}/${index}/sigma`,
          sensorSigma?.length === 1 ? sensorSigma[0] : sensorSigma,
        );
      if (list === 'receivers' && sensor.biasSigma === undefined)
        set('--bias-sigma', `/${list}/${index}/biasSigma`, flags.biasSigma);
    }
  }
  const isKindAssumed = !request.rangeKind && lists.measurements?.items.some(({ kind }) => !kind);
  if (isKindAssumed && !request.transmitters) {
    tell(
      'no transmitter is listed, so the ranges are taken as bistatic, from a transmitter at the origin. ' +
        'If they are distances from target to sensor, give --range-kind direct.',
    );
  }
  return { request, lists, flagAt };
}

export function itemsOf(request: Fields, list: string): unknown[] {
  return Array.isArray(request[list]) ? request[list] : [];
}

/** Gives the request a `detection` if it was asked for, or if there is a region and no measurement names a target. */
function markUnlabelled(request: Fields, isAsked: boolean, tell: Tell): void {
  const measurements = itemsOf(request, 'measurements');
  const unnamed = measurements.filter((item) => isRecord(item) && item.target === undefined).length;
  const namesNone = unnamed > 0 && unnamed === measurements.length;
  if (!isAsked && !(namesNone && request.region !== undefined)) return;
  if (request.region === undefined) {
    throw new CommandError(
      EXIT_USAGE,
      'unlabelled detections need a `region`: give one such as --region x=-5000:5000 --region y=-5000:5000.',
    );
  }
  if (request.detection === undefined) request.detection = {};
  if (!isAsked) {
    tell(
      'no measurement names a target, so they are taken as unlabelled detections, with ' +
        `--detection-probability ${DETECTION_DEFAULTS.probability} and --clutter-per-link ${DETECTION_DEFAULTS.clutterPerLink}.`,
    );
  } else if (unnamed === 0 && measurements.length > 0) {
    tell(
      'every measurement names a target, so there is none to find. If a column such as `frame` is read as the target, give --ignore frame.',
    );
  }
}

function checkInputs(file: string | undefined, { sensors, measurements, calibration }: SolveFlags): void {
  if (file === undefined && (sensors === undefined || measurements === undefined)) {
    throw new CommandError(
      EXIT_USAGE,
      'missing required argument: give a JSON file, or both --sensors and --measurements.',
    );
  }
  if ([file, sensors, measurements, calibration].filter((name) => name === STANDARD_INPUT).length > 1)
    throw new CommandError(EXIT_USAGE, 'only one file can be - (standard input).');
}

/** In the form of the first receiver's position. */
function regionOf(spans: readonly Span[], request: Fields): Fields {
  const [first] = itemsOf(request, 'receivers');
  const position = isRecord(first) ? first.position : undefined;
  const axes = Array.isArray(position) ? ['x', 'y', 'z'].slice(0, position.length) : ['lat', 'lon', 'alt'];
  const stray = position === undefined ? undefined : spans.find(({ axis }) => !axes.includes(axis));
  if (stray)
    throw new CommandError(
      EXIT_USAGE,
      `--region: the sensors have ${axes.join(', ')}, and no ${stray.axis}.`,
    );
  const corner = (end: 'min' | 'max') => {
    const values = axes.map(
      (axis) => spans.findLast((span) => span.axis === axis && span[end] !== undefined)?.[end],
    );
    const [lat, lon, alt] = values;
    return Array.isArray(position) ? values.map((value) => value ?? null) : withoutGaps({ lat, lon, alt });
  };
  return { min: corner('min'), max: corner('max') };
}

async function readCalibration(file: string | undefined, limits: Limits): Promise<unknown> {
  if (file === undefined) return undefined;
  const refusal = (detail: string) => new CommandError(EXIT_FAILED, `${nameInput(file)} ${detail}.`);
  let content: unknown;
  try {
    content = parseJson(await readInput(file), limits);
  } catch (error) {
    throw error instanceof ProblemError && error.problem.status === 400
      ? refusal(error.problem.errors[0].detail)
      : error;
  }
  if (!isRecord(content) || !('summary' in content || 'calibration' in content)) return content;
  if (content.calibration === undefined)
    throw refusal(
      'is a result without a calibration. Make it with --save-calibration, or --include calibration',
    );
  return content.calibration;
}

async function readRequestFile(file: string, limits: Limits): Promise<unknown> {
  try {
    return parseJson(await readInput(file), limits);
  } catch (error) {
    if (!(error instanceof ProblemError) || !/\.[ct]sv$/i.test(file)) throw error;
    throw new CommandError(
      EXIT_FAILED,
      `${nameInput(file)} is not JSON. Give tables with --sensors and --measurements.`,
    );
  }
}
