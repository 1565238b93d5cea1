// The twin of `initialize/start.ts`, `locator.ts` and `multi-start.ts`.
import { addScaled, copyPoint, factorGuarded, IDENTITY, inner, inverseTrace, sandwich, tryFactor } from './algebra';
import { betterRoot, findRoots, linear, lineSigmaMetres, rootCount, solveLinear, worseRoot } from './closed-form';
import { LEGS, NO_POSITION, PRIOR, START } from './constants';
import { DIM, DIRECTION_COUNT, DIRECTIONS, SPATIAL } from './dimension';
import { clearMinima, descendFrom, lowestChiSquareInRegion, minimum, minimumCount } from './minima';
import { negligibleInformation } from './objective';
import { add, both, Floats, high, invert, low, mul, mulAdd, pair, total } from './pairs';
import { aimAt, endOfRows, firstRows, forgetSensors, laneOf, rowCount, rowsAt, target } from './rows';
import { buildEquations, chooseFocus } from './squared-ranges';
import {
  biasVariance, firstRow, given, isWanted, legs, model, movedSensors, positionVariance, priorPosition, priorVariance, receiver,
  rowsAtSensor, sensors, sigmaMetres, startChiSquare, startCovariance, startMargin, startMean,
  transmitter, widenedWeight,
} from './workspace';

@external('env', 'isImprobable') declare function isImprobable(value: f64, degrees: i32, probability: f64): bool;

const root = changetype<Floats>(memory.data(8 * 6, 16));
const from = changetype<Floats>(memory.data(8 * 3, 16));
const along = changetype<Floats>(memory.data(8 * 3, 16));
const start = changetype<Floats>(memory.data(8 * 3, 16));

let hasFocus = false;

/** Among many ranges with no shared focus, the general code may find near spheres. It also takes a target with none. */
@inline function isServed(): bool {
  return hasFocus || (rowCount > 0 && rowCount <= START.manyRanges);
}

/** A target that is left to the general code gets a margin of NaN. */
export function findStarts(first: i32, end: i32, isThorough: bool): void {
  forgetSensors();
  for (let chosen = first; chosen < end; chosen++) {
    if (isWanted[chosen] == 0) continue;
    if (aimAt(chosen, sensors)) {
      hasFocus = chooseFocus(sensors);
      writeWidening();
    }
    startMargin[chosen] = NaN;
    if (!isServed()) continue;
    widenNoise();
    search(isThorough, false);
    const best = minimum(0);
    copyPoint(best.point, startMean.from(3 * chosen));
    factorGuarded(best.information, negligibleInformation(), root);
    sandwich(root, IDENTITY, startCovariance.from(6 * chosen));
    startChiSquare[chosen] = best.chiSquare;
    startMargin[chosen] = minimumCount > 1 ? minimum(1).chiSquare - best.chiSquare : Infinity;
  }
}

/** With the sensors at `movedSensors`, and `widenedWeight`. Returns how many `minima` it found: none unless it `isServed`. */
export function locate(chosen: i32, isThorough: bool, hasRegion: bool): i32 {
  forgetSensors();
  aimAt(chosen, movedSensors);
  forgetSensors();
  hasFocus = chooseFocus(movedSensors);
  if (!isServed()) return 0;
  widenedWeight[rowCount] = 0;
  for (let rows = firstRows(), i = 0; i < rowCount; rows = rows.next, i += 2) rows.weight = widenedWeight.pair(i);
  search(isThorough, hasRegion);
  return minimumCount;
}

function search(isThorough: bool, hasRegion: bool): void {
  clearMinima(hasRegion);
  if (given[target] != NO_POSITION) descendFrom(priorPosition.from(3 * target));
  if (hasFocus) {
    buildEquations();
    if (findsOnlyMinimum(solveLinear()) && minimum(0).isInRegion) return;
    findRoots();
    if (rootCount > 0) descendFrom(betterRoot);
    if (rootCount > 1) descendFrom(worseRoot);
  }
  if (minimumCount == 0 || (isThorough && !isTrusted())) multiStart();
}

/** A sensor on n of the rows adds n times its variance to each. */
function writeWidening(): void {
  const first = firstRow[target], end = first + rowCount;
  for (let row = first; row < end; row++) {
    rowsAtSensor[receiver[row]] += 1;
    if (transmitter[row] != receiver[row]) rowsAtSensor[transmitter[row]] += 1;
  }
  for (let row = first, rows = firstRows(); row < end; row += 2, rows = rows.next)
    rows.widening = pair(wideningOf(row), row + 1 < end ? wideningOf(row + 1) : Infinity);
  for (let row = first; row < end; row++) rowsAtSensor[receiver[row]] = rowsAtSensor[transmitter[row]] = 0;
}

function wideningOf(row: i32): f64 {
  const to = receiver[row], from = transmitter[row], gain = legs[LEGS.size * model[row] + LEGS.sensorGain];
  const variance = rowsAtSensor[to] * positionVariance[to] + (from == to ? 0 : rowsAtSensor[from] * positionVariance[from]);
  return gain * gain * variance + rowsAtSensor[to] * biasVariance[to];
}

function widenNoise(): void {
  for (let row = firstRow[target], end = row + rowCount, rows = firstRows(); row < end; row += 2, rows = rows.next) {
    const sigma = row + 1 < end ? sigmaMetres.pair(row) : sigmaMetres.both(row);
    rows.weight = invert(mulAdd(sigma, sigma, rows.widening));
  }
}

@inline function degreesOfFreedom(): i32 {
  return rowCount - (given[target] == PRIOR ? 0 : DIM);
}

function findsOnlyMinimum(spreadMetres: f64): bool {
  if (spreadMetres == Infinity) return false;
  const nearestMetres = nearestSensorMetres(linear);
  if (spreadMetres > nearestMetres) return false;
  descendFrom(linear);
  if (START.leastSpreads * spreadMetres > nearestMetres || minimumCount != 1) return false;
  if (!tryFactor(minimum(0).information, 0, root)) return false;
  let weights = both(0);
  for (let rows = firstRows(); rows != endOfRows; rows = rows.next) weights = add(weights, rows.weight);
  const spreads = START.leastSpreads + sqrt(max(0, minimum(0).chiSquare - degreesOfFreedom()));
  return spreads * spreadMetres * sqrt(total(weights) * inverseTrace(root)) < nearestMetres;
}

function isTrusted(): bool {
  const lowest = lowestChiSquareInRegion(), degrees = max(1, degreesOfFreedom());
  if (lowest == Infinity || (lowest > degrees && isImprobable(lowest, degrees, START.suspectPValue))) return false;
  const clearMetres = nearestSensorMetres(minimum(0).point) / START.clearanceSigmas;
  if (hasFocus && rootCount > 0 && lineSigmaMetres < clearMetres) return true;
  if (given[target] != PRIOR) return false;
  const priorMetres = sqrt(priorVariance[target]);
  return priorMetres < clearMetres && START.clearanceSigmas * priorMetres < thinnestEllipseMetres();
}

@inline function pathOf(index: i32): f64 {
  return laneOf(mul(rowsAt(index).range, rowsAt(index).pathGain), index);
}

/** Writes a row's transmitter to `from`, and the way from there to its receiver to `along`. */
function writeBaseline(index: i32): void {
  rowsAt(index).transmitter.extract(index & 1, from);
  rowsAt(index).receiver.extract(index & 1, along);
  addScaled(along, -1, from, along);
}

function thinnestEllipseMetres(): f64 {
  let least = Infinity;
  for (let index = 0; index < rowCount; index++) {
    writeBaseline(index);
    least = min(least, pathOf(index) * pathOf(index) - inner(along, along));
  }
  return sqrt(max(0, least)) / 2;
}

function nearestSensorMetres(point: Floats): f64 {
  let nearest = both(Infinity);
  for (let rows = firstRows(); rows != endOfRows; rows = rows.next)
    nearest = f64x2.pmin(nearest, f64x2.pmin(rows.receiver.squaredDistance(point), rows.transmitter.squaredDistance(point)));
  return sqrt(min(low(nearest), high(nearest)));
}

/** Descends from points on the ellipsoids of the shortest and the longest range. */
function multiStart(): void {
  let shortest = 0, longest = 0;
  for (let index = 1; index < rowCount; index++) {
    if (pathOf(index) < pathOf(shortest)) shortest = index;
    if (pathOf(index) >= pathOf(longest)) longest = index;
  }
  searchEllipsoid(shortest);
  if (longest != shortest) searchEllipsoid(longest);
}

function searchEllipsoid(index: i32): void {
  writeBaseline(index);
  const baseline = sqrt(inner(along, along));
  const path = max(pathOf(index), baseline + 2 / sqrt(laneOf(rowsAt(index).weight, index)));
  const minor = sqrt((path - baseline) * (path + baseline)) / 2;
  // The baseline's direction u, and v and w at right angles to it; v is horizontal.
  const ux = baseline > 0 ? along[0] / baseline : 1, uy = baseline > 0 ? along[1] / baseline : 0;
  const uz = SPATIAL && baseline > 0 ? along[2] / baseline : 0, level = sqrt(ux * ux + uy * uy);
  const vx = level > 0 ? -uy / level : 0, vy = level > 0 ? ux / level : 1;
  for (let i = 0; i < DIRECTION_COUNT; i++) {
    const direction = changetype<Floats>(DIRECTIONS).from(3 * i);
    const u = (path / 2) * direction[0], v = minor * direction[1], w = minor * direction[2];
    addScaled(from, 0.5, along, start);
    start[0] += u * ux + v * vx - w * uz * vy;
    start[1] += u * uy + v * vy + w * uz * vx;
    start[2] += SPATIAL ? u * uz + w * level : 0;
    descendFrom(start);
  }
}
