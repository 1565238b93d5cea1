// The sensors' joint posterior, as the client is to hand it back.
import type { FactorGraph } from '../../graph/factor-graph.ts';
import { floats } from '../../math/arrays.ts';
import { PACKED, trace } from '../../math/sym3.ts';
import type { Position } from '../../model/frame.ts';
import type { Cluster, Problem } from '../../model/problem.ts';
import { biasAt, isSpeedUnknown, speedShare } from '../../model/sensors.ts';
import type { Limits } from '../limits.ts';
import type { Scene } from '../request/read.ts';
import type { CalibratedSensor, Calibration } from '../schemas/calibration.ts';
import { checksumOf, rounded, scaleRow, turnRows, versionOf } from '../calibration-format.ts';

/** Sensors that have left are kept for their return, but only this many, so that the object cannot grow for ever. */
const MAX_ABSENT_SENSORS = 32;

/** The sensors' posterior, from a solve or from a tracker. */
export interface SensorPosterior extends Pick<Problem, 'frame' | 'sensors'> {
  readonly cluster: Pick<Cluster, 'size' | 'sensorColumn' | 'biasColumn'>;
  /** The sensors' state, and the cluster's covariance. */
  readonly state: Float64Array;
  readonly joint: Float64Array;
}

type Names = Pick<Scene, 'sensors' | 'calibrated'> &
  Partial<Pick<Scene, 'propagationSpeed'>> & {
    readonly request: Pick<Scene['request'], 'receivers'>;
  };

export function writeCalibration(scene: Scene, graph: FactorGraph, limits: Limits): Calibration {
  const { frame, sensors, cluster } = graph.problem;
  const posterior = {
    frame,
    sensors,
    cluster,
    state: graph.estimate.sensors,
    joint: graph.marginals().cluster,
  };
  return calibrationOf(scene, posterior, limits);
}

export function calibrationOf(scene: Names, posterior: SensorPosterior, limits: Limits): Calibration {
  const { frame, sensors: priors, cluster, state, joint } = posterior;
  const { dim } = frame;
  const sensors: CalibratedSensor[] = [];
  /** Each row's sensor, its axis there (`dim` for the offset), and its column of the cluster if it has one. */
  const rows: { sensor: number; axis: number; column: number }[] = [];
  const firstRows: number[] = [];
  const end = Math.min(priors.count, scene.sensors.length + MAX_ABSENT_SENSORS);
  for (let sensor = 0; sensor < end && sensors.length < limits.uncertainSensors; sensor++) {
    const hasPosition = trace(priors.covariance, 6 * sensor) > 0;
    const hasBias = priors.biasVariance[sensor] > 0;
    if (!hasPosition && !hasBias) continue;
    const entry = nameOf(scene, sensor);
    firstRows.push(rows.length);
    const column = cluster.sensorColumn[sensor];
    if (hasPosition) {
      entry.position = roundedPosition(frame.fromScene(state, 3 * sensor));
      for (let axis = 0; axis < dim; axis++)
        rows.push({ sensor, axis, column: column < 0 ? -1 : column + axis });
    }
    if (hasBias) {
      entry.bias = rounded(state[biasAt(priors, sensor)]);
      rows.push({ sensor, axis: dim, column: cluster.biasColumn[sensor] });
    }
    sensors.push(entry);
  }

  const statedSpeed = isSpeedUnknown(priors) ? scene.propagationSpeed : undefined;
  if (statedSpeed) rows.push({ sensor: priors.count, axis: dim, column: cluster.biasColumn[priors.count] });
  const speed = statedSpeed ? { propagationSpeed: rounded(statedSpeed * speedShare(priors, state)) } : {};

  const size = rows.length;
  const matrix = floats(size * size);
  rows.forEach((a, i) =>
    rows.forEach((b, j) => {
      if (a.column >= 0 && b.column >= 0) matrix[i * size + j] = joint[a.column * cluster.size + b.column];
      else if (a.sensor === b.sensor && a.axis < dim && b.axis < dim)
        matrix[i * size + j] = priors.covariance[6 * a.sensor + PACKED[3 * a.axis + b.axis]];
      else if (i === j) matrix[i * size + j] = priors.biasVariance[a.sensor];
    }),
  );
  sensors.forEach(
    ({ position }, index) => position && turnRows(frame, position, true, matrix, size, firstRows[index]),
  );
  if (statedSpeed) scaleRow(matrix, size, size - 1, statedSpeed);
  const covariance = rows.map((_, i) =>
    Array.from(matrix.subarray(i * size, i * size + i + 1), (entry, j) =>
      rounded(i === j ? Math.max(0, entry) : entry),
    ),
  );
  const content = { version: versionOf(speed), form: frame.form, sensors, ...speed, covariance };
  return { ...content, checksum: checksumOf(content) };
}

function nameOf({ sensors, request, calibrated }: Names, sensor: number): CalibratedSensor {
  const absent = sensor >= sensors.length ? calibrated?.entries.get(sensor) : undefined;
  return absent
    ? { role: absent.role, id: absent.id }
    : {
        role: sensor < request.receivers.length ? 'receiver' : 'transmitter',
        id: String(sensors[sensor].id),
      };
}

function roundedPosition(position: Position): Position {
  return Array.isArray(position)
    ? position.map(rounded)
    : { lat: rounded(position.lat), lon: rounded(position.lon), alt: rounded(position.alt) };
}
