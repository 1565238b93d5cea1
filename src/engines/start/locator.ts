import { distance, floats, integers } from '../../math/arrays.ts';
import { isImprobable } from '../../math/chi-square.ts';
import { trace } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import { degreesOfFreedom, NO_POSITION, pathMetres, PRIOR, type Problem } from '../../model/problem.ts';
import { RANGE_MODELS } from '../../model/ranges/index.ts';
import type { Region } from '../../model/region.ts';
import { FixedSensors } from '../target/fixed-sensors.ts';
import { Minima } from '../target/minima.ts';
import { ClosedForm } from './closed-form.ts';
import { search } from './search.ts';

/** In standard deviations. */
const TOLERANCE = 0.03;
/** A best fit rarer than this suggests that a better one was missed. */
const SUSPECT_P_VALUE = 0.01;
/**
 * The starts are trusted if they are this many of their own standard deviations from every sensor.
 * Nearer than that the closed form begins to miss minima that a search finds.
 */
const CLEARANCE = 2;

const minima = new Minima();

export interface SensorDoubt {
  /** For each sensor, along its worst direction. */
  readonly positionVariance: Float64Array;
  readonly biasVariance: Float64Array;
}

/** Finds every plausible position of one target at a time, with no starting guess. */
export class Locator {
  readonly objective: FixedSensors;
  private readonly closedForm: ClosedForm;
  private readonly linksAtSensor: Int32Array;

  constructor(problem: Problem, rows: LinkRows, sensorPositions: Float64Array) {
    this.objective = new FixedSensors(problem, rows, sensorPositions, floats(problem.links.count));
    this.closedForm = new ClosedForm(problem);
    this.linksAtSensor = integers(problem.sensors.count);
  }

  aimAt(target: number, doubt: SensorDoubt): void {
    this.objective.target = target;
    this.widenNoise(target, doubt);
  }

  /**
   * The result has at least one minimum and is valid until the next call. Unless `isThorough`, it may
   * lack the best one.
   */
  locate(isThorough = true): Minima {
    const { objective, closedForm } = this;
    const { problem, target } = objective;
    const { given, position, covariance } = problem.targets;
    minima.clear();
    if (given[target] !== NO_POSITION) minima.descendFrom(objective, position, 3 * target, TOLERANCE);
    closedForm.solve(objective);
    for (let i = 0; i < closedForm.count; i++)
      minima.descendFrom(objective, closedForm.points, 3 * i, TOLERANCE);

    if (!isThorough && minima.count > 0) return minima;
    const blurMetres = closedForm.count > 0 ? closedForm.blurMetres : Infinity;
    const priorMetres = given[target] === PRIOR ? Math.sqrt(trace(covariance, 6 * target)) : Infinity;
    const clearMetres =
      minima.count > 0 ? this.nearestSensorMetres(target, minima.list[0].point) / CLEARANCE : 0;
    const trusted =
      (blurMetres < clearMetres ||
        (priorMetres < clearMetres && CLEARANCE * priorMetres < this.thinnestEllipseMetres(target))) &&
      !isImprobable(minima.lowestChiSquare, Math.max(1, degreesOfFreedom(problem, target)), SUSPECT_P_VALUE);
    if (!trusted || (problem.region && !this.hasMinimumIn(problem.region)))
      search(objective, minima, TOLERANCE);
    return minima;
  }

  private hasMinimumIn(region: Region): boolean {
    return minima.list.some(({ point }, index) => index < minima.count && region.contains(point, 0));
  }

  /**
   * Adds the sensors' uncertainty to the noise. A sensor on n links gives all n the same error;
   * n times its variance on each, taken as independent, never understates that.
   */
  private widenNoise(target: number, { positionVariance, biasVariance }: SensorDoubt): void {
    const { linksAtSensor, objective } = this;
    const { first, receiver, transmitter, model, sigmaMetres } = objective.problem.links;
    for (let link = first[target]; link < first[target + 1]; link++) {
      linksAtSensor[receiver[link]]++;
      if (transmitter[link] !== receiver[link]) linksAtSensor[transmitter[link]]++;
    }
    for (let link = first[target]; link < first[target + 1]; link++) {
      let variance = linksAtSensor[receiver[link]] * positionVariance[receiver[link]];
      if (transmitter[link] !== receiver[link]) {
        variance += linksAtSensor[transmitter[link]] * positionVariance[transmitter[link]];
      }
      const gain = RANGE_MODELS[model[link]].sensorGain;
      objective.weight[link] =
        1 /
        (sigmaMetres[link] * sigmaMetres[link] +
          gain * gain * variance +
          linksAtSensor[receiver[link]] * biasVariance[receiver[link]]);
    }
    for (let link = first[target]; link < first[target + 1]; link++) {
      linksAtSensor[receiver[link]] = linksAtSensor[transmitter[link]] = 0;
    }
  }

  /** The least semi-minor axis. Near a baseline, a prior can take in both sides of a range's ellipse. */
  private thinnestEllipseMetres(target: number): number {
    const { problem, sensorPositions } = this.objective;
    const { links } = problem;
    let least = Infinity;
    for (let link = links.first[target]; link < links.first[target + 1]; link++) {
      const baseline = distance(
        sensorPositions,
        3 * links.receiver[link],
        sensorPositions,
        3 * links.transmitter[link],
      );
      least = Math.min(least, pathMetres(links, link, sensorPositions) ** 2 - baseline ** 2);
    }
    return Math.sqrt(Math.max(0, least)) / 2;
  }

  private nearestSensorMetres(target: number, point: Float64Array): number {
    const { problem, sensorPositions } = this.objective;
    const { first, receiver, transmitter } = problem.links;
    let nearest = Infinity;
    for (let link = first[target]; link < first[target + 1]; link++) {
      nearest = Math.min(
        nearest,
        distance(point, 0, sensorPositions, 3 * receiver[link]),
        distance(point, 0, sensorPositions, 3 * transmitter[link]),
      );
    }
    return nearest;
  }
}
