// The nonzero terms of the current rows' Jacobians by the sensors, as in `model/linearisation.ts`. A row's begin with its
// receiver's, which as a rule are all that it has, so the hot loops write those out and take only the others from the list.
import { DIM, SPATIAL } from './dimension';
import { Floats, mul, mulAdd, pair, total, totals } from './pairs';
import { laneOf, links, rowCount, Rows, rowsAt, target } from './rows';
import {
  biasSlot, clusterCovariance, clusterSize, columns, firstColumn, firstRow, firstTerm, hasBiases, localRows, receiver,
  receiverSlot, sensorCovariance, termAt, termColumn, transmitterSlot,
} from './workspace';

/** For each term: its column among the target's own, ascending within a row, and its place in `localRows`. */
export function listTerms(): void {
  for (let index = 0, count = 0, row = firstRow[target]; index < rowCount; index++, row++) {
    const rows = rowsAt(index);
    count = listEnd(count, receiverSlot[row], changetype<usize>(rows.byReceiver), index, DIM);
    count = listEnd(count, transmitterSlot[row], changetype<usize>(rows.byTransmitter), index, DIM);
    if (hasBiases) count = listEnd(count, biasSlot[row], changetype<usize>(rows) + offsetof<Rows>('byBias'), index, 1);
    firstTerm[index + 1] = count;
  }
}

@inline function listEnd(count: i32, slot: i32, address: usize, index: i32, width: i32): i32 {
  for (let axis = 0; axis < width && slot >= 0; axis++, count++) {
    termColumn[count] = slot + axis;
    termAt[count] = <i32>((address - changetype<usize>(localRows)) >> 3) + 2 * axis + (index & 1);
  }
  return count;
}

@inline export function hasOtherTerms(): bool {
  return (hasBiases | links().hasFreeTransmitter) != 0;
}

@inline export function firstOtherTerm(index: i32): i32 {
  return firstTerm[index] + (receiverSlot[firstRow[target] + index] < 0 ? 0 : DIM);
}

/** jᵀv for each of two rows, over the receiver's terms of its Jacobian j. v is over the target's own columns. */
@inline export function dotReceivers(rows: Rows, v: Floats): v128 {
  const one = v.from(rows.slotOf(0)), other = v.from(rows.slotOf(1)), j = rows.byReceiver;
  const level = totals(mul(j.level(0), one.pair(0)), mul(j.level(1), other.pair(0)));
  return v128.and(rows.isReceiverFree, SPATIAL ? mulAdd(j.z, pair(one[2], other[2]), level) : level);
}

/** The same over the other terms, for the rows `index` and the next. */
@inline export function dotOthers(index: i32, v: Floats): v128 {
  return pair(dotTerms(firstOtherTerm(index), index, v), index + 1 < rowCount ? dotTerms(firstOtherTerm(index + 1), index + 1, v) : 0);
}

@inline function dotTerms(first: i32, index: i32, v: Floats): f64 {
  let sum = 0.0;
  for (let i = first, end = firstTerm[index + 1]; i < end; i++) sum += localRows[termAt[i]] * v[termColumn[i]];
  return sum;
}

/** jᵀPj for the rows `index` and the next, with the cluster's covariance P. */
@inline export function rowVariances(rows: Rows, index: i32): v128 {
  const next = min(index + 1, rowCount - 1), receivers = receiver.from(firstRow[target]);
  if (hasOtherTerms()) return pair(rowCovariance(index, index), rowCovariance(next, next));
  const one = rows.byReceiver.quadraticForm(sensorCovariance.from(6 * receivers[index]));
  return v128.shuffle<f64>(one, rows.byReceiver.quadraticForm(sensorCovariance.from(6 * receivers[next])), 0, 3);
}

/** jᵀPk for two rows' Jacobians. */
export function rowCovariance(one: i32, other: i32): f64 {
  const own = columns.from(firstColumn[target]), first = firstTerm[other], end = firstTerm[other + 1], rest = firstOtherTerm(other);
  const byReceiver = rowsAt(other).byReceiver, level = byReceiver.level(other & 1), up = laneOf(byReceiver.z, other);
  let sum = 0.0;
  for (let i = firstTerm[one], last = firstTerm[one + 1]; i < last; i++) {
    const row = clusterCovariance.from(own[termColumn[i]] * clusterSize);
    let product = 0.0;
    if (rest > first) {
      const entries = row.from(own[termColumn[first]]);
      product = total(mul(entries.pair(0), level)) + (SPATIAL ? entries[2] * up : 0);
    }
    for (let k = rest; k < end; k++) product += row[own[termColumn[k]]] * localRows[termAt[k]];
    sum += localRows[termAt[i]] * product;
  }
  return sum;
}
