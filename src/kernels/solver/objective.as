// One target's χ² with the sensors held still: the twin of `graph/objective.ts`.
import { addScaled, packedAt } from './algebra';
import { PRIOR, QUADRATIC } from './constants';
import { DIM, SPATIAL } from './dimension';
import { add, both, dot, Floats, invert, low, mul, mulAdd, sub, total, totals } from './pairs';
import { endOfRows, firstRows, isAboveKnee, mostKneeMetres, onlyTransmitter, rounded, target } from './rows';
import { dot3, Sums } from './triple';
import { given, priorInformation, priorPosition, reachMetres } from './workspace';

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
const curved = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));

/** Writes the model about `model.point`. */
@inline export function evaluate(model: Quadratic): void {
  evaluateRows(model);
  if (given[target] == PRIOR) addPrior(model);
}

export function evaluateRows(model: Quadratic): void {
  const x = model.point.both(0), y = model.point.both(1), z = model.point.both(2);
  // As a rule all rows have one leg to the transmitter, which is then worked out once.
  const sender = onlyTransmitter ? onlyTransmitter : model.point;
  let outX = sub(sender.both(0), x), outY = sub(sender.both(1), y), outZ = sub(sender.both(2), z);
  let out = f64x2.sqrt(dot3(outX, outX, outY, outY, outZ, outZ));
  const isOutShared = low(out) > mostKneeMetres;
  let outInverse = invert(out);
  // This is the hottest loop, so its sums stay in registers.
  let chiSquare = both(0), downX = both(0), downY = both(0), downZ = both(0);
  let xx = both(0), xy = both(0), xz = both(0), yy = both(0), yz = both(0), zz = both(0);
  for (let rows = firstRows(), end = endOfRows; rows != end; rows = rows.next) {
    if (!isOutShared) {
      outX = sub(rows.transmitter.x, x), outY = sub(rows.transmitter.y, y), outZ = sub(rows.transmitter.z, z);
      const square = dot3(outX, outX, outY, outY, outZ, outZ), length = f64x2.pmax(f64x2.sqrt(square), rows.knee);
      out = rounded(square, length, (outInverse = invert(length)), rows.knee);
    }
    const backX = sub(rows.receiver.x, x), backY = sub(rows.receiver.y, y), backZ = sub(rows.receiver.z, z);
    const square = dot3(backX, backX, backY, backY, backZ, backZ), length = f64x2.pmax(f64x2.sqrt(square), rows.knee);
    const backInverse = (rows.backInverse = invert(length));
    rows.outInverse = outInverse;
    const back = rounded(square, length, backInverse, rows.knee);
    const residual = (rows.residual = sub(rows.range, dot(rows.backGain, back, rows.outGain, out)));
    // (byX, byY, byZ) is minus the Jacobian.
    const b = mul(rows.backGain, backInverse), o = mul(rows.outGain, outInverse), weight = rows.weight;
    const byX = dot(b, backX, o, outX), byY = dot(b, backY, o, outY), byZ = dot(b, backZ, o, outZ);
    const weighted = mul(weight, residual), weightedX = mul(weight, byX), weightedY = mul(weight, byY);
    chiSquare = mulAdd(weighted, residual, chiSquare);
    downX = sub(downX, mul(weighted, byX)), downY = sub(downY, mul(weighted, byY));
    xx = mulAdd(weightedX, byX, xx), xy = mulAdd(weightedX, byY, xy), yy = mulAdd(weightedY, byY, yy);
    if (!SPATIAL) continue;
    downZ = sub(downZ, mul(weighted, byZ));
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

/** After `writeJacobians`, adds what Gauss-Newton leaves out: −Σ weight · residual · gain · (I − uuᵀ) / length. */
export function addCurvature(information: Floats): void {
  let round = both(0);
  sums.clear();
  for (let rows = firstRows(); rows != endOfRows; rows = rows.next) {
    const weighted = mul(rows.weight, rows.residual);
    const back = mul(mul(weighted, rows.backGain), rows.backInverse), out = mul(mul(weighted, rows.outGain), rows.outInverse);
    round = add(round, add(back, out));
    sums.add(mul(back, isAboveKnee(rows.backInverse, rows.knee)), both(0), rows.back.x, rows.back.y, rows.back.z);
    sums.add(mul(out, isAboveKnee(rows.outInverse, rows.knee)), both(0), rows.out.x, rows.out.y, rows.out.z);
  }
  sums.write(curved.gradient, curved.information);
  for (let i = 0; i < 6; i++) information[i] += curved.information[i];
  for (let i = 0; i < DIM; i++) information[packedAt(i, i)] -= total(round);
}

/** Information so small that χ² changes by only 0.01 across the target's whole reach. */
@inline export function negligibleInformation(): f64 {
  return 0.01 / (reachMetres[target] * reachMetres[target]);
}
