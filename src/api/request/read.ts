// From a request to the engines' problem.
import { floats, integers } from '../../math/arrays.ts';
import { trace } from '../../math/sym3.ts';
import { buildProblem } from '../../model/build-problem.ts';
import { HINT, type Measurements, PRIOR, type Problem, type Targets } from '../../model/problem.ts';
import { Faults } from '../errors.ts';
import { enforce, type Limits } from '../limits.ts';
import {
  DEFAULT_TRANSMITTER_ID,
  type LocalizeRequest,
  localizeRequestSchema,
  type Sensor,
  type Target,
} from '../schemas/request.ts';
import { isRecord, validator } from '../validate.ts';
import { readMeasurements } from './measurements.ts';
import { checkMeta } from './meta.ts';
import { type Frame, type NodeArrays, readNodes } from './nodes.ts';

/** A checked request, its problem, and what it takes to put a solution back in the request's terms. */
export interface Scene extends Frame {
  readonly request: LocalizeRequest;
  readonly problem: Problem;
  /** Receivers, then transmitters, as the problem numbers them. */
  readonly sensors: readonly Sensor[];
  readonly targetIds: readonly string[];
}

const validate = validator(localizeRequestSchema);

/** Throws a ProblemError: 400 if the request is not valid, 413 if it is past a limit. */
export function readRequest(input: unknown, limits: Limits): Scene {
  enforceListLengths(input, limits);
  return buildScene(validate(input), limits);
}

/** Before anything else is checked, so that a refusal is quick. */
export function enforceListLengths(input: unknown, limits: Limits): void {
  enforce(limits, 'measurements', lengthOf(input, 'measurements'), '/measurements');
  enforce(limits, 'targets', lengthOf(input, 'targets'), '/targets');
  enforce(limits, 'sensors', lengthOf(input, 'receivers') + lengthOf(input, 'transmitters'), '/receivers');
}

type WriteRanges = (targets: Float64Array, sensors: Float64Array, measurements: Measurements) => void;

/** For a request of the right shape. `writeRanges` replaces its ranges. */
export function buildScene(request: LocalizeRequest, limits: Limits, writeRanges?: WriteRanges): Scene {
  const faults = new Faults();
  const frame = centreOn(request.receivers);
  const { receivers, targets = [] } = request;
  const transmitters = request.transmitters ?? [
    { id: DEFAULT_TRANSMITTER_ID, position: frame.dim === 2 ? [0, 0] : [0, 0, 0] },
  ];
  const sensors = nodeArrays(receivers.length + transmitters.length);
  const listed = nodeArrays(targets.length);
  const nodes = {
    receivers: readNodes(receivers, 'receivers', frame, sensors, 0, faults),
    transmitters: readNodes(transmitters, 'transmitters', frame, sensors, receivers.length, faults),
    targets: readNodes(targets, 'targets', frame, listed, 0, faults),
  };
  const measurements = readMeasurements(request, nodes, faults);
  if (request.meta !== undefined) checkMeta(request.meta, '/meta', faults);
  faults.throwIfAny();

  let uncertain = 0;
  for (let sensor = 0; sensor < sensors.count; sensor++)
    if (trace(sensors.covariance, 6 * sensor) > 0) uncertain++;
  enforce(limits, 'uncertainSensors', uncertain, '/receivers');
  enforce(limits, 'targets', nodes.targets.size, '/measurements');
  writeRanges?.(listed.position, sensors.position, measurements);
  return {
    dim: frame.dim,
    origin: frame.origin,
    request,
    problem: buildProblem(frame.dim, sensors, allTargets(targets, listed, nodes.targets.size), measurements),
    sensors: [...receivers, ...transmitters],
    targetIds: [...nodes.targets.keys()],
  };
}

export function lengthOf(input: unknown, key: string): number {
  const list = isRecord(input) ? input[key] : undefined;
  return Array.isArray(list) ? list.length : 0;
}

function nodeArrays(count: number) {
  return { count, position: floats(3 * count), covariance: floats(6 * count) };
}

function centreOn(receivers: readonly Sensor[]): Frame {
  const dim = receivers[0].position.length === 2 ? 2 : 3;
  const origin = floats(3);
  for (const { position } of receivers) {
    for (let axis = 0; axis < Math.min(dim, position.length); axis++)
      origin[axis] += position[axis] / receivers.length;
  }
  return { dim, origin };
}

/** The listed targets, followed by those that only measurements name. */
function allTargets(targets: readonly Target[], listed: NodeArrays, count: number): Targets {
  const { position, covariance } = nodeArrays(count);
  position.set(listed.position);
  covariance.set(listed.covariance);
  const given = integers(count);
  targets.forEach((target, index) => {
    if (target.position) given[index] = target.sigma === undefined && !target.covariance ? HINT : PRIOR;
  });
  return { count, given, position, covariance };
}
