import { ProblemError } from './errors.ts';

/** Each limit: the service's setting for it, what it counts, and its default. */
export const LIMITS = {
  measurements: { setting: 'MAX_MEASUREMENTS', counts: 'measurements', default: 500_000 },
  targets: { setting: 'MAX_TARGETS', counts: 'targets', default: 100_000 },
  sensors: { setting: 'MAX_SENSORS', counts: 'sensors', default: 20_000 },
  uncertainSensors: { setting: 'MAX_UNCERTAIN_SENSORS', counts: 'uncertain sensors', default: 500 },
  links: { setting: 'MAX_LINKS', counts: 'listening links', default: 1000 },
  scanDetections: { setting: 'MAX_SCAN_DETECTIONS', counts: 'detections in one scan', default: 2000 },
  reports: { setting: 'MAX_REPORTS', counts: 'reports at one time', default: 100_000 },
  tracks: { setting: 'MAX_TRACKS', counts: 'tracks of one tracker', default: 2000 },
  trackerUnknowns: {
    setting: 'MAX_TRACKER_UNKNOWNS',
    counts: 'unknown coordinates, offsets and clocks of one tracker',
    default: 200,
  },
  batchRequests: { setting: 'MAX_BATCH_REQUESTS', counts: 'requests in a batch', default: 1000 },
  mapPoints: { setting: 'MAX_MAP_POINTS', counts: 'points in a map', default: 250_000 },
  jsonDepth: { setting: 'MAX_JSON_DEPTH', counts: 'levels of JSON nesting', default: 128 },
  jsonValues: { setting: 'MAX_JSON_VALUES', counts: 'JSON values', default: 8e6 },
  work: { setting: 'MAX_WORK', counts: 'units of work (about one multiplication each)', default: 2e10 },
  resultBytes: { setting: 'MAX_RESULT_BYTES', counts: 'bytes of result (estimated)', default: 256 * 2 ** 20 },
} as const;

export type LimitName = keyof typeof LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;

/** The library exports these two apart, so that an object of all the solves' limits is whole without the others. */
export type TrackLimits = Pick<Limits, 'scanDetections' | 'reports' | 'tracks' | 'trackerUnknowns'>;
export type SolveLimits = Omit<Limits, keyof TrackLimits>;

export interface LimitOptions {
  /** In place of the default limits, which are the service's. */
  readonly limits?: Partial<Limits>;
}

export function mapLimits<Value>(
  map: (limit: (typeof LIMITS)[LimitName], name: LimitName) => Value,
): Record<LimitName, Value> {
  const entries = Object.entries(LIMITS).map(([name, limit]) => [name, map(limit, name as LimitName)]);
  return Object.fromEntries(entries) as Record<LimitName, Value>;
}

export const DEFAULT_LIMITS: Limits = mapLimits((limit) => limit.default);

export function withDefaults(limits: Partial<Limits> | undefined): Limits {
  return limits ? mapLimits((limit, name) => limits[name] ?? limit.default) : DEFAULT_LIMITS;
}

export class LimitError extends ProblemError {
  readonly limit: LimitName;

  constructor(limit: LimitName, detail: string, pointer: string, advice = 'Send less at a time') {
    super(413, `${detail}. ${advice}, or raise the limit.`, [{ pointer, detail }]);
    this.limit = limit;
  }
}

/** Refuses with 413 if `count` is past the limit. */
export function enforce(limits: Limits, name: LimitName, count: number, pointer: string): void {
  if (count <= limits[name]) return;
  const { setting, counts } = LIMITS[name];
  const detail = `${Math.ceil(count)} ${counts} are past the limit of ${limits[name]} (${setting})`;
  throw new LimitError(name, detail, pointer);
}
