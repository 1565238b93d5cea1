// From a request to the engines' problem.
import { buildProblem } from '../../model/build-problem.ts';
import { frameAbout } from '../../model/frame.ts';
import type { Measurements } from '../../model/measurement-table.ts';
import type { Problem } from '../../model/problem.ts';
import { isSpeedUnknown, withUnknownSpeed } from '../../model/sensors.ts';
import type { Origin } from './arrivals.ts';
import { applyCalibration, type Calibrated } from './calibration.ts';
import { Faults, ProblemError } from '../errors.ts';
import { enforce, type Limits } from '../limits.ts';
import {
  type AnyRequest,
  type AnySensor,
  localizeRequestSchema,
  SPEED_OF_LIGHT_METRES_PER_SECOND,
} from '../schemas/request.ts';
import { isAbsent, isRecord } from '../schemas/walk.ts';
import { validator } from '../validate.ts';
import { readMeasurements } from './measurements.ts';
import { checkMeta } from './meta.ts';
import { findMisses, type Misses } from './misses.ts';
import { nodeArrays, readNodes } from './nodes.ts';
import { checkDrift, checkSpeedSigmas, chooseCluster, readSensors } from './sensors.ts';
import { allTargets, readRegion } from './targets.ts';

/** A checked request, its problem, and what it takes to put a solution back in the request's terms. */
export interface Scene {
  readonly request: AnyRequest;
  readonly problem: Problem;
  /** Receivers, then transmitters, as the problem numbers them. */
  readonly sensors: readonly AnySensor[];
  readonly targetIds: readonly string[];
  readonly calibrated: Calibrated | undefined;
  readonly misses: Misses | undefined;
  /** That which made times into ranges, in metres a second. */
  readonly propagationSpeed: number;
  /** Of the targets whose emission time is unknown. */
  readonly origins: ReadonlyMap<number, Origin> | undefined;
}

const validate = validator(localizeRequestSchema, ['detection']);

/** Throws a ProblemError: 400 if the request is not valid, 413 if it is past a limit. */
export function readRequest(input: unknown, limits: Limits): Scene {
  enforceListLengths(input, limits);
  try {
    const request = validate(input);
    return buildScene(request, limits, findMisses(input, request.measurements));
  } catch (error) {
    if (!(error instanceof ProblemError) || error.problem.status !== 400 || !seemsUnlabelled(input))
      throw error;
    const { detail, errors } = error.problem;
    throw new ProblemError(
      400,
      `${detail} If it is not known which target gave each range, use POST /localize/unlabelled.`,
      errors,
    );
  }
}

function seemsUnlabelled(input: unknown): boolean {
  if (!isRecord(input)) return false;
  const { detection, measurements } = input;
  const isNameless = (measurement: unknown) => isRecord(measurement) && isAbsent(measurement.target);
  return (
    !isAbsent(detection) ||
    (Array.isArray(measurements) && measurements.length > 0 && measurements.every(isNameless))
  );
}

/** Before anything else is checked, so that a refusal is quick. */
export function enforceListLengths(input: unknown, limits: Limits): void {
  if (!isRecord(input)) return;
  enforce(limits, 'measurements', lengthOf(input.measurements), '/measurements');
  enforce(limits, 'targets', lengthOf(input.targets), '/targets');
  enforce(limits, 'sensors', lengthOf(input.receivers) + lengthOf(input.transmitters), '/receivers');
}

export interface SceneOptions {
  /** Replaces the request's ranges. */
  readonly writeRanges?: (targets: Float64Array, sensors: Float64Array, measurements: Measurements) => void;
  /** Set where it is not yet known which targets use a sensor. */
  readonly isUnlabelled?: boolean;
}

/** For a request of the right shape. */
export function buildScene(
  request: AnyRequest,
  limits: Limits,
  misses: Misses | undefined,
  { writeRanges, isUnlabelled }: SceneOptions = {},
): Scene {
  const faults = new Faults();
  const { receivers, targets = [], calibration, calibrationDrift } = request;
  const frame = frameAbout(receivers);
  const { transmitters, stated, ids } = readSensors(request, frame, faults);
  const listed = nodeArrays(targets.length);
  const nodes = {
    receivers: ids.receivers,
    transmitters: ids.transmitters,
    targets: readNodes(targets, 'targets', frame, listed, 0, faults),
  };
  const propagationSpeed =
    request.propagationSpeed ?? calibration?.propagationSpeed ?? SPEED_OF_LIGHT_METRES_PER_SECOND;
  const { measurements, origins } = readMeasurements(request, propagationSpeed, nodes, faults, misses);
  if (request.meta !== undefined) checkMeta(request.meta, '/meta', faults);
  const region = readRegion(request, frame, faults);
  checkDrift(calibrationDrift, frame, faults);
  checkSpeedSigmas(request, propagationSpeed, faults);
  faults.throwIfAny();
  const targetIds = nodes.targets.list;
  enforce(limits, 'targets', targetIds.length, '/measurements');
  const all = allTargets(request, frame, listed, targetIds.length, faults);
  faults.throwIfAny();

  const calibrated =
    calibration &&
    applyCalibration(calibration, calibrationDrift, frame, stated, nodes, limits, propagationSpeed);
  let sensors = calibrated?.sensors ?? stated;
  if (request.propagationSpeedSigma && !isSpeedUnknown(sensors))
    sensors = withUnknownSpeed(sensors, (request.propagationSpeedSigma / propagationSpeed) ** 2);
  sensors = chooseCluster(request, sensors, stated.count, isUnlabelled ? undefined : measurements, limits);
  writeRanges?.(listed.position, sensors.position, measurements);
  return {
    request,
    problem: buildProblem({ frame, region, sensors, targets: all }, measurements),
    sensors: [...receivers, ...transmitters],
    targetIds,
    calibrated,
    misses,
    propagationSpeed,
    origins,
  };
}

export function lengthOf(list: unknown): number {
  return Array.isArray(list) ? list.length : 0;
}
