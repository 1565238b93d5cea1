import { distance, floats, integers } from '../math/arrays.ts';
import { EIGEN_STRIDE, SmallEigen } from '../math/eigen.ts';
import { addOuter, trace } from '../math/sym3.ts';
import { layOutCluster } from './cluster-layout.ts';
import { countIndependentRanges, findSites } from './independent-ranges.ts';
import {
  biasAt,
  blankMeasurements,
  hasAltitude,
  type Links,
  type Measurements,
  PRIOR,
  type Problem,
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
  const problem: Problem = {
    dim,
    frame,
    region,
    sensors,
    targets,
    links,
    cluster: layOutCluster(dim, sensors, links),
    site: findSites(sensors),
    priorInformation: floats(6 * targets.count),
    altitudeWeight: floats(targets.altitudes ? targets.count : 0),
    surplus: integers(targets.count),
    reachMetres: floats(targets.count),
    onlookers: [],
    errorSharing: 1,
  };
  for (let target = 0; target < targets.count; target++) {
    const hasPrior = targets.given[target] === PRIOR;
    if (hasPrior) invertPrior(problem, target);
    if (targets.altitudes) {
      const variance = targets.altitudes.sigmaMetres[target] ** 2;
      problem.altitudeWeight[target] = 1 / Math.max(variance, leastVariance(links, target, Infinity));
    }
    const needed = hasPrior ? 0 : dim - (hasAltitude(problem, target) ? 1 : 0);
    problem.surplus[target] = countIndependentRanges(links, problem.site, target, needed + 1) - needed;
    problem.reachMetres[target] = reachOf(problem, target);
  }
  return problem;
}

/** A counting sort, which keeps the request's order within a target. */
function groupByTarget(measurements: Measurements, targetCount: number): Links {
  const { count } = measurements;
  const first = integers(targetCount + 1);
  for (let index = 0; index < count; index++) first[measurements.target[index] + 1]++;
  const next = integers(targetCount);
  let mostPerTarget = 0;
  for (let target = 0; target < targetCount; target++) {
    mostPerTarget = Math.max(mostPerTarget, first[target + 1]);
    next[target] = first[target];
    first[target + 1] += first[target];
  }
  const links: Links = Object.assign(blankMeasurements(count), {
    first,
    mostPerTarget,
    measurement: integers(count),
    weight: floats(count),
  });
  for (let index = 0; index < count; index++) {
    const link = next[measurements.target[index]]++;
    const sigma = measurements.sigmaMetres[index];
    links.measurement[link] = index;
    links.target[link] = measurements.target[index];
    links.model[link] = measurements.model[index];
    links.receiver[link] = measurements.receiver[index];
    links.transmitter[link] = measurements.transmitter[index];
    links.rangeMetres[link] = measurements.rangeMetres[index];
    links.sigmaMetres[link] = sigma;
    links.weight[link] = 1 / (sigma * sigma);
  }
  return links;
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

function reachOf({ sensors, targets, links }: Problem, target: number): number {
  const { position } = sensors;
  const first = links.first[target];
  const end = links.first[target + 1];
  if (first === end) return 1 + 10 * Math.sqrt(trace(targets.covariance, 6 * target));
  let reach = 0;
  for (let link = first; link < end; link++) {
    const receiver = links.receiver[link];
    const transmitter = links.transmitter[link];
    const sensorVariance =
      trace(sensors.covariance, 6 * receiver) +
      trace(sensors.covariance, 6 * transmitter) +
      sensors.biasVariance[receiver];
    const blur = 10 * (links.sigmaMetres[link] + Math.sqrt(sensorVariance));
    const baseline = distance(position, 3 * receiver, position, 3 * transmitter);
    reach = Math.max(
      reach,
      Math.abs(links.rangeMetres[link] - position[biasAt(sensors, receiver)]) + baseline + blur,
    );
  }
  return reach;
}
