import { integers } from '../math/arrays.ts';
import { type Dimension, trace } from '../math/sym3.ts';
import type { Cluster, Links, Sensors } from './problem.ts';

/** Numbers the cluster's columns, and lists those that each target touches. */
export function layOutCluster(dim: Dimension, sensors: Sensors, links: Links): Cluster {
  const { sensorColumn, coordinate } = numberColumns(dim, sensors, links);
  const targetCount = links.first.length - 1;
  const first = integers(targetCount + 1);
  const receiverSlot = integers(links.count);
  const transmitterSlot = integers(links.count);

  // First the distinct uncertain sensors of every target, then their columns.
  const heard = integers(coordinate.length > 0 ? 2 * links.count : 0);
  const lastHeardBy = integers(sensors.count).fill(-1);
  const slot = integers(sensors.count).fill(-1);
  let heardCount = 0;
  let mostPerTarget = 0;
  for (let target = 0; target < targetCount; target++) {
    const begin = heardCount;
    let ascending = true;
    for (let end = 2 * links.first[target]; end < 2 * links.first[target + 1]; end++) {
      const sensor = end & 1 ? links.transmitter[end >> 1] : links.receiver[end >> 1];
      if (sensorColumn[sensor] < 0 || lastHeardBy[sensor] === target) continue;
      lastHeardBy[sensor] = target;
      if (heardCount > begin && sensor < heard[heardCount - 1]) ascending = false;
      heard[heardCount++] = sensor;
    }
    if (!ascending) heard.subarray(begin, heardCount).sort();
    for (let i = begin; i < heardCount; i++) slot[heard[i]] = dim * (i - begin);
    for (let link = links.first[target]; link < links.first[target + 1]; link++) {
      receiverSlot[link] = slot[links.receiver[link]];
      transmitterSlot[link] =
        links.transmitter[link] === links.receiver[link] ? -1 : slot[links.transmitter[link]];
    }
    first[target + 1] = dim * heardCount;
    mostPerTarget = Math.max(mostPerTarget, dim * (heardCount - begin));
  }

  const columns = integers(dim * heardCount);
  for (let i = 0; i < heardCount; i++) {
    for (let axis = 0; axis < dim; axis++) columns[dim * i + axis] = sensorColumn[heard[i]] + axis;
  }
  const size = coordinate.length;
  return { size, sensorColumn, coordinate, columns, first, mostPerTarget, receiverSlot, transmitterSlot };
}

function numberColumns(dim: Dimension, sensors: Sensors, links: Links) {
  const linked = integers(sensors.count);
  for (let link = 0; link < links.count; link++)
    linked[links.receiver[link]] = linked[links.transmitter[link]] = 1;
  const sensorColumn = integers(sensors.count);
  let size = 0;
  for (let sensor = 0; sensor < sensors.count; sensor++) {
    const joins = linked[sensor] === 1 && trace(sensors.covariance, 6 * sensor) > 0;
    sensorColumn[sensor] = joins ? size : -1;
    if (joins) size += dim;
  }
  const coordinate = integers(size);
  for (let sensor = 0; sensor < sensors.count; sensor++) {
    if (sensorColumn[sensor] < 0) continue;
    for (let axis = 0; axis < dim; axis++) coordinate[sensorColumn[sensor] + axis] = 3 * sensor + axis;
  }
  return { sensorColumn, coordinate };
}
