import { writeCovariance } from '../graph/objective.ts';
import type { Kernel } from '../kernels/kernel.ts';
import { kernelFor } from '../kernels/solver-kernel.ts';
import { copy, floats } from '../math/arrays.ts';
import { copyNode, type Start } from '../model/estimate.ts';
import type { Linearisation } from '../model/linearisation.ts';
import { type GroupedMeasurements, hasSameMeasurements } from '../model/measurement-table.ts';
import { mirrorSlackChiSquare } from '../model/private-sensors.ts';
import { markLocated, type Problem } from '../model/problem.ts';
import { priorsOf } from '../model/sensors.ts';
import { Locator, type SensorVariances } from './locator.ts';

/** A thorough start, of a problem that differs at most in its measurements. */
export interface EarlierStart {
  readonly measurements: GroupedMeasurements;
  readonly start: Start;
}

/** Locates each target on its own, against the sensors' priors. Unless `isThorough`, some may miss their best minimum. */
export function findStart(rows: Linearisation, isThorough = true, kernel = kernelFor(rows)): Start {
  return locateEach(rows, isThorough, kernel, markLocated(rows.problem));
}

/** The same, thoroughly, but only for the targets whose measurements have changed. */
export function updateStart(rows: Linearisation, kernel: Kernel | undefined, earlier: EarlierStart): Start {
  const { block, measurements, redundancy } = rows.problem;
  if (measurements === earlier.measurements) return earlier.start;
  const isKept = redundancy.map(
    (_, target) => +hasSameMeasurements(measurements, earlier.measurements, target),
  );
  const isWanted = markLocated(rows.problem).map((isLocated, target) => isLocated & ~isKept[target]);
  const start = locateEach(rows, true, kernel, isWanted);
  for (let target = 0; target < isKept.length; target++) {
    if (isKept[target] === 0) continue;
    copyNode(earlier.start.mean, start.mean, target, block.size);
    copyNode(earlier.start.covariance, start.covariance, target, block.packedSize);
    start.chiSquare[target] = earlier.start.chiSquare[target];
    start.margin[target] = earlier.start.margin[target];
  }
  return start;
}

function locateEach(
  rows: Linearisation,
  isThorough: boolean,
  kernel: Kernel | undefined,
  isWanted: Int32Array,
): Start {
  const { problem } = rows;
  const { block, sensors, targets, region } = problem;
  const variances = priorVariancesOf(problem);
  // With a region the kernel locates one target at a time, so that its minima can be ruled out here.
  const byKernel = region ? undefined : kernel?.findStart(variances.position, isThorough, isWanted);
  const start: Start = byKernel ?? {
    mean: floats(block.size * targets.count),
    covariance: floats(block.packedSize * targets.count),
    chiSquare: floats(targets.count),
    margin: floats(targets.count),
  };
  let locator: Locator | undefined;
  for (let target = 0; target < targets.count; target++) {
    if (isWanted[target] === 0 || (byKernel && !Number.isNaN(byKernel.margin[target]))) continue;
    const { objective } = (locator ??= new Locator(rows, sensors.position, kernel));
    const covarianceAt = block.packedSize * target;
    locator.aimAt(target, variances);
    let { list, count } = locator.locate(isThorough);
    if (region && count > 1) {
      const allowed = list.slice(0, count).filter((minimum) => {
        writeCovariance(objective, minimum, start.covariance, covarianceAt);
        return !region.rulesOut(minimum.point, 0, start.covariance, covarianceAt);
      });
      if (allowed.length > 0) [list, count] = [allowed, allowed.length];
    }
    copy(list[0].point, 0, start.mean, block.size * target, block.size);
    writeCovariance(objective, list[0], start.covariance, covarianceAt);
    start.chiSquare[target] = list[0].chiSquare;
    start.margin[target] =
      count > 1 ? list[1].chiSquare - list[0].chiSquare - mirrorSlackChiSquare(problem, target) : Infinity;
  }
  return start;
}

export function priorVariancesOf({ positionBlock, sensors }: Problem): SensorVariances {
  const { covariance, biasVariance } = priorsOf(sensors);
  const position = floats(sensors.count);
  for (let sensor = 0; sensor < sensors.count; sensor++)
    position[sensor] = positionBlock.largestEigenvalue(covariance, 6 * sensor);
  return { position, bias: biasVariance };
}
