// A request's way from bytes to bytes. It is the same on the main thread and in a worker.
import { z } from 'zod';
import { ANALYSES, type AnalysisName } from '../api/analyses.ts';
import { ProblemError } from '../api/errors.ts';
import { cartesianRefusal, ELLIPSE_FEATURE_BYTES, isGeodetic, toGeoJson } from '../api/formats/geojson.ts';
import { parseJson, stringifyJson } from '../api/json.ts';
import { enforce, LimitError, type Limits } from '../api/limits.ts';
import { type Job, planJob, runJob } from '../api/localize.ts';
import { lengthOf } from '../api/request/read.ts';
import type { SolveId } from '../api/schemas/frames.ts';
import type { ProblemDetails } from '../api/schemas/problem.ts';
import { batchRequestSchema } from '../api/schemas/request.ts';
import { validator } from '../api/validate.ts';
import type { Status } from '../engines/diagnosis/conclude.ts';

/** If GeoJSON is only preferred, a Cartesian request gets plain JSON. */
export type GeoJsonWish = 'preferred' | 'required';

export interface Task {
  readonly kind: 'localize' | 'batch' | AnalysisName;
  /** JSON, not yet parsed: bytes cross to a worker far faster than objects do. */
  readonly body: Uint8Array;
  /** Asks for iteration frames, with this id. */
  readonly streamId?: SolveId | undefined;
  readonly geoJson?: GeoJsonWish | undefined;
}

export type SendFrame = (json: Uint8Array) => void;

/** The most that a quick lane spends on a task. */
export interface Allowance {
  readonly work: number;
  readonly measurements: number;
  readonly ms: number;
}

export interface TaskHooks {
  readonly sendFrame: SendFrame;
  readonly checkpoint?: () => void;
}

/** What the metrics need to know of one solve. */
export interface SolveReport {
  readonly engine: string;
  readonly seconds: number;
  readonly iterations: number;
  readonly statuses: Partial<Record<Status, number>>;
}

export type Outcome =
  | {
      readonly type: 'result';
      readonly json: Uint8Array;
      /** The same result, if the task asked for this form. Frames still carry `json`. */
      readonly geoJson?: Uint8Array | undefined;
      readonly solves: SolveReport[];
    }
  | {
      readonly type: 'error';
      readonly problem: ProblemDetails;
      readonly retryAfterSeconds?: number | undefined;
    }
  | { readonly type: 'cancelled' }
  /** Past its allowance; only the solver sees this. `work` is 0 if it is not known. */
  | { readonly type: 'outgrown'; readonly work: number };

// The requests themselves are checked one by one, so that a bad one spoils no other.
const validateBatch = validator(batchRequestSchema.extend({ requests: z.array(z.unknown()) }));

/** The clock is not consulted for this many checkpoints, so that code not yet compiled gets its chance. */
const FREE_CHECKPOINTS = 10;

class Outgrown extends Error {}

export function runTask(
  task: Task,
  limits: Limits,
  { sendFrame, checkpoint }: TaskHooks,
  allowance?: Allowance,
): Outcome {
  const deadlineMs = performance.now() + (allowance?.ms ?? Infinity);
  let checkpoints = 0;
  const hooks = {
    sendFrame,
    checkpoint(): void {
      checkpoint?.();
      if (allowance && ++checkpoints > FREE_CHECKPOINTS && performance.now() > deadlineMs)
        throw new Outgrown();
    },
  } satisfies TaskHooks;
  let work = 0;
  try {
    return orRefusal((): Outcome => {
      const input = parseJson(task.body, limits);
      if (task.kind === 'batch') return runBatch(input, limits, hooks, allowance);
      if (task.kind !== 'localize') return runAnalysis(task.kind, input, limits, hooks, allowance);
      const job = planJob(input, limits);
      work = job.work;
      return allowance && work > allowance.work ? { type: 'outgrown', work } : runPlanned(job, task, hooks);
    });
  } catch (error) {
    if (error instanceof Outgrown) return { type: 'outgrown', work };
    throw error;
  }
}

function runPlanned(
  job: Job,
  { streamId, geoJson }: Pick<Task, 'streamId' | 'geoJson'>,
  hooks: TaskHooks,
): Outcome {
  const { request, targetIds, sensors } = job.scene;
  const isMapped = geoJson !== undefined && isGeodetic(request);
  if (geoJson === 'required' && !isMapped) throw cartesianRefusal();
  if (isMapped)
    enforce(job.limits, 'resultBytes', (targetIds.length + sensors.length) * ELLIPSE_FEATURE_BYTES, '');
  const result = runJob(job, {
    checkpoint: hooks.checkpoint,
    onIteration:
      streamId === undefined
        ? undefined
        : (iteration) => hooks.sendFrame(toBytes({ type: 'iteration', id: streamId, ...iteration })),
  });
  const statuses: SolveReport['statuses'] = {};
  for (const { status } of result.targets) statuses[status] = (statuses[status] ?? 0) + 1;
  const { engine, iterations, solveMs } = result.summary;
  return {
    type: 'result',
    json: toBytes(result),
    geoJson: isMapped ? toBytes(toGeoJson(result)) : undefined,
    solves: [{ engine, seconds: solveMs / 1000, iterations, statuses }],
  };
}

/** An analysis weighs itself against the limits before it begins, so lowering those asks whether it is light. */
function runAnalysis(
  name: AnalysisName,
  input: unknown,
  limits: Limits,
  { checkpoint }: TaskHooks,
  allowance?: Allowance,
): Outcome {
  const lowered = {
    ...limits,
    work: Math.min(limits.work, allowance?.work ?? Infinity),
    measurements: Math.min(limits.measurements, allowance?.measurements ?? Infinity),
  };
  try {
    return { type: 'result', json: toBytes(ANALYSES[name](input, lowered, checkpoint)), solves: [] };
  } catch (error) {
    throw error instanceof LimitError && lowered[error.limit] < limits[error.limit] ? new Outgrown() : error;
  }
}

function runBatch(input: unknown, limits: Limits, hooks: TaskHooks, allowance?: Allowance): Outcome {
  enforce(limits, 'batchRequests', lengthOf(input, 'requests'), '/requests');
  const { requests } = validateBatch(input);
  let work = 0;
  for (const request of allowance ? requests : []) {
    orRefusal(() => (work += planJob(request, limits).work));
    if (allowance && work > allowance.work) return { type: 'outgrown', work };
  }
  const parts: Uint8Array[] = [Buffer.from('{"results":[')];
  const solves: SolveReport[] = [];
  let bytes = 0;
  requests.forEach((request, index) => {
    const outcome = orRefusal(() => runPlanned(planJob(request, limits), {}, hooks));
    if (index > 0) parts.push(Buffer.from(','));
    if (outcome.type === 'error') parts.push(toBytes({ error: outcome.problem }));
    if (outcome.type !== 'result') return;
    enforce(limits, 'resultBytes', (bytes += outcome.json.length), '/requests');
    parts.push(Buffer.from('{"result":'), outcome.json, Buffer.from('}'));
    solves.push(...outcome.solves);
  });
  parts.push(Buffer.from(']}'));
  return { type: 'result', json: Buffer.concat(parts), solves };
}

/** Turns a thrown refusal into an outcome. Any other error is a fault of ours, and is left to rise. */
export function orRefusal<Value>(run: () => Value): Value | Outcome {
  try {
    return run();
  } catch (error) {
    if (error instanceof ProblemError) return { type: 'error', problem: error.problem };
    throw error;
  }
}

export function refusal(status: number, detail: string, retryAfterSeconds?: number): Outcome {
  return { type: 'error', problem: new ProblemError(status, detail).problem, retryAfterSeconds };
}

export function toBytes(value: unknown): Uint8Array {
  return Buffer.from(stringifyJson(value));
}

/** A transfer list that hands the bytes to another thread without a copy, if they have a buffer to themselves. */
export function transferable(bytes: Uint8Array): ArrayBuffer[] {
  return bytes.buffer instanceof ArrayBuffer && bytes.byteLength === bytes.buffer.byteLength
    ? [bytes.buffer]
    : [];
}
