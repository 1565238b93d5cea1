// The current target's measurements, two at a time: the twin of `model/linearisation.ts` and `sum-of-legs.ts`.
import { KNEE_SHARE, LEGS, LOCAL_PAIR_SIZE } from './constants';
import { DIM, SPATIAL } from './dimension';
import { add, both, Floats, high, invert, low, mul, mulAdd, pair, sub, times, total } from './pairs';
import { Triple } from './triple';
import {
  biasSlot, clusterCovariance, clusterSize, columns, firstColumn, firstRow, firstTerm, hasBiases, hasFirstTerms, isRepeat,
  legs, localRows, model, rangeMetres, receiver, receiverSlot, sensorCount, sigmaMetres, termAt, termColumn,
  transmitter, transmitterSlot, weight,
} from './workspace';

/** An odd number of measurements is padded with a copy of no weight. */
@unmanaged @final export class Rows {
  /** The factors of the legs to the receiver and to the transmitter, and of the baseline. */
  backGain: v128;
  outGain: v128;
  baselineGain: v128;
  baselineInverse: v128;
  /** What the baseline and the receiver's offset add to the range, and the range's derivative by that offset. */
  known: v128;
  byBias: v128;
  /** Less `known`. */
  range: v128;
  weight: v128;
  knee: v128;
  /** As of the last `evaluate`. An inverse is 1 / the leg's length. */
  residual: v128;
  backInverse: v128;
  outInverse: v128;
  /** For the start: the variance that the sensors add, and the weight's factor in the closed form. */
  widening: v128;
  equationShare: v128;

  @inline get receiver(): Triple { return this.triple(0); }
  @inline get transmitter(): Triple { return this.triple(1); }
  /** For the start: sᵢ of the closed form. */
  @inline get farEnd(): Triple { return this.triple(2); }
  /** Unit vectors: from the transmitter to the receiver, and, as of `writeJacobians`, from the target to each. */
  @inline get baseline(): Triple { return this.triple(3); }
  @inline get back(): Triple { return this.triple(4); }
  @inline get out(): Triple { return this.triple(5); }
  @inline get byTarget(): Triple { return this.triple(6); }
  @inline get byReceiver(): Triple { return this.triple(7); }
  @inline get byTransmitter(): Triple { return this.triple(8); }

  /** |x − t| + |x − r| over `range`. */
  @inline get pathGain(): v128 {
    return f64x2.div(both(2), add(this.backGain, this.outGain));
  }

  @inline get next(): Rows {
    return changetype<Rows>(changetype<usize>(this) + 8 * LOCAL_PAIR_SIZE);
  }

  @inline private triple(index: usize): Triple {
    return changetype<Triple>(changetype<usize>(this) + offsetof<Rows>() + index * offsetof<Triple>());
  }
}

if (offsetof<Rows>() + 9 * offsetof<Triple>() != 8 * LOCAL_PAIR_SIZE) ERROR('LOCAL_PAIR_SIZE in layout.ts is not the size of Rows.');

/** The current target. Its `rowCount` measurements are `firstRows()` up to `endOfRows`. */
export let target: i32;
export let rowCount: i32;
export let endOfRows = changetype<Rows>(0);
/** The transmitter of all its rows that have one, or null if they have several; and no row's knee is above this. */
export let onlyTransmitter = changetype<Floats>(0);
export let mostKneeMetres: f64;
/** The rows that still hold the current target's sensors, if any do. */
let heldRows = changetype<Rows>(0);
let hasUncertainTransmitter = false;

@inline export function firstRows(): Rows {
  return changetype<Rows>(localRows);
}

/** The pair that holds a row. Its lane there is `index & 1`. */
@inline export function rowsAt(index: i32): Rows {
  return changetype<Rows>(localRows.from((index >> 1) * LOCAL_PAIR_SIZE));
}

@inline export function laneOf(values: v128, index: i32): f64 {
  return index & 1 ? high(values) : low(values);
}

/** For when the sensors may have moved. */
@inline export function forgetSensors(): void {
  heldRows = changetype<Rows>(0);
}

/** Returns false if the rows already had these sensors, from the target before. */
export function aimAt(chosen: i32, state: Floats): bool {
  const isNew = !(heldRows == firstRows() && chosen == target + 1 && isRepeat[chosen] == 1);
  const first = firstRow[(target = chosen)], end = firstRow[chosen + 1];
  rowCount = end - first;
  endOfRows = rowsAt(rowCount + 1);
  let most = both(0);
  for (let row = first, rows = firstRows(); row < end; row += 2, rows = rows.next) {
    const isOdd = row + 1 == end;
    rows.weight = isOdd ? pair(weight[row], 0) : weight.pair(row);
    most = f64x2.pmax(most, (rows.knee = times(isOdd ? sigmaMetres.both(row) : sigmaMetres.pair(row), KNEE_SHARE)));
    if (!isNew) rows.range = sub(isOdd ? rangeMetres.both(row) : rangeMetres.pair(row), rows.known);
  }
  mostKneeMetres = max(low(most), high(most));
  if (!isNew) return false;
  gatherSensors(state);
  // Targets that repeat the first all share its terms, from one pass to the next.
  if (chosen > 0 || hasFirstTerms[0] == 0) listTerms();
  return true;
}

export function gatherSensors(state: Floats): void {
  heldRows = firstRows();
  hasUncertainTransmitter = false;
  let sender = -1, isOnly = true;
  for (let row = firstRow[target], end = row + rowCount, rows = firstRows(); row < end; row += 2, rows = rows.next) {
    const other = min(row + 1, end - 1);
    const oneLegs = legs.from(LEGS.size * model[row]), otherLegs = legs.from(LEGS.size * model[other]);
    rows.backGain = pair(oneLegs[LEGS.toReceiver], otherLegs[LEGS.toReceiver]);
    rows.outGain = pair(oneLegs[LEGS.toTransmitter], otherLegs[LEGS.toTransmitter]);
    rows.baselineGain = pair(oneLegs[LEGS.baseline], otherLegs[LEGS.baseline]);
    rows.receiver.gather(state.from(3 * receiver[row]), state.from(3 * receiver[other]));
    rows.transmitter.gather(state.from(3 * transmitter[row]), state.from(3 * transmitter[other]));
    rows.byBias = both(1);
    rows.known = pair(state[3 * sensorCount + receiver[row]], state[3 * sensorCount + receiver[other]]);
    if (v128.any_true(rows.baselineGain)) addBaseline(rows);
    rows.range = sub(pair(rangeMetres[row], rangeMetres[other]), rows.known);
    for (let i = row; i <= other; i++) {
      if (transmitter[i] == receiver[i]) continue;
      if (transmitterSlot[i] >= 0) hasUncertainTransmitter = true;
      if (sender >= 0 && transmitter[i] != sender) isOnly = false;
      sender = transmitter[i];
    }
  }
  onlyTransmitter = isOnly ? state.from(3 * max(0, sender)) : changetype<Floats>(0);
}

function addBaseline(rows: Rows): void {
  const baseline = rows.baseline;
  baseline.combine(both(1), rows.receiver, both(-1), rows.transmitter);
  const square = baseline.square, length = f64x2.pmax(f64x2.sqrt(square), rows.knee);
  const inverse = (rows.baselineInverse = invert(length));
  baseline.combine(inverse, baseline, both(0), baseline);
  rows.known = mulAdd(rows.baselineGain, rounded(square, length, inverse, rows.knee), rows.known);
  // The next target may have another knee.
  if (v128.any_true(f64x2.eq(length, rows.knee))) forgetSensors();
}

/** Below its knee k, a leg d is (d²/k + k) / 2. `length` is the greater of d and k. */
@inline export function rounded(square: v128, length: v128, inverse: v128, knee: v128): v128 {
  const isShort = f64x2.eq(length, knee);
  return v128.any_true(isShort) ? v128.bitselect(times(mulAdd(square, inverse, length), 0.5), length, isShort) : length;
}

/** 1 where a leg with this inverse length is above its knee, and 0 where it is not. */
@inline export function isAboveKnee(inverse: v128, knee: v128): v128 {
  return v128.and(both(1), f64x2.lt(mul(inverse, knee), both(1 - 1e-15)));
}

/** At the point last evaluated. */
export function writeJacobians(point: Floats): void {
  for (let rows = firstRows(); rows != endOfRows; rows = rows.next) {
    rows.back.setOffset(rows.backInverse, rows.receiver, point);
    rows.out.setOffset(rows.outInverse, rows.transmitter, point);
    rows.byTarget.combine(f64x2.neg(rows.backGain), rows.back, f64x2.neg(rows.outGain), rows.out);
    rows.byReceiver.combine(rows.backGain, rows.back, rows.baselineGain, rows.baseline);
    if (hasUncertainTransmitter) rows.byTransmitter.combine(rows.outGain, rows.out, f64x2.neg(rows.baselineGain), rows.baseline);
  }
}

/** The nonzero terms of each row's Jacobian by the sensors: their own columns, ascending, and places in `localRows`. */
function listTerms(): void {
  let count = 0;
  hasFirstTerms[0] = i32(target == 0);
  for (let index = 0, row = firstRow[target]; index < rowCount; index++, row++) {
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

/** jᵀv, for a row's Jacobian j by the sensors and v over the target's own columns. */
@inline export function dotSensors(index: i32, v: Floats): f64 {
  let sum = 0.0;
  for (let i = firstTerm[index], end = firstTerm[index + 1]; i < end; i++) sum += localRows[termAt[i]] * v[termColumn[i]];
  return sum;
}

/** jᵀPk for two rows' Jacobians by the sensors, and the cluster's covariance P. */
export function sensorCovariance(one: i32, other: i32): f64 {
  const own = columns.from(firstColumn[target]), first = firstTerm[other], end = firstTerm[other + 1];
  const hasReceiver = receiverSlot[firstRow[target] + other] >= 0, rest = hasReceiver ? first + DIM : first;
  const byReceiver = rowsAt(other).byReceiver, level = byReceiver.level(other & 1), up = laneOf(byReceiver.z, other);
  let sum = 0.0;
  for (let i = firstTerm[one], last = firstTerm[one + 1]; i < last; i++) {
    const row = clusterCovariance.from(own[termColumn[i]] * clusterSize);
    let product = 0.0;
    if (hasReceiver) {
      const entries = row.from(own[termColumn[first]]);
      product = total(mul(entries.pair(0), level)) + (SPATIAL ? entries[2] * up : 0);
    }
    for (let k = rest; k < end; k++) product += row[own[termColumn[k]]] * localRows[termAt[k]];
    sum += localRows[termAt[i]] * product;
  }
  return sum;
}
