// The twin of `graph/minima.ts`: the distinct minima found so far for the current target, lowest first.
import { addScaled, copyPoint, inner, quadraticForm } from './algebra';
import { MINIMA, QUADRATIC, START } from './constants';
import { descend } from './descend';
import { evaluate, Quadratic } from './objective';
import { Floats } from './pairs';

const list = memory.data((MINIMA.capacity + 1) * 8 * QUADRATIC.size, 16);
const found = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
const midway = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));
const before = changetype<Floats>(memory.data(8 * 3, 16));
const after = changetype<Floats>(memory.data(8 * 3, 16));
export let minimumCount = 0;

@inline export function minimum(index: i32): Quadratic {
  return changetype<Quadratic>(list + index * 8 * QUADRATIC.size);
}

@inline export function clearMinima(): void {
  minimumCount = 0;
}

@inline export function hopelessChiSquare(): f64 {
  return minimumCount > 0 ? minimum(0).chiSquare + MINIMA.hopelessChiSquare : Infinity;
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
