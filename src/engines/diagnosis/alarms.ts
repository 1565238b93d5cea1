// Signs that the request as a whole misdescribes the world.
import { copyOf } from '../../math/arrays.ts';
import { Axes } from '../../math/axes.ts';
import { isImprobable } from '../../math/chi-square.ts';
import { biasAt, degreesOfFreedom } from '../../model/problem.ts';
import type { ClusterTree } from '../cluster/tree.ts';

/** An alarm must stay silent over a long run of sound requests. */
const ALARM_P_VALUE = 1e-6;
/** Of χ² over its degrees of freedom: less would be certain on a large request, and yet harmless. */
const NOTABLE_VARIANCE_RATIO = 1.2;
const LEAST_POOR_MAJORITY = 5;

/** The sensors that are much further from their stated positions, or offsets, than their priors allow. */
export function findMovedSensors({ problem, estimate, priorCost }: ClusterTree): number[] {
  const { dim, sensors, cluster } = problem;
  const moved: number[] = [];
  // No sensor's own χ² exceeds that of all together.
  if (!isImprobable(priorCost, 1, ALARM_P_VALUE)) return moved;
  for (let sensor = 0; sensor < sensors.count; sensor++) {
    const at = biasAt(sensors, sensor);
    const ofBias =
      (estimate.sensors[at] - sensors.position[at]) ** 2 / (sensors.biasVariance[sensor] || Infinity);
    const ofPosition =
      cluster.sensorColumn[sensor] < 0
        ? 0
        : new Axes(copyOf(sensors.covariance, 6 * sensor, 6), dim).squaredSigmas(
            copyOf(sensors.position, 3 * sensor, 3),
            estimate.sensors,
            3 * sensor,
          );
    if (isImprobable(ofPosition, dim, ALARM_P_VALUE) || isImprobable(ofBias, 1, ALARM_P_VALUE))
      moved.push(sensor);
  }
  return moved;
}

/** A few poor fits are those targets' own affair, and are left out; a majority of them is not. */
export function isNoiseUnderstated(tree: ClusterTree, isPoor: (target: number) => boolean): boolean {
  const { problem, members, messages } = tree;
  let chiSquare = tree.priorCost;
  let degrees = 0;
  let poor = 0;
  for (let target = 0; target < members.length; target++) {
    if (isPoor(target)) poor++;
    else if (members[target] === 1) {
      chiSquare += messages.chiSquare[target];
      degrees += degreesOfFreedom(problem, target);
    }
  }
  if (poor >= LEAST_POOR_MAJORITY && 2 * poor > members.length) return true;
  return (
    degrees > 0 &&
    chiSquare > NOTABLE_VARIANCE_RATIO * degrees &&
    isImprobable(chiSquare, degrees, ALARM_P_VALUE)
  );
}
