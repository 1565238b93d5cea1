// The twin of `graph/minima.ts`: the distinct minima found so far for the current target, lowest first.
import { addScaled, copyPoint, inner, quadraticForm } from './algebra';
import { MINIMA, QUADRATIC, START } from './constants';
import { descend } from './descend';
import { evaluate, Quadratic } from './objective';
import { Floats } from './pairs';
import { minima, regionProbe } from './workspace';

/** Whether the problem's region holds the point in `regionProbe`. */
@external('env', 'isInRegion') declare function isInRegion(): bool;

const found = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
const midway = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
const before = changetype<Floats>(memory.data(8 * 3, 16));
const after = changetype<Floats>(memory.data(8 * 3, 16));
export let minimumCount = 0;
let hasRegion = false;

@inline export function minimum(index: i32): Quadratic {
  return changetype<Quadratic>(minima.from(index * QUADRATIC.size));
}

@inline export function clearMinima(isBounded: bool): void {
  minimumCount = 0;
  hasRegion = isBounded;
}

/** A minimum outside the region, however low, says nothing against one inside it. */
@inline export function lowestChiSquareInRegion(): f64 {
  for (let index = 0; index < minimumCount; index++) if (minimum(index).isInRegion) return minimum(index).chiSquare;
  return Infinity;
}

@inline export function hopelessChiSquare(): f64 {
  return lowestChiSquareInRegion() + MINIMA.hopelessChiSquare;
}

@inline export function isHeadingForOne(point: Floats, step: Floats): bool {
  for (let index = 0; index < minimumCount; index++) {
    const known = minimum(index);
    addScaled(point, -1, known.point, before);
    addScaled(before, 1, step, after);
    if (
      inner(after, after) < MINIMA.headingShare * inner(before, before) &&
      quadraticForm(known.information, after) < MINIMA.headingShare * quadraticForm(known.information, before)
    )
      return true;
  }
  return false;
}

/** Keeps the end of the descent if it is new and not far worse than the best. */
export function descendFrom(start: Floats): void {
  copyPoint(start, found.point);
  if (!descend(found, START.toleranceSigmas) || !(found.chiSquare < hopelessChiSquare())) return;
  copyPoint(found.point, regionProbe);
  found.isInRegion = !hasRegion || isInRegion();
  let place = 0;
  while (place < minimumCount && !coincide(minimum(place), found)) place++;
  if (place < minimumCount) {
    if (found.chiSquare >= minimum(place).chiSquare - MINIMA.tieChiSquare) return;
  } else if (minimumCount < MINIMA.capacity) {
    minimumCount++;
  }
  for (; place > 0 && minimum(place - 1).chiSquare > found.chiSquare + MINIMA.tieChiSquare; place--)
    minimum(place).copyFrom(minimum(place - 1));
  minimum(place).copyFrom(found);
  while (minimum(minimumCount - 1).chiSquare > hopelessChiSquare()) minimumCount--;
}

function coincide(a: Quadratic, b: Quadratic): bool {
  addScaled(b.point, -1, a.point, before);
  if (max(quadraticForm(a.information, before), quadraticForm(b.information, before)) > MINIMA.sameMinimum) return false;
  addScaled(a.point, 0.5, before, midway.point);
  evaluate(midway);
  return midway.chiSquare <= max(a.chiSquare, b.chiSquare) + MINIMA.noRidgeChiSquare;
}
