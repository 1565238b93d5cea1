import { copy, floats } from '../../math/arrays.ts';
import { SmallEigen } from '../../math/eigen.ts';
import { type Dimension, guardedRoot, IDENTITY, sandwich } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import { CHI_SQUARE, INFORMATION, negligibleInformation } from '../target/objective.ts';
import { Locator } from './locator.ts';

/** Each target on its own, against the sensors' priors. Underdetermined targets are left at zero. */
export interface Start {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  readonly chiSquare: Float64Array;
  /** By how much χ² is higher at the next-best minimum; infinite with none in reach. */
  readonly lead: Float64Array;
}

const eigen = new SmallEigen();
const root = new Float64Array(6);

export function findStart(problem: Problem, rows: LinkRows): Start {
  const { dim, sensors, targets } = problem;
  const start: Start = {
    mean: floats(3 * targets.count),
    covariance: floats(6 * targets.count),
    chiSquare: floats(targets.count),
    lead: floats(targets.count),
  };
  const sensorVariance = floats(sensors.count);
  for (let sensor = 0; sensor < sensors.count; sensor++) {
    sensorVariance[sensor] = worstVariance(sensors.covariance, 6 * sensor, dim);
  }
  const locator = new Locator(problem, rows, sensors.position);
  for (let target = 0; target < targets.count; target++) {
    if (problem.surplus[target] < 0) continue;
    const { list, count } = locator.locate(target, sensorVariance);
    const { point, quadratic } = list[0];
    copy(point, 0, start.mean, 3 * target, 3);
    guardedRoot(quadratic, INFORMATION, dim, negligibleInformation(problem, target), root, 0);
    sandwich(root, 0, IDENTITY, start.covariance, 6 * target);
    start.chiSquare[target] = quadratic[CHI_SQUARE];
    start.lead[target] = count > 1 ? list[1].quadratic[CHI_SQUARE] - quadratic[CHI_SQUARE] : Infinity;
  }
  return start;
}

/** The largest eigenvalue of a packed covariance. */
export function worstVariance(covariance: Float64Array, at: number, dim: Dimension): number {
  eigen.decomposePacked(covariance, at, dim);
  return Math.max(0, eigen.values[dim - 1]);
}
