// From the engines' arrays to the objects of the result and of the iteration frames.
import { chiSquareTail } from '../../math/chi-square.ts';
import type { Position } from '../../model/frame.ts';
import { biasAt } from '../../model/sensors.ts';
import type { Snapshot, Solution } from '../../pipeline/solution.ts';
import type { Scene } from '../request/read.ts';
import { withMeta } from '../schemas/common.ts';
import type { Iteration, LocalizeResult, SensorResult, TargetResult } from '../schemas/result.ts';
import { addCloud, ellipseOf, sensorBelief, targetBelief } from './beliefs.ts';
import { warnOfMisses } from './missed-ranges.ts';
import { listModelWarnings } from './model-warnings.ts';
import { writeOffset, writeSpeed } from './offsets.ts';
import { listResiduals } from './residuals.ts';
import { listWarnings } from './warnings.ts';

type Summary = LocalizeResult['summary'];

/** `summary.solveMs` is left for the caller. */
export function writeResult(
  scene: Scene,
  solution: Solution,
  engine: Summary['engine'],
  tolerance: number,
): LocalizeResult<Position> {
  const { request } = scene;
  const { iterations, termination, change, chiSquare, degreesOfFreedom } = solution;
  const receivers: SensorResult<Position>[] = [];
  const transmitters: SensorResult<Position>[] = [];
  for (let sensor = 0; sensor < scene.sensors.length; sensor++)
    (sensor < request.receivers.length ? receivers : transmitters).push(writeSensor(scene, solution, sensor));
  const pValue = degreesOfFreedom > 0 ? chiSquareTail(chiSquare, degreesOfFreedom) : null;
  const noiseScale = degreesOfFreedom > 0 ? Math.sqrt(chiSquare / degreesOfFreedom) : null;
  const result: LocalizeResult<Position> = {
    targets: scene.targetIds.map((_, target) => writeTarget(scene, solution, target)),
    receivers,
    transmitters,
    summary: {
      engine,
      iterations,
      converged: termination === 'tolerance',
      termination,
      change,
      tolerance,
      solveMs: 0,
      fit: { chiSquare, degreesOfFreedom, pValue, noiseScale },
    },
    warnings: listWarnings(scene, solution),
  };
  const speed = writeSpeed(scene, solution.means.sensors, solution.biasVariance);
  if (speed) result.propagationSpeed = speed;
  result.warnings.push(...listModelWarnings(scene, solution));
  if (scene.misses) result.warnings.push(warnOfMisses(scene.misses, request.measurements));
  if (solution.robust) result.summary.fit.errorSharing = solution.robust.errorSharing;
  if (request.include?.includes('residuals')) result.residuals = listResiduals(scene, solution);
  return withMeta(result, request.meta);
}

export function writeIteration(
  scene: Scene,
  { iteration, change, means, covariances, clouds }: Snapshot,
): Iteration<Position> {
  const { receivers } = scene.request;
  const targets: Iteration<Position>['targets'] = scene.targetIds.map((id, target) =>
    scene.problem.redundancy[target] < 0
      ? { id, mean: null, covariance: null }
      : { id, ...targetBelief(scene, target, means.targets, covariances.targets, target) },
  );
  const sensors: Iteration<Position>['receivers'] = scene.sensors.map(({ id }, sensor) => ({
    id: String(id),
    ...sensorBelief(scene, sensor, means, covariances),
  }));
  clouds?.targets.forEach((cloud, target) => addCloud(targets[target], scene, cloud));
  clouds?.sensors.forEach((cloud, sensor) => addCloud(sensors[sensor], scene, cloud));
  return {
    iteration,
    targets,
    receivers: sensors.slice(0, receivers.length),
    transmitters: sensors.slice(receivers.length),
    change,
  };
}

function writeTarget(scene: Scene, solution: Solution, target: number): TargetResult<Position> {
  const status = solution.statuses[target];
  const id = scene.targetIds[target];
  const probability = solution.probability[target];
  const alternatives =
    solution.alternatives.get(target)?.map((other) => ({
      ...targetBelief(scene, target, other.mean, other.covariance, 0),
      ...writeOffset(scene, target, other.mean, other.covariance, 0),
      probability: other.probability,
    })) ?? [];
  let result: TargetResult<Position>;
  if (status === 'underdetermined') {
    result = { id, status, mean: null, covariance: null, ellipse: null, probability, alternatives };
  } else {
    const { means, covariances } = solution;
    const { mean, covariance } = targetBelief(scene, target, means.targets, covariances.targets, target);
    result = { id, status, mean, covariance, ellipse: ellipseOf(covariance), probability, alternatives };
    if (scene.origins)
      Object.assign(result, writeOffset(scene, target, means.targets, covariances.targets, target));
  }
  addCloud(result, scene, solution.clouds?.targets[target]);
  return withMeta(result, scene.request.targets?.[target]?.meta);
}

function writeSensor(scene: Scene, solution: Solution, sensor: number): SensorResult<Position> {
  const { id, meta, biasSigma } = scene.sensors[sensor];
  const { mean, covariance } = sensorBelief(scene, sensor, solution.means, solution.covariances);
  const result: SensorResult<Position> = { id: String(id), mean, covariance, ellipse: ellipseOf(covariance) };
  if (biasSigma !== undefined || scene.calibrated?.entries.get(sensor)?.bias !== undefined) {
    result.bias = {
      mean: solution.means.sensors[biasAt(scene.problem.sensors, sensor)] + 0,
      sigma: Math.sqrt(solution.biasVariance[sensor]),
    };
  }
  addCloud(result, scene, solution.clouds?.sensors[sensor]);
  return withMeta(result, meta);
}
