import type { FactorGraph } from '../graph/factor-graph.ts';
import { FreeSensors } from '../graph/free-sensors.ts';
import { leaveOneOut } from '../graph/leave-one-out.ts';
import { FixedSensors, type Objective } from '../graph/objective.ts';
import { Locator, type SensorVariances } from '../initialize/locator.ts';
import { priorVariancesOf } from '../initialize/start.ts';
import type { LocalSensors } from '../kernels/kernel.ts';
import { copyOf, floats } from '../math/arrays.ts';
import { packFrom } from '../math/sym3.ts';
import { degreesOfFreedom, isAnchored, isCoupled, type Problem } from '../model/problem.ts';
import { biasAt, isSpeedUnknown, speedAt } from '../model/sensors.ts';
import type { Gauge } from './gauge.ts';
import { MODES } from './thresholds.ts';

/** Whether an unknown speed could use up a target's only spare range. */
export function mayMeetAtOtherSpeed(problem: Problem, target: number): boolean {
  return (
    isSpeedUnknown(problem.sensors) && isCoupled(problem, target) && degreesOfFreedom(problem, target) <= 1
  );
}

/** One target at a time, against the leave-one-out posterior of its sensors. */
export class TargetView {
  /** Its objective holds the sensors still, and adds their uncertainty to the noise. */
  readonly locator: Locator;
  readonly variances: SensorVariances;
  /** The sensors' state as the exact objective moves it. */
  private readonly moving: Float64Array;

  constructor(private readonly graph: FactorGraph) {
    const { position } = graph.problem.sensors;
    const priors = priorVariancesOf(graph.problem);
    this.variances = { position: priors.position, bias: copyOf(priors.bias) };
    this.locator = new Locator(graph.rows, copyOf(position), graph.kernel);
    this.moving = copyOf(position);
  }

  /** The target's exact χ², and the gauge that was taken out of it, which is to be added to any covariance. */
  aimAt(target: number, sceneGauge: Gauge | undefined): { objective: Objective; gauge: Gauge | undefined } {
    const { problem, rows, kernel, estimate } = this.graph;
    const sensors = leaveOneOut(this.graph, target);
    // A target with a prior of its own does not move with the scene.
    const gauge = isAnchored(problem, target) ? undefined : sceneGauge;
    gauge?.removeFrom(sensors, estimate.sensors);
    this.adopt(sensors);
    this.locator.aimAt(target, this.variances);
    const objective =
      sensors.size === 0
        ? new FixedSensors(rows, this.moving, problem.measurements.weight, target)
        : new FreeSensors(rows, target, sensors, this.moving, kernel);
    return { objective, gauge };
  }

  /** After `aimAt`. Ranges with little to spare can meet elsewhere at another speed, so this tries several. */
  locateAtOtherSpeeds(target: number): Float64Array[] {
    const { locator, variances } = this;
    const { problem } = this.graph;
    if (!mayMeetAtOtherSpeed(problem, target)) return [];
    const { sensors } = problem;
    const state = locator.objective.sensorState;
    const [mean, variance] = [state[speedAt(sensors)], variances.bias[sensors.count]];
    variances.bias[sensors.count] = 0;
    locator.aimAt(target, variances);
    const points = MODES.speedSigmas.flatMap((sigmas) => {
      state[speedAt(sensors)] = mean + sigmas * Math.sqrt(variance);
      return locator.locate(false).found.map(({ point }) => copyOf(point));
    });
    state[speedAt(sensors)] = mean;
    variances.bias[sensors.count] = variance;
    locator.aimAt(target, variances);
    return points;
  }

  private adopt({ size, positionSize, coordinate, mean, covariance }: LocalSensors): void {
    const { dim, positionBlock, sensors } = this.graph.problem;
    const packed = floats(6);
    for (let i = 0; i < size; i++) this.locator.objective.sensorState[coordinate[i]] = mean[i];
    for (let first = 0; first < positionSize; first += dim) {
      packFrom(covariance, size, first, dim, packed, 0);
      this.variances.position[coordinate[first] / 3] = positionBlock.largestEigenvalue(packed, 0);
    }
    for (let i = positionSize; i < size; i++)
      this.variances.bias[coordinate[i] - biasAt(sensors, 0)] = Math.max(0, covariance[i * size + i]);
  }
}
