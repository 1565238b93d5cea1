// A range is either sound, with normal noise, or an outlier from a wide Cauchy distribution. Its cost,
// −2 ln(density) as χ² is, is that of the better explanation.
import { addOuter } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import { BY_TARGET } from '../../model/ranges/range-model.ts';
import type { FixedSensors } from '../target/fixed-sensors.ts';
import { beginWithPrior, CHI_SQUARE, INFORMATION, type Objective, PULL } from '../target/objective.ts';

/** Before any is seen. Multipath only lengthens a range, so most outliers are long. */
const [LONG_SHARE, SHORT_SHARE] = [0.08, 0.02];
export const OUTLIER_SHARE = LONG_SHARE + SHORT_SHARE;
/** Of the Cauchy distribution, in standard deviations of the noise. */
export const OUTLIER_SCALE = 15;

const SOUND_DENSITY = (1 - OUTLIER_SHARE) / Math.sqrt(2 * Math.PI);
const [LONG_COST, SHORT_COST] = [LONG_SHARE, SHORT_SHARE].map(
  (share) => 2 * Math.log((SOUND_DENSITY * Math.PI * OUTLIER_SCALE) / (2 * share)),
);

/** The cost of calling a residual of this many standard deviations an outlier. */
export function outlierCost(sigmas: number): number {
  return (sigmas > 0 ? LONG_COST : SHORT_COST) + 2 * Math.log(1 + (sigmas / OUTLIER_SCALE) ** 2);
}

export function isOutlier(sigmas: number): boolean {
  return sigmas * sigmas > LONG_COST && sigmas * sigmas > outlierCost(sigmas);
}

/** A target's cost under that model, with the sensors and the weights of a plain objective. */
export class RobustObjective implements Objective {
  private readonly plain: FixedSensors;
  private readonly rows: LinkRows;

  constructor(plain: FixedSensors, rows: LinkRows) {
    this.plain = plain;
    this.rows = rows;
  }

  get problem() {
    return this.plain.problem;
  }

  get target(): number {
    return this.plain.target;
  }

  get sensorPositions(): Float64Array {
    return this.plain.sensorPositions;
  }

  evaluate(point: Float64Array, quadratic: Float64Array): void {
    const { rows, plain } = this;
    const { values } = rows;
    rows.predict(plain.target, point, 0, plain.sensorPositions);
    beginWithPrior(plain.problem, plain.target, point, 0, quadratic);
    for (let link = rows.first; link < rows.end; link++) {
      const residual = rows.residualMetres(link);
      const sigmas = residual * Math.sqrt(plain.weight[link]);
      const isSound = !isOutlier(sigmas);
      // The cost's slope over 2 × sigmas: reweighted least squares.
      const weight = plain.weight[link] * (isSound ? 1 : 2 / (OUTLIER_SCALE ** 2 + sigmas * sigmas));
      const at = rows.at(link) + BY_TARGET;
      quadratic[CHI_SQUARE] += isSound ? sigmas * sigmas : outlierCost(sigmas);
      for (let i = 0; i < 3; i++) quadratic[PULL + i] += weight * residual * values[at + i];
      addOuter(quadratic, INFORMATION, weight, values[at], values[at + 1], values[at + 2]);
    }
  }

  /** None: this objective only proposes solutions, and a plain one then settles each. */
  addCurvature(): void {}
}
