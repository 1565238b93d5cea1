// One target's χ² as a function of its block.
import { clear, copy, distance, dot3 } from '../math/arrays.ts';
import { packedAt } from '../math/block.ts';
import type { Quadratic } from '../math/quadratic.ts';
import { PACKED } from '../math/sym3.ts';
import { HORIZON, OFFSET } from '../model/emission.ts';
import type { Linearisation } from '../model/linearisation.ts';
import { BY_TARGET, TARGET_RECEIVER, TARGET_TRANSMITTER, VALUE } from '../model/measurements/model.ts';
import {
  type Apertures,
  hasAltitude,
  hasOffset,
  measurementCount,
  PRIOR,
  type Problem,
} from '../model/problem.ts';

export interface Objective {
  readonly problem: Problem;
  readonly target: number;
  /** The sensors' state, as it was for the last `evaluate`. */
  readonly sensorState: Float64Array;
  /** Writes the quadratic model about `model.point`, with the Gauss-Newton information. */
  evaluate(model: Quadratic): void;
  /** Writes the model too, and adds to its information what Gauss-Newton leaves out of the Hessian. */
  evaluateHessian(model: Quadratic): void;
}

/** With the sensors held where they are. One instance serves every target in turn. */
export class FixedSensors implements Objective {
  readonly problem: Problem;

  /** `weight` is 1 / variance of each measurement. */
  constructor(
    readonly rows: Linearisation,
    readonly sensorState: Float64Array,
    readonly weight = rows.problem.measurements.weight,
    public target = 0,
  ) {
    this.problem = rows.problem;
  }

  evaluate(model: Quadratic): void {
    const { rows, weight } = this;
    const { values, stride } = rows;
    const { rangeMetres } = this.problem.measurements;
    beginWithPrior(this.problem, this.target, model);
    rows.predict(this.target, model.point, 0, this.sensorState);
    model.logNoiseVolume = rows.logNoiseVolume;
    for (let row = rows.first, end = rows.end, at = 0; row < end; row++, at += stride)
      model.addResidual(weight[row], rangeMetres[row] - values[at + VALUE], values, at + BY_TARGET);
  }

  evaluateHessian(model: Quadratic): void {
    this.evaluate(model);
    addCurvature(this.rows, this.weight, model.information);
  }
}

/** Starts a quadratic model about its point with the target's priors, if it has any. */
export function beginWithPrior(problem: Problem, target: number, model: Quadratic): void {
  const { targets, priorInformation, positionBlock, block } = problem;
  model.clear();
  if (targets.given[target] === PRIOR) {
    const offset = positionBlock.difference(targets.position, 3 * target, model.point, 0);
    copy(priorInformation, 6 * target, model.information, 0, 6);
    for (let i = 0; i < 9; i++)
      model.gradient[Math.floor(i / 3)] += model.information[PACKED[i]] * offset[i % 3];
    model.chiSquare = dot3(model.gradient, 0, offset, 0);
  }
  if (problem.apertures) confineOffset(problem, problem.apertures, target, model);
  if (!targets.altitudes || !hasAltitude(problem, target)) return;
  const up = block.vector;
  clear(up, 0, block.size);
  const residual = targets.altitudes.meanMetres[target] - problem.frame.heightMetres(model.point, 0, up);
  model.addResidual(problem.altitudeWeight[target], residual, up, 0);
}

/** Holds the spare coordinate of a target with no offset at zero, and one that has an offset within about its horizon. */
function confineOffset(problem: Problem, { centre }: Apertures, target: number, model: Quadratic): void {
  const { block, measurements, reachMetres, targets } = problem;
  const slope = block.vector.fill(0);
  if (!hasOffset(problem, target)) {
    const sigmaMetres =
      measurementCount(problem, target) > 0
        ? measurements.sigmaMetres[measurements.first[target]]
        : reachMetres[target];
    slope[OFFSET] = 1;
    return model.addResidual(1 / sigmaMetres ** 2, -model.point[OFFSET], slope, 0);
  }
  const horizonMetres = reachMetres[target];
  const awayMetres = distance(model.point, 0, centre, 3 * target);
  if (awayMetres <= horizonMetres || targets.given[target] === PRIOR) return;
  for (let i = 0; i < 3; i++) slope[i] = (model.point[i] - centre[3 * target + i]) / awayMetres;
  model.addResidual(1 / (HORIZON.softness * horizonMetres) ** 2, horizonMetres - awayMetres, slope, 0);
}

/** Moves the model's point to the offset that fits best at its position, if the target has one. */
export function fitOffset(objective: Objective, model: Quadratic): Quadratic {
  if (!hasOffset(objective.problem, objective.target)) return model;
  objective.evaluate(model);
  model.point[OFFSET] += model.gradient[OFFSET] / model.information[packedAt(OFFSET, OFFSET)] || 0;
  return model;
}

/** hessian −= Σ weight · residual · ∂²h/∂x², over the rows last predicted. */
export function addCurvature(rows: Linearisation, weight: Float64Array, hessian: Float64Array): void {
  for (let row = rows.first; row < rows.end; row++) {
    const weighted = weight[row] * rows.residualMetres(row);
    const curvature = rows.curvature(row);
    for (let i = 0; i < 6; i++)
      hessian[i] -= weighted * (curvature[TARGET_RECEIVER + i] + curvature[TARGET_TRANSMITTER + i]);
  }
}

/** Information so small that χ² changes by only 0.01 across the target's whole reach. */
export function negligibleInformation(problem: Problem, target: number): number {
  return 0.01 / (problem.reachMetres[target] * problem.reachMetres[target]);
}

/** Writes the covariance that a model implies, and leaves its root in the block. */
export function writeCovariance(
  { problem, target }: Objective,
  model: Quadratic,
  out: Float64Array,
  at = 0,
): void {
  problem.block.invert(model.information, 0, negligibleInformation(problem, target), out, at);
}
