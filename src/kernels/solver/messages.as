// The twin of `graph/messages.ts`: each target's message to the cluster, and the way back.
import {
  addOuter, addScaled, applyRoot, applyRootTransposed, copyPoint, factorGuarded, IDENTITY, inner, packedAt, sandwich,
  trace, tryFactor,
} from './algebra';
import { PANEL, QUADRATIC } from './constants';
import { subtractPanel } from './dense';
import { DIM, SPATIAL } from './dimension';
import { addCurvature, evaluate, negligibleInformation, Quadratic } from './objective';
import { add, both, dot, Floats, high, Integers, low, mul, mulAdd, pair, sub, times, total } from './pairs';
import {
  aimAt, firstRows, forgetSensors, isAboveKnee, laneOf, rowCount, Rows, rowsAt, target, writeJacobians,
} from './rows';
import { Triple } from './triple';
import {
  absorbed, active, chiSquare, clusterCovariance, clusterGradient, clusterInformation, clusterSize, columns, coupling,
  firstColumn, firstRow, firstTerm, gradient, localRows, panel, panelWidth, reachMetres, receiverSlot, refineAbove,
  residualMetres, root, sensors, step, targetCount, targetCovariance, targets, targetWeight, termAt, termColumn,
  transmitterSlot,
} from './workspace';

const model = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
const packed = changetype<Floats>(memory.data(8 * 6, 16));
const vector = changetype<Floats>(memory.data(8 * 3, 16));
/** Rows of the panel that wait to be subtracted. */
let filled = 0;

/**
 * Sends the active targets from `first` up to `end`, but stops at one that must be refined first, and returns it.
 * The sum begins anew with target 0, and is whole after the last.
 */
export function collect(first: i32, end: i32, isNewton: bool, firstToRefine: i32): i32 {
  forgetSensors();
  if (first == 0) {
    clusterInformation.clear(clusterSize * clusterSize);
    clusterGradient.clear(clusterSize);
    filled = 0;
  }
  for (let chosen = first; chosen < end; chosen++) {
    if (active[chosen] == 0) continue;
    const hasCurvature = linearise(chosen, isNewton);
    const e = gradient.from(3 * chosen);
    const decrement = hasCurvature == isNewton ? inner(e, e) : Infinity;
    if (chosen >= firstToRefine && !(decrement <= refineAbove[chosen])) return chosen;
    if (firstColumn[chosen + 1] > firstColumn[chosen]) send(hasCurvature, e);
  }
  if (end == targetCount) flush();
  return end;
}

function flush(): void {
  if (filled > 0) subtractPanel(filled);
  filled = 0;
}

/** Writes R, e and χ². True if Newton's Hessian was asked for, and is positive definite. */
function linearise(chosen: i32, isNewton: bool): bool {
  const r = root.from(6 * chosen);
  aimAt(chosen, sensors);
  copyPoint(targets.from(3 * chosen), model.point);
  evaluate(model);
  writeJacobians(model.point);
  // An odd target spills into the next, which is written later or is not active.
  for (let rows = firstRows(), i = 0; i < rowCount; rows = rows.next, i += 2) residualMetres.setPair(firstRow[chosen] + i, rows.residual);
  if (isNewton) {
    for (let i = 0; i < 6; i++) packed[i] = model.information[i];
    addCurvature(packed);
    isNewton = tryFactor(packed, negligibleInformation(), r);
  }
  if (!isNewton) factorGuarded(model.information, negligibleInformation(), r);
  applyRoot(r, model.gradient, gradient.from(3 * chosen));
  chiSquare[chosen] = model.chiSquare;
  return isNewton;
}

/** A row with Jacobians g and j adds w · Rg jᵀ to Z, w · jjᵀ to U, and to b − Zᵀe its residual less Rg·e, times w · j. */
function send(hasCurvature: bool, e: Floats): void {
  const begin = firstColumn[target], width = firstColumn[target + 1] - begin, size = clusterSize;
  const z = coupling.from(3 * begin), own = columns.from(begin), share = targetWeight[target];
  // As a rule no two rows have a column in common, and Z is written once.
  const isSum = firstTerm[rowCount] > width;
  if (isSum) for (let i = 0; i < 3 * width; i++) z[i] = 0;
  for (let rows = firstRows(), index = 0; index < rowCount; rows = rows.next, index += 2) {
    rows.byTarget.applyRoot(root.from(6 * target));
    const unabsorbed = times(sub(rows.residual, rows.byTarget.dot(e)), share);
    addRow(rows, index, 0, low(unabsorbed), z, own, share, isSum);
    if (index + 1 < rowCount) addRow(rows, index + 1, 1, high(unabsorbed), z, own, share, isSum);
  }
  for (let index = 0; hasCurvature && index < rowCount; index++) addRowCurvature(index, e);
  if (width < PANEL.denseShare * size) return subtractProducts(z, width, share);
  const scale = sqrt(share), rows = panel.from(filled * panelWidth), stride = panelWidth;
  if (width < size) rows.clear(DIM * stride);
  for (let i = 0; i < width; i++) {
    const entries = rows.from(own[i]);
    entries[0] = scale * z[3 * i];
    entries[stride] = scale * z[3 * i + 1];
    if (SPATIAL) entries[2 * stride] = scale * z[3 * i + 2];
  }
  if ((filled += DIM) + DIM > PANEL.depth) flush();
}

/** The receiver's terms, which are most, are written out. */
@inline function addRow(rows: Rows, index: i32, lane: i32, unabsorbed: f64, z: Floats, own: Integers, share: f64, isSum: bool): void {
  const weight = laneOf(rows.weight, lane), size = clusterSize, slot = receiverSlot[firstRow[target] + index];
  const level = times(rows.byTarget.level(lane), weight), up = laneOf(rows.byTarget.z, lane) * weight;
  if (slot >= 0) {
    const j = rows.byReceiver.level(lane), jz = laneOf(rows.byReceiver.z, lane), shared = share * weight;
    const column = own[slot], block = clusterInformation.from(column * (size + 1));
    addCoupling(z.from(3 * slot), level, up, low(j), isSum);
    addCoupling(z.from(3 * slot + 3), level, up, high(j), isSum);
    clusterGradient.addPair(column, times(j, weight * unabsorbed));
    block[0] += shared * low(j) * low(j);
    block.addPair(size, times(j, shared * high(j)));
    if (SPATIAL) {
      addCoupling(z.from(3 * slot + 6), level, up, jz, isSum);
      clusterGradient[column + 2] += jz * weight * unabsorbed;
      block.addPair(2 * size, times(j, shared * jz));
      block[2 * size + 2] += shared * jz * jz;
    }
  }
  for (let first = firstTerm[index], end = firstTerm[index + 1], i = slot < 0 ? first : first + DIM; i < end; i++) {
    const value = localRows[termAt[i]], column = own[termColumn[i]], row = clusterInformation.from(column * size);
    addCoupling(z.from(3 * termColumn[i]), level, up, value, isSum);
    clusterGradient[column] += value * weight * unabsorbed;
    for (let k = first; k <= i; k++) row[own[termColumn[k]]] += share * weight * value * localRows[termAt[k]];
  }
}

@inline function addCoupling(z: Floats, level: v128, up: f64, scale: f64, isSum: bool): void {
  z.setPair(0, isSum ? mulAdd(level, both(scale), z.pair(0)) : times(level, scale));
  if (SPATIAL) z[2] = isSum ? z[2] + up * scale : up * scale;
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

/** Σ = Rᵀ(I + Z P Zᵀ)R for each active target, with Z P Zᵀ as in `graph/schur.ts`, two columns at a time. */
export function marginalise(): void {
  for (let chosen = 0; chosen < targetCount; chosen++) {
    if (active[chosen] == 0) continue;
    const begin = firstColumn[chosen], width = firstColumn[chosen + 1] - begin;
    const z = coupling.from(3 * begin), own = columns.from(begin);
    let xx = both(0), xy = both(0), xz = both(0), yy = both(0), yz = both(0), zz = both(0);
    for (let i = 0; i < width; i += 2) {
      const next = min(i + 1, width - 1), isReal = pair(1, next - i), a = z.from(3 * i), b = z.from(3 * next);
      const upper = clusterCovariance.from(own[i] * clusterSize), lower = clusterCovariance.from(own[next] * clusterSize);
      const first = pair(upper[own[i]] / 2, lower[own[i]]), second = pair(0, lower[own[next]] / 2);
      let ux = dot(first, a.both(0), second, b.both(0)), uy = dot(first, a.both(1), second, b.both(1));
      let uz = dot(first, a.both(2), second, b.both(2));
      for (let j = 0, earlier = z; j < i; j++, earlier = earlier.from(3)) {
        const entries = pair(upper[own[j]], lower[own[j]]);
        ux = mulAdd(entries, earlier.both(0), ux);
        uy = mulAdd(entries, earlier.both(1), uy);
        if (SPATIAL) uz = mulAdd(entries, earlier.both(2), uz);
      }
      const x = mul(isReal, pair(a[0], b[0])), y = mul(isReal, pair(a[1], b[1])), up = mul(isReal, pair(a[2], b[2]));
      xx = add(xx, dot(x, ux, x, ux));
      xy = add(xy, dot(x, uy, y, ux));
      yy = add(yy, dot(y, uy, y, uy));
      if (!SPATIAL) continue;
      xz = add(xz, dot(x, uz, up, ux));
      yz = add(yz, dot(y, uz, up, uy));
      zz = add(zz, dot(up, uz, up, uz));
    }
    packed[0] = total(xx), packed[1] = total(xy), packed[2] = total(xz);
    packed[3] = total(yy), packed[4] = total(yz), packed[5] = total(zz);
    absorbed[chosen] = trace(packed);
    for (let i = 0; i < 6; i++) packed[i] += IDENTITY[i];
    sandwich(root.from(6 * chosen), packed, targetCovariance.from(6 * chosen));
  }
}
