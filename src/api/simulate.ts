import { z } from 'zod';
import { drawObservation } from '../analysis/simulate.ts';
import { Random } from '../math/random.ts';
import { PRIOR } from '../model/problem.ts';
import { ProblemError } from './errors.ts';
import { enforce, type LimitOptions, type Limits, withDefaults } from './limits.ts';
import { enforceListLengths } from './request/read.ts';
import { readTrueScene } from './request/true-scene.ts';
import { measurementBytes } from './result/size.ts';
import {
  DEFAULT_OUTLIER_SIGMAS,
  DEFAULT_SEED,
  type SimulateRequest,
  simulateRequestSchema,
  type Simulation,
} from './schemas/analysis.ts';
import { MAX_METRES } from './schemas/common.ts';
import type { Geodetic, Position } from './schemas/position.ts';
import {
  type AnySensor,
  type AnyTarget,
  localizeRequestSchema,
  type Measurement,
} from './schemas/request.ts';
import { validator } from './validate.ts';

const validate = validator(simulateRequestSchema);

/** One noisy request from a true scene, and its truth, as `POST /simulate` gives them. Throws as `localize` does. */
export function simulate(request: SimulateRequest, options?: LimitOptions): Simulation;
export function simulate(request: SimulateRequest<Geodetic>, options?: LimitOptions): Simulation<Geodetic>;
// Once more, since `ReturnType` and the like see only the last signature.
export function simulate(request: SimulateRequest, options?: LimitOptions): Simulation;
export function simulate(request: unknown, options?: LimitOptions): unknown {
  return runSimulate(request, withDefaults(options?.limits));
}

export function runSimulate(input: unknown, limits: Limits): Simulation<Position> {
  enforceListLengths(input, limits);
  const { seed = DEFAULT_SEED, outliers, ...truth } = validate(input);
  const scene = readTrueScene(truth, limits);
  const { problem } = scene;
  enforce(limits, 'resultBytes', measurementBytes(scene), '/targets');
  const spoil = outliers && {
    probability: outliers.probability,
    sigmas: outliers.sigmas ?? DEFAULT_OUTLIER_SIGMAS,
  };
  const draw = drawObservation(problem, new Random(seed), spoil);
  // A target with no prior gives nothing away, not even a hint.
  const targets = truth.targets.map(({ position, ...known }, index): AnyTarget => ({
    ...known,
    ...(problem.targets.given[index] === PRIOR && {
      position: problem.frame.move(position, problem.targets.position, draw.targetPositions, 3 * index),
    }),
    ...(known.altitude && { altitude: { mean: draw.altitudesMetres[index], sigma: known.altitude.sigma } }),
  }));
  const measurements = scene.request.measurements.map((link, index) => {
    const measurement: Measurement = { ...link, range: draw.rangesMetres[index] };
    if ('toa' in measurement) delete measurement.toa;
    return measurement;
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
      targets: truth.targets.map(truly),
      receivers: truth.receivers.map(truly),
      transmitters: scene.sensors.slice(receiverCount).map(truly),
      ...(outliers && { outliers: draw.outliers }),
    },
  };
}
