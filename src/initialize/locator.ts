import { isPoorFit } from '../graph/goodness-of-fit.ts';
import { Minima } from '../graph/minima.ts';
import { FixedSensors } from '../graph/objective.ts';
import type { Kernel } from '../kernels/kernel.ts';
import { distance, dot, floats, integers, squaredDistance } from '../math/arrays.ts';
import { trace } from '../math/sym3.ts';
import { radiiAway } from '../model/emission.ts';
import type { Linearisation } from '../model/linearisation.ts';
import { mirrorSlackChiSquare } from '../model/private-sensors.ts';
import { degreesOfFreedom, hasOffset, modelOf, NO_POSITION, pathMetres, PRIOR } from '../model/problem.ts';
import { isSpeedUnknown } from '../model/sensors.ts';
import { ClosedForm } from './closed-form.ts';
import { multiStart } from './multi-start.ts';
import { START } from './thresholds.ts';

/** For each sensor, the variance of its position along its worst direction, and that of its offset; then the speed's. */
export interface SensorVariances {
  readonly position: Float64Array;
  readonly bias: Float64Array;
}

/** Finds every plausible position of one target at a time, with no starting guess. */
export class Locator {
  readonly objective: FixedSensors;
  private readonly minima: Minima;
  private readonly closedForm: ClosedForm;
  private readonly rowsAtSensor: Int32Array;

  constructor(
    rows: Linearisation,
    sensorState: Float64Array,
    private readonly kernel?: Kernel,
  ) {
    const { problem } = rows;
    this.objective = new FixedSensors(rows.raw, sensorState, floats(problem.measurements.count));
    this.minima = new Minima(problem.block);
    this.closedForm = new ClosedForm(problem);
    this.rowsAtSensor = integers(problem.sensors.count);
  }

  /**
   * Chooses the target, and adds the sensors' uncertainty to its noise.
   * A sensor on n measurements gives all n the same error;
   * n times its variance on each, taken as independent, never understates that.
   */
  aimAt(target: number, { position: positionVariance, bias: biasVariance }: SensorVariances): void {
    const { rowsAtSensor, objective } = this;
    objective.target = target;
    const { sensors, measurements } = objective.problem;
    const { first, receiver, transmitter, isTimed, rangeMetres, sigmaMetres } = measurements;
    const speedVariance = isSpeedUnknown(sensors)
      ? (first[target + 1] - first[target]) * biasVariance[sensors.count]
      : 0;
    for (let row = first[target]; row < first[target + 1]; row++) {
      rowsAtSensor[receiver[row]]++;
      if (transmitter[row] !== receiver[row]) rowsAtSensor[transmitter[row]]++;
    }
    for (let row = first[target]; row < first[target + 1]; row++) {
      let variance = rowsAtSensor[receiver[row]] * positionVariance[receiver[row]];
      if (transmitter[row] !== receiver[row]) {
        variance += rowsAtSensor[transmitter[row]] * positionVariance[transmitter[row]];
      }
      const gain = modelOf(measurements, row).sensorGain;
      objective.weight[row] =
        1 /
        (sigmaMetres[row] * sigmaMetres[row] +
          gain * gain * variance +
          isTimed[row] * speedVariance * rangeMetres[row] * rangeMetres[row] +
          rowsAtSensor[receiver[row]] * biasVariance[receiver[row]]);
    }
    for (let row = first[target]; row < first[target + 1]; row++) {
      rowsAtSensor[receiver[row]] = rowsAtSensor[transmitter[row]] = 0;
    }
  }

  /**
   * The result has at least one minimum and is valid until the next call. Unless `isThorough`, it may
   * lack the best one.
   */
  locate(isThorough = true): Minima {
    const { objective, minima } = this;
    const { target, sensorState, weight, rows } = objective;
    minima.clear();
    if (this.kernel?.locate(target, sensorState, weight, isThorough, () => minima.append()))
      rows.countWork(target);
    else this.search(target, isThorough);
    minima.dropMisfits(objective);
    return minima;
  }

  private search(target: number, isThorough: boolean): void {
    const { objective, closedForm, minima } = this;
    const { given, position } = objective.problem.targets;
    if (given[target] !== NO_POSITION) this.descendFrom(position, 3 * target);
    closedForm.begin(objective);
    if (this.findsOnlyMinimum(target) && minima.list[0].isInRegion) return;
    closedForm.findRoots();
    for (let i = 0; i < closedForm.count; i++) this.descendFrom(closedForm.points, 3 * i);
    if ((isThorough || minima.count === 0) && !this.isTrusted(target)) multiStart(objective, minima);
  }

  private descendFrom(positions: Float64Array, at: number): void {
    this.minima.descendFrom(this.objective, START.toleranceSigmas, positions, at, 3);
  }

  /**
   * Any other good fit lies within a few spreads of the linear solution. It also lies at least γ·d from the
   * first, for only over that length can ranges to sensors d away curve as much as their least slope γ.
   */
  private findsOnlyMinimum(target: number): boolean {
    const { objective, closedForm, minima } = this;
    const { problem, weight } = objective;
    const { block } = problem;
    const { linear, spreadMetres } = closedForm;
    // The equations take the errors of many private sensors for relief in the array.
    if (spreadMetres === Infinity || mirrorSlackChiSquare(problem, target) > 0) return false;
    const nearestMetres = this.nearestSensorMetres(target, linear);
    if (spreadMetres > nearestMetres) return false;
    this.descendFrom(linear, 0);
    // The spread of time differences grows with the distance, so it rules out nothing far away.
    if (hasOffset(problem, target)) return false;
    if (START.leastSpreads * spreadMetres > nearestMetres) return false;
    if (minima.count !== 1 || !block.tryFactor(minima.list[0].information, 0, 0)) return false;
    let weights = 0;
    for (let row = problem.measurements.first[target]; row < problem.measurements.first[target + 1]; row++)
      weights += weight[row];
    const leastSlope = 1 / Math.sqrt(weights * dot(block.root, 0, block.root, 0, block.packedSize));
    const spreads =
      START.leastSpreads + Math.sqrt(Math.max(0, minima.lowestChiSquare - degreesOfFreedom(problem, target)));
    return spreads * spreadMetres < leastSlope * nearestMetres;
  }

  /** Whether the starts so far can be taken to have found every minimum. */
  private isTrusted(target: number): boolean {
    const { closedForm, minima } = this;
    const { problem } = this.objective;
    const { given, covariance } = problem.targets;
    const lowest = minima.lowestChiSquareInRegion;
    if (lowest === Infinity || isPoorFit(problem, target, lowest, START.suspectPValue)) return false;
    const clearMetres = this.nearestSensorMetres(target, minima.list[0].point) / START.clearanceSigmas;
    // The equations of time differences are weighted for a target within the array.
    const lineSigmaMetres =
      (1 + radiiAway(problem, target, minima.list[0].point)) * closedForm.lineSigmaMetres;
    if (closedForm.count > 0 && lineSigmaMetres < clearMetres) return true;
    if (hasOffset(problem, target)) return false;
    const priorMetres = given[target] === PRIOR ? Math.sqrt(trace(covariance, 6 * target)) : Infinity;
    return (
      priorMetres < clearMetres && START.clearanceSigmas * priorMetres < this.thinnestEllipseMetres(target)
    );
  }

  /** The least semi-minor axis. Near a baseline, a prior can take in both sides of a range's ellipse. */
  private thinnestEllipseMetres(target: number): number {
    const { problem, sensorState } = this.objective;
    const { measurements } = problem;
    let least = Infinity;
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++) {
      const baseline = distance(
        sensorState,
        3 * measurements.receiver[row],
        sensorState,
        3 * measurements.transmitter[row],
      );
      least = Math.min(least, pathMetres(problem, row, sensorState) ** 2 - baseline ** 2);
    }
    return Math.sqrt(Math.max(0, least)) / 2;
  }

  private nearestSensorMetres(target: number, point: Float64Array): number {
    const { problem, sensorState } = this.objective;
    const { first, receiver, transmitter } = problem.measurements;
    let nearest = Infinity;
    for (let row = first[target]; row < first[target + 1]; row++) {
      nearest = Math.min(nearest, squaredDistance(point, 0, sensorState, 3 * receiver[row]));
      if (row === first[target] || transmitter[row] !== transmitter[row - 1])
        nearest = Math.min(nearest, squaredDistance(point, 0, sensorState, 3 * transmitter[row]));
    }
    return Math.sqrt(nearest);
  }
}
