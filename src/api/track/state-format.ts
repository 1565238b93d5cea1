// Version 1 of a tracker's `state`: a snapshot as JSON text, its arrays of doubles in base64. A change to what is
// stored, or to its meaning, needs a new version and a migration from this one.
import { z } from 'zod';
import type { Position } from '../../model/frame.ts';
import { LOOK } from '../../tracking/calibration/looks.ts';
import { COVARIANCE_SIZE } from '../../tracking/filter/filter.ts';
import { CLUTTER_MAP_SIZE } from '../../tracking/links/clutter-map.ts';
import { RUN_CLASSES } from '../../tracking/links/link-record.ts';
import { STATE_SIZE } from '../../tracking/model/echo.ts';
import type { Snapshot } from '../../tracking/state/snapshot.ts';
import { hashOf } from '../calibration-format.ts';
import { Faults } from '../errors.ts';
import { wholePositionSchema } from '../schemas/position.ts';
import { STATE_VERSION, type TrackerState } from '../schemas/tracker-state.ts';

export interface StoredTracker extends Snapshot {
  readonly origin: Position;
}

/** `String.fromCharCode` takes only so many arguments. */
const CHUNK_BYTES = 8192;
/** No time that the tracker accepts is larger. */
const MOST_SECONDS = 1e12;

function pack(values: Float64Array): string {
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  let text = '';
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
    text += String.fromCharCode.apply(null, bytes.subarray(at, at + CHUNK_BYTES) as unknown as number[]);
  return btoa(text);
}

function unpack(packed: string): Float64Array {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float64Array(bytes.buffer);
}

const packed = z.string().transform(unpack);
const doubles = (length?: number) =>
  packed.refine(
    (values) => values.every(Number.isFinite) && (length === undefined || values.length === length),
  );
const unbounded = (finite: z.ZodNumber) =>
  z.union([finite, z.enum(['Infinity', '-Infinity']).transform(Number)]);
const number = z.number();
const count = z.int().min(0);
const probability = z.number().min(0).max(1);
const moment = z.number().min(-MOST_SECONDS).max(MOST_SECONDS);
const time = unbounded(moment);
const orAbsent = <Schema extends z.ZodType>(schema: Schema) =>
  schema.nullable().transform((value) => value ?? undefined);
const label = orAbsent(z.string());
const information = z.object({ matrix: doubles(), vector: doubles() });

/**
 * Begins the shape of each object literal that the tracker changes; a class needs none. V8 gives literals with the same
 * keys one hidden class, and once a field of it has held a schema, every number stored there is allocated anew.
 */
const UNSHARED = {};

const innovations = z.object({ count: number, magnitudes: number, squares: number, products: number });

const link = z.object({
  key: z.string(),
  record: z.object({
    ...UNSHARED,
    scans: count,
    scansOfAll: count,
    fadedScans: number,
    lastTime: time,
    intervalSeconds: number,
    longestRange: number,
    hasRates: z.boolean(),
    clutterMap: doubles(CLUTTER_MAP_SIZE),
    looks: doubles(RUN_CLASSES),
    hits: doubles(RUN_CLASSES),
    ranges: innovations,
    rates: innovations,
    loneTracklets: number,
    heldTracklets: number,
  }),
  pairs: z.array(z.object({ range: number, rate: orAbsent(number), sigmas: number })),
  tracklets: z.array(
    z.object({
      ...UNSHARED,
      serial: count,
      label,
      filter: z.object({
        ...UNSHARED,
        range: number,
        rate: number,
        rangeVariance: number,
        covariance: number,
        rateVariance: number,
        acceleration: number,
        withRange: number,
        withRate: number,
        accelerationVariance: number,
      }),
      existence: probability,
      isEstablished: z.boolean(),
      since: moment,
      lastHeard: moment,
      misses: count,
      attempts: count,
      waitScans: count,
    }),
  ),
});

const hypothesis = z.object({
  ...UNSHARED,
  filter: z.object({
    ...UNSHARED,
    means: doubles(2 * STATE_SIZE),
    covariances: doubles(2 * COVARIANCE_SIZE),
    manoeuvring: probability,
    anchorZ: number,
    sensitivity: doubles(),
    clusterShift: doubles(),
    clusterCovariance: doubles(),
  }),
  evidence: number,
  checkedEvidence: number,
  heightEvidence: number,
  alive: probability,
  lastHeard: moment,
  tendedAt: moment,
  contacts: z.array(
    z.object({
      ...UNSHARED,
      tracklet: count,
      stake: number,
      misses: count,
      heardAt: time,
      innovation: number,
      wander: number,
      wanderKnown: probability,
    }),
  ),
  looks: packed.transform((values) => Array.from(values)),
});

const track = z.object({
  ...UNSHARED,
  id: label,
  label,
  since: moment,
  hypotheses: z.array(hypothesis).min(1),
  belief: probability,
  likelyAt: time,
  hasHadMirror: z.boolean(),
  reference: orAbsent(z.object({ id: z.string(), time: moment, squaredSigmas: number })),
});

const scan = z.object({
  time: moment,
  link: count,
  detections: z.array(
    z.object({ range: number, rangeVariance: number, rate: number, rateVariance: unbounded(number), label }),
  ),
});

const reference = z.object({
  time: moment,
  id: z.string(),
  position: doubles(3),
  covariance: doubles(6),
  velocity: orAbsent(doubles(3)),
});

const storedSchema = z.object({
  origin: wholePositionSchema,
  time,
  lastSerial: count,
  lastNumber: count,
  scansInRound: count,
  commonFactor: number.min(1),
  links: z.array(link),
  tracks: z.array(track),
  claims: z.array(z.tuple([count, probability])),
  recentReferences: z.array(reference),
  referenceTimes: z.array(z.tuple([z.string(), moment])),
  calibration: z.object({
    sensors: z.array(z.object({ key: z.string(), place: doubles(4) })),
    columns: z.array(z.string()),
    priorVariances: doubles(),
    mean: doubles(),
    closed: information,
    all: information,
    beganAt: time,
    dueAt: time,
  }),
  schedule: z.object({
    scans: z.array(scan),
    doubted: z.array(scan),
    references: z.array(reference),
    newest: time,
    horizon: time,
    releasedUntil: time,
    reportedUntil: time,
  }),
});

export function writeState(stored: StoredTracker): TrackerState {
  const data = JSON.stringify(stored, (key, value: unknown) => {
    if (value instanceof Float64Array) return pack(value);
    if (key === 'looks') return pack(Float64Array.from(value as number[]));
    return typeof value === 'number' && !Number.isFinite(value) ? String(value) : (value ?? null);
  });
  return { version: STATE_VERSION, data, checksum: hashOf([STATE_VERSION, data]) };
}

export function readState({ version, data, checksum }: TrackerState): StoredTracker {
  const stored = checksum === hashOf([version, data]) ? parse(data) : undefined;
  if (stored) return stored;
  const faults = new Faults();
  faults.add(
    '/state',
    'has been changed or damaged; pass it exactly as it was returned, or leave it out to begin anew',
  );
  return faults.throwIfAny() as never;
}

function parse(data: string): StoredTracker | undefined {
  try {
    const stored: StoredTracker = storedSchema.parse(JSON.parse(data));
    return isConsistent(stored) ? stored : undefined;
  } catch {
    return undefined;
  }
}

function isConsistent({ calibration, tracks, links, schedule, time }: StoredTracker): boolean {
  const size = calibration.columns.length;
  const { closed, all, mean, priorVariances } = calibration;
  const hypotheses = tracks.flatMap((own) => own.hypotheses);
  const filters = hypotheses.map(({ filter }) => filter);
  const vectors = [
    closed.vector,
    all.vector,
    mean,
    priorVariances,
    ...filters.map(({ clusterShift }) => clusterShift),
  ];
  const matrices = [closed.matrix, all.matrix, ...filters.map(({ clusterCovariance }) => clusterCovariance)];
  return (
    vectors.every(({ length }) => length === size) &&
    matrices.every(({ length }) => length === size * size) &&
    filters.every(({ sensitivity }) => sensitivity.length === STATE_SIZE * size) &&
    hypotheses.every(
      ({ contacts, looks }) => contacts.length === links.length && looks.length % LOOK.size === 0,
    ) &&
    links.every(
      ({ record, tracklets }) =>
        record.lastTime <= time && (tracklets.length === 0 || record.lastTime > -Infinity),
    ) &&
    schedule.scans.every((pending) => pending.time >= time) &&
    Math.max(schedule.newest, schedule.horizon, schedule.releasedUntil, schedule.reportedUntil, time) <
      Infinity
  );
}
