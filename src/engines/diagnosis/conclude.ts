// The final word on every node, from the last diagnosis.
import { addOuter } from '../../math/sym3.ts';
import { copy, copy3, copyOf, floats, integers } from '../../math/arrays.ts';
import { degreesOfFreedom } from '../../model/problem.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import type { Covariances, Positions } from '../estimate.ts';
import { findMovedSensors, isNoiseUnderstated } from './alarms.ts';
import { ALTERNATIVE_PROBABILITY, CLEAR_SEPARATION, type Diagnosis, isAmbiguous } from './diagnosis.ts';
import { isPoorFit } from './fit.ts';
import type { Place } from './modes.ts';

/** A target has the first of these that applies. */
export const STATUSES = ['underdetermined', 'poor_fit', 'ambiguous', 'weak_geometry', 'ok'] as const;
export type Status = (typeof STATUSES)[number];

export interface Conclusion {
  readonly means: Positions;
  readonly covariances: Covariances;
  readonly statuses: Status[];
  /** For each target, the share of the solution in `means`. */
  readonly probability: Float64Array;
  readonly alternatives: ReadonlyMap<number, readonly Place[]>;
  /** Over all located targets and the sensors' priors. */
  readonly chiSquare: number;
  readonly degreesOfFreedom: number;
  /** The targets with no solution in the region. */
  readonly outside: readonly number[];
  /** The targets that have a rival which other noise would have favoured, or a valley. */
  readonly doubtful: readonly number[];
  readonly movedSensors: readonly number[];
  readonly isNoiseUnderstated: boolean;
}

export function conclude(tree: ClusterTree, diagnosis: Diagnosis): Conclusion {
  const { problem, members, estimate } = tree;
  const marginals = tree.marginals();
  const means = copyOf(estimate.targets);
  const covariances = copyOf(marginals.targets);
  const probability = floats(members.length);
  const alternatives = new Map<number, Place[]>();
  const statuses = new Array<Status>(members.length);
  const isMisfit = integers(members.length);
  const outside: number[] = [];
  const doubtful: number[] = [];
  let chiSquare = tree.chiSquare;
  let degrees = 0;

  for (let target = 0; target < members.length; target++) {
    if (problem.surplus[target] < 0) {
      statuses[target] = 'underdetermined';
      continue;
    }
    degrees += degreesOfFreedom(problem, target);
    probability[target] = 1;
    let status: Status = 'ok';
    let ownChiSquare = diagnosis.chiSquare[target];
    const review = diagnosis.reviews.get(target);
    if (review) {
      const { modes, separation } = review;
      if (separation < CLEAR_SEPARATION || modes[0].isWeak) doubtful.push(target);
      const [best, ...others] = modes;
      probability[target] = best.probability;
      if (best.isWeak) status = 'weak_geometry';
      if (isAmbiguous(modes)) {
        status = 'ambiguous';
        alternatives.set(
          target,
          others.filter((mode) => mode.probability > ALTERNATIVE_PROBABILITY),
        );
      }
      if (members[target] === 0 || diagnosis.isElsewhere(target, modes)) {
        chiSquare += best.chiSquare - (members[target] === 1 ? ownChiSquare : 0);
        ownChiSquare = best.chiSquare;
        copy3(best.mean, 0, means, 3 * target);
        copy(best.covariance, 0, covariances, 6 * target, 6);
      } else if (best.isWeak) {
        // The valley's moments, moved from its lowest point to the engine's mean.
        const [x, y, z] = best.mean.map((value, axis) => value - means[3 * target + axis]);
        copy(best.covariance, 0, covariances, 6 * target, 6);
        addOuter(covariances, 6 * target, 1, x, y, z);
      }
    }
    diagnosis.groups?.ofTarget(target)?.coverSag(means, covariances, target);
    const isOutside = problem.region?.rulesOut(means, 3 * target, covariances, 6 * target);
    if (isOutside) outside.push(target);
    if (isPoorFit(problem, target, ownChiSquare)) isMisfit[target] = 1;
    statuses[target] = isOutside || isMisfit[target] === 1 ? 'poor_fit' : status;
  }
  const sensorCovariances = copyOf(marginals.sensors);
  for (let sensor = 0; sensor < problem.sensors.count; sensor++) {
    diagnosis.groups?.ofSensor(sensor)?.coverSag(estimate.sensors, sensorCovariances, sensor);
  }
  return {
    means: { targets: means, sensors: copyOf(estimate.sensors) },
    covariances: { targets: covariances, sensors: sensorCovariances },
    statuses,
    probability,
    alternatives,
    chiSquare: Math.max(0, chiSquare),
    degreesOfFreedom: degrees,
    outside,
    doubtful,
    movedSensors: findMovedSensors(tree),
    isNoiseUnderstated: isNoiseUnderstated(tree, (target) => isMisfit[target] === 1),
  };
}
