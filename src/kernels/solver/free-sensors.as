// The twin of `graph/free-sensors.ts`, with all of a target's rows in one batch.
import { copyPoint } from './algebra';
import { FREE_SENSORS, PRIOR, QUADRATIC } from './constants';
import { factorCholesky, solveLower, solveUpper } from './dense';
import { DIM, SPATIAL } from './dimension';
import { addPrior, lineariseRows, Quadratic, sums } from './objective';
import { add, both, dot, Floats, high, invert, low, mul, mulAdd, pair, spread, sub, total } from './pairs';
import { aimAt, firstRows, forgetSensors, gatherSensors, laneOf, rowCount, Rows, rowsAt } from './rows';
import { dotOthers, dotReceivers, firstOtherTerm, hasOtherTerms } from './terms';
import {
  columns, coordinate, firstColumn, firstTerm, freeModel, gains, given, innovation, leaveOneOutCovariance,
  leaveOneOutMean, localRows, movedSensors, noiseRoot, sensorOffset, termAt, termColumn, whitenedRows,
} from './workspace';

const probe = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
/** The number of the target's rows, rounded up to be even; that of its columns; and the same rounded up. */
let size: i32;
let width: i32;
let stride: i32;

/**
 * Writes the quadratic model about the point of `freeModel`, with χ² infinite if rounding defeats it, and leaves the
 * sensors' offset from the leave-one-out posterior's mean in `sensorOffset`.
 */
export function evaluateFree(chosen: i32): void {
  const model = changetype<Quadratic>(freeModel);
  width = firstColumn[chosen + 1] - firstColumn[chosen];
  stride = (width + 1) & ~1;
  copyPoint(model.point, probe.point);
  sensorOffset.clear(width);
  placeSensors(chosen);
  forgetSensors();
  aimAt(chosen, movedSensors);
  size = (rowCount + 1) & ~1;
  lineariseRows(probe);
  for (let pass = 1; ; pass++) {
    model.chiSquare = Infinity;
    if (!factorNoise()) break;
    whiten(model);
    moveSensors();
    placeSensors(chosen);
    gatherSensors(movedSensors);
    lineariseRows(probe);
    // Swap the linear residuals in χ² for the true ones, so that χ² is a value really reached.
    let swap = both(0), error = both(0);
    for (let rows = firstRows(), i = 0; i < size; rows = rows.next, i += 2) {
      const gap = sub(rows.residual, innovation.pair(i));
      swap = mulAdd(mul(rows.weight, gap), add(rows.residual, innovation.pair(i)), swap);
      error = mulAdd(mul(rows.weight, gap), gap, error);
    }
    model.chiSquare += total(swap);
    if (total(error) < FREE_SENSORS.linearisationChiSquare || pass == FREE_SENSORS.maxPasses) break;
  }
  forgetSensors();
  if (given[chosen] == PRIOR) addPrior(model);
  freeModel[QUADRATIC.logNoiseVolume] = logNoiseVolume();
}

function placeSensors(chosen: i32): void {
  const own = columns.from(firstColumn[chosen]);
  for (let i = 0; i < width; i++) movedSensors[coordinate[own[i]]] = leaveOneOutMean[i] + sensorOffset[i];
}

/** gains = Jθ P, and the factor of noise + Jθ P Jθᵀ. A row of padding has unit noise. */
function factorNoise(): bool {
  const count = size, step = stride;
  for (let rows = firstRows(), i = 0; i < count; rows = rows.next, i += 2) {
    writeGain(rows, 0, gains.from(i * step));
    writeGain(rows, 1, gains.from((i + 1) * step));
  }
  if (hasOtherTerms()) addOtherGains();
  for (let rows = firstRows(), j = 0; j < count; rows = rows.next, j += 2) {
    const corner = noiseRoot.from(j * (count + 1)), noise = invert(rows.weight);
    for (let i = j, gain = gains.from(j * step), entries = corner; i < count; i++, gain = gain.from(step), entries = entries.from(count))
      entries.setPair(0, dotReceivers(rows, gain));
    for (let i = j; hasOtherTerms() && i < count; i++) noiseRoot.addPair(i * count + j, dotOthers(j, gains.from(i * step)));
    corner.addPair(0, pair(low(noise), 0));
    corner.addPair(count, pair(0, j + 1 < rowCount ? high(noise) : 1));
  }
  return factorCholesky(noiseRoot, size, 0);
}

/** By the receiver's terms of one of two rows. */
@inline function writeGain(rows: Rows, lane: i32, gain: Floats): void {
  const count = width, j = rows.byReceiver, isFree = spread(rows.isReceiverFree, lane);
  const x = spread(j.x, lane), y = spread(j.y, lane), z = spread(j.z, lane);
  const first = leaveOneOutCovariance.from(rows.slotOf(lane) * count), second = first.from(count), third = second.from(count);
  for (let k = 0; k < count; k += 2) {
    const level = dot(x, first.pair(k), y, second.pair(k));
    gain.setPair(k, v128.and(isFree, SPATIAL ? mulAdd(z, third.pair(k), level) : level));
  }
}

function addOtherGains(): void {
  for (let i = 0; i < rowCount; i++) {
    const gain = gains.from(i * stride);
    for (let term = firstOtherTerm(i), end = firstTerm[i + 1]; term < end; term++) {
      const value = localRows.both(termAt[term]), row = leaveOneOutCovariance.from(termColumn[term] * width);
      for (let k = 0; k < width; k += 2) gain.addPair(k, mul(value, row.pair(k)));
    }
  }
}

/** `whitenedRows` has the innovations, and then the Jacobian by each coordinate. */
function whiten(model: Quadratic): void {
  const x = whitenedRows.from(size), y = x.from(size), z = y.from(size);
  for (let rows = firstRows(), i = 0; i < size; rows = rows.next, i += 2) {
    const isReal = pair(1, i + 1 < rowCount ? 1 : 0);
    innovation.setPair(i, add(rows.residual, alongOffset(rows, i)));
    whitenedRows.setPair(i, mul(isReal, innovation.pair(i)));
    x.setPair(i, mul(isReal, rows.byTarget.x));
    y.setPair(i, mul(isReal, rows.byTarget.y));
    z.setPair(i, mul(isReal, rows.byTarget.z));
  }
  for (let k = 0; k <= DIM; k++) solveLower(noiseRoot, size, whitenedRows.from(k * size));
  sums.clear();
  for (let i = 0; i < size; i += 2) sums.add(both(1), whitenedRows.pair(i), x.pair(i), y.pair(i), z.pair(i));
  model.chiSquare = sums.write(model.gradient, model.information);
}

/** Two rows' Jacobians by the sensors, dotted with the offset. */
@inline function alongOffset(rows: Rows, index: i32): v128 {
  const sum = dotReceivers(rows, sensorOffset);
  return hasOtherTerms() ? add(sum, dotOthers(index, sensorOffset)) : sum;
}

/** Moves the sensors to the optimum of the linearised ranges. Leaves those ranges' residuals in `innovation`. */
function moveSensors(): void {
  solveUpper(noiseRoot, size, whitenedRows);
  for (let k = 0; k < width; k += 2) {
    let sum = both(0);
    for (let i = 0; i < size; i += 2) {
      const gain = gains.from(i * stride + k);
      sum = add(sum, dot(whitenedRows.both(i), gain.pair(0), whitenedRows.both(i + 1), gain.pair(stride)));
    }
    sensorOffset.setPair(k, sum);
  }
  for (let rows = firstRows(), i = 0; i < size; rows = rows.next, i += 2)
    innovation.setPair(i, sub(innovation.pair(i), alongOffset(rows, i)));
}

/** Σ ln(pivot² · weight), with as few logarithms as stay clear of overflow. The factor holds 1 / pivot. */
function logNoiseVolume(): f64 {
  let logVolume = 0.0, product = 1.0;
  for (let i = 0; i < rowCount; i++) {
    const inverse = noiseRoot[i * (size + 1)];
    product *= laneOf(rowsAt(i).weight, i) / (inverse * inverse);
    if (product < 1e100 && i + 1 < rowCount) continue;
    logVolume += Math.log(product);
    product = 1;
  }
  return logVolume;
}
