import { integers } from '../math/arrays.ts';
import { type Elimination, type Groups, planElimination } from '../math/elimination.ts';
import { type Dimension, trace } from '../math/sym3.ts';
import type { GroupedMeasurements } from './measurement-table.ts';
import { type Cluster, markMeasuring } from './problem.ts';
import { biasAt, isSpeedUnknown, type Sensors } from './sensors.ts';

/** A smaller cluster is factored densely, and so is one whose sparse factor takes this share of the dense one's products. */
const [LEAST_SPARSE_SIZE, MOST_SPARSE_SHARE] = [200, 1 / 20];

/** Numbers the cluster's columns, and lists those that each target touches. */
export function layOutCluster(dim: Dimension, sensors: Sensors, measurements: GroupedMeasurements): Cluster {
  const { sensorColumn, biasColumn, coordinate, positionSize } = numberColumns(dim, sensors, measurements);
  const size = coordinate.length;
  const hasBiases = size > positionSize;
  const targetCount = measurements.first.length - 1;
  const first = integers(targetCount + 1);
  const firstBias = integers(targetCount);
  const receiverSlot = integers(measurements.count);
  const transmitterSlot = integers(measurements.count);
  const biasSlot = integers(hasBiases ? measurements.count : 0);

  // A target's columns are those of the distinct positions and offsets that it uses.
  const used = integers(Math.min(size, 3 * measurements.mostPerTarget + 1));
  const speedColumn = isSpeedUnknown(sensors) ? biasColumn[sensors.count] : -1;
  const lastUsedBy = integers(size);
  const slot = integers(size);
  const columns = integers(Math.min(size * targetCount, mostColumns(dim, hasBiases, measurements)));
  const firstAlike = integers(targetCount);
  let mostPerTarget = 0;
  let width = 0;
  let positionWidth = 0;
  for (let target = 0; target < targetCount; target++) {
    const begin = first[target];
    const firstRow = measurements.first[target];
    const endRow = measurements.first[target + 1];
    if (target > 0 && usesSameSensors(measurements, target, speedColumn >= 0)) {
      firstAlike[target] = firstAlike[target - 1];
      repeat(columns, begin, width);
      repeat(receiverSlot, firstRow, endRow - firstRow);
      repeat(transmitterSlot, firstRow, endRow - firstRow);
      if (hasBiases) repeat(biasSlot, firstRow, endRow - firstRow);
    } else {
      firstAlike[target] = target;
      let count = 0;
      let ascending = true;
      for (let row = firstRow; row < endRow; row++) {
        for (let part = 0; part < (hasBiases ? 3 : 2); part++) {
          const sensor = part === 1 ? measurements.transmitter[row] : measurements.receiver[row];
          const column = part === 2 ? biasColumn[sensor] : sensorColumn[sensor];
          if (column < 0 || lastUsedBy[column] === target + 1) continue;
          lastUsedBy[column] = target + 1;
          if (count > 0 && column < used[count - 1]) ascending = false;
          used[count++] = column;
        }
      }
      if (speedColumn >= 0 && hasTimedRange(measurements, target)) used[count++] = speedColumn;
      if (!ascending) used.subarray(0, count).sort();
      width = positionWidth = 0;
      for (let i = 0; i < count; i++) {
        slot[used[i]] = width;
        for (let axis = 0; axis < (used[i] < positionSize ? dim : 1); axis++)
          columns[begin + width++] = used[i] + axis;
        if (used[i] < positionSize) positionWidth = width;
      }
      mostPerTarget = Math.max(mostPerTarget, width);
      for (let row = firstRow; row < endRow; row++) {
        const receiver = sensorColumn[measurements.receiver[row]];
        const transmitter = sensorColumn[measurements.transmitter[row]];
        receiverSlot[row] = receiver < 0 ? -1 : slot[receiver];
        transmitterSlot[row] = transmitter < 0 || transmitter === receiver ? -1 : slot[transmitter];
        if (!hasBiases) continue;
        const bias = biasColumn[measurements.receiver[row]];
        biasSlot[row] = bias < 0 ? -1 : slot[bias];
      }
    }
    firstBias[target] = begin + positionWidth;
    first[target + 1] = begin + width;
  }
  return {
    size,
    positionSize,
    sensorColumn,
    biasColumn,
    coordinate,
    columns: columns.length === first[targetCount] ? columns : columns.subarray(0, first[targetCount]),
    first,
    firstBias,
    firstAlike,
    mostPerTarget,
    receiverSlot,
    transmitterSlot,
    biasSlot,
    // A calibration joins every sensor to every other.
    elimination: sensors.joint ? undefined : planIfSparse(size, { first, columns }, mostPerTarget),
  };
}

/** Copies the `count` entries before `at` to those from `at` on. */
function repeat(list: Int32Array, at: number, count: number): void {
  for (let i = at; i < at + count; i++) list[i] = list[i - count];
}

function planIfSparse(size: number, targets: Groups, mostPerTarget: number): Elimination | undefined {
  if (size < LEAST_SPARSE_SIZE) return undefined;
  const mostCube = MOST_SPARSE_SHARE * size ** 3;
  return mostPerTarget ** 3 > mostCube ? undefined : planElimination(size, targets, mostCube / 6);
}

/** No more than this many, for all targets together. */
function mostColumns(dim: Dimension, hasBiases: boolean, measurements: GroupedMeasurements): number {
  return (2 * dim + (hasBiases ? 2 : 0)) * measurements.count;
}

function hasTimedRange({ first, isTimed }: GroupedMeasurements, target: number): boolean {
  return isTimed.subarray(first[target], first[target + 1]).includes(1);
}

function usesSameSensors(
  { first, model, receiver, transmitter, isTimed }: GroupedMeasurements,
  target: number,
  hasSpeed: boolean,
): boolean {
  const count = first[target + 1] - first[target];
  if (count !== first[target] - first[target - 1]) return false;
  for (let row = first[target], end = row + count; row < end; row++) {
    if (receiver[row] !== receiver[row - count] || transmitter[row] !== transmitter[row - count])
      return false;
    if (model[row] !== model[row - count] || (hasSpeed && isTimed[row] !== isTimed[row - count]))
      return false;
  }
  return true;
}

/** A calibrated sensor joins even without a measurement, since it learns through its correlation with the others. */
function numberColumns(dim: Dimension, sensors: Sensors, measurements: GroupedMeasurements) {
  const { count } = sensors;
  const isMeasuring = markMeasuring(sensors, measurements);
  const isJoint = sensors.joint && integers(sensors.position.length);
  if (isJoint) sensors.joint.coordinate.forEach((at) => (isJoint[at] = 1));
  const joins = (sensor: number, at: number, variance: number) =>
    (isMeasuring[sensor] === 1 && variance > 0) || isJoint?.[at] === 1;

  const sensorColumn = integers(count);
  const biasColumn = integers(sensors.biasVariance.length);
  let size = 0;
  for (let sensor = 0; sensor < count; sensor++) {
    sensorColumn[sensor] = joins(sensor, 3 * sensor, trace(sensors.covariance, 6 * sensor)) ? size : -1;
    if (sensorColumn[sensor] >= 0) size += dim;
  }
  const positionSize = size;
  for (let sensor = 0; sensor < biasColumn.length; sensor++)
    biasColumn[sensor] = joins(sensor, biasAt(sensors, sensor), sensors.biasVariance[sensor]) ? size++ : -1;

  const coordinate = integers(size);
  for (let sensor = 0; sensor < biasColumn.length; sensor++)
    if (biasColumn[sensor] >= 0) coordinate[biasColumn[sensor]] = biasAt(sensors, sensor);
  for (let sensor = 0; sensor < count; sensor++) {
    for (let axis = 0; axis < dim && sensorColumn[sensor] >= 0; axis++)
      coordinate[sensorColumn[sensor] + axis] = 3 * sensor + axis;
  }
  return { sensorColumn, biasColumn, coordinate, positionSize };
}
