import { copy3, floats } from '../../math/arrays.ts';
import { SmallEigen } from '../../math/eigen.ts';
import { type Dimension, guardedRoot, IDENTITY, sandwich } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import { planarKernelFor } from '../simd/planar-kernel.ts';
import { CHI_SQUARE, INFORMATION, negligibleInformation } from '../target/objective.ts';
import { Locator, type SensorDoubt } from './locator.ts';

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

export function findStart(
  problem: Problem,
  rows: LinkRows,
  isThorough = true,
  kernel = planarKernelFor(problem, rows.checkpoint),
): Start {
  const { sensors, targets, region } = problem;
  const doubt = doubtOf(problem, sensors.covariance, sensors.biasVariance);
  const byKernel = kernel?.findStart(doubt.positionVariance, isThorough);
  const start: Start = byKernel ?? {
    mean: floats(3 * targets.count),
    covariance: floats(6 * targets.count),
    chiSquare: floats(targets.count),
    lead: floats(targets.count),
  };
  let locator: Locator | undefined;
  for (let target = 0; target < targets.count; target++) {
    if (problem.surplus[target] < 0) continue;
    if (byKernel && doesKernelSuffice(problem, byKernel, target)) continue;
    locator ??= new Locator(problem, rows, sensors.position);
    locator.aimAt(target, doubt);
    let { list, count } = locator.locate(isThorough);
    if (region && count > 1) {
      const allowed = list.slice(0, count).filter(({ point, quadratic }) => {
        writeCovariance(problem, target, quadratic, start.covariance);
        return !region.rulesOut(point, 0, start.covariance, 6 * target);
      });
      if (allowed.length > 0) [list, count] = [allowed, allowed.length];
    }
    const { point, quadratic } = list[0];
    copy3(point, 0, start.mean, 3 * target);
    writeCovariance(problem, target, quadratic, start.covariance);
    start.chiSquare[target] = quadratic[CHI_SQUARE];
    start.lead[target] = count > 1 ? list[1].quadratic[CHI_SQUARE] - quadratic[CHI_SQUARE] : Infinity;
  }
  return start;
}

/** The kernel needs two links, and knows no region, which changes nothing for a lone minimum inside it. */
function doesKernelSuffice({ links, region }: Problem, { mean, lead }: Start, target: number): boolean {
  if (links.first[target + 1] - links.first[target] < 2) return false;
  return !region || (lead[target] === Infinity && region.contains(mean, 3 * target));
}

function writeCovariance(problem: Problem, target: number, quadratic: Float64Array, out: Float64Array): void {
  guardedRoot(quadratic, INFORMATION, problem.dim, negligibleInformation(problem, target), root, 0);
  sandwich(root, 0, IDENTITY, out, 6 * target);
}

export function doubtOf(
  { dim, sensors }: Problem,
  covariance: Float64Array,
  biasVariance: Float64Array,
): SensorDoubt {
  const positionVariance = floats(sensors.count);
  for (let sensor = 0; sensor < sensors.count; sensor++)
    positionVariance[sensor] = worstVariance(covariance, 6 * sensor, dim);
  return { positionVariance, biasVariance };
}

/** The largest eigenvalue of a packed covariance. */
export function worstVariance(covariance: Float64Array, at: number, dim: Dimension): number {
  eigen.decomposePacked(covariance, at, dim);
  return Math.max(0, eigen.values[dim - 1]);
}
