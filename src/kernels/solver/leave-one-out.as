// `hiddenChiSquare` of `graph/leave-one-out.ts`, worked out over the rows, for a target of full weight and no prior.
// With G = J P Jᵀ and M the projection off the target's own Jacobian, all whitened, the residuals r give rᵀ(I − MGM)⁻¹r.
import { QUADRATIC } from './constants';
import { factorCholesky, solveLower } from './dense';
import { DIM } from './dimension';
import { lineariseAtEstimate, Quadratic } from './objective';
import { both, dot, Floats, mul, mulAdd, sub, total } from './pairs';
import { firstRows, rowCount } from './rows';
import { rowCovariance } from './terms';
import { gradient, innovation, noiseRoot, root, whitenedRows } from './workspace';

const model = changetype<Quadratic>(memory.data(8 * QUADRATIC.size, 16));

/** NaN if rounding defeats it. The last `collect` must be current. */
export function hiddenChiSquare(chosen: i32): f64 {
  lineariseAtEstimate(chosen, model);
  const size = (rowCount + 1) & ~1, matrix = noiseRoot, scales = innovation, residuals = whitenedRows;
  for (let rows = firstRows(), i = 0; i < size; rows = rows.next, i += 2) {
    const scale = f64x2.sqrt(rows.weight), slopes = rows.byTarget;
    slopes.applyRoot(root.from(6 * chosen));
    scales.setPair(i, scale);
    residuals.setPair(i, mul(scale, sub(rows.residual, slopes.dot(gradient.from(3 * chosen)))));
    for (let k = 0; k < DIM; k++) whitenedRows.setPair((1 + k) * size + i, mul(scale, changetype<Floats>(slopes).pair(2 * k)));
  }
  matrix.clear(size * size);
  for (let i = 0; i < rowCount; i++)
    for (let j = 0; j <= i; j++) matrix[i * size + j] = matrix[j * size + i] = -scales[i] * scales[j] * rowCovariance(i, j);
  for (let k = 1; k <= DIM; k++) projectOff(matrix, size, whitenedRows.from(k * size), scales);
  if (!factorCholesky(matrix, size, 1)) return NaN;
  const visible = innerProduct(residuals, residuals, size);
  solveLower(matrix, size, residuals);
  return innerProduct(residuals, residuals, size) - visible;
}

/** N ← (I − uuᵀ) N (I − uuᵀ) = N − uvᵀ − vuᵀ, where v = Nu − (uᵀNu / 2) u. */
function projectOff(matrix: Floats, size: i32, u: Floats, v: Floats): void {
  for (let i = 0; i < size; i++) v[i] = innerProduct(matrix.from(i * size), u, size);
  const half = both(-innerProduct(u, v, size) / 2);
  for (let i = 0; i < size; i += 2) v.addPair(i, mul(half, u.pair(i)));
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j += 2) matrix.addPair(i * size + j, f64x2.neg(dot(u.both(i), v.pair(j), v.both(i), u.pair(j))));
}

@inline function innerProduct(a: Floats, b: Floats, size: i32): f64 {
  let sum = both(0);
  for (let i = 0; i < size; i += 2) sum = mulAdd(a.pair(i), b.pair(i), sum);
  return total(sum);
}
