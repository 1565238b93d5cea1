// The current target's measurements, two at a time: the twin of `model/linearisation.ts` and `sum-of-legs.ts`.
import { KNEE_SHARE, LEGS, LOCAL_PAIR_SIZE } from './constants';
import { add, both, Floats, high, invert, low, mul, mulAdd, pair, sub, times } from './pairs';
import { listTerms } from './terms';
import { Triple } from './triple';
import {
  firstAlike, firstRow, heldLinks, legs, localRows, model, rangeMetres, receiver, receiverSlot, sensorCount, sigmaMetres,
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
  /** All ones where the receiver has columns; and the first of these among the target's own, or else zero. */
  isReceiverFree: v128;
  receiverSlots: v128;

  @inline get receiver(): Triple { return this.triple(0); }
  @inline get transmitter(): Triple { return this.triple(1); }
  /** For the start: sᵢ of the closed form. */
  @inline get farEnd(): Triple { return this.triple(2); }
  /** Unit vectors: from the transmitter to the receiver, and, as of `writeDirections`, from the target to each. */
  @inline get baseline(): Triple { return this.triple(3); }
  @inline get back(): Triple { return this.triple(4); }
  @inline get out(): Triple { return this.triple(5); }
  /** As of the last `lineariseRows`. Sending a message multiplies the first by the target's root. */
  @inline get byTarget(): Triple { return this.triple(6); }
  @inline get byReceiver(): Triple { return this.triple(7); }
  @inline get byTransmitter(): Triple { return this.triple(8); }

  /** |x − t| + |x − r| over `range`. */
  @inline get pathGain(): v128 {
    return f64x2.div(both(2), add(this.backGain, this.outGain));
  }

  @inline isFree(lane: i32): bool {
    return load<i32>(changetype<usize>(this) + 8 * lane, offsetof<Rows>('isReceiverFree')) != 0;
  }

  @inline slotOf(lane: i32): i32 {
    return load<i32>(changetype<usize>(this) + 4 * lane, offsetof<Rows>('receiverSlots'));
  }

  /** At the point last evaluated. */
  @inline writeDirections(point: Floats): void {
    this.back.setOffset(this.backInverse, this.receiver, point);
    this.out.setOffset(this.outInverse, this.transmitter, point);
  }

  @inline get next(): Rows {
    return changetype<Rows>(changetype<usize>(this) + 8 * LOCAL_PAIR_SIZE);
  }

  @inline private triple(index: usize): Triple {
    return changetype<Triple>(changetype<usize>(this) + offsetof<Rows>() + index * offsetof<Triple>());
  }
}

if (offsetof<Rows>() + 9 * offsetof<Triple>() != 8 * LOCAL_PAIR_SIZE) ERROR('LOCAL_PAIR_SIZE in layout.ts is not the size of Rows.');

/** What `localRows` was last told of a target's links. It lasts from one call to the next, and begins as zeros. */
@unmanaged @final class HeldLinks {
  /** That target's `firstAlike`, plus one. */
  runPlusOne: i32;
  /** The transmitter of all its rows that have one, or −1 if they have several. */
  sender: i32;
  hasFreeTransmitter: i32;
}

@inline export function links(): HeldLinks {
  return changetype<HeldLinks>(heldLinks);
}

/** The current target. Its `rowCount` measurements are `firstRows()` up to `endOfRows`. */
export let target: i32;
export let rowCount: i32;
export let endOfRows = changetype<Rows>(0);
/** The transmitter of all its rows that have one, or null if they have several; and no row's knee is above this. */
export let onlyTransmitter = changetype<Floats>(0);
export let mostKneeMetres: f64;
/** The rows that still hold the current target's sensors, if any do. */
let heldRows = changetype<Rows>(0);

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

/** Returns false if the rows already had these sensors, from an earlier target. */
export function aimAt(chosen: i32, state: Floats): bool {
  const hasLinks = links().runPlusOne == firstAlike[chosen] + 1, isNew = !(hasLinks && heldRows == firstRows());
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
  if (!hasLinks) gatherLinks();
  if (isNew) gatherSensors(state);
  return isNew;
}

function gatherLinks(): void {
  let sender = -1, isOnly = true, hasFreeTransmitter = false;
  for (let row = firstRow[target], end = row + rowCount, rows = firstRows(); row < end; row += 2, rows = rows.next) {
    const other = min(row + 1, end - 1);
    const oneLegs = legs.from(LEGS.size * model[row]), otherLegs = legs.from(LEGS.size * model[other]);
    rows.backGain = pair(oneLegs[LEGS.toReceiver], otherLegs[LEGS.toReceiver]);
    rows.outGain = pair(oneLegs[LEGS.toTransmitter], otherLegs[LEGS.toTransmitter]);
    rows.baselineGain = pair(oneLegs[LEGS.baseline], otherLegs[LEGS.baseline]);
    rows.byBias = both(1);
    rows.isReceiverFree = f64x2.ge(pair(receiverSlot[row], other > row ? receiverSlot[other] : -1), both(0));
    rows.receiverSlots = i32x4(max(0, receiverSlot[row]), max(0, receiverSlot[other]), 0, 0);
    for (let i = row; i <= other; i++) {
      if (transmitter[i] == receiver[i]) continue;
      if (transmitterSlot[i] >= 0) hasFreeTransmitter = true;
      if (sender >= 0 && transmitter[i] != sender) isOnly = false;
      sender = transmitter[i];
    }
  }
  links().runPlusOne = firstAlike[target] + 1;
  links().sender = isOnly ? max(0, sender) : -1;
  links().hasFreeTransmitter = i32(hasFreeTransmitter);
  listTerms();
}

export function gatherSensors(state: Floats): void {
  const biases = state.from(3 * sensorCount);
  heldRows = firstRows();
  for (let row = firstRow[target], end = row + rowCount, rows = firstRows(); row < end; row += 2, rows = rows.next) {
    const other = min(row + 1, end - 1), one = receiver[row], next = receiver[other];
    rows.receiver.gather(state.from(3 * one), state.from(3 * next));
    rows.transmitter.gather(state.from(3 * transmitter[row]), state.from(3 * transmitter[other]));
    rows.known = pair(biases[one], biases[next]);
    if (v128.any_true(rows.baselineGain)) addBaseline(rows);
    rows.range = sub(pair(rangeMetres[row], rangeMetres[other]), rows.known);
  }
  onlyTransmitter = links().sender < 0 ? changetype<Floats>(0) : state.from(3 * links().sender);
}

@inline function addBaseline(rows: Rows): void {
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
