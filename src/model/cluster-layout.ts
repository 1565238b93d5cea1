import { integers } from '../math/arrays.ts';
import { type Dimension, trace } from '../math/sym3.ts';
import { biasAt, type Cluster, type Links, type Sensors } from './problem.ts';

/** Numbers the cluster's columns, and lists those that each target touches. */
export function layOutCluster(dim: Dimension, sensors: Sensors, links: Links): Cluster {
  const { sensorColumn, biasColumn, coordinate, positionSize } = numberColumns(dim, sensors, links);
  const size = coordinate.length;
  const hasBiases = size > positionSize;
  const targetCount = links.first.length - 1;
  const first = integers(targetCount + 1);
  const firstBias = integers(targetCount);
  const receiverSlot = integers(links.count);
  const transmitterSlot = integers(links.count);
  const biasSlot = integers(hasBiases ? links.count : 0);

  // The first column of each distinct position and offset that a target hears; then all their columns.
  const heard = integers(size > 0 ? (hasBiases ? 3 : 2) * links.count : 0);
  const lastHeardBy = integers(size).fill(-1);
  const slot = integers(size);
  let heardCount = 0;
  let mostPerTarget = 0;
  for (let target = 0; target < targetCount; target++) {
    const begin = heardCount;
    let ascending = true;
    for (let link = links.first[target]; link < links.first[target + 1]; link++) {
      for (let part = 0; part < (hasBiases ? 3 : 2); part++) {
        const sensor = part === 1 ? links.transmitter[link] : links.receiver[link];
        const column = part === 2 ? biasColumn[sensor] : sensorColumn[sensor];
        if (column < 0 || lastHeardBy[column] === target) continue;
        lastHeardBy[column] = target;
        if (heardCount > begin && column < heard[heardCount - 1]) ascending = false;
        heard[heardCount++] = column;
      }
    }
    if (!ascending) heard.subarray(begin, heardCount).sort();
    let width = 0;
    firstBias[target] = first[target];
    for (let i = begin; i < heardCount; i++) {
      slot[heard[i]] = width;
      if (heard[i] < positionSize) firstBias[target] += dim;
      width += heard[i] < positionSize ? dim : 1;
    }
    for (let link = links.first[target]; link < links.first[target + 1]; link++) {
      const receiver = links.receiver[link];
      const transmitter = links.transmitter[link];
      receiverSlot[link] = sensorColumn[receiver] < 0 ? -1 : slot[sensorColumn[receiver]];
      transmitterSlot[link] =
        transmitter === receiver || sensorColumn[transmitter] < 0 ? -1 : slot[sensorColumn[transmitter]];
      if (hasBiases) biasSlot[link] = biasColumn[receiver] < 0 ? -1 : slot[biasColumn[receiver]];
    }
    first[target + 1] = first[target] + width;
    mostPerTarget = Math.max(mostPerTarget, width);
  }

  const columns = integers(first[targetCount]);
  for (let i = 0, at = 0; i < heardCount; i++) {
    for (let axis = 0; axis < (heard[i] < positionSize ? dim : 1); axis++) columns[at++] = heard[i] + axis;
  }
  return {
    size,
    positionSize,
    sensorColumn,
    biasColumn,
    coordinate,
    columns,
    first,
    firstBias,
    mostPerTarget,
    receiverSlot,
    transmitterSlot,
    biasSlot,
  };
}

/** A calibrated sensor joins even without a link, since it learns through its correlation with the others. */
function numberColumns(dim: Dimension, sensors: Sensors, links: Links) {
  const { count } = sensors;
  const linked = integers(count);
  for (let link = 0; link < links.count; link++)
    linked[links.receiver[link]] = linked[links.transmitter[link]] = 1;
  const isJoint = integers(sensors.joint ? 4 * count : 0);
  sensors.joint?.coordinate.forEach((at) => (isJoint[at] = 1));
  const joins = (sensor: number, at: number, variance: number) =>
    (linked[sensor] === 1 && variance > 0) || (isJoint.length > 0 && isJoint[at] === 1);

  const sensorColumn = integers(count);
  const biasColumn = integers(count);
  let size = 0;
  for (let sensor = 0; sensor < count; sensor++) {
    sensorColumn[sensor] = joins(sensor, 3 * sensor, trace(sensors.covariance, 6 * sensor)) ? size : -1;
    if (sensorColumn[sensor] >= 0) size += dim;
  }
  const positionSize = size;
  for (let sensor = 0; sensor < count; sensor++)
    biasColumn[sensor] = joins(sensor, biasAt(sensors, sensor), sensors.biasVariance[sensor]) ? size++ : -1;

  const coordinate = integers(size);
  for (let sensor = 0; sensor < count; sensor++) {
    if (biasColumn[sensor] >= 0) coordinate[biasColumn[sensor]] = biasAt(sensors, sensor);
    for (let axis = 0; axis < dim && sensorColumn[sensor] >= 0; axis++)
      coordinate[sensorColumn[sensor] + axis] = 3 * sensor + axis;
  }
  return { sensorColumn, biasColumn, coordinate, positionSize };
}
