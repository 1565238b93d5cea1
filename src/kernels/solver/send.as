// One target's message, added to the cluster's sum: the twin of `send` in `graph/messages.ts`.
import { addOuter, addScaled, applyRoot, inner, packedAt } from './algebra';
import { PANEL } from './constants';
import { subtractPanel } from './dense';
import { DIM, SPATIAL } from './dimension';
import { both, Floats, high, highs, Integers, low, lows, mul, mulAdd, pair, spread, sub, times } from './pairs';
import { endOfRows, firstRows, isAboveKnee, laneOf, rowCount, Rows, rowsAt, target } from './rows';
import { firstOtherTerm, hasOtherTerms } from './terms';
import { Triple } from './triple';
import {
  clusterGradient, clusterInformation, clusterSize, columns, coupling, firstColumn, firstRow, firstTerm, localRows,
  panel, panelWidth, receiverSlot, root, targetWeight, termAt, termColumn, transmitterSlot,
} from './workspace';

const packed = changetype<Floats>(memory.data(8 * 6, 16));
const vector = changetype<Floats>(memory.data(8 * 3, 16));
/** Rows of the panel that wait to be subtracted. */
let filled = 0;

export function beginSum(): void {
  clusterInformation.clear(clusterSize * clusterSize);
  clusterGradient.clear(clusterSize);
  filled = 0;
}

export function flushPanel(): void {
  if (filled > 0) subtractPanel(filled);
  filled = 0;
}

/** A row with Jacobians g and j adds w · Rg jᵀ to Z, w · jjᵀ to U, and to b − Zᵀe its residual less Rg·e, times w · j. */
export function send(hasCurvature: bool, e: Floats): void {
  const begin = firstColumn[target], width = firstColumn[target + 1] - begin, size = clusterSize;
  const z = coupling.from(3 * begin), own = columns.from(begin), share = targetWeight[target];
  // As a rule no two rows have a column in common, and Z is written once.
  const isSum = firstTerm[rowCount] > width;
  if (isSum) for (let i = 0; i < 3 * width; i++) z[i] = 0;
  if (isSum) addReceivers(e, z, own, share, true);
  else addReceivers(e, z, own, share, false);
  for (let index = 0; hasOtherTerms() && index < rowCount; index++) addOtherTerms(index, e, z, own, share, isSum);
  for (let index = 0; hasCurvature && index < rowCount; index++) addRowCurvature(index, e);
  if (width < PANEL.denseShare * size) subtractProducts(z, width, share);
  else addToPanel(z, own, width, sqrt(share));
}

@inline function addReceivers(e: Floats, z: Floats, own: Integers, share: f64, isSum: bool): void {
  const r = root.from(6 * target), size = clusterSize;
  for (let rows = firstRows(), end = endOfRows; rows != end; rows = rows.next) {
    rows.byTarget.applyRoot(r);
    const shared = times(rows.weight, share), unabsorbed = mul(shared, sub(rows.residual, rows.byTarget.dot(e)));
    if (rows.isFree(0)) addReceiver(rows, 0, shared, unabsorbed, z, own, size, isSum);
    if (rows.isFree(1)) addReceiver(rows, 1, shared, unabsorbed, z, own, size, isSum);
  }
}

/** For one of two rows. `shared` is its weight times the target's. */
@inline function addReceiver(rows: Rows, lane: i32, shared: v128, unabsorbed: v128, z: Floats, own: Integers, size: i32, isSum: bool): void {
  const slot = rows.slotOf(lane), column = own[slot], block = clusterInformation.from(column * (size + 1));
  const weight = spread(rows.weight, lane), level = mul(rows.byTarget.level(lane), weight);
  const j = rows.byReceiver.level(lane), weighted = mul(j, spread(shared, lane));
  const jx = lows(j, j), jy = highs(j, j), up = SPATIAL ? laneOf(mul(rows.byTarget.z, weight), lane) : 0;
  addCoupling(z.from(3 * slot), level, up, jx, isSum);
  addCoupling(z.from(3 * slot + 3), level, up, jy, isSum);
  clusterGradient.addPair(column, mul(j, spread(unabsorbed, lane)));
  block[0] += low(mul(weighted, jx));
  block.addPair(size, mul(weighted, jy));
  if (SPATIAL) {
    const jz = spread(rows.byReceiver.z, lane);
    addCoupling(z.from(3 * slot + 6), level, up, jz, isSum);
    clusterGradient[column + 2] += laneOf(mul(jz, unabsorbed), lane);
    block.addPair(2 * size, mul(weighted, jz));
    block[2 * size + 2] += laneOf(mul(shared, mul(jz, jz)), lane);
  }
}

@inline function addOtherTerms(index: i32, e: Floats, z: Floats, own: Integers, share: f64, isSum: bool): void {
  const rows = rowsAt(index), weight = laneOf(rows.weight, index);
  const level = times(rows.byTarget.level(index & 1), weight), up = laneOf(rows.byTarget.z, index) * weight;
  const unabsorbed = laneOf(sub(rows.residual, rows.byTarget.dot(e)), index);
  for (let first = firstTerm[index], end = firstTerm[index + 1], i = firstOtherTerm(index); i < end; i++) {
    const value = localRows[termAt[i]], weighted = share * weight * value;
    const column = own[termColumn[i]], row = clusterInformation.from(column * clusterSize);
    addCoupling(z.from(3 * termColumn[i]), level, up, both(value), isSum);
    clusterGradient[column] += weighted * unabsorbed;
    for (let k = first; k <= i; k++) row[own[termColumn[k]]] += weighted * localRows[termAt[k]];
  }
}

/** Z's columns become the panel's next rows, two at a time where they can. */
@inline function addToPanel(z: Floats, own: Integers, width: i32, scale: f64): void {
  const stride = panelWidth, rows = panel.from(filled * stride);
  if (width < clusterSize) rows.clear(DIM * stride);
  for (let i = 0; i < width; i++) {
    const column = own[i], entries = rows.from(column), one = z.from(3 * i), level = times(one.pair(0), scale);
    if (isPair(own, i, width)) {
      const other = times(one.pair(3), scale);
      entries.setPair(0, lows(level, other));
      entries.setPair(stride, highs(level, other));
      if (SPATIAL) entries.setPair(2 * stride, times(pair(one[2], one[5]), scale));
      i++;
    } else {
      entries[0] = low(level), entries[stride] = high(level);
      if (SPATIAL) entries[2 * stride] = scale * one[2];
    }
  }
  if ((filled += DIM) + DIM > PANEL.depth) flushPanel();
}

/** Whether a target's column and its next are neighbours in the cluster. */
@inline export function isPair(own: Integers, i: i32, width: i32): bool {
  return i + 1 < width && own[i + 1] == own[i] + 1;
}

@inline function addCoupling(z: Floats, level: v128, up: f64, scale: v128, isSum: bool): void {
  z.setPair(0, isSum ? mulAdd(level, scale, z.pair(0)) : mul(level, scale));
  if (SPATIAL) z[2] = isSum ? z[2] + up * low(scale) : up * low(scale);
}

/** In place of a sensor's slot. */
const TARGET = -2;

/** The second-order part of Z and U: for each leg, −weight · residual · gain · (I − uuᵀ) / length between its two ends. */
function addRowCurvature(index: i32, e: Floats): void {
  const rows = rowsAt(index), row = firstRow[target] + index;
  addLegCurvature(index, rows.backGain, rows.backInverse, rows.back, receiverSlot[row], TARGET, e);
  addLegCurvature(index, rows.outGain, rows.outInverse, rows.out, transmitterSlot[row], TARGET, e);
  addLegCurvature(index, rows.baselineGain, rows.baselineInverse, rows.baseline, receiverSlot[row], -1, e);
  addLegCurvature(index, rows.baselineGain, rows.baselineInverse, rows.baseline, transmitterSlot[row], receiverSlot[row], e);
}

/** The rows of the sensor at `slot`. `other` is the leg's far end if that has columns before these, or the target. */
function addLegCurvature(index: i32, gain: v128, inverse: v128, unit: Triple, slot: i32, other: i32, e: Floats): void {
  if (slot < 0 || laneOf(gain, index) == 0) return;
  const rows = rowsAt(index), begin = firstColumn[target], column = columns[begin + slot], share = targetWeight[target];
  const scale = -laneOf(mul(mul(rows.weight, rows.residual), mul(gain, inverse)), index);
  unit.extract(index & 1, vector);
  packed.clear(6);
  addOuter(packed, scale, -scale * laneOf(isAboveKnee(inverse, rows.knee), index), vector);
  for (let i = 0; i < DIM; i++) {
    const row = clusterInformation.from((column + i) * clusterSize), z = coupling.from(3 * (begin + slot + i));
    for (let j = 0; j < DIM; j++) {
      row[column + j] += share * (vector[j] = packed[packedAt(i, j)]);
      if (other >= 0) row[columns[begin + other] + j] -= share * vector[j];
    }
    if (other != TARGET) continue;
    applyRoot(root.from(6 * target), vector, vector);
    addScaled(z, -1, vector, z);
    clusterGradient[column + i] += share * inner(vector, e);
  }
}

/** S −= ZᵀZ, for a target measured by few of the sensors. */
function subtractProducts(z: Floats, width: i32, share: f64): void {
  const own = columns.from(firstColumn[target]);
  for (let i = 0; i < width; i++) {
    const row = clusterInformation.from(own[i] * clusterSize), x = share * z[3 * i], y = share * z[3 * i + 1], up = share * z[3 * i + 2];
    for (let j = 0, other = z; j <= i; j++, other = other.from(3))
      row[own[j]] -= SPATIAL ? x * other[0] + y * other[1] + up * other[2] : x * other[0] + y * other[1];
  }
}
