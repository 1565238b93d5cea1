// A range is a sum of the target's distances to one or two sites, so it is a row over its offset and the sites, and
// the ranges that say something new are the rank of those rows. A repeat adds nothing; nor does a
// swapped pair, or the fourth link between two transmitters and two receivers.
import { addScaled, clear, floats, integers, squaredDistance } from '../math/arrays.ts';
import { hasOffset, modelOf, type Problem } from './problem.ts';
import type { Sensors } from './sensors.ts';

/** Up to this many, comparing every pair is quicker than hashing. */
const FEW_SENSORS = 16;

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

export class RankCounter {
  private readonly width: number;
  private readonly matrix: Float64Array;
  private readonly pivots: Int32Array;
  private readonly siteOfColumn: Int32Array;

  constructor(private readonly problem: Pick<Problem, 'apertures' | 'block' | 'measurements' | 'site'>) {
    const mostRank = problem.block.size + 1;
    this.width = 3 * mostRank;
    this.matrix = floats(mostRank * this.width);
    this.pivots = integers(mostRank);
    this.siteOfColumn = integers(this.width);
  }

  /** How many of a target's measurements are independent, up to `enough`, which is at most the block's size plus one. */
  count(target: number, enough: number, leftOut?: readonly number[]): number {
    return !leftOut && this.eachAddsSite(target, enough) ? enough : this.eliminate(target, enough, leftOut);
  }

  /** Whether each of the first `count` ranges has a site that no earlier one has, as is usual. They are then independent. */
  private eachAddsSite(target: number, count: number): boolean {
    const { measurements, site } = this.problem;
    const { first, receiver, transmitter } = measurements;
    if (first[target] + count > first[target + 1]) return false;
    for (let row = first[target] + 1; row < first[target] + count; row++) {
      const to = site[receiver[row]];
      const from = site[transmitter[row]];
      let isToNew = true;
      let isFromNew = true;
      for (let earlier = first[target]; earlier < row; earlier++) {
        const one = site[receiver[earlier]];
        const other = site[transmitter[earlier]];
        if (to === one || to === other) isToNew = false;
        if (from === one || from === other) isFromNew = false;
      }
      if (!isToNew && !isFromNew) return false;
    }
    return true;
  }

  private eliminate(target: number, enough: number, leftOut: readonly number[] | undefined): number {
    const { matrix, pivots, width, siteOfColumn } = this;
    const { block, measurements, site } = this.problem;
    let columns = block.size - 3;
    const columnOf = (sensor: number): number => {
      let column = block.size - 3;
      while (column < columns && siteOfColumn[column] !== site[sensor]) column++;
      if (column === columns) siteOfColumn[columns++] = site[sensor];
      return column;
    };
    let rank = 0;
    for (let row = measurements.first[target]; row < measurements.first[target + 1] && rank < enough; row++) {
      if (leftOut?.includes(row)) continue;
      const at = width * rank;
      clear(matrix, at, width);
      if (hasOffset(this.problem, target)) matrix[at] = 1;
      modelOf(measurements, row).addRankRow(
        matrix,
        at,
        columnOf(measurements.receiver[row]),
        columnOf(measurements.transmitter[row]),
      );
      // Entries stay small dyadic fractions, so the elimination is exact.
      for (let earlier = 0; earlier < rank; earlier++) {
        const factor = matrix[at + pivots[earlier]] / matrix[width * earlier + pivots[earlier]];
        addScaled(-factor, matrix, width * earlier, matrix, at, columns);
      }
      let pivot = columns - 1;
      while (pivot >= 0 && matrix[at + pivot] === 0) pivot--;
      if (pivot >= 0) pivots[rank++] = pivot;
    }
    return rank;
  }
}
