// Every node's marginal and every target's status, from a finished diagnosis.
import { isPoorFit } from '../graph/goodness-of-fit.ts';
import { sensorPosterior } from '../graph/sensor-posterior.ts';
import { copyOf, floats, integers } from '../math/arrays.ts';
import type { Block } from '../math/block.ts';
import { isAlternative, type MixtureComponent } from '../math/mixture.ts';
import type { Covariances, Positions } from '../model/estimate.ts';
import { degreesOfFreedom } from '../model/problem.ts';
import { findMovedSensors, isNoiseUnderstated } from './alarms.ts';
import type { Diagnosis } from './diagnosis.ts';
import { hasCloseRival, isAmbiguous } from './mode-search.ts';

/** A target has the first of these that applies. */
export const STATUSES = ['underdetermined', 'poor_fit', 'ambiguous', 'weak_geometry', 'ok'] as const;
export type Status = (typeof STATUSES)[number];

export interface Conclusion {
  readonly means: Positions;
  readonly covariances: Covariances;
  /** Of each receiver's offset, and then of the speed's relative error. */
  readonly biasVariance: Float64Array;
  readonly statuses: Status[];
  /** For each target, that of the solution in `means`. */
  readonly probability: Float64Array;
  readonly alternatives: Map<number, readonly MixtureComponent[]>;
  /** Over all located targets and the sensors' priors. */
  readonly chiSquare: number;
  readonly degreesOfFreedom: number;
  /** The targets with no solution in the region. */
  readonly outside: readonly number[];
  /** The targets that have a close rival or a valley. */
  readonly nonGaussian: number[];
  /** The targets whose time differences bound no distance. */
  readonly bearingOnly: readonly number[];
  readonly movedSensors: readonly number[];
  readonly isNoiseUnderstated: boolean;
}

export function conclude(diagnosis: Diagnosis): Conclusion {
  const { graph, components } = diagnosis;
  const { problem, active, estimate } = graph;
  const { block } = problem;
  const marginals = graph.marginals();
  const means = copyOf(estimate.targets);
  const covariances = copyOf(marginals.targets);
  const probability = floats(active.length);
  const alternatives = new Map<number, MixtureComponent[]>();
  const statuses = new Array<Status>(active.length);
  const isMisfit = integers(active.length);
  const outside: number[] = [];
  const nonGaussian: number[] = [];
  const bearingOnly: number[] = [];
  let chiSquare = graph.chiSquare;
  let degrees = 0;

  for (let target = 0; target < active.length; target++) {
    let status: Status = (statuses[target] = problem.redundancy[target] < 0 ? 'underdetermined' : 'ok');
    if (status === 'underdetermined') continue;
    const meanAt = block.size * target;
    const covarianceAt = block.packedSize * target;
    degrees += degreesOfFreedom(problem, target);
    let ownChiSquare = diagnosis.chiSquare[target];
    const found = diagnosis.modes.get(target);
    probability[target] = found?.modes[0].probability ?? 1;
    if (found) {
      const [best, ...others] = found.modes;
      const isWeak = best.valleys.length > 0;
      if (isWeak || hasCloseRival(found)) nonGaussian.push(target);
      if (best.isBearingOnly) bearingOnly.push(target);
      status = isAmbiguous(found) ? 'ambiguous' : isWeak ? 'weak_geometry' : 'ok';
      if (status === 'ambiguous') alternatives.set(target, others.filter(isAlternative));
      const isAtMode = active[target] === 0 || diagnosis.isInLesserMode(found);
      if (isAtMode) {
        chiSquare += best.chiSquare - (active[target] === 1 ? ownChiSquare : 0);
        ownChiSquare = best.chiSquare;
        means.set(best.mean, meanAt);
      }
      if (isAtMode || isWeak) {
        // The mode's moments, taken about the mean that is reported.
        covariances.set(best.covariance, covarianceAt);
        block.addOuter(covariances, covarianceAt, 1, block.difference(best.mean, 0, means, meanAt), 0);
      }
    }
    components.gaugeOfTarget(target)?.addSecondOrder(means, meanAt, covariances, covarianceAt);
    const isOutside = problem.region?.rulesOut(means, meanAt, covariances, covarianceAt);
    if (isOutside) outside.push(target);
    if (isPoorFit(problem, target, ownChiSquare)) isMisfit[target] = 1;
    statuses[target] = isOutside || isMisfit[target] === 1 ? 'poor_fit' : status;
  }
  const sensors = sensorPosterior(graph, (target) => statuses[target] === 'ok');
  for (let sensor = 0; sensor < problem.sensors.count; sensor++)
    components
      .gaugeOfSensor(sensor)
      ?.addSecondOrder(estimate.sensors, 3 * sensor, sensors.covariance, 6 * sensor);
  return {
    means: { targets: means, sensors: sensors.state },
    covariances: { targets: covariances, sensors: sensors.covariance },
    biasVariance: sensors.biasVariance,
    statuses,
    probability,
    alternatives,
    chiSquare: Math.max(0, chiSquare),
    degreesOfFreedom: degrees,
    outside,
    nonGaussian,
    bearingOnly: bearingOnly.filter((target) => isMisfit[target] === 0),
    movedSensors: findMovedSensors(graph),
    isNoiseUnderstated: isNoiseUnderstated(graph, isMisfit),
  };
}

/** A copy of a target's solutions, with the reported one first. */
export function mixtureOf(
  { size, packedSize }: Block,
  conclusion: Conclusion,
  target: number,
): MixtureComponent[] {
  const reported = {
    mean: copyOf(conclusion.means.targets, size * target, size),
    covariance: copyOf(conclusion.covariances.targets, packedSize * target, packedSize),
    probability: conclusion.probability[target],
  };
  const others = conclusion.alternatives.get(target) ?? [];
  return [reported, ...others.map((other) => ({ ...other, covariance: copyOf(other.covariance) }))];
}

/** Puts a reduced mixture in their place. */
export function reportMixture(
  conclusion: Conclusion,
  target: number,
  [best, ...others]: readonly MixtureComponent[],
): void {
  conclusion.means.targets.set(best.mean, best.mean.length * target);
  conclusion.covariances.targets.set(best.covariance, best.covariance.length * target);
  conclusion.probability[target] = Math.min(1, best.probability);
  if (others.length === 0) return;
  conclusion.alternatives.set(target, others);
  if (conclusion.statuses[target] !== 'poor_fit') conclusion.statuses[target] = 'ambiguous';
}
