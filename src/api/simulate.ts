import { z } from 'zod';
import { drawObservation } from '../analysis/simulate.ts';
import { Random } from '../math/random.ts';
import { hasOffset, PRIOR } from '../model/problem.ts';
import { Faults, ProblemError } from './errors.ts';
import { enforce, type LimitOptions, type Limits, withDefaults } from './limits.ts';
import { type Misses, requestIndex } from './request/misses.ts';
import { enforceListLengths } from './request/read.ts';
import { findMissedLinks, readTrueScene } from './request/true-scene.ts';
import { warnOfMisses } from './result/missed-ranges.ts';
import { measurementBytes } from './result/size.ts';
import {
  DEFAULT_OUTLIER_SIGMAS,
  DEFAULT_SEED,
  type SimulateRequest,
  simulateRequestSchema,
  type Simulation,
  type UnlabelledSimulateRequest,
  type UnlabelledSimulation,
} from './schemas/simulate.ts';
import { MAX_METRES } from './schemas/common.ts';
import type { Lenient } from './schemas/lenient.ts';
import type { Geodetic, Position } from './schemas/position.ts';
import { type AnySensor, type AnyTarget, localizeRequestSchema } from './schemas/request.ts';
import { drawDetections } from './simulate-detections.ts';
import { validator } from './validate.ts';

const validate = validator(simulateRequestSchema);

/** One noisy request from a true scene, and its truth, as `POST /simulate` gives them. Throws as `localize` does. */
export function simulate(
  request: Lenient<UnlabelledSimulateRequest>,
  options?: LimitOptions,
): UnlabelledSimulation;
export function simulate(
  request: Lenient<UnlabelledSimulateRequest<Geodetic>>,
  options?: LimitOptions,
): UnlabelledSimulation<Geodetic>;
export function simulate(request: Lenient<SimulateRequest>, options?: LimitOptions): Simulation;
export function simulate(
  request: Lenient<SimulateRequest<Geodetic>>,
  options?: LimitOptions,
): Simulation<Geodetic>;
// Once more, since `ReturnType` and the like see only the last signature.
export function simulate(request: SimulateRequest, options?: LimitOptions): Simulation;
export function simulate(request: unknown, options?: LimitOptions): unknown {
  return runSimulate(request, withDefaults(options?.limits));
}

export function runSimulate(
  input: unknown,
  limits: Limits,
): Simulation<Position> | UnlabelledSimulation<Position> {
  enforceListLengths(input, limits);
  const { seed = DEFAULT_SEED, detection, labelled, ...scene } = validate(input);
  const faults = new Faults();
  if (labelled && !detection) faults.add('/labelled', 'has a meaning only with `detection`');
  faults.throwIfAny();
  const random = new Random(seed);
  const observed = observe(scene, findMissedLinks(input, scene), random, limits);
  if (!detection) return observed;

  const { request, echoes } = drawDetections(observed.request, detection, labelled ?? [], random, limits);
  const isOutlier = new Set(observed.truth.outliers);
  return {
    ...observed,
    request,
    truth: {
      ...observed.truth,
      ...(scene.outliers && {
        outliers: echoes.flatMap((echo, index) => (isOutlier.has(echo) ? [index] : [])),
      }),
      measurements: echoes.map((echo) =>
        echo < 0 ? null : String(observed.request.measurements[echo].target),
      ),
    },
  };
}

function observe(
  { outliers, ...truth }: SimulateRequest<Position>,
  misses: Misses | undefined,
  random: Random,
  limits: Limits,
): Simulation<Position> {
  const scene = readTrueScene(truth, limits, misses);
  const { problem } = scene;
  enforce(limits, 'resultBytes', measurementBytes(scene), '/targets');
  const spoil = outliers && {
    probability: outliers.probability,
    sigmas: outliers.sigmas ?? DEFAULT_OUTLIER_SIGMAS,
  };
  const draw = drawObservation(problem, random, spoil);
  // A target with no prior gives nothing away, not even a hint.
  const targets = truth.targets.map(({ position, ...known }, index): AnyTarget => ({
    ...known,
    ...(problem.targets.given[index] === PRIOR && {
      position: problem.frame.move(position, problem.targets.position, draw.targetPositions, 3 * index),
    }),
    ...(known.altitude && { altitude: { mean: draw.altitudesMetres[index], sigma: known.altitude.sigma } }),
  }));
  const measurements = Array.from(draw.rangesMetres, (range, index) => {
    const { toa, ...link } = scene.request.measurements[requestIndex(misses, index)];
    return toa === undefined ? { ...link, range } : { ...link, toa: range / scene.propagationSpeed };
  });
  const receiverCount = truth.receivers.length;
  const sensors = scene.sensors.map((sensor, index) => ({
    ...sensor,
    position: problem.frame.move(sensor.position, problem.sensors.position, draw.sensorPositions, 3 * index),
  }));
  const request = {
    ...truth,
    receivers: sensors.slice(0, receiverCount),
    ...(truth.transmitters && { transmitters: sensors.slice(receiverCount) }),
    targets,
    measurements,
    ...(truth.propagationSpeedSigma ? { propagationSpeed: scene.propagationSpeed * draw.speedShare } : {}),
  };
  if (!z.validate(localizeRequestSchema, request)) {
    const detail = `gives ranges or positions beyond ${MAX_METRES} m, or deep in the earth, which no request may have`;
    throw new ProblemError(400, `The scene ${detail}.`, [{ pointer: '', detail }]);
  }
  const truly = ({ id, position, biasSigma }: AnySensor, index: number) => ({
    id: String(id),
    position: Array.isArray(position) ? [...position] : { ...position },
    ...(biasSigma !== undefined && { bias: draw.biasesMetres[index] }),
  });
  return {
    request,
    truth: {
      targets: truth.targets.map((target, index) => ({
        ...truly(target, index),
        ...(hasOffset(problem, index) && { offset: draw.offsetsMetres[index] * draw.speedShare }),
      })),
      receivers: truth.receivers.map(truly),
      transmitters: scene.sensors.slice(receiverCount).map(truly),
      ...(truth.propagationSpeedSigma !== undefined && { propagationSpeed: scene.propagationSpeed }),
      ...(outliers && { outliers: draw.outliers }),
    },
    ...(misses && { warnings: [warnOfMisses(misses, scene.request.measurements)] }),
  };
}
