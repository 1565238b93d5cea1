// The twin of the loops over one target's measurements in `diagnosis/screening.ts`.
import { addScaled, trace } from './algebra';
import { MODES, QUADRATIC, SCREENING } from './constants';
import { DIM } from './dimension';
import { decomposePacked, eigenvector, values } from './eigen';
import { evaluateRows, lineariseAtEstimate, Quadratic } from './objective';
import { both, dot, Floats, mul, mulAdd, sub, total } from './pairs';
import { endOfRows, firstRows, isAboveKnee, rowCount, target } from './rows';
import { rowVariances } from './terms';
import { screened, targetCovariance, targets } from './workspace';

const model = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
const shape = changetype<Floats>(memory.data(8 * 6, 16));

/**
 * Whether the ranges are linear across the target's covariance, less the part in `screened` that moves with the scene.
 * Leaves there the leverage, Σ weight · the variance that the sensors add to the range. The last `collect` must be current.
 */
export function screen(chosen: i32): bool {
  for (let i = 0; i < 6; i++) shape[i] = targetCovariance[6 * chosen + i] - screened[i];
  lineariseAtEstimate(chosen, model);
  const whole = both(trace(shape));
  let leverage = both(0), squaredSecondOrder = both(0);
  for (let rows = firstRows(), index = 0; index < rowCount; rows = rows.next, index += 2) {
    rows.writeDirections(model.point);
    const variance = rowVariances(rows, index);
    const ofShape = f64x2.pmax(both(0), sub(variance, rows.byTarget.quadraticForm(screened)));
    leverage = mulAdd(rows.weight, variance, leverage);
    rows.weight = f64x2.div(rows.weight, mulAdd(rows.weight, ofShape, both(1)));
    // A leg curves by tr(KΣ): the variance across it, over its length.
    const acrossBack = sub(whole, mul(rows.back.quadraticForm(shape), isAboveKnee(rows.backInverse, rows.knee)));
    const acrossOut = sub(whole, mul(rows.out.quadraticForm(shape), isAboveKnee(rows.outInverse, rows.knee)));
    const twice = dot(acrossBack, mul(rows.backGain, rows.backInverse), acrossOut, mul(rows.outGain, rows.outInverse));
    squaredSecondOrder = mulAdd(mul(rows.weight, twice), twice, squaredSecondOrder);
  }
  screened[0] = total(leverage);
  return total(squaredSecondOrder) / 4 < SCREENING.negligibleCurvatureSigmas * SCREENING.negligibleCurvatureSigmas || staysLinear();
}

/** Whether the ranges change as their gradients say, at a probe on each side of each axis. */
function staysLinear(): bool {
  // With each range set to its prediction, χ² at a probe is how much the ranges have changed.
  for (let rows = firstRows(); rows != endOfRows; rows = rows.next) rows.range = sub(rows.range, rows.residual);
  decomposePacked(shape);
  for (let side = 0; side < 2 * DIM; side++) {
    const axis = eigenvector(side >> 1);
    const length = (side & 1 ? -MODES.probeSigmas : MODES.probeSigmas) * sqrt(max(0, values[side >> 1]));
    let slopes = both(0);
    for (let rows = firstRows(); rows != endOfRows; rows = rows.next) {
      const slope = rows.byTarget.dot(axis);
      slopes = mulAdd(mul(rows.weight, slope), slope, slopes);
    }
    const linear = length * length * total(slopes);
    addScaled(targets.from(3 * target), length, axis, model.point);
    evaluateRows(model);
    const share = 1 + (model.chiSquare - linear) / max(linear, MODES.probeSigmas * MODES.probeSigmas);
    if (!(share > SCREENING.leastLinearShare && share < SCREENING.mostLinearShare)) return false;
  }
  return true;
}
