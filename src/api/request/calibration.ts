// From an earlier result's calibration to the joint prior of this request's sensors.
import { copyOf, floats, integers } from '../../math/arrays.ts';
import { Axes } from '../../math/axes.ts';
import { mirrorLower } from '../../math/cholesky.ts';
import { PositionBlock } from '../../math/position-block.ts';
import { PACKED } from '../../math/sym3.ts';
import { formOf, type Frame } from '../../model/frame.ts';
import type { Problem } from '../../model/problem.ts';
import { biasAt, type Sensors, speedAt, withUnknownSpeed } from '../../model/sensors.ts';
import { Faults, ProblemError } from '../errors.ts';
import { enforce, type Limits } from '../limits.ts';
import type { Ids } from './ids.ts';
import type { CalibratedSensor, Calibration } from '../schemas/calibration.ts';
import type { AnyRequest } from '../schemas/request.ts';
import { checksumOf, scaleRow, turnRows, versionOf } from '../calibration-format.ts';

/** In squared standard deviations of both together: a stated position this far off is another place. */
const ELSEWHERE = 100;
const AS_RETURNED = 'pass it exactly as it was returned';

export interface Calibrated {
  /** The request's sensors, then those that only the calibration names. */
  readonly sensors: Sensors;
  /** By the sensor's number. */
  readonly entries: ReadonlyMap<number, CalibratedSensor>;
  /** The sensors that the request states to be somewhere else. */
  readonly displaced: readonly number[];
}

/** `propagationSpeed` is that which made times into ranges. Without it, the speed must be exact. */
export function applyCalibration(
  calibration: Calibration,
  drift: AnyRequest['calibrationDrift'],
  frame: Frame,
  stated: Sensors,
  ids: Readonly<Record<'receivers' | 'transmitters', Ids>>,
  limits: Limits,
  propagationSpeed?: number,
): Calibrated {
  enforce(limits, 'uncertainSensors', calibration.sensors.length, '/calibration/sensors');
  let count = stated.count;
  const entries = new Map(
    calibration.sensors.map((entry) => [ids[`${entry.role}s`].nodeOf(entry.id) ?? count++, entry]),
  );
  check(calibration, frame, entries.size - (count - stated.count));

  const size = calibration.covariance.length;
  const joint = { coordinate: integers(size), covariance: floats(size * size) };
  const widened = widen(stated, count);
  const sensors = {
    ...(calibration.propagationSpeed ? withUnknownSpeed(widened, 0) : widened),
    joint: size > 0 ? joint : undefined,
  };
  calibration.covariance.forEach((row, i) => joint.covariance.set(row, i * size));
  mirrorLower(joint.covariance, size);
  let row = 0;
  for (const [sensor, { position, bias }] of entries) {
    if (position) {
      frame.toScene(position, sensors.position, 3 * sensor);
      for (let axis = 0; axis < frame.dim; axis++) {
        const sigma = Array.isArray(drift?.sigma) ? drift.sigma[axis] : drift?.sigma;
        joint.covariance[(size + 1) * (row + axis)] += (sigma ?? 0) ** 2;
      }
      turnRows(frame, position, false, joint.covariance, size, row);
      for (let i = 0; i < frame.dim; i++) {
        joint.coordinate[row + i] = 3 * sensor + i;
        for (let j = 0; j <= i; j++) {
          const entry = joint.covariance[(row + i) * size + row + j];
          sensors.covariance[6 * sensor + PACKED[3 * i + j]] = i === j ? Math.max(0, entry) : entry;
        }
      }
      row += frame.dim;
    }
    if (bias === undefined) continue;
    sensors.position[(joint.coordinate[row] = biasAt(sensors, sensor))] = bias;
    sensors.biasVariance[sensor] = joint.covariance[(size + 1) * row++] += (drift?.biasSigma ?? 0) ** 2;
  }
  if (calibration.propagationSpeed) {
    const speed = propagationSpeed ?? refuseSpeed('/calibration/propagationSpeed');
    joint.covariance[(size + 1) * row] += (drift?.propagationSpeedSigma ?? 0) ** 2;
    scaleRow(joint.covariance, size, row, 1 / speed);
    sensors.position[(joint.coordinate[row] = speedAt(sensors))] = calibration.propagationSpeed / speed - 1;
    sensors.biasVariance[count] = joint.covariance[(size + 1) * row];
  }
  const displaced = [...entries.keys()].filter((sensor) => isDisplaced(frame, stated, sensors, sensor));
  return { sensors, entries, displaced };
}

/** For the routes that take the speed as exact. */
export function refuseSpeed(pointer: string): never {
  const detail =
    'cannot be honoured for unlabelled detections or tracks, which take the speed as exact; estimate it by POST /localize, ' +
    'give the mean as `propagationSpeed`, and make any `calibration` without `propagationSpeedSigma`';
  throw new ProblemError(400, `${pointer} ${detail}.`, [{ pointer, detail }]);
}

function check(calibration: Calibration, { form, dim }: Frame, known: number): void {
  const { sensors, covariance, checksum } = calibration;
  const faults = new Faults();
  const refuse = (path: string, detail: string): void => {
    faults.add(`/calibration${path}`, detail);
    faults.throwIfAny();
  };
  if (calibration.form !== form)
    refuse('/form', `is ${calibration.form}, but this request's positions are ${form}`);
  if (calibration.version !== versionOf(calibration))
    refuse('/version', `must be ${versionOf(calibration)} for these fields; ${AS_RETURNED}`);
  let size = calibration.propagationSpeed ? 1 : 0;
  const names = new Set<string>();
  sensors.forEach(({ role, id, position, bias }, index) => {
    if (position && formOf(position) !== form)
      refuse(`/sensors/${index}/position`, `must be ${form}; ${AS_RETURNED}`);
    if (bias !== undefined && role !== 'receiver')
      refuse(`/sensors/${index}/bias`, 'belongs to receivers only');
    if (names.size === names.add(role + id).size)
      refuse(`/sensors/${index}/id`, `is repeated; ${AS_RETURNED}`);
    size += (position ? dim : 0) + (bias === undefined ? 0 : 1);
  });
  if (covariance.length !== size)
    refuse(
      '/covariance',
      `must have ${size} rows for these sensors, not ${covariance.length}; ${AS_RETURNED}`,
    );
  covariance.forEach((row, i) => {
    if (row.length !== i + 1) refuse(`/covariance/${i}`, `must have ${i + 1} numbers; ${AS_RETURNED}`);
    if (row[i] < 0) refuse(`/covariance/${i}/${i}`, `is a variance below zero; ${AS_RETURNED}`);
  });
  if (checksum !== checksumOf(calibration))
    refuse(
      '',
      `has been changed or damaged, since its checksum no longer fits; ${AS_RETURNED}, with every digit`,
    );
  if (sensors.length > 0 && known === 0 && !calibration.propagationSpeed)
    refuse('/sensors', "names none of this request's sensors; it belongs to another network");
}

/** Makes room for more sensors. */
function widen(stated: Sensors, count: number): Sensors {
  const position = floats(4 * count);
  const covariance = floats(6 * count);
  const biasVariance = floats(count);
  position.set(stated.position.subarray(0, 3 * stated.count));
  covariance.set(stated.covariance);
  biasVariance.set(stated.biasVariance);
  return { count, position, covariance, biasVariance, joint: undefined };
}

/** Judged as a position is: only if the request gives it a sigma. */
export function isSpeedDisplaced({
  request,
  problem: { sensors },
}: {
  request: AnyRequest;
  problem: Problem;
}): boolean {
  const { calibration, propagationSpeed, propagationSpeedSigma } = request;
  if (!calibration?.propagationSpeed || !propagationSpeed || !propagationSpeedSigma) return false;
  const variance = sensors.biasVariance[sensors.count] + (propagationSpeedSigma / propagationSpeed) ** 2;
  return sensors.position[speedAt(sensors)] ** 2 > ELSEWHERE * variance;
}

/** A position stated with no uncertainty may be a mere placeholder, and is not judged. */
function isDisplaced({ dim }: Frame, stated: Sensors, calibrated: Sensors, sensor: number): boolean {
  if (sensor >= stated.count) return false;
  const own = copyOf(stated.covariance, 6 * sensor, 6);
  if (own.every((entry) => entry === 0)) return false;
  const both = own.map((entry, i) => entry + calibrated.covariance[6 * sensor + i]);
  const centre = copyOf(stated.position, 3 * sensor, 3);
  return (
    new Axes(new PositionBlock(dim), both).squaredMahalanobis(centre, calibrated.position, 3 * sensor) >
    ELSEWHERE
  );
}
