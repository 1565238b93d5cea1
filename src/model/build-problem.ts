import { distance, floats, integers } from '../math/arrays.ts';
import { EIGEN_STRIDE, SmallEigen } from '../math/eigen.ts';
import { addOuter, trace } from '../math/sym3.ts';
import { layOutCluster } from './cluster-layout.ts';
import { countIndependentRanges, findSites } from './independent-ranges.ts';
import { findPlanar } from './planar.ts';
import {
  biasAt,
  blankMeasurements,
  copyMeasurement,
  type Links,
  type Measurements,
  PRIOR,
  type Problem,
  rangesNeeded,
} from './problem.ts';

/**
 * A target prior's variance is taken to be at least this share of the other variances at work, so
 * that a coordinate known exactly has a finite weight. It can then move by 1e-8 of the noise.
 */
const LEAST_VARIANCE_SHARE = 1e-8;

/** In square metres; its inverse is still far from overflow. */
const LEAST_VARIANCE = 1e-40;

const eigen = new SmallEigen();

/** Groups the measurements by target and works out all that does not depend on an estimate. */
export function buildProblem(
  { frame, region, sensors, targets }: Pick<Problem, 'frame' | 'region' | 'sensors' | 'targets'>,
  measurements: Measurements,
): Problem {
  const { dim } = frame;
  const links = groupByTarget(measurements, targets.count);
  const cluster = layOutCluster(dim, sensors, links);
  const site = findSites(sensors);
  const planar = findPlanar({ dim, links, cluster, site });
  const problem: Problem = {
    dim,
    frame,
    region,
    sensors,
    targets,
    links,
    cluster,
    site,
    planar,
    priorInformation: floats(6 * targets.count),
    altitudeWeight: floats(targets.altitudes ? targets.count : 0),
    surplus: integers(targets.count),
    reachMetres: floats(targets.count),
    onlookers: [],
    errorSharing: 1,
  };
  const pairs = { transmitter: integers(sensors.count), metres: floats(sensors.count) };
  for (let target = 0; target < targets.count; target++) {
    const hasPrior = targets.given[target] === PRIOR;
    if (hasPrior) invertPrior(problem, target);
    if (targets.altitudes) {
      const variance = targets.altitudes.sigmaMetres[target] ** 2;
      problem.altitudeWeight[target] = 1 / Math.max(variance, leastVariance(links, target, Infinity));
    }
    const needed = rangesNeeded(problem, target);
    const independent = planar
      ? Math.min(links.first[target + 1] - links.first[target], needed + 1)
      : countIndependentRanges(links, site, target, needed + 1);
    problem.surplus[target] = independent - needed;
    problem.reachMetres[target] = reachOf(problem, target, pairs);
  }
  return problem;
}

function groupByTarget(measurements: Measurements, targetCount: number): Links {
  const { count, target } = measurements;
  const first = integers(targetCount + 1);
  let isGrouped = true;
  for (let index = 0; index < count; index++) {
    first[target[index] + 1]++;
    if (index > 0 && target[index] < target[index - 1]) isGrouped = false;
  }
  let mostPerTarget = 0;
  for (let node = 0; node < targetCount; node++) {
    mostPerTarget = Math.max(mostPerTarget, first[node + 1]);
    first[node + 1] += first[node];
  }
  const measurement = integers(count);
  for (let index = 0; index < count; index++) measurement[index] = index;
  const grouped = isGrouped ? measurements : sortByTarget(measurements, first, measurement);
  const { model, receiver, transmitter, rangeMetres, sigmaMetres } = grouped;
  const weight = floats(count);
  for (let link = 0; link < count; link++) weight[link] = 1 / (sigmaMetres[link] * sigmaMetres[link]);
  return {
    count,
    target: grouped.target,
    model,
    receiver,
    transmitter,
    rangeMetres,
    sigmaMetres,
    first,
    mostPerTarget,
    measurement,
    weight,
  };
}

/** A counting sort, which keeps the request's order within a target. Writes where each link came from. */
function sortByTarget(measurements: Measurements, first: Int32Array, origin: Int32Array): Measurements {
  const next = first.slice();
  const sorted = blankMeasurements(measurements.count);
  for (let index = 0; index < measurements.count; index++) {
    const link = next[measurements.target[index]]++;
    origin[link] = index;
    copyMeasurement(measurements, index, sorted, link);
  }
  return sorted;
}

function leastVariance(links: Links, target: number, priorVariance: number): number {
  let scale = priorVariance;
  for (let link = links.first[target]; link < links.first[target + 1]; link++) {
    scale = Math.min(scale, 1 / links.weight[link]);
  }
  return Math.max(LEAST_VARIANCE_SHARE * (scale === Infinity ? 1 : scale), LEAST_VARIANCE);
}

function invertPrior({ dim, targets, links, priorInformation }: Problem, target: number): void {
  eigen.decomposePacked(targets.covariance, 6 * target, dim);
  const floor = leastVariance(links, target, eigen.values[dim - 1] || Infinity);
  const { values, vectors } = eigen;
  for (let axis = 0; axis < dim; axis++) {
    const at = EIGEN_STRIDE * axis;
    const information = 1 / Math.max(values[axis], floor);
    addOuter(priorInformation, 6 * target, information, vectors[at], vectors[at + 1], vectors[at + 2]);
  }
}

function reachOf({ sensors, targets, links }: Problem, target: number, pairs: SensorPairs): number {
  const first = links.first[target];
  const end = links.first[target + 1];
  if (first === end) return 1 + 10 * Math.sqrt(trace(targets.covariance, 6 * target));
  const { position, covariance, biasVariance } = sensors;
  let reach = 0;
  for (let link = first; link < end; link++) {
    const receiver = links.receiver[link];
    const transmitter = links.transmitter[link];
    if (pairs.transmitter[receiver] !== transmitter + 1) {
      const variance =
        trace(covariance, 6 * receiver) + trace(covariance, 6 * transmitter) + biasVariance[receiver];
      pairs.transmitter[receiver] = transmitter + 1;
      pairs.metres[receiver] =
        distance(position, 3 * receiver, position, 3 * transmitter) + 10 * Math.sqrt(variance);
    }
    const range = Math.abs(links.rangeMetres[link] - position[biasAt(sensors, receiver)]);
    const own = range + 10 * links.sigmaMetres[link] + pairs.metres[receiver];
    if (own > reach) reach = own;
  }
  return reach;
}

/** For each receiver, its last transmitter plus one, and what that pair adds to a reach. */
interface SensorPairs {
  readonly transmitter: Int32Array;
  readonly metres: Float64Array;
}
