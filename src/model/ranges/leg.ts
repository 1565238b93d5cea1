// One straight leg, |a − b|. Its tip at a = b has no gradient, so below the knee k (a thousandth of
// the noise) the length is the tangent parabola (d²/k + k)/2. Above the knee it is exact.

/** The knee, as a share of a link's noise. */
export const KNEE_SHARE = 1e-3;

/** Returns the length, and writes its gradient by b, the unit vector from a to b. */
export function measureLeg(
  a: Float64Array,
  aAt: number,
  b: Float64Array,
  bAt: number,
  kneeMetres: number,
  gradient: Float64Array,
  at: number,
): number {
  const x = b[bAt] - a[aAt];
  const y = b[bAt + 1] - a[aAt + 1];
  const z = b[bAt + 2] - a[aAt + 2];
  const square = x * x + y * y + z * z;
  const length = Math.sqrt(square);
  const inverse = 1 / (length > kneeMetres ? length : kneeMetres);
  gradient[at] = x * inverse;
  gradient[at + 1] = y * inverse;
  gradient[at + 2] = z * inverse;
  return length > kneeMetres ? length : 0.5 * (square * inverse + kneeMetres);
}

/** Writes `sign` times the length's second derivative, (I − uuᵀ)/d, packed. */
export function bendLeg(
  a: Float64Array,
  aAt: number,
  b: Float64Array,
  bAt: number,
  kneeMetres: number,
  sign: number,
  out: Float64Array,
  at: number,
): void {
  const x = b[bAt] - a[aAt];
  const y = b[bAt + 1] - a[aAt + 1];
  const z = b[bAt + 2] - a[aAt + 2];
  const length = Math.sqrt(x * x + y * y + z * z);
  const inverse = 1 / (length > kneeMetres ? length : kneeMetres);
  const across = sign * inverse;
  const along = length > kneeMetres ? across * inverse * inverse : 0;
  out[at] = across - along * x * x;
  out[at + 1] = -along * x * y;
  out[at + 2] = -along * x * z;
  out[at + 3] = across - along * y * y;
  out[at + 4] = -along * y * z;
  out[at + 5] = across - along * z * z;
}
