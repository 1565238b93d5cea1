// A request, put together from a JSON file, then tables, then flags. Each overrides what came before.
import type { Limits } from '../../api/limits.ts';
import { isAbsent, isRecord } from '../../api/schemas/walk.ts';
import { CommandError, EXIT_USAGE } from '../exit.ts';
import { STANDARD_INPUT } from '../io.ts';
import { type TableLists, withoutGaps } from '../tables/lists.ts';
import type { Context } from '../tables/read.ts';
import { readSaved } from './files.ts';
import type { RequestFlags } from './flags.ts';
import type { Span } from './values.ts';

export type Fields = Record<string, unknown>;

/** A request that is not yet checked, and where its parts came from. */
export interface Draft {
  readonly request: unknown;
  readonly lists: TableLists;
  /** The flag that set each pointer, and all below it. */
  readonly flagAt: ReadonlyMap<string, string>;
}

/** Puts a flag's value, if it has one, at a pointer into the request. */
export type Setter = (flag: string, pointer: string, value: unknown) => void;

export const KIND_ASSUMED =
  'no transmitter is listed, so the ranges are taken as bistatic, from a transmitter at the origin. ' +
  'If they are distances from target to sensor, give --range-kind direct.';

/** `others` are the files that the command's own flags name. */
export function checkInputs(
  file: string | undefined,
  { sensors, measurements, calibration, epochWindow, reference, fixedDelay }: RequestFlags,
  others: readonly (string | undefined)[] = [],
): void {
  if (file === undefined && measurements === undefined) {
    throw new CommandError(
      EXIT_USAGE,
      'missing required argument: give a JSON file, or both --sensors and --measurements.',
    );
  }
  if (epochWindow !== undefined && measurements === undefined)
    throw new CommandError(
      EXIT_USAGE,
      '--epoch-window needs --measurements: a table with a column of times.',
    );
  if ((reference ?? fixedDelay) !== undefined && measurements === undefined)
    throw new CommandError(
      EXIT_USAGE,
      `${reference === undefined ? '--fixed-delay' : '--reference'} applies to a table, so it needs --measurements.`,
    );
  if (
    [file, sensors, measurements, calibration, ...others].filter((name) => name === STANDARD_INPUT).length > 1
  )
    throw new CommandError(EXIT_USAGE, 'only one file can be - (standard input).');
}

/** `namers` is the JSON file's list whose items name receivers. */
export function contextOf(request: unknown, flags: RequestFlags, namers: string): Context {
  const has = (key: string) => isRecord(request) && !isAbsent(request[key]);
  const { unlabelled, detectionProbability, clutterPerLink, minExistence } = flags;
  const hasDetection =
    has('detection') || (unlabelled ?? detectionProbability ?? clutterPerLink ?? minExistence) !== undefined;
  const idsIn = (list: string, key = 'id') =>
    itemsOf(isRecord(request) ? request : {}, list).flatMap((item) =>
      isRecord(item) ? String(item[key]) : [],
    );
  const fields = isRecord(request) ? request : {};
  return {
    emission: flags.emission ?? fields.emission ?? undefined,
    rangeKind: flags.rangeKind ?? fields.rangeKind ?? undefined,
    hasTransmitters: itemsOf(fields, 'transmitters').length > 0,
    targets: itemsOf(fields, 'targets').filter(isRecord),
    hasDetection,
    hasRegion: has('region') || !!flags.region,
    hasRangeSigma: has('rangeSigma') || flags.rangeSigma !== undefined,
    hasDefaultAlt: has('defaultAlt') || flags.defaultAlt !== undefined,
    ids: { receivers: idsIn('receivers'), transmitters: idsIn('transmitters') },
    named: new Set(idsIn(namers, 'receiver')),
  };
}

export function setterFor(request: Fields, flagAt: Map<string, string>): Setter {
  return (flag, pointer, value) => {
    if (value === undefined) return;
    const keys = pointer.split('/').slice(1);
    const parent = keys
      .slice(0, -1)
      .reduce<unknown>(
        (at, key) => (at instanceof Object ? ((at as Fields)[key] ??= {}) : undefined),
        request,
      );
    if (!isRecord(parent)) return;
    parent[keys[keys.length - 1]] = value;
    flagAt.set(pointer, flag);
  };
}

/** The flags that `solve` and `track` share. */
export async function applyFlags(
  request: Fields,
  flags: RequestFlags,
  set: Setter,
  limits: Limits,
): Promise<void> {
  const { sensorSigma, altitude, calibrationDrift: drift } = flags;
  set('--range-sigma', '/rangeSigma', flags.rangeSigma);
  set('--range-kind', '/rangeKind', flags.rangeKind);
  set('--propagation-speed', '/propagationSpeed', flags.propagationSpeed);
  set('--default-alt', '/defaultAlt', flags.defaultAlt);
  set('--altitude', '/altitude', altitude && { mean: altitude[0], sigma: altitude[1] });
  set('--region', '/region', flags.region && regionOf(flags.region, request));
  set('--calibration', '/calibration', await readSaved('calibration', flags.calibration, limits));
  set(
    '--calibration-drift',
    '/calibrationDrift',
    drift && withoutGaps({ sigma: drift[0], biasSigma: drift[1] }),
  );
  set('--detection-probability', '/detection/probability', flags.detectionProbability);
  set('--clutter-per-link', '/detection/clutterPerLink', flags.clutterPerLink);
  set('--min-existence', '/detection/minExistence', flags.minExistence);
  set('--include', '/include', flags.include);

  for (const list of ['receivers', 'transmitters']) {
    for (const [index, sensor] of itemsOf(request, list).entries()) {
      if (!isRecord(sensor)) continue;
      if (isAbsent(sensor.sigma) && isAbsent(sensor.covariance))
        set(
          '--sensor-sigma',
          `/${list}/${index}/sigma`,
          sensorSigma?.length === 1 ? sensorSigma[0] : sensorSigma,
        );
      if (list === 'receivers' && isAbsent(sensor.biasSigma))
        set('--bias-sigma', `/${list}/${index}/biasSigma`, flags.biasSigma);
    }
  }
}

export function itemsOf(request: Fields, list: string): unknown[] {
  return Array.isArray(request[list]) ? request[list] : [];
}

/** Adds extras to the request's `include`, and returns those that it lacked. */
export function include({ request }: Draft, extras: readonly string[]): string[] {
  if (!isRecord(request) || !Array.isArray(request.include ?? [])) return [];
  const asked = itemsOf(request, 'include');
  const lacking = extras.filter((extra) => !asked.includes(extra));
  if (lacking.length > 0) request.include = [...asked, ...lacking];
  return lacking;
}

/** The flags that would give the request a whole region. */
export function regionFlags(request: Fields): string {
  return axesOf(request)
    .map((axis) => `--region ${axis}=MIN:MAX`)
    .join(' ');
}

export function firstPosition(request: Fields): unknown {
  const [first] = itemsOf(request, 'receivers');
  return isRecord(first) ? first.position : undefined;
}

function axesOf(request: Fields): string[] {
  const position = firstPosition(request);
  return Array.isArray(position) ? ['x', 'y', 'z'].slice(0, position.length) : ['lat', 'lon', 'alt'];
}

/** In the form of the first receiver's position. */
function regionOf(spans: readonly Span[], request: Fields): Fields {
  const [position, axes] = [firstPosition(request), axesOf(request)];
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
