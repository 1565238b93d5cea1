// The twin of `initialize/foci.ts` and `squared-ranges.ts`.
import { addScaled, clearPoint, copyPoint } from './algebra';
import { QUADRATIC } from './constants';
import { DIM } from './dimension';
import { Quadratic, sums } from './objective';
import { add, both, Floats, high, invert, low, mul, mulAdd, pair, sub, times, total } from './pairs';
import { endOfRows, firstRows, rowCount, target } from './rows';
import { firstRow, reachMetres, receiver, rowsAtSensor, site, transmitter } from './workspace';

/** In place of a shared focus: use the measurements whose two ends coincide. */
const SPHERES = -1;

/** The normal equations in (x, τ): `information` is over x, `gradient` between x and τ, and `chiSquare` over τ. */
export const normal = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
export const rightSide = changetype<Floats>(memory.data(8 * 4, 16));
export const origin = changetype<Floats>(memory.data(8 * 3, 16));
export let hasSpheres: bool;
/** The longest that the shortest path can be. */
export let shortestPathMetres: f64;

/** Writes the origin and each row's far end. False if too few rows have a site in common. */
export function chooseFocus(sensors: Floats): bool {
  const first = firstRow[target], end = first + rowCount;
  let spheres = 0, focus = SPHERES, most = 0;
  for (let row = first; row < end; row++) {
    const a = site[transmitter[row]], b = site[receiver[row]];
    if ((rowsAtSensor[a] += 1) > most) most = rowsAtSensor[(focus = a)];
    if (a == b) spheres++;
    else if ((rowsAtSensor[b] += 1) > most) most = rowsAtSensor[(focus = b)];
  }
  for (let row = first; row < end; row++) rowsAtSensor[site[transmitter[row]]] = rowsAtSensor[site[receiver[row]]] = 0;
  if (max(spheres, most) < DIM) return false;
  if ((hasSpheres = spheres >= most)) {
    focus = SPHERES;
    clearPoint(origin);
    for (let row = first; row < end; row++)
      if (farEndOf(row, focus) >= 0) addScaled(origin, 1 / <f64>spheres, sensors.from(3 * receiver[row]), origin);
  } else copyPoint(sensors.from(3 * focus), origin);
  for (let row = first, rows = firstRows(); row < end; row += 2, rows = rows.next) {
    const one = farEndOf(row, focus), other = row + 1 < end ? farEndOf(row + 1, focus) : -1;
    rows.farEnd.gather(sensors.from(3 * max(0, one)), sensors.from(3 * max(0, other)));
    rows.farEnd.setOffset(both(1), rows.farEnd, origin);
    const isUsed = pair(one < 0 ? 0 : 1, other < 0 ? 0 : 1);
    rows.equationShare = hasSpheres ? isUsed : f64x2.div(isUsed, mul(rows.pathGain, rows.pathGain));
  }
  return true;
}

/** The sensor sᵢ of a row's equation, or −1 if the row has no part in them. */
function farEndOf(row: i32, focus: i32): i32 {
  const from = site[transmitter[row]], to = site[receiver[row]];
  return from == (focus == SPHERES ? to : focus) ? receiver[row] : to == focus ? transmitter[row] : -1;
}

export function buildEquations(): void {
  let shortest = both(Infinity), rightX = both(0), rightY = both(0), rightZ = both(0), rightTau = both(0);
  sums.clear();
  for (let rows = firstRows(); rows != endOfRows; rows = rows.next) {
    const end = rows.farEnd, square = end.square, path = mul(rows.range, rows.pathGain);
    const rho = hasSpheres ? times(path, 0.5) : path, byTau = f64x2.neg(hasSpheres ? reachMetres.both(target) : path);
    const isUsed = f64x2.gt(rows.equationShare, both(0));
    const sigma = invert(f64x2.sqrt(v128.bitselect(rows.weight, both(1), isUsed)));
    const lever = mulAdd(sigma, both(3), hasSpheres ? f64x2.abs(rho) : times(add(f64x2.abs(path), f64x2.sqrt(square)), 0.5));
    const weight = f64x2.div(mul(rows.weight, rows.equationShare), mul(lever, lever));
    const weighted = mul(weight, times(sub(square, mul(rho, rho)), 0.5));
    shortest = f64x2.pmin(shortest, v128.bitselect(mulAdd(sigma, both(6), path), both(Infinity), isUsed));
    // With τ's coefficient in the residual's place, the sums are the whole matrix.
    sums.add(weight, byTau, end.x, end.y, end.z);
    rightX = mulAdd(weighted, end.x, rightX);
    rightY = mulAdd(weighted, end.y, rightY);
    rightZ = mulAdd(weighted, end.z, rightZ);
    rightTau = mulAdd(weighted, byTau, rightTau);
  }
  shortestPathMetres = min(low(shortest), high(shortest));
  rightSide[0] = total(rightX), rightSide[1] = total(rightY), rightSide[2] = total(rightZ);
  rightSide[DIM] = total(rightTau);
  normal.chiSquare = sums.write(normal.gradient, normal.information);
}
