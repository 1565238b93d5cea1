// The twin of `graph/descent.ts`.
import { addOuter, addScaled, clearPoint, factorGuarded, inner, solve, trace, tryFactor } from './algebra';
import { DESCENT, QUADRATIC } from './constants';
import { DIM } from './dimension';
import { decomposePacked, eigenvector, values } from './eigen';
import { hopelessChiSquare, isHeadingForOne } from './minima';
import { addCurvature, evaluate, negligibleInformation, Quadratic } from './objective';
import { Floats } from './pairs';
import { target } from './rows';
import { reachMetres } from './workspace';

const trial = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
const root = changetype<Floats>(memory.data(8 * 6, 16));
const step = changetype<Floats>(memory.data(8 * 3, 16));
/** Whether the measurements were last evaluated at the descent's current point. */
let isCurrent = false;

/** False if it gave up on a minimum that is known already, or far worse than the best. */
export function descend(model: Quadratic, tolerance: f64): bool {
  const enough = tolerance * tolerance;
  const hopeless = hopelessChiSquare();
  evaluate(model);
  isCurrent = true;
  let steps = 0;
  for (; steps < DESCENT.gaussNewtonSteps && tryFactor(model.information, 0, root); steps++) {
    const predicted = solve(root, model.gradient, step);
    if (predicted <= enough) return true;
    if (DESCENT.hopelessFactor * predicted < model.chiSquare - hopeless || isHeadingForOne(model.point, step)) return false;
    tryStep(model, 1);
    const gained = acceptIfLower(model);
    if (gained < DESCENT.leastGainShare * predicted || gained > DESCENT.mostGainShare * predicted) break;
  }
  for (; steps < DESCENT.maxSteps; steps++) {
    const predicted = planNewtonStep(model, enough);
    if (predicted <= enough) break;
    if (DESCENT.hopelessFactor * predicted < model.chiSquare - hopeless) return false;
    if (searchLine(model) <= 0.01 * enough) break;
  }
  return true;
}

function planNewtonStep(model: Quadratic, enough: f64): f64 {
  trial.copyFrom(model);
  if (!isCurrent) evaluate(trial);
  addCurvature(trial.point, trial.information);
  const reach = reachMetres[target];
  // Where every curvature is well upward and the step within reach, a factor gives the same step for less.
  const hessian = trial.information;
  if (tryFactor(hessian, -negligibleInformation() - 1e-14 * trace(hessian), root) && tryFactor(hessian, 0, root)) {
    const gain = solve(root, model.gradient, step);
    if (inner(step, step) < reach * reach) return gain;
  }
  decomposePacked(hessian);
  const flat = negligibleInformation() + 1e-14 * abs(values[DIM - 1]);
  clearPoint(step);
  let predicted = 0.0;
  for (let axis = DIM - 1; axis >= 0; axis--) {
    const slope = inner(eigenvector(axis), model.gradient);
    let length = slope / max(abs(values[axis]), flat);
    predicted += slope * length;
    if (axis == 0 && predicted <= enough && values[0] < -flat) {
      length = (slope < 0 ? -DESCENT.saddleEscapeSigmas : DESCENT.saddleEscapeSigmas) / sqrt(-values[0]);
      predicted = Infinity;
    }
    addScaled(step, max(-reach, min(reach, length)), eigenvector(axis), step);
  }
  return predicted;
}

function searchLine(model: Quadratic): f64 {
  for (let halvings = 0, share = 1.0; halvings < DESCENT.maxHalvings; halvings++, share /= 2) {
    tryStep(model, share);
    if (!(trial.chiSquare < model.chiSquare)) stepAcross(share);
    const gained = acceptIfLower(model);
    if (gained > 0) return gained;
  }
  return 0;
}

/** One Gauss-Newton step of the trial at right angles to `step`, damped to about `share` of its length. */
function stepAcross(share: f64): void {
  const square = inner(step, step), damping = 1 / (share * share * square);
  addOuter(trial.information, damping, (1e4 * (trace(trial.information) + damping)) / square, step);
  factorGuarded(trial.information, damping, root);
  solve(root, trial.gradient, trial.gradient);
  addScaled(trial.point, 1, trial.gradient, trial.point);
  evaluate(trial);
}

@inline function tryStep(model: Quadratic, share: f64): void {
  addScaled(model.point, share, step, trial.point);
  evaluate(trial);
}

@inline function acceptIfLower(model: Quadratic): f64 {
  const gained = model.chiSquare - trial.chiSquare;
  isCurrent = gained > 0;
  if (isCurrent) model.copyFrom(trial);
  return isCurrent ? gained : 0;
}
