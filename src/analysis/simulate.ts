import { copyOf, floats } from '../math/arrays.ts';
import { Axes } from '../math/axes.ts';
import type { Random } from '../math/random.ts';
import { arrayRadiusMetres } from '../model/emission.ts';
import { hasOffset, type Problem } from '../model/problem.ts';
import { isSpeedUnknown, priorsOf } from '../model/sensors.ts';

/** An unknown emission time gives an offset of up to this many radii of the array, either way. */
const OFFSET_RADII = 10;

export interface Draw {
  /** Where each node is reported to be: a draw from its prior about the truth. */
  readonly sensorPositions: Float64Array;
  readonly targetPositions: Float64Array;
  /** For each target, a draw from its altitude prior about its true height. */
  readonly altitudesMetres: number[];
  /** For each sensor, and for each target, its true offset. */
  readonly biasesMetres: Float64Array;
  readonly offsetsMetres: Float64Array;
  /** The speed that is reported, over the true one. */
  readonly speedShare: number;
  /** In the order of the measurements. */
  readonly rangesMetres: Float64Array;
  readonly outliers: number[];
}

export interface Outliers {
  readonly probability: number;
  /** The least and the most that one adds, in its standard deviations. */
  readonly sigmas: readonly number[];
}

/** One noisy observation of a true scene. Errors are drawn kind by kind, so a later kind changes no earlier one. */
export function drawObservation(problem: Problem, random: Random, outlierModel?: Outliers): Draw {
  const { positionBlock, frame, sensors, targets, measurements } = problem;
  const [sensorPositions, targetPositions] = [{ ...sensors, ...priorsOf(sensors) }, targets].map(
    ({ count, position, covariance }) => {
      const errors = floats(3 * count);
      for (let node = 0; node < count; node++)
        new Axes(positionBlock, copyOf(covariance, 6 * node, 6)).draw(random, errors, 3 * node);
      return errors.map((error, i) => position[i] + error);
    },
  );
  const rangesMetres = floats(measurements.count);
  for (let row = 0; row < measurements.count; row++) {
    rangesMetres[measurements.source[row]] =
      measurements.rangeMetres[row] + measurements.sigmaMetres[row] * random.normal();
  }
  const biasesMetres = priorsOf(sensors)
    .biasVariance.subarray(0, sensors.count)
    .map((variance) => Math.sqrt(variance) * random.normal() + 0);
  const altitudesMetres = Array.from(
    targets.altitudes?.sigmaMetres ?? [],
    (sigma, target) => frame.heightMetres(targets.position, 3 * target, floats(3)) + sigma * random.normal(),
  );
  const outliers: number[] = [];
  for (let row = 0; row < measurements.count; row++) {
    const index = measurements.source[row];
    rangesMetres[index] += biasesMetres[measurements.receiver[row]];
    if (!outlierModel || random.uniform() >= outlierModel.probability) continue;
    rangesMetres[index] +=
      measurements.sigmaMetres[row] * random.between(outlierModel.sigmas[0], outlierModel.sigmas[1]);
    outliers.push(index);
  }
  outliers.sort((a, b) => a - b);
  const offsetsMetres = floats(targets.count).map((_, target) =>
    hasOffset(problem, target)
      ? OFFSET_RADII * arrayRadiusMetres(problem, target) * random.between(-1, 1)
      : 0,
  );
  for (let row = 0; row < measurements.count; row++)
    rangesMetres[measurements.source[row]] += offsetsMetres[measurements.target[row]];
  let speedShare = isSpeedUnknown(sensors) ? 0 : 1;
  while (speedShare <= 0) speedShare = 1 + Math.sqrt(sensors.biasVariance[sensors.count]) * random.normal();
  return {
    sensorPositions,
    targetPositions,
    altitudesMetres,
    biasesMetres,
    offsetsMetres,
    speedShare,
    rangesMetres,
    outliers,
  };
}
