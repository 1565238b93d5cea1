import type { FactorGraph } from '../graph/factor-graph.ts';
import { Minima } from '../graph/minima.ts';
import { copyOf, squaredDistance } from '../math/arrays.ts';
import { isImprobable } from '../math/chi-square.ts';
import { applyFloor, isAlternative } from '../math/mixture.ts';
import { BY_RECEIVER, BY_TRANSMITTER, VALUE } from '../model/measurements/model.ts';
import { isCoupled, measurementCount } from '../model/problem.ts';
import type { Gauge } from './gauge.ts';
import { type Mode, weighModes } from './modes.ts';
import { TargetView } from './target-view.ts';
import { MODES } from './thresholds.ts';

export interface TargetModes {
  readonly target: number;
  /** Most probable first. */
  readonly modes: Mode[];
  /** In χ²: how far the nearest rival's ranges are from the best mode's, whatever the noise did. */
  readonly separation: number;
}

export function isAmbiguous({ modes }: TargetModes): boolean {
  return modes.length > 1 && isAlternative(modes[1]);
}

/** Whether other noise could have made a rival the best. */
export function hasCloseRival({ separation }: TargetModes): boolean {
  return separation < MODES.clearSeparation;
}

/** Locates one target afresh, against what the priors and all the other targets say about its sensors. */
export class ModeSearch {
  private readonly view: TargetView;
  private readonly minima: Minima;

  constructor(private readonly graph: FactorGraph) {
    this.view = new TargetView(graph);
    this.minima = new Minima(graph.problem.block);
  }

  findModes(target: number, sceneGauge: Gauge | undefined): TargetModes {
    const { minima, view } = this;
    const { problem, estimate } = this.graph;
    const { objective, gauge } = view.aimAt(target, sceneGauge);
    const atOtherSpeeds = view.locateAtOtherSpeeds(target);
    const approximate = view.locator.locate();
    minima.clear();
    minima.descendFrom(objective, MODES.toleranceSigmas, estimate.targets, problem.block.size * target);
    for (const { point } of approximate.found) minima.descendFrom(objective, MODES.toleranceSigmas, point);
    for (const point of atOtherSpeeds) minima.descendFrom(objective, MODES.toleranceSigmas, point);
    minima.dropMisfits(objective);
    // Where the noise is many orders below the sensors' uncertainty, rounding can defeat the exact objective.
    const isExact = minima.lowestChiSquare >= 0 && minima.count > 0;
    const modes = isExact ? weighModes(objective, minima) : weighModes(view.locator.objective, approximate);
    for (const { mean, covariance, fan } of modes) gauge?.addCovariance(mean, 0, covariance, fan);
    let separation = Infinity;
    for (const rival of isCoupled(problem, target) || problem.sensors.withPrivate ? modes.slice(1) : []) {
      const { byRanges, bySensors } = this.compare(target, modes[0], rival);
      separation = Math.min(separation, byRanges);
      if (
        rival === modes[1] &&
        !isImprobable(bySensors, measurementCount(problem, target), MODES.mirrorPValue)
      )
        applyFloor(modes[0], rival);
    }
    return { target, modes, separation };
  }

  /**
   * How far two modes' ranges differ, as χ²: against all their uncertainty, and against what the sensors' errors alone
   * would make of exact mirror images. Sensors that truly stand in a line are stated a little off it, and that must
   * not decide the side.
   */
  private compare(target: number, best: Mode, rival: Mode) {
    const { problem } = this.graph;
    const { locator, variances } = this.view;
    const { rows, weight, sensorState } = locator.objective;
    const { receiver, transmitter } = problem.measurements;
    rows.predict(target, best.mean, 0, sensorState);
    const atBest = copyOf(rows.values, 0, rows.at(rows.end));
    const squaredChange = (at: number) => squaredDistance(rows.values, at, atBest, at);
    rows.predict(target, rival.mean, 0, sensorState);
    const sums = { byRanges: 0, bySensors: 0 };
    for (let row = rows.first; row < rows.end; row++) {
      const at = rows.at(row);
      const square = (rows.values[at + VALUE] - atBest[at + VALUE]) ** 2;
      const variance =
        variances.position[receiver[row]] * squaredChange(at + BY_RECEIVER) +
        variances.position[transmitter[row]] * squaredChange(at + BY_TRANSMITTER);
      sums.byRanges += weight[row] * square;
      sums.bySensors += square / (variance + MODES.mirrorNoiseShare / weight[row]);
    }
    return sums;
  }
}
