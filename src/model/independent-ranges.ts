// A range is a sum of the target's distances to one or two sites, so it is a row over the sites, and
// the ranges that say something new are the rank of those rows. A repeat adds nothing; nor does a
// swapped pair, or the fourth link between two transmitters and two receivers.
import { clear, integers, squaredDistance } from '../math/arrays.ts';
import type { Links, Sensors } from './problem.ts';

/** Up to this many, comparing every pair is quicker than hashing. */
const FEW_SENSORS = 16;
const MAX_RANK = 4;
const WIDTH = 2 * MAX_RANK;

const rows = new Float64Array(MAX_RANK * WIDTH);
const pivots = new Int32Array(MAX_RANK);
const seenSites = new Int32Array(WIDTH);

/** For each sensor, the first sensor at the same position. */
export function findSites({ count, position }: Sensors): Int32Array {
  const site = integers(count);
  for (let sensor = 0; sensor < count && count <= FEW_SENSORS; sensor++) {
    while (squaredDistance(position, 3 * sensor, position, 3 * site[sensor]) > 0) site[sensor]++;
  }
  if (count <= FEW_SENSORS) return site;
  const latestByKey = new Map<number, number>();
  const sameKey = integers(count);
  for (let sensor = 0; sensor < count; sensor++) {
    const key = position[3 * sensor] + Math.PI * position[3 * sensor + 1] + Math.E * position[3 * sensor + 2];
    sameKey[sensor] = latestByKey.get(key) ?? -1;
    let other = sameKey[sensor];
    while (other >= 0 && squaredDistance(position, 3 * sensor, position, 3 * other) > 0)
      other = sameKey[other];
    site[sensor] = other >= 0 ? other : sensor;
    if (other < 0) latestByKey.set(key, sensor);
  }
  return site;
}

/** How many of a target's ranges are independent, counting no further than `enough` (at most 4). */
export function countIndependentRanges(
  links: Links,
  site: Int32Array,
  target: number,
  enough: number,
  leftOut?: readonly number[],
): number {
  let rank = 0;
  let siteCount = 0;
  for (let link = links.first[target]; link < links.first[target + 1] && rank < enough; link++) {
    if (leftOut?.includes(link)) continue;
    const row = WIDTH * rank;
    clear(rows, row, WIDTH);
    for (let end = 0; end < 2; end++) {
      const at = site[end === 0 ? links.receiver[link] : links.transmitter[link]];
      let column = 0;
      while (column < siteCount && seenSites[column] !== at) column++;
      if (column === siteCount) seenSites[siteCount++] = at;
      rows[row + column]++;
    }
    // Entries stay small dyadic fractions, so the elimination is exact.
    for (let earlier = 0; earlier < rank; earlier++) {
      const factor = rows[row + pivots[earlier]] / rows[WIDTH * earlier + pivots[earlier]];
      for (let column = 0; column < siteCount; column++)
        rows[row + column] -= factor * rows[WIDTH * earlier + column];
    }
    let pivot = siteCount - 1;
    while (pivot >= 0 && rows[row + pivot] === 0) pivot--;
    if (pivot >= 0) pivots[rank++] = pivot;
  }
  return rank;
}
