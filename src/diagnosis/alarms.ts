// Signs that the request as a whole misdescribes the world.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { copyOf } from '../math/arrays.ts';
import { Axes } from '../math/axes.ts';
import { isImprobable } from '../math/chi-square.ts';
import { degreesOfFreedom } from '../model/problem.ts';
import { biasAt } from '../model/sensors.ts';
import { ALARMS } from './thresholds.ts';

/** The sensors that are much further from their stated positions, or offsets, than their priors allow. */
export function findMovedSensors({ problem, estimate, priorCost }: FactorGraph): number[] {
  const { dim, sensors, cluster } = problem;
  const moved: number[] = [];
  // No sensor's own χ² exceeds that of all together.
  if (!isImprobable(priorCost, 1, ALARMS.pValue)) return moved;
  for (let sensor = 0; sensor < sensors.count; sensor++) {
    const at = biasAt(sensors, sensor);
    const ofBias =
      (estimate.sensors[at] - sensors.position[at]) ** 2 / (sensors.biasVariance[sensor] || Infinity);
    const ofPosition =
      cluster.sensorColumn[sensor] < 0
        ? 0
        : new Axes(problem.positionBlock, copyOf(sensors.covariance, 6 * sensor, 6)).squaredMahalanobis(
            copyOf(sensors.position, 3 * sensor, 3),
            estimate.sensors,
            3 * sensor,
          );
    if (isImprobable(ofPosition, dim, ALARMS.pValue) || isImprobable(ofBias, 1, ALARMS.pValue))
      moved.push(sensor);
  }
  return moved;
}

/** Tests the χ² of the targets that fit. A few poor fits are left out of it, but a majority is a sign in itself. */
export function isNoiseUnderstated(graph: FactorGraph, isPoor: Int32Array): boolean {
  const { problem, active, messages } = graph;
  let chiSquare = graph.priorCost;
  let degrees = 0;
  let poor = 0;
  for (let target = 0; target < active.length; target++) {
    if (isPoor[target] === 1) poor++;
    else if (active[target] === 1) {
      chiSquare += messages.chiSquare[target];
      degrees += degreesOfFreedom(problem, target);
    }
  }
  if (poor >= ALARMS.leastPoorMajority && 2 * poor > active.length) return true;
  return (
    degrees > 0 &&
    chiSquare > ALARMS.notableVarianceRatio * degrees &&
    isImprobable(chiSquare, degrees, ALARMS.pValue)
  );
}
