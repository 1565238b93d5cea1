import { addMotionInformation, EXACT_VARIANCE_SHARE, whitenMotions } from '../graph/calibration-motions.ts';
import { beginWithPrior } from '../graph/objective.ts';
import { copy3, floats } from '../math/arrays.ts';
import { Quadratic } from '../math/quadratic.ts';
import { addPriorOnMotion, FREEDOMS } from '../math/rigid.ts';
import { trace } from '../math/sym3.ts';
import type { Positions } from '../model/estimate.ts';
import type { Problem } from '../model/problem.ts';

/** Uncertain sensors that located targets join, with the exact ones that those targets use. */
export interface Component {
  /** An exact one, which components may share, can be listed more than once. */
  readonly sensors: number[];
  readonly anchoredTargets: number[];
}

/**
 * The lower triangle of F = Σ Aᵀ (prior)⁻¹ A, the priors' information on a rigid motion of the component. Writes
 * `centre`: an exact sensor if there is one, which rules out shifts without rounding.
 */
export function gaugeInformation(
  problem: Problem,
  means: Positions,
  component: Component,
  centre: Float64Array,
): Float64Array {
  const { dim, block, positionBlock, sensors, cluster } = problem;
  const freedoms = FREEDOMS[dim];
  const size = freedoms.length;
  const information = floats(size * size);
  let exactVariance = 0;
  let pivot = -1;
  for (const sensor of component.sensors) {
    exactVariance = Math.max(exactVariance, EXACT_VARIANCE_SHARE * trace(sensors.covariance, 6 * sensor));
    if (cluster.sensorColumn[sensor] < 0) pivot = sensor;
  }
  if (pivot >= 0) copy3(means.sensors, 3 * pivot, centre, 0);
  const spatial = dim === 3 ? information : floats(36);
  for (let axis = 0; axis < dim && pivot >= 0; axis++) spatial[7 * axis] = 1e20 / exactVariance;

  const { joint, covariance } = sensors;
  const calibrated = joint && new Set(joint.coordinate);
  const prior = new Quadratic(block);
  for (const sensor of component.sensors) {
    if (calibrated?.has(3 * sensor)) continue;
    if (
      !positionBlock.tryFactor(covariance, 6 * sensor, 0) &&
      !positionBlock.tryFactor(covariance, 6 * sensor, exactVariance)
    )
      continue;
    positionBlock.sandwich(positionBlock.root, 0, positionBlock.identity, prior.information, 0);
    addPriorOnMotion(prior.information, means.sensors, 3 * sensor, centre, spatial);
  }
  for (const target of component.anchoredTargets) {
    beginWithPrior(problem, target, prior.at(means.targets, block.size * target));
    addPriorOnMotion(prior.information, prior.point, 0, centre, spatial);
  }
  for (let i = 0; i < size && dim === 2; i++)
    for (let j = 0; j <= i; j++) information[i * size + j] = spatial[6 * freedoms[i] + freedoms[j]];
  if (joint)
    addMotionInformation(
      whitenMotions(problem, joint, (sensor) => component.sensors.includes(sensor), centre),
      information,
    );
  return information;
}
