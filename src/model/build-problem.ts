import { distance, floats, integers } from '../math/arrays.ts';
import { Block } from '../math/block.ts';
import { PositionBlock } from '../math/position-block.ts';
import { trace } from '../math/sym3.ts';
import { layOutCluster } from './cluster-layout.ts';
import { arrayRadiusMetres, HORIZON, measureApertures, OFFSET } from './emission.ts';
import {
  asGrouped,
  blankMeasurements,
  copyMeasurement,
  type GroupedMeasurements,
  type Measurements,
} from './measurement-table.ts';
import { hasOffset, PRIOR, priorVarianceOf, type Problem, rangesNeeded } from './problem.ts';
import { findSites, RankCounter } from './rank.ts';
import { biasAt } from './sensors.ts';

/**
 * A target prior's variance is taken to be at least this share of the other variances at work, so
 * that a coordinate known exactly has a finite weight. It can then move by 1e-8 of the noise.
 */
const LEAST_VARIANCE_SHARE = 1e-8;

/** In square metres; its inverse is still far from overflow. */
const LEAST_VARIANCE = 1e-40;

/** Groups the measurements by target and works out all that does not depend on an estimate. */
export function buildProblem(
  { frame, region, sensors, targets }: Pick<Problem, 'frame' | 'region' | 'sensors' | 'targets'>,
  listed: Measurements,
): Problem {
  const { dim } = frame;
  const measurements = groupByTarget(listed, targets.count);
  const positionBlock = new PositionBlock(dim);
  const apertures =
    targets.isEmissionUnknown && measureApertures(targets.isEmissionUnknown, sensors, measurements);
  const block = apertures ? new Block(dim, OFFSET + 1) : positionBlock;
  const cluster = layOutCluster(dim, sensors, measurements);
  const site = findSites(sensors);
  const problem: Problem = {
    dim,
    block,
    positionBlock,
    frame,
    region,
    sensors,
    targets,
    measurements,
    cluster,
    apertures,
    site,
    priorInformation: floats(6 * targets.count),
    altitudeWeight: floats(targets.altitudes ? targets.count : 0),
    redundancy: integers(targets.count),
    reachMetres: floats(targets.count),
    excluded: [],
    errorSharing: 1,
  };
  const ranks = new RankCounter(problem);
  const pairs = { transmitter: integers(sensors.count), metres: floats(sensors.count) };
  for (let target = 0; target < targets.count; target++) {
    const hasPrior = targets.given[target] === PRIOR;
    if (hasPrior) invertPrior(problem, target);
    if (targets.altitudes) {
      const variance = targets.altitudes.sigmaMetres[target] ** 2;
      problem.altitudeWeight[target] = 1 / Math.max(variance, leastVariance(measurements, target, Infinity));
    }
    const needed = rangesNeeded(problem, target);
    const independent = ranks.count(target, needed + 1);
    problem.redundancy[target] = independent - needed;
    problem.reachMetres[target] = reachOf(problem, target, pairs);
  }
  return problem;
}

function groupByTarget(measurements: Measurements, targetCount: number): GroupedMeasurements {
  const { count, target } = measurements;
  const first = integers(targetCount + 1);
  let isGrouped = true;
  const source = integers(count);
  for (let index = 0, last = 0; index < count; index++) {
    const node = target[index];
    first[node + 1]++;
    source[index] = index;
    if (node < last) isGrouped = false;
    last = node;
  }
  let mostPerTarget = 0;
  for (let node = 0; node < targetCount; node++) {
    mostPerTarget = Math.max(mostPerTarget, first[node + 1]);
    first[node + 1] += first[node];
  }
  const grouped = isGrouped ? measurements : sortByTarget(measurements, first, source);
  const { sigmaMetres } = grouped;
  const weight = floats(count);
  for (let row = 0; row < count; row++) weight[row] = 1 / (sigmaMetres[row] * sigmaMetres[row]);
  return asGrouped(grouped, { first, mostPerTarget, source }, weight, sigmaMetres);
}

/** A counting sort, which keeps the request's order within a target. Writes where each measurement came from. */
function sortByTarget(measurements: Measurements, first: Int32Array, origin: Int32Array): Measurements {
  const next = first.slice();
  const sorted = blankMeasurements(measurements.count);
  for (let index = 0; index < measurements.count; index++) {
    const row = next[measurements.target[index]]++;
    origin[row] = index;
    copyMeasurement(measurements, index, sorted, row);
  }
  return sorted;
}

function leastVariance(measurements: GroupedMeasurements, target: number, priorVariance: number): number {
  let scale = priorVariance;
  for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++) {
    scale = Math.min(scale, 1 / measurements.weight[row]);
  }
  return Math.max(LEAST_VARIANCE_SHARE * (scale === Infinity ? 1 : scale), LEAST_VARIANCE);
}

function invertPrior(
  { dim, positionBlock, targets, measurements, priorInformation }: Problem,
  target: number,
): void {
  const { values, vectors } = positionBlock.decompose(targets.covariance, 6 * target);
  const floor = leastVariance(measurements, target, values[dim - 1] || Infinity);
  for (let axis = 0; axis < dim; axis++)
    positionBlock.addOuter(
      priorInformation,
      6 * target,
      1 / Math.max(values[axis], floor),
      vectors,
      3 * axis,
    );
}

function reachOf(problem: Problem, target: number, pairs: SensorPairs): number {
  const { sensors, targets, measurements } = problem;
  const first = measurements.first[target];
  const end = measurements.first[target + 1];
  if (first === end) return 1 + 10 * Math.sqrt(trace(targets.covariance, 6 * target));
  if (hasOffset(problem, target)) return HORIZON.radii * arrayRadiusMetres(problem, target);
  const { position } = sensors;
  const { receiver: receivers, transmitter: transmitters, rangeMetres, sigmaMetres } = measurements;
  const { transmitter: pairedWith, metres: pairMetres } = pairs;
  const firstBias = biasAt(sensors, 0);
  let reach = 0;
  for (let row = first; row < end; row++) {
    const receiver = receivers[row];
    const transmitter = transmitters[row];
    if (pairedWith[receiver] !== transmitter + 1) {
      pairedWith[receiver] = transmitter + 1;
      pairMetres[receiver] =
        distance(position, 3 * receiver, position, 3 * transmitter) +
        10 * Math.sqrt(priorVarianceOf(problem, row));
    }
    const range = Math.abs(rangeMetres[row] - position[firstBias + receiver]);
    const own = range + 10 * sigmaMetres[row] + pairMetres[receiver];
    if (own > reach) reach = own;
  }
  return reach;
}

/** For each receiver, its last transmitter plus one, and what that pair adds to a reach. */
interface SensorPairs {
  readonly transmitter: Int32Array;
  readonly metres: Float64Array;
}
