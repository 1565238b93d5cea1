// Small rigid motions: a shift, then a rotation vector; six numbers.

/** These of a motion's six parts exist in each dimension. */
export const FREEDOMS = { 2: [0, 1, 5], 3: [0, 1, 2, 3, 4, 5] } as const;
export const UNIT_MOTIONS = Float64Array.from({ length: 36 }, (_, i) => +(i % 7 === 0));
/** In radians². A freer rotation, as about a line of sensors, is too wide to be linear. */
export const MAX_ROTATION_VARIANCE = 0.01;

/** out[at…] = shift + ω × (point − centre), for motion k. */
export function displace(
  motions: Float64Array,
  k: number,
  centre: Float64Array,
  points: Float64Array,
  pointAt: number,
  out: Float64Array,
  at: number,
): void {
  const x = points[pointAt] - centre[0];
  const y = points[pointAt + 1] - centre[1];
  const z = points[pointAt + 2] - centre[2];
  const m = 6 * k;
  out[at] = motions[m] + motions[m + 4] * z - motions[m + 5] * y;
  out[at + 1] = motions[m + 1] + motions[m + 5] * x - motions[m + 3] * z;
  out[at + 2] = motions[m + 2] + motions[m + 3] * y - motions[m + 4] * x;
}

/**
 * Adds AᵀMA to the lower triangle of a 6×6 matrix: what the packed information M on a point says of a motion, which
 * moves it by A = [I B]. Column k of B is the unit vector k × (point − centre).
 */
export function addPriorOnMotion(
  m: Float64Array,
  points: Float64Array,
  pointAt: number,
  centre: Float64Array,
  out: Float64Array,
): void {
  const x = points[pointAt] - centre[0];
  const y = points[pointAt + 1] - centre[1];
  const z = points[pointAt + 2] - centre[2];
  out[0] += m[0];
  out[6] += m[1];
  out[7] += m[3];
  out[12] += m[2];
  out[13] += m[4];
  out[14] += m[5];
  for (let k = 0, row = 18; k < 3; k++, row += 6) {
    const bx = k === 0 ? 0 : k === 1 ? z : -y;
    const by = k === 0 ? -z : k === 1 ? 0 : x;
    const bz = k === 0 ? y : k === 1 ? -x : 0;
    const u = m[0] * bx + m[1] * by + m[2] * bz;
    const v = m[1] * bx + m[3] * by + m[4] * bz;
    const w = m[2] * bx + m[4] * by + m[5] * bz;
    out[row] += u;
    out[row + 1] += v;
    out[row + 2] += w;
    out[row + 3] += y * w - z * v;
    if (k > 0) out[row + 4] += z * u - x * w;
    if (k > 1) out[row + 5] += x * v - y * u;
  }
}

/** Coordinate i of a × b. */
export function cross(a: Float64Array, aAt: number, b: Float64Array, bAt: number, i: number): number {
  const j = (i + 1) % 3;
  const k = (i + 2) % 3;
  return a[aAt + j] * b[bAt + k] - a[aAt + k] * b[bAt + j];
}
