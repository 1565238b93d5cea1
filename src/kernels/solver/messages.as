// The twin of `graph/messages.ts`: the pass over the targets to the cluster, and the way back.
import { addScaled, applyRoot, applyRootTransposed, factorGuarded, inner, tryFactor } from './algebra';
import { PRIOR, QUADRATIC } from './constants';
import { SPATIAL } from './dimension';
import { addCurvature, addPrior, lineariseAtEstimate, negligibleInformation, Quadratic } from './objective';
import { Floats, mul, sub } from './pairs';
import { firstRows, forgetSensors, rowCount } from './rows';
import { beginSum, flushPanel, send } from './send';
import {
  active, chiSquare, columns, coupling, firstColumn, firstRow, given, gradient, reachMetres, refineAbove,
  residualMetres, root, step, targetCount, targets,
} from './workspace';

const model = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
const packed = changetype<Floats>(memory.data(8 * 6, 16));
const vector = changetype<Floats>(memory.data(8 * 3, 16));

/**
 * Sends the active targets from `first` up to `end`, but stops at one that must be refined first, and returns it.
 * The sum begins anew with target 0, and is whole after the last.
 */
export function collect(first: i32, end: i32, isNewton: bool, firstToRefine: i32): i32 {
  forgetSensors();
  if (first == 0) beginSum();
  for (let chosen = first; chosen < end; chosen++) {
    if (active[chosen] == 0) continue;
    const hasCurvature = linearise(chosen, isNewton);
    const e = gradient.from(3 * chosen);
    const decrement = hasCurvature == isNewton ? inner(e, e) : Infinity;
    if (chosen >= firstToRefine && !(decrement <= refineAbove[chosen])) return chosen;
    if (firstColumn[chosen + 1] > firstColumn[chosen]) send(hasCurvature, e);
  }
  if (end == targetCount) flushPanel();
  return end;
}

/** Writes R, e and χ². True if Newton's Hessian was asked for, and is positive definite. */
function linearise(chosen: i32, isNewton: bool): bool {
  const r = root.from(6 * chosen);
  lineariseAtEstimate(chosen, model);
  if (given[chosen] == PRIOR) addPrior(model);
  // An odd target spills into the next, which is written later or is not active.
  const residuals = residualMetres.from(firstRow[chosen]);
  for (let rows = firstRows(), i = 0, count = rowCount; i < count; rows = rows.next, i += 2) residuals.setPair(i, rows.residual);
  if (isNewton) {
    for (let i = 0; i < 6; i += 2) packed.setPair(i, model.information.pair(i));
    addCurvature(model.point, packed);
    isNewton = tryFactor(packed, negligibleInformation(), r);
  }
  if (!isNewton) factorGuarded(model.information, negligibleInformation(), r);
  applyRoot(r, model.gradient, gradient.from(3 * chosen));
  chiSquare[chosen] = model.chiSquare;
  return isNewton;
}

/** Moves each active target by `share` of δx = Rᵀ(e − Z δθ), and by no more than its reach. */
export function distribute(share: f64): void {
  for (let chosen = 0; chosen < targetCount; chosen++) {
    if (active[chosen] == 0) continue;
    let level = gradient.pair(3 * chosen), up = gradient[3 * chosen + 2];
    for (let i = firstColumn[chosen], end = firstColumn[chosen + 1]; i < end; i++) {
      level = sub(level, mul(coupling.pair(3 * i), step.both(columns[i])));
      if (SPATIAL) up -= coupling[3 * i + 2] * step[columns[i]];
    }
    vector.setPair(0, level);
    vector[2] = up;
    applyRootTransposed(root.from(6 * chosen), vector, vector);
    const point = targets.from(3 * chosen);
    addScaled(point, min(share, reachMetres[chosen] / sqrt(inner(vector, vector))), vector, point);
  }
}
