// A request's way from bytes to bytes. It is the same on the main thread and in a worker.
import { z } from 'zod';
import { ANALYSES, type AnalysisName } from '../api/analyses.ts';
import { ProblemError } from '../api/errors.ts';
import { cartesianRefusal, ELLIPSE_FEATURE_BYTES, isGeodetic, toGeoJson } from '../api/formats/geojson.ts';
import { parseJson, stringifyJson } from '../api/json.ts';
import { enforce, type Limits } from '../api/limits.ts';
import { type Job, type JobHooks, planJob, runJob } from '../api/localize.ts';
import { lengthOf } from '../api/request/read.ts';
import type { SolveId } from '../api/schemas/frames.ts';
import { batchRequestSchema } from '../api/schemas/request.ts';
import type { AnyResult } from '../api/schemas/result.ts';
import { runTrack } from '../api/track/track.ts';
import { isUnlabelled, planUnlabelled, runUnlabelled } from '../api/unlabelled.ts';
import { isRecord, validator } from '../api/validate.ts';
import { withArena } from '../math/arena.ts';
import { type Allowance, Meter, Outgrown } from './allowance.ts';
import { cutBatch, joinResults, type Parts } from './batch-parts.ts';
import { type Answer, orRefusal, type Outcome, type SolveReport, toBytes } from './outcome.ts';

export type Operation = 'localize' | 'unlabelled' | 'batch' | 'track' | AnalysisName;

/** Whether it is one solve, which can be watched. A socket's `solve` is of either kind, as its request says. */
export function isOneSolve(kind: Task['kind']): kind is 'localize' | 'unlabelled' | 'solve' {
  return kind === 'localize' || kind === 'unlabelled' || kind === 'solve';
}

/** If GeoJSON is only preferred, a Cartesian request gets plain JSON. */
export type GeoJsonWish = 'preferred' | 'required';

export interface Task {
  /** A `part` is some of a batch's requests, with commas between. */
  readonly kind: Operation | 'solve' | 'part';
  /** JSON, not yet parsed: bytes cross to a worker far faster than objects do. */
  readonly body: Uint8Array;
  /** Asks for iteration frames, with this id. */
  readonly streamId?: SolveId | undefined;
  readonly geoJson?: GeoJsonWish | undefined;
  /** Asks for a batch to be handed back in up to this many parts, if it can be cut. */
  readonly mostParts?: number | undefined;
}

export type SendFrame = (json: Uint8Array) => void;

export interface TaskHooks {
  readonly sendFrame?: SendFrame | undefined;
  readonly checkpoint?: () => void;
}

/** An outcome, or a task handed back to be done elsewhere. `work` is 0 if it is not known. */
export type Progress = Outcome | Parts | { readonly type: 'outgrown'; readonly work: number };

interface Context {
  readonly limits: Limits;
  readonly meter: Meter;
  readonly sendFrame: SendFrame | undefined;
  readonly checkpoint: () => void;
}

// The requests themselves are checked one by one, so that a bad one spoils no other.
const validateBatch = validator(batchRequestSchema.extend({ requests: z.array(z.unknown()) }));
const [OPEN_LIST, CLOSE_LIST, BETWEEN] = ['[', ']', ','].map((text) => Buffer.from(text));

export function runTask(task: Task, limits: Limits, hooks: TaskHooks, allowance?: Allowance): Progress {
  const meter = new Meter(allowance);
  const checkpoint = (): void => {
    hooks.checkpoint?.();
    meter.checkClock();
  };
  try {
    return orRefusal(() => perform(task, { limits, meter, sendFrame: hooks.sendFrame, checkpoint }));
  } catch (error) {
    if (error instanceof Outgrown) return { type: 'outgrown', work: meter.work };
    throw error;
  }
}

function perform(task: Task, context: Context): Answer | Parts {
  const { kind, body, mostParts } = task;
  const { limits, meter, checkpoint } = context;
  if (kind === 'part') {
    const requests = parseJson(Buffer.concat([OPEN_LIST, body, CLOSE_LIST]), limits) as unknown[];
    if (requests.length === 0) throw new ProblemError(400, 'A comma of the batch has no request beside it.');
    return runRequests(requests, context);
  }
  const parts = mostParts === undefined ? undefined : cutBatch(body, mostParts, limits);
  if (parts) return parts;
  const input = parseJson(body, limits);
  if (isOneSolve(kind)) return withArena(() => runLocalize(input, task, context));
  if (kind === 'batch') {
    enforce(limits, 'batchRequests', isRecord(input) ? lengthOf(input.requests) : 0, '/requests');
    return joinResults([runRequests(validateBatch(input).requests, context)]);
  }
  if (kind === 'track') return runScans(input, context);
  const answer = meter.withinLimits(limits, (lowered) => ANALYSES[kind](input, lowered, checkpoint));
  return { type: 'result', json: toBytes(answer), solves: [] };
}

function plan(request: unknown, { limits, meter }: Context): Job {
  const job = planJob(request, limits);
  meter.charge(job.work);
  return job;
}

function runLocalize(input: unknown, { kind, streamId, geoJson }: Task, context: Context): Answer {
  const { limits, sendFrame, checkpoint } = context;
  const isSearch = kind === 'unlabelled' || (kind === 'solve' && isUnlabelled(input));
  const job = (isSearch ? planUnlabelled : planJob)(input, limits);
  context.meter.charge(job.work);
  const { request, targetIds, sensors } = job.scene;
  const isMapped = geoJson !== undefined && isGeodetic(request);
  if (geoJson === 'required' && !isMapped) throw cartesianRefusal();
  if (isMapped)
    enforce(limits, 'resultBytes', (targetIds.length + sensors.length) * ELLIPSE_FEATURE_BYTES, '');
  const hooks: JobHooks = {
    checkpoint,
    onIteration:
      sendFrame && ((iteration) => sendFrame(toBytes({ type: 'iteration', id: streamId, ...iteration }))),
  };
  const result = 'scan' in job ? runUnlabelled(job, hooks) : runJob(job, hooks);
  return {
    type: 'result',
    json: stringifyJson(result),
    geoJson: isMapped ? toBytes(toGeoJson(result)) : undefined,
    solves: [reportOf(result)],
  };
}

function runScans(input: unknown, { limits, meter, checkpoint }: Context): Answer {
  const scanSeconds: number[] = [];
  const hooks = { checkpoint, onScan: (seconds: number) => void scanSeconds.push(seconds) };
  const result = meter.withinLimits(limits, (lowered) => runTrack(input, lowered, hooks));
  const reportedTracks = result.reports.reduce((sum, { tracks }) => sum + tracks.length, 0);
  const tracking = { scanSeconds, reportedTracks, lateScans: result.summary.lateScans };
  return { type: 'result', json: toBytes(result), solves: [], tracking };
}

/** Their entries of a batch's `results`, with commas between. */
function runRequests(requests: readonly unknown[], context: Context): Answer {
  const { limits, meter, checkpoint } = context;
  const tryToPlan = (request: unknown) => orRefusal(() => plan(request, context));
  // A quick lane must know the whole cost before it begins. Elsewhere, one plan at a time saves memory.
  const plans = meter.isBounded ? requests.map(tryToPlan) : undefined;
  const solves: SolveReport[] = [];
  let bytes = 0;
  const pieces = requests.flatMap((request, index) => {
    const result = withArena(() => {
      const job = plans?.[index] ?? tryToPlan(request);
      return 'problem' in job ? job : orRefusal(() => runJob(job, { checkpoint }));
    });
    if ('problem' in result) return [BETWEEN, toBytes({ error: result.problem })];
    const entry = toBytes({ result });
    enforce(limits, 'resultBytes', (bytes += entry.length), '/requests');
    solves.push(reportOf(result));
    return [BETWEEN, entry];
  });
  return { type: 'result', json: Buffer.concat(pieces.slice(1)), solves };
}

function reportOf({ targets, summary: { engine, iterations, solveMs } }: AnyResult): SolveReport {
  const statuses: SolveReport['statuses'] = {};
  for (const { status } of targets) statuses[status] = (statuses[status] ?? 0) + 1;
  return { engine, seconds: solveMs / 1000, iterations, statuses };
}
