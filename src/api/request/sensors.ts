// The sensors as a request states them, for a solve or for a tracker.
import { DEFAULT_ENGINE } from '../../engines/index.ts';
import { floats } from '../../math/arrays.ts';
import type { Frame } from '../../model/frame.ts';
import type { Measurements } from '../../model/measurement-table.ts';
import { PRIVATE_SENSORS, setAsidePrivate } from '../../model/private-sensors.ts';
import { isUncertain, type Sensors } from '../../model/sensors.ts';
import type { Faults } from '../errors.ts';
import { enforce, LimitError, LIMITS, type Limits } from '../limits.ts';
import { type AnyRequest, type AnySensor, DEFAULT_TRANSMITTER_ID } from '../schemas/request.ts';
import { readNodes } from './nodes.ts';

/** A wider prior of the speed says no more, and is lost in rounding. */
const MOST_SPEED_SIGMA_RATIO = 1e6;

export function readSensors(
  request: Pick<AnyRequest, 'receivers' | 'transmitters'>,
  frame: Frame,
  faults: Faults,
) {
  const { receivers, transmitters = defaultTransmitters(frame) } = request;
  const stated = blankSensors(receivers.length + transmitters.length);
  const ids = {
    receivers: readNodes(receivers, 'receivers', frame, stated, 0, faults),
    transmitters: readNodes(transmitters, 'transmitters', frame, stated, receivers.length, faults),
  };
  receivers.forEach(({ biasSigma = 0 }, index) => (stated.biasVariance[index] = biasSigma * biasSigma));
  return { transmitters, stated, ids };
}

/**
 * Sets the private sensors aside where that is needed or much quicker, and holds the rest of the first `statedCount` to
 * the limit. Without `measurements` all stay in the cluster.
 */
export function chooseCluster(
  { engine, include }: AnyRequest,
  sensors: Sensors,
  statedCount: number,
  measurements: Measurements | undefined,
  limits: Limits,
): Sensors {
  const countIn = (counted: Sensors): number => {
    let count = 0;
    for (let sensor = 0; sensor < statedCount; sensor++) if (isUncertain(counted, sensor)) count++;
    return count;
  };
  const count = countIn(sensors);
  const isOver = count > limits.uncertainSensors;
  // A calibration holds the cluster alone.
  const isQuicker = count > PRIVATE_SENSORS.mostInCluster && !include?.includes('calibration');
  if (!isOver && !isQuicker) return sensors;
  const apart = measurements
    ? setAsidePrivate(sensors, measurements, isOver ? 0 : PRIVATE_SENSORS.mostInCluster)
    : sensors;
  enforce(limits, 'uncertainSensors', countIn(apart), '/receivers');
  const { name = DEFAULT_ENGINE } = engine ?? {};
  if (name === 'gaussian') return apart;
  if (!isOver) return sensors;
  const detail = `${count} uncertain sensors are past the limit of ${limits.uncertainSensors} (${LIMITS.uncertainSensors.setting}), since the \`${name}\` engine counts those that only one target uses`;
  throw new LimitError('uncertainSensors', detail, '/receivers', 'Use the `gaussian` engine');
}

export function checkSpeedSigmas(
  { propagationSpeedSigma, calibrationDrift }: AnyRequest,
  propagationSpeed: number,
  faults: Faults,
): void {
  const detail = () =>
    `must be at most ${MOST_SPEED_SIGMA_RATIO} times the speed, which is ${propagationSpeed} m/s`;
  const mostSigma = MOST_SPEED_SIGMA_RATIO * propagationSpeed;
  if (propagationSpeedSigma && propagationSpeedSigma > mostSigma)
    faults.add('/propagationSpeedSigma', detail());
  if ((calibrationDrift?.propagationSpeedSigma ?? 0) > mostSigma)
    faults.add('/calibrationDrift/propagationSpeedSigma', detail());
}

export function checkDrift(drift: AnyRequest['calibrationDrift'], { dim }: Frame, faults: Faults): void {
  if (Array.isArray(drift?.sigma) && drift.sigma.length !== dim)
    faults.add('/calibrationDrift/sigma', `must be one number, or ${dim}: one per axis`);
}

function defaultTransmitters({ form, dim }: Frame): AnySensor[] {
  return form === 'geodetic'
    ? []
    : [{ id: DEFAULT_TRANSMITTER_ID, position: dim === 2 ? [0, 0] : [0, 0, 0] }];
}

function blankSensors(count: number): Sensors {
  return {
    count,
    position: floats(4 * count),
    covariance: floats(6 * count),
    biasVariance: floats(count),
    joint: undefined,
  };
}
