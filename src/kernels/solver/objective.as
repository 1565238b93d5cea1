// One target's χ² with the sensors held still: the twin of `graph/objective.ts`.
import { addScaled, copyPoint, packedAt } from './algebra';
import { PRIOR, QUADRATIC } from './constants';
import { DIM, SPATIAL } from './dimension';
import { add, both, dot, Floats, invert, low, mul, mulAdd, sub, total, totals } from './pairs';
import { aimAt, endOfRows, firstRows, isAboveKnee, links, mostKneeMetres, onlyTransmitter, rounded, target } from './rows';
import { dot3, Sums } from './triple';
import { given, priorInformation, priorPosition, reachMetres, sensors, targets } from './workspace';

/** A point, and the quadratic model about it: χ²(point + δ) ≈ χ² − 2 gradientᵀδ + δᵀ information δ. */
@unmanaged @final export class Quadratic {
  @inline get point(): Floats { return changetype<Floats>(this).from(QUADRATIC.point); }
  @inline get gradient(): Floats { return changetype<Floats>(this).from(QUADRATIC.gradient); }
  @inline get information(): Floats { return changetype<Floats>(this).from(QUADRATIC.information); }
  @inline get chiSquare(): f64 { return changetype<Floats>(this)[QUADRATIC.chiSquare]; }
  @inline set chiSquare(value: f64) { changetype<Floats>(this)[QUADRATIC.chiSquare] = value; }
  /** Of a minimum. */
  @inline get isInRegion(): bool { return changetype<Floats>(this)[QUADRATIC.isInRegion] != 0; }
  @inline set isInRegion(value: bool) { changetype<Floats>(this)[QUADRATIC.isInRegion] = value ? 1 : 0; }

  @inline copyFrom(other: Quadratic): void {
    for (let i = 0; i < QUADRATIC.size; i += 2) changetype<Floats>(this).setPair(i, changetype<Floats>(other).pair(i));
  }
}

export const sums = changetype<Sums>(memory.data(offsetof<Sums>(), 16));
const offset = changetype<Floats>(memory.data(8 * 3, 16));

/** Writes the model about `model.point`. */
@inline export function evaluate(model: Quadratic): void {
  evaluateRows(model);
  if (given[target] == PRIOR) addPrior(model);
}

export function evaluateRows(model: Quadratic): void {
  sumRows(model, false);
}

/** The same, and it leaves each row's Jacobians. */
export function lineariseRows(model: Quadratic): void {
  sumRows(model, true);
  // The three nodes' gradients sum to zero.
  for (let rows = firstRows(); links().hasFreeTransmitter && rows != endOfRows; rows = rows.next)
    rows.byTransmitter.combine(both(-1), rows.byTarget, both(-1), rows.byReceiver);
}

/** Makes this target the current one, and does that with every node at its estimate. */
@inline export function lineariseAtEstimate(chosen: i32, model: Quadratic): void {
  aimAt(chosen, sensors);
  copyPoint(targets.from(3 * chosen), model.point);
  lineariseRows(model);
}

@inline function sumRows(model: Quadratic, keepsJacobians: bool): void {
  const x = model.point.both(0), y = model.point.both(1), z = model.point.both(2);
  // As a rule all rows have one leg to the transmitter, which is then worked out once.
  const sender = onlyTransmitter ? onlyTransmitter : model.point;
  let outX = sub(x, sender.both(0)), outY = sub(y, sender.both(1)), outZ = sub(z, sender.both(2));
  let out = f64x2.sqrt(dot3(outX, outX, outY, outY, outZ, outZ));
  const isOutShared = low(out) > mostKneeMetres;
  let outInverse = invert(out);
  // This is the hottest loop, so its sums stay in registers.
  let chiSquare = both(0), downX = both(0), downY = both(0), downZ = both(0);
  let xx = both(0), xy = both(0), xz = both(0), yy = both(0), yz = both(0), zz = both(0);
  for (let rows = firstRows(), end = endOfRows; rows != end; rows = rows.next) {
    if (!isOutShared) {
      outX = sub(x, rows.transmitter.x), outY = sub(y, rows.transmitter.y), outZ = sub(z, rows.transmitter.z);
      const square = dot3(outX, outX, outY, outY, outZ, outZ), length = f64x2.pmax(f64x2.sqrt(square), rows.knee);
      out = rounded(square, length, (outInverse = invert(length)), rows.knee);
    }
    const backX = sub(x, rows.receiver.x), backY = sub(y, rows.receiver.y), backZ = sub(z, rows.receiver.z);
    const square = dot3(backX, backX, backY, backY, backZ, backZ), length = f64x2.pmax(f64x2.sqrt(square), rows.knee);
    const backInverse = (rows.backInverse = invert(length));
    rows.outInverse = outInverse;
    const back = rounded(square, length, backInverse, rows.knee);
    const residual = (rows.residual = sub(rows.range, dot(rows.backGain, back, rows.outGain, out)));
    const b = mul(rows.backGain, backInverse), o = mul(rows.outGain, outInverse), weight = rows.weight;
    const byX = dot(b, backX, o, outX), byY = dot(b, backY, o, outY), byZ = dot(b, backZ, o, outZ);
    if (keepsJacobians) {
      const gain = rows.baselineGain, baseline = rows.baseline;
      rows.byTarget.set(byX, byY, byZ);
      rows.byReceiver.set(sub(mul(gain, baseline.x), mul(b, backX)), sub(mul(gain, baseline.y), mul(b, backY)), sub(mul(gain, baseline.z), mul(b, backZ)));
    }
    const weighted = mul(weight, residual), weightedX = mul(weight, byX), weightedY = mul(weight, byY);
    chiSquare = mulAdd(weighted, residual, chiSquare);
    downX = mulAdd(weighted, byX, downX), downY = mulAdd(weighted, byY, downY);
    xx = mulAdd(weightedX, byX, xx), xy = mulAdd(weightedX, byY, xy), yy = mulAdd(weightedY, byY, yy);
    if (!SPATIAL) continue;
    downZ = mulAdd(weighted, byZ, downZ);
    xz = mulAdd(weightedX, byZ, xz), yz = mulAdd(weightedY, byZ, yz), zz = mulAdd(mul(weight, byZ), byZ, zz);
  }
  model.chiSquare = total(chiSquare);
  model.gradient.setPair(0, totals(downX, downY));
  model.information.setPair(0, totals(xx, xy));
  model.information.setPair(2, totals(xz, yy));
  if (!SPATIAL) return;
  model.gradient[2] = total(downZ);
  model.information.setPair(4, totals(yz, zz));
}

export function addPrior(model: Quadratic): void {
  const m = priorInformation.from(6 * target);
  addScaled(priorPosition.from(3 * target), -1, model.point, offset);
  for (let i = 0; i < DIM; i++) {
    let slope = 0.0;
    for (let j = 0; j < DIM; j++) slope += m[packedAt(i, j)] * offset[j];
    model.gradient[i] += slope;
    model.chiSquare += slope * offset[i];
  }
  for (let i = 0; i < 6; i++) model.information[i] += m[i];
}

/** Adds what Gauss-Newton leaves out at the point last evaluated: −Σ weight · residual · gain · (I − uuᵀ) / length. */
export function addCurvature(point: Floats, information: Floats): void {
  let round = both(0), xx = both(0), xy = both(0), xz = both(0), yy = both(0), yz = both(0), zz = both(0);
  for (let rows = firstRows(), end = endOfRows; rows != end; rows = rows.next) {
    rows.writeDirections(point);
    const weighted = mul(rows.weight, rows.residual), u = rows.back, v = rows.out;
    let back = mul(mul(weighted, rows.backGain), rows.backInverse), out = mul(mul(weighted, rows.outGain), rows.outInverse);
    round = add(round, add(back, out));
    back = mul(back, isAboveKnee(rows.backInverse, rows.knee)), out = mul(out, isAboveKnee(rows.outInverse, rows.knee));
    const ux = mul(back, u.x), uy = mul(back, u.y), vx = mul(out, v.x), vy = mul(out, v.y);
    xx = add(xx, dot(ux, u.x, vx, v.x)), xy = add(xy, dot(ux, u.y, vx, v.y)), yy = add(yy, dot(uy, u.y, vy, v.y));
    if (!SPATIAL) continue;
    xz = add(xz, dot(ux, u.z, vx, v.z)), yz = add(yz, dot(uy, u.z, vy, v.z));
    zz = add(zz, dot(mul(back, u.z), u.z, mul(out, v.z), v.z));
  }
  information.addPair(0, totals(sub(xx, round), xy));
  information.addPair(2, totals(xz, sub(yy, round)));
  if (SPATIAL) information.addPair(4, totals(yz, sub(zz, round)));
}

/** Information so small that χ² changes by only 0.01 across the target's whole reach. */
@inline export function negligibleInformation(): f64 {
  return 0.01 / (reachMetres[target] * reachMetres[target]);
}
