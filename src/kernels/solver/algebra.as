// Points, and packed symmetric matrices over them: the twin of `math/position-block.ts` and `math/sym3.ts`.
import { SINGULAR_PIVOT } from './constants';
import { SPATIAL } from './dimension';
import { Floats, high, invert, low, pair } from './pairs';

/** Where entry (i, j) is in a packed matrix. */
@inline export function packedAt(i: i32, j: i32): i32 {
  return i + j + (min(i, j) > 0 ? 1 : 0);
}

@inline export function inner(a: Floats, b: Floats): f64 {
  const level = a[0] * b[0] + a[1] * b[1];
  return SPATIAL ? level + a[2] * b[2] : level;
}

@inline export function copyPoint(from: Floats, to: Floats): void {
  to[0] = from[0];
  to[1] = from[1];
  if (SPATIAL) to[2] = from[2];
}

/** out = a + scale · b. */
@inline export function addScaled(a: Floats, scale: f64, b: Floats, out: Floats): void {
  out[0] = a[0] + scale * b[0];
  out[1] = a[1] + scale * b[1];
  if (SPATIAL) out[2] = a[2] + scale * b[2];
}

@inline export function clearPoint(point: Floats): void {
  point[0] = point[1] = point[2] = 0;
}

@inline export function trace(m: Floats): f64 {
  return SPATIAL ? m[0] + m[3] + m[5] : m[0] + m[3];
}

@inline export function quadraticForm(m: Floats, v: Floats): f64 {
  const level = m[0] * v[0] * v[0] + m[3] * v[1] * v[1] + 2 * m[1] * v[0] * v[1];
  return SPATIAL ? level + v[2] * (m[5] * v[2] + 2 * (m[2] * v[0] + m[4] * v[1])) : level;
}

/** M += round · I + scale · vvᵀ. */
export function addOuter(m: Floats, round: f64, scale: f64, v: Floats): void {
  m[0] += round + scale * v[0] * v[0];
  m[1] += scale * v[0] * v[1];
  m[3] += round + scale * v[1] * v[1];
  if (!SPATIAL) return;
  m[2] += scale * v[0] * v[2];
  m[4] += scale * v[1] * v[2];
  m[5] += round + scale * v[2] * v[2];
}

/** Writes the lower-triangular R with (M + ridge · I)⁻¹ = RᵀR. False, and unchanged, unless that is positive definite. */
@inline export function tryFactor(m: Floats, ridge: f64, root: Floats): bool {
  const floor = SINGULAR_PIVOT * abs(trace(m));
  const pivotX = m[0] + ridge;
  // By the leading minors, so that no division or square root waits for another.
  const minor = pivotX * (m[3] + ridge) - m[1] * m[1];
  if (!(pivotX > floor && minor > floor * pivotX)) return false;
  const inverses = invert(f64x2.sqrt(pair(pivotX, minor))), r00 = low(inverses), share = r00 * high(inverses);
  if (SPATIAL) {
    const rest = pivotX * m[4] - m[1] * m[2];
    const last = minor * (pivotX * (m[5] + ridge) - m[2] * m[2]) - rest * rest;
    if (!(last > floor * minor * pivotX)) return false;
    const r22 = (root[5] = 1 / (sqrt(last) * share)), l21 = rest * high(inverses) * high(inverses);
    root[4] = -l21 * r22;
    root[2] = (l21 * m[1] - m[2]) * r00 * r00 * r22;
  }
  root[0] = r00;
  root[1] = -m[1] * share;
  root[3] = pivotX * share;
  return true;
}

/** Of a semi-definite M, with `leastRidge` added where it is singular. */
export function factorGuarded(m: Floats, leastRidge: f64, root: Floats): void {
  if (!tryFactor(m, SINGULAR_PIVOT * leastRidge, root)) tryFactor(m, leastRidge + 100 * SINGULAR_PIVOT * trace(m), root);
}

/** out = Rv, and out = Rᵀv. `out` may be `v`. */
@inline export function applyRoot(root: Floats, v: Floats, out: Floats): void {
  if (SPATIAL) out[2] = root[2] * v[0] + root[4] * v[1] + root[5] * v[2];
  out[1] = root[1] * v[0] + root[3] * v[1];
  out[0] = root[0] * v[0];
}

@inline export function applyRootTransposed(root: Floats, v: Floats, out: Floats): void {
  const x = root[0] * v[0] + root[1] * v[1], y = root[3] * v[1];
  out[0] = SPATIAL ? x + root[2] * v[2] : x;
  out[1] = SPATIAL ? y + root[4] * v[2] : y;
  if (SPATIAL) out[2] = root[5] * v[2];
}

/** out = M⁻¹v, from M's root. Returns vᵀM⁻¹v. */
@inline export function solve(root: Floats, v: Floats, out: Floats): f64 {
  applyRoot(root, v, out);
  const square = inner(out, out);
  applyRootTransposed(root, out, out);
  return square;
}

/** tr M⁻¹, from M's root. */
@inline export function inverseTrace(root: Floats): f64 {
  return inner(root, root) + root[3] * root[3] + (SPATIAL ? root[4] * root[4] + root[5] * root[5] : 0);
}

export const IDENTITY = changetype<Floats>(memory.data<f64>([1, 0, 0, 1, 0, 1]));

/** out = RᵀMR. In 2-D, R's entries for z are zero. */
export function sandwich(r: Floats, m: Floats, out: Floats): void {
  const a0 = m[0] * r[0] + m[1] * r[1] + m[2] * r[2];
  const a1 = m[1] * r[0] + m[3] * r[1] + m[4] * r[2];
  const a2 = m[2] * r[0] + m[4] * r[1] + m[5] * r[2];
  const b1 = m[3] * r[3] + m[4] * r[4], b2 = m[4] * r[3] + m[5] * r[4];
  out[0] = r[0] * a0 + r[1] * a1 + r[2] * a2;
  out[1] = r[3] * a1 + r[4] * a2;
  out[3] = r[3] * b1 + r[4] * b2;
  if (!SPATIAL) return;
  out[2] = r[5] * a2;
  out[4] = r[5] * b2;
  out[5] = r[5] * r[5] * m[5];
}
