// The twin of `initialize/closed-form.ts`.
import { addOuter, addScaled, inner, inverseTrace, packedAt, solve, trace, tryFactor } from './algebra';
import { MINIMA, START } from './constants';
import { DIM } from './dimension';
import { decompose, eigenvector, matrix, values } from './eigen';
import { Floats } from './pairs';
import { target } from './rows';
import { hasSpheres, normal, origin, rightSide, shortestPathMetres } from './squared-ranges';
import { reachMetres } from './workspace';

const packed = changetype<Floats>(memory.data(8 * 6, 16));
const root = changetype<Floats>(memory.data(8 * 6, 16));
/** The line in (x, τ) is base + t · (the weakest direction). */
const base = changetype<Floats>(memory.data(8 * 4, 16));

/** The equations' own solution, as if τ were free. */
export const linear = changetype<Floats>(memory.data(8 * 3, 16));
/** Up to two starts, the better first, and how far their line may be off. */
export const betterRoot = changetype<Floats>(memory.data(8 * 3, 16));
export const worseRoot = changetype<Floats>(memory.data(8 * 3, 16));
export let rootCount: i32;
export let lineSigmaMetres: f64;

/** Writes `linear`, and returns the root of its covariance's trace: infinite where there is no solution. */
export function solveLinear(): f64 {
  for (let i = 0; i < 6; i += 2) packed.setPair(i, normal.information.pair(i));
  addOuter(packed, 0, -1 / normal.chiSquare, normal.gradient);
  if (!tryFactor(packed, -START.roundingShare * trace(normal.information), root)) return Infinity;
  addScaled(rightSide, -rightSide[DIM] / normal.chiSquare, normal.gradient, linear);
  solve(root, linear, linear);
  addScaled(linear, 1, origin, linear);
  return sqrt(inverseTrace(root));
}

export function findRoots(): void {
  for (let i = 0; i < DIM; i++) {
    for (let j = 0; j < DIM; j++) matrix[4 * i + j] = normal.information[packedAt(i, j)];
    matrix[4 * i + DIM] = matrix[4 * DIM + i] = normal.gradient[i];
  }
  matrix[5 * DIM] = normal.chiSquare;
  decompose(DIM + 1);
  rootCount = 0;
  lineSigmaMetres = Infinity;
  if (!(values[1] > 1e-13 * values[DIM])) return;
  lineSigmaMetres = 1 / sqrt(values[1]);
  base.clear(4);
  for (let axis = 1; axis <= DIM; axis++) {
    const length = innerWithTau(eigenvector(axis), rightSide) / values[axis];
    for (let i = 0; i <= DIM; i++) base[i] += length * eigenvector(axis)[i];
  }
  intersect(eigenvector(0));
}

@inline function innerWithTau(a: Floats, b: Floats): f64 {
  return inner(a, b) + a[DIM] * b[DIM];
}

/** Where the line has |x|² = 2Lτ for spheres, or else |x|² = τ². */
function intersect(weakest: Floats): void {
  const cone: f64 = hasSpheres ? 0 : 1, scaleMetres = hasSpheres ? reachMetres[target] : 0;
  const a = inner(weakest, weakest) - cone * weakest[DIM] * weakest[DIM];
  const b = inner(weakest, base) - (cone * base[DIM] + scaleMetres) * weakest[DIM];
  const c = inner(base, base) - (cone * base[DIM] + 2 * scaleMetres) * base[DIM];
  const discriminant = b * b - a * c, spread = sqrt(abs(discriminant));
  const far = b > 0 ? -b - spread : -b + spread;
  const first = far / a, second = discriminant > 0 ? c / far : (-2 * b - far) / a;
  const firstMisfit = misfitAt(first, weakest), secondMisfit = misfitAt(second, weakest);
  const squares = first * first + second * second + 2 * innerWithTau(base, base);
  const rounding = max(firstMisfit, secondMisfit) < Infinity ? START.roundingShare * values[DIM] * squares : 0;
  const bar = min(firstMisfit, secondMisfit) + 2 * MINIMA.hopelessChiSquare + rounding;
  const isTie = abs(secondMisfit - firstMisfit) < MINIMA.tieChiSquare + rounding;
  const farther = weakest[DIM] - START.heightShare * weakest[DIM - 1];
  const isSecondBetter = isTie ? (second - first) * farther < 0 : secondMisfit < firstMisfit;
  rootCount = i32(firstMisfit < bar) + i32(secondMisfit < bar);
  addScaled(origin, 1, base, base);
  addScaled(base, isSecondBetter ? second : first, weakest, betterRoot);
  addScaled(base, isSecondBetter ? first : second, weakest, worseRoot);
}

/** By the weakest equation. With a shared focus, infinite unless 0 ≤ τ ≤ every path. */
function misfitAt(along: f64, weakest: Floats): f64 {
  const tau = base[DIM] + along * weakest[DIM], slack = 6 * lineSigmaMetres;
  if (!isFinite(along) || !(hasSpheres || (tau > -slack && tau < shortestPathMetres + slack))) return Infinity;
  return along * (max(values[0], 0) * along - 2 * innerWithTau(weakest, rightSide));
}
