import { boundAlone, computeBound } from '../analysis/bound.ts';
import { gaussian } from '../engines/gaussian/gaussian.ts';
import { floats } from '../math/arrays.ts';
import { PACKED, trace } from '../math/sym3.ts';
import { Faults } from './errors.ts';
import { enforce, type LimitOptions, type Limits, withDefaults } from './limits.ts';
import { readGrid } from './request/grid.ts';
import { enforceListLengths, lengthOf, type Scene } from './request/read.ts';
import { findMissedLinks, readLayout, readTrueScene } from './request/true-scene.ts';
import { sensorBelief, targetBelief } from './result/beliefs.ts';
import { warnOfMisses } from './result/missed-ranges.ts';
import { writeOffset, writeSpeed } from './result/offsets.ts';
import { type BoundRequest, boundRequestSchema, type BoundResult } from './schemas/bound.ts';
import { type BoundMapRequest, boundMapRequestSchema, type BoundMapResult } from './schemas/bound-map.ts';
import { withMeta } from './schemas/common.ts';
import type { Lenient } from './schemas/lenient.ts';
import type { Position } from './schemas/position.ts';
import { isRecord, validator } from './validate.ts';

const validateBound = validator(boundRequestSchema);
const validateMap = validator(boundMapRequestSchema, ['measurements']);

const MAX_SIGMA_RATIO = 3e6;

const MESSAGES = {
  underdetermined:
    'These targets have too few distinct ranges for a point, and so no bound. Add links or a prior.',
  singular:
    "To first order the ranges say nothing of one direction of these targets, so they have no bound. They lie on a baseline, or in the sensors' line or plane: move a sensor out of it. With an unknown emission time, they may also lie too far outside the array.",
} as const;

/** The Bayesian Cramér-Rao bound of a true scene, as `POST /bound` gives it. Throws as `localize` does. */
export function bound(request: Lenient<BoundRequest<Position>>, options?: LimitOptions): BoundResult;
// `Parameters` and the like see only the last signature.
export function bound(request: BoundRequest<Position>, options?: LimitOptions): BoundResult;
export function bound(request: unknown, options?: LimitOptions): BoundResult {
  return runBound(request, withDefaults(options?.limits));
}

/** The bound of one target over a grid, as `POST /bound/map` gives it. Throws as `localize` does. */
export function boundMap(request: Lenient<BoundMapRequest<Position>>, options?: LimitOptions): BoundMapResult;
export function boundMap(request: BoundMapRequest, options?: LimitOptions): BoundMapResult;
export function boundMap(request: unknown, options?: LimitOptions): BoundMapResult {
  return runBoundMap(request, withDefaults(options?.limits));
}

export function runBound(input: unknown, limits: Limits, checkpoint?: () => void): BoundResult {
  enforceListLengths(input, limits);
  const truth = validateBound(input);
  const scene = readTrueScene(truth, limits, findMissedLinks(input, truth));
  const { problem, request, targetIds, misses } = scene;
  enforce(limits, 'work', gaussian.work(problem, { ...gaussian.defaults(), maxIterations: 2 }), '');
  refuseBeyondPrecision(scene);
  const { statuses, means, covariances, biasVariance } = computeBound(problem, checkpoint);
  const sized = ({ covariance }: { covariance: number[][] }) => ({
    covariance,
    rmse: Math.sqrt(covariance.reduce((sum, row, axis) => sum + row[axis], 0)),
  });

  const targets = statuses.map((status, target) => {
    const size =
      status === 'ok'
        ? sized(targetBelief(scene, target, means.targets, covariances.targets, target))
        : { covariance: null, rmse: null };
    const { offset } =
      (status === 'ok' && writeOffset(scene, target, means.targets, covariances.targets, target)) || {};
    return withMeta(
      { id: targetIds[target], status, ...size, ...(offset && { offsetSigma: offset.sigma }) },
      request.targets?.[target].meta,
    );
  });
  const sensors = scene.sensors.map(({ id, meta, biasSigma }, sensor) =>
    withMeta(
      {
        id: String(id),
        ...sized(sensorBelief(scene, sensor, means, covariances)),
        ...(biasSigma !== undefined && { biasSigma: Math.sqrt(biasVariance[sensor]) }),
      },
      meta,
    ),
  );
  const warnings: BoundResult['warnings'] = (['underdetermined', 'singular'] as const)
    .map((code) => ({
      code,
      message: MESSAGES[code],
      ids: targetIds.filter((_, target) => statuses[target] === code),
    }))
    .filter(({ ids }) => ids.length > 0);
  if (misses) warnings.push(warnOfMisses(misses, request.measurements));
  const receivers = sensors.splice(0, request.receivers.length);
  const speed = writeSpeed(scene, means.sensors, biasVariance);
  return withMeta(
    {
      targets,
      receivers,
      transmitters: sensors,
      ...(speed && { propagationSpeedSigma: speed.sigma }),
      warnings,
    },
    request.meta,
  );
}

export function runBoundMap(input: unknown, limits: Limits, checkpoint?: () => void): BoundMapResult {
  enforceListLengths(input, limits);
  if (isRecord(input)) enforce(limits, 'measurements', lengthOf(input.links), '/links');
  const { grid = {}, targets = [], links, include, ...layout } = validateMap(input);
  const scene = readLayout(layout, links, limits);
  const { problem } = scene;
  const { frame } = problem;
  const { x, y, z } = readGrid(scene, grid, targets, limits);
  const { count } = problem.measurements;
  const batch = Math.min(count, 2 * problem.cluster.size);
  const workPerPoint =
    count *
    (200 + 10 * problem.cluster.size + batch ** 2 / 6 + (count > batch ? problem.cluster.size ** 2 : 0));
  enforce(limits, 'work', x.length * y.length * workPerPoint, '/grid/size');

  const covarianceAt = boundAlone(problem, checkpoint);
  const point = floats(3);
  const up = floats(3);
  const errorsAt = (east: number, north: number) => {
    const height = z ?? 0;
    frame.toScene(
      frame.form === 'geodetic' ? { lon: east, lat: north, alt: height } : [east, north, height],
      point,
      0,
    );
    const covariance = covarianceAt(point);
    if (!covariance) return { whole: null, horizontal: null };
    // The horizontal variance is the trace less uᵀCu, where u is up at this point.
    frame.heightMetres(point, 0, up);
    let vertical = 0;
    for (let i = 0; i < 9; i++) vertical += up[Math.floor(i / 3)] * covariance[PACKED[i]] * up[i % 3];
    const variance = trace(covariance, 0);
    return { whole: Math.sqrt(variance), horizontal: Math.sqrt(Math.max(0, variance - vertical)) };
  };
  const errors = y.map((north) => x.map((east) => errorsAt(east, north)));
  const layer = (part: 'whole' | 'horizontal') => errors.map((row) => row.map((error) => error[part]));
  return withMeta(
    {
      x,
      y,
      ...(z !== undefined && { z }),
      rmse: layer('whole'),
      ...(include?.includes('horizontal') && { horizontalRmse: layer('horizontal') }),
    },
    layout.meta,
  );
}

/** Beside the ranges' information, a prior that is too wide is lost in rounding, and the bound with it. */
function refuseBeyondPrecision({ problem: { measurements, sensors }, request }: Scene): void {
  const faults = new Faults();
  const receiverCount = request.receivers.length;
  for (let row = 0; row < measurements.count; row++) {
    for (const sensor of [measurements.receiver[row], measurements.transmitter[row]]) {
      if (
        (trace(sensors.covariance, 6 * sensor) + sensors.biasVariance[sensor]) * measurements.weight[row] <=
        MAX_SIGMA_RATIO ** 2
      )
        continue;
      const pointer =
        sensor < receiverCount ? `/receivers/${sensor}` : `/transmitters/${sensor - receiverCount}`;
      faults.add(
        pointer,
        `has a prior over ${MAX_SIGMA_RATIO} times the noise of its ranges, too wide for an exact bound`,
      );
      faults.throwIfAny();
    }
  }
}
