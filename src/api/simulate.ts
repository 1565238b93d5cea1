import { drawObservation } from '../analysis/simulate.ts';
import { ProblemError } from './errors.ts';
import { enforce, type LimitOptions, type Limits, withDefaults } from './limits.ts';
import { enforceListLengths } from './request/read.ts';
import { readTrueScene } from './request/true-scene.ts';
import { measurementBytes } from './result/size.ts';
import {
  DEFAULT_SEED,
  type SimulateRequest,
  simulateRequestSchema,
  type Simulation,
} from './schemas/analysis.ts';
import { MAX_METRES } from './schemas/common.ts';
import type { Measurement, Sensor, Target } from './schemas/request.ts';
import { validator } from './validate.ts';

const validate = validator(simulateRequestSchema);

/** One noisy request from a true scene, and its truth, as `POST /simulate` gives them. Throws as `localize` does. */
export function simulate(request: SimulateRequest, options?: LimitOptions): Simulation {
  return runSimulate(request, withDefaults(options?.limits));
}

export function runSimulate(input: unknown, limits: Limits): Simulation {
  enforceListLengths(input, limits);
  const { seed = DEFAULT_SEED, ...truth } = validate(input);
  const scene = readTrueScene(truth, limits);
  enforce(limits, 'resultBytes', measurementBytes(scene), '/targets');
  const { sensorErrors, targetErrors, rangesMetres } = drawObservation(scene.problem, seed);
  const reported = (node: Sensor, errors: Float64Array, index: number): Sensor => ({
    ...node,
    position: node.position.map((value, axis) => value + errors[3 * index + axis]),
  });
  // A target with no prior gives nothing away, not even a hint.
  const targets = truth.targets.map((target, index): Target => {
    const { position, ...known } = reported(target, targetErrors, index);
    return known.sigma === undefined && !known.covariance ? known : { ...known, position };
  });
  const measurements = scene.request.measurements.map((link, index) => {
    const measurement: Measurement = { ...link, range: rangesMetres[index] };
    if ('toa' in measurement) delete measurement.toa;
    return measurement;
  });
  const receiverCount = truth.receivers.length;
  const sensors = scene.sensors.map((sensor, index) => reported(sensor, sensorErrors, index));
  const isTooLarge = (metres = 0) => Math.abs(metres) > MAX_METRES;
  if (
    rangesMetres.some(isTooLarge) ||
    [...sensors, ...targets].some(({ position }) => position?.some(isTooLarge))
  ) {
    const detail = `gives ranges or positions beyond ${MAX_METRES} m, which no request may have`;
    throw new ProblemError(400, `The scene ${detail}.`, [{ pointer: '', detail }]);
  }
  const truly = (nodes: readonly Sensor[]) =>
    nodes.map(({ id, position }) => ({ id: String(id), position: [...position] }));
  return {
    request: {
      ...truth,
      receivers: sensors.slice(0, receiverCount),
      ...(truth.transmitters && { transmitters: sensors.slice(receiverCount) }),
      targets,
      measurements,
    },
    truth: {
      targets: truly(truth.targets),
      receivers: truly(truth.receivers),
      transmitters: truly(scene.sensors.slice(receiverCount)),
    },
  };
}
