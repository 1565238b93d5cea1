// A moving platform is another uncertain sensor at every ping, and only one target's ranges use each. Such a private
// sensor joins no targets, so it is left out of the cluster and marginalised out of its own few ranges instead
// (`decorrelated-rows.ts`).
import { clear, copyOf, integers } from '../math/arrays.ts';
import { DisjointSets } from '../math/disjoint-sets.ts';
import type { Measurements } from './measurement-table.ts';
import type { Problem } from './problem.ts';
import { biasAt, isUncertain, type Sensors } from './sensors.ts';

export const PRIVATE_SENSORS = {
  /** Up to this many cost little in the cluster, where their gauge and their mirror image are weighed too. */
  mostInCluster: 100,
  /** The ranges that private sensors join are whitened together, at a cost that grows with the cube of this. */
  mostGroupRows: 64,
  /** Standard deviations, for `mirrorSlackChiSquare`. */
  mirrorSigmas: 5,
} as const;

const [UNUSED, SHARED] = [0, -1];

/** The sensors with the private ones made exact, and their priors kept in `withPrivate`. Unchanged for `most` or fewer. */
export function setAsidePrivate(sensors: Sensors, measurements: Measurements, most: number): Sensors {
  const isPrivate = markPrivate(sensors, measurements);
  const groupRows = countGroupRows(isPrivate, measurements);
  const [covariance, biasVariance] = [copyOf(sensors.covariance), copyOf(sensors.biasVariance)];
  let [count, mostGroupRows] = [0, 1];
  for (let sensor = 0; sensor < sensors.count; sensor++) {
    if (groupRows[sensor] > PRIVATE_SENSORS.mostGroupRows) isPrivate[sensor] = 0;
    if (isPrivate[sensor] === 0) continue;
    count++;
    mostGroupRows = Math.max(mostGroupRows, groupRows[sensor]);
    clear(covariance, 6 * sensor, 6);
    biasVariance[sensor] = 0;
  }
  if (count <= most) return sensors;
  const withPrivate = {
    covariance: sensors.covariance,
    biasVariance: sensors.biasVariance,
    isPrivate,
    mostGroupRows,
  };
  return { ...sensors, covariance, biasVariance, withPrivate };
}

/**
 * A ship stays on the surface, but is stated a little above or below it at every ping. Those errors alone make the χ²
 * of two mirror images differ by up to 2√n, for n such ranges. A rival that is behind by less than this is kept.
 */
export function mirrorSlackChiSquare({ sensors, measurements }: Problem, target: number): number {
  if (!sensors.withPrivate) return 0;
  let count = 0;
  for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++)
    if (privateSensorOf(sensors.withPrivate.isPrivate, measurements, row) >= 0) count++;
  return PRIVATE_SENSORS.mirrorSigmas * 2 * Math.sqrt(count);
}

/** The private sensors that a range has in common are in one set. */
export function joinPrivate(
  isPrivate: Int32Array,
  { count, receiver, transmitter }: Measurements,
): DisjointSets {
  const sets = new DisjointSets(isPrivate.length);
  for (let row = 0; row < count; row++)
    if (isPrivate[receiver[row]] === 1 && isPrivate[transmitter[row]] === 1)
      sets.join(receiver[row], transmitter[row]);
  return sets;
}

/** One of a range's private sensors, or −1. */
export function privateSensorOf(
  isPrivate: Int32Array,
  { receiver, transmitter }: Measurements,
  row: number,
): number {
  return isPrivate[receiver[row]] === 1
    ? receiver[row]
    : isPrivate[transmitter[row]] === 1
      ? transmitter[row]
      : -1;
}

/** A calibration ties a sensor to the others. One with many ranges, such as a fixed beacon, would join them all. */
function markPrivate(sensors: Sensors, { count, target, receiver, transmitter }: Measurements): Int32Array {
  const [user, rows] = [integers(sensors.count), integers(sensors.count)];
  const use = (sensor: number, row: number): void => {
    user[sensor] = user[sensor] === UNUSED || user[sensor] === target[row] + 1 ? target[row] + 1 : SHARED;
    rows[sensor]++;
  };
  for (let row = 0; row < count; row++) {
    use(receiver[row], row);
    if (transmitter[row] !== receiver[row]) use(transmitter[row], row);
  }
  const firstBias = biasAt(sensors, 0);
  for (const at of sensors.joint?.coordinate ?? [])
    user[at < firstBias ? Math.floor(at / 3) : at - firstBias] = SHARED;
  return user.map(
    (own, sensor) =>
      +(own !== SHARED && rows[sensor] <= PRIVATE_SENSORS.mostGroupRows && isUncertain(sensors, sensor)),
  );
}

/** For each private sensor, how many ranges its group has. */
function countGroupRows(isPrivate: Int32Array, measurements: Measurements): Int32Array {
  const sets = joinPrivate(isPrivate, measurements);
  const rows = integers(isPrivate.length);
  for (let row = 0; row < measurements.count; row++) {
    const sensor = privateSensorOf(isPrivate, measurements, row);
    if (sensor >= 0) rows[sets.rootOf(sensor)]++;
  }
  return rows.map((_, sensor) => rows[sets.rootOf(sensor)]);
}
