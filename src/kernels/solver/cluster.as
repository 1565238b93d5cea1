// The twin of `graph/cluster-solver.ts`, for priors that join no two sensors. Their root L is `priorScale` on the
// diagonal, times a block in `priorBlocks` for each position if any `isTilted`.
import { packedAt } from './algebra';
import { factorCholesky, invertRoot, solveLower, solveUpper } from './dense';
import { DIM, SPATIAL } from './dimension';
import { both, Floats, mul, mulAdd, times, total } from './pairs';
import {
  clusterCovariance, clusterGradient, clusterInformation, clusterRoot, clusterSize, coordinate, positionSize,
  priorBlocks, priorScale, rootSize, sensorCovariance, sensors, step, whitened,
} from './workspace';

export function factor(priorWeight: f64, jitter: f64, isTilted: bool): bool {
  const size = clusterSize;
  for (let i = 0; i < size; i++) {
    const from = clusterInformation.from(i * size), to = clusterRoot.from(i * rootSize);
    for (let j = 0; j <= i; j += 2) to.setPair(j, mul(mul(from.pair(j), priorScale.both(i)), priorScale.pair(j)));
  }
  if (size < rootSize) clusterRoot.from(size * rootSize).clear(rootSize);
  if (isTilted) tiltBothSides(clusterRoot, rootSize, true);
  let largest = 1.0;
  for (let i = 0; i < size && jitter > 0; i++) largest = max(largest, abs(clusterRoot[i * (rootSize + 1)]));
  return factorCholesky(clusterRoot, rootSize, priorWeight + jitter * largest);
}

export function planStep(priorWeight: f64, isTilted: bool): f64 {
  for (let i = 0; i < rootSize; i += 2) step.setPair(i, mul(clusterGradient.pair(i), priorScale.pair(i)));
  if (isTilted) tiltVector(step, true);
  for (let i = 0; i < rootSize; i += 2) step.addPair(i, times(whitened.pair(i), -priorWeight));
  solveLower(clusterRoot, rootSize, step);
  let square = both(0);
  for (let i = 0; i < rootSize; i += 2) square = mulAdd(step.pair(i), step.pair(i), square);
  return total(square);
}

export function takeStep(share: f64, isTilted: bool): void {
  solveUpper(clusterRoot, rootSize, step);
  for (let i = 0; i < clusterSize; i++) whitened[i] += share * step[i];
  if (isTilted) tiltVector(step, false);
  for (let i = 0; i < clusterSize; i++) sensors[coordinate[i]] += share * (step[i] *= priorScale[i]);
}

export function invert(isTilted: bool): void {
  const size = clusterSize, joint = clusterCovariance;
  invertRoot();
  if (isTilted) tiltBothSides(joint, rootSize, false);
  // No entry moves further on, so the rows close up in place.
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++) joint[i * size + j] = joint[i * rootSize + j] * priorScale[i] * priorScale[j];
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) joint[j * size + i] = joint[i * size + j];
  for (let first = 0; first < positionSize; first += DIM) {
    const own = sensorCovariance.from(2 * coordinate[first]), block = joint.from(first * (size + 1));
    for (let i = 0; i < DIM; i++) for (let j = 0; j <= i; j++) own[packedAt(i, j)] = block[i * size + j];
  }
}

/** M ← BMBᵀ, or BᵀMB: its lower triangle. */
function tiltBothSides(m: Floats, stride: i32, isTransposed: bool): void {
  for (let first = 0; first < positionSize; first += DIM) {
    const block = m.from(first * (stride + 1));
    for (let i = 1; i < DIM; i++) for (let j = 0; j < i; j++) block[j * stride + i] = block[i * stride + j];
  }
  for (let first = 0; first < positionSize; first += DIM)
    tilt(first, isTransposed, m.from(first * (stride + 1)), 1, clusterSize - first, stride);
  for (let first = 0; first < positionSize; first += DIM)
    tilt(first, isTransposed, m.from(first * stride), stride, first + DIM, 1);
}

/** v ← Bv, or Bᵀv. */
function tiltVector(v: Floats, isTransposed: bool): void {
  for (let first = 0; first < positionSize; first += DIM) tilt(first, isTransposed, v.from(first), 1, 1, 0);
}

/** The same by the block at column `first`, for `count` points that are `gap` apart, with coordinates `stride` apart. */
function tilt(first: i32, isTransposed: bool, v: Floats, stride: i32, count: i32, gap: i32): void {
  const block = priorBlocks.from(6 * first + (isTransposed ? 3 : 0));
  const xx = block[0], xy = block[1], xz = block[2], yx = block[6], yy = block[7], yz = block[8];
  const zx = SPATIAL ? block[12] : 0, zy = SPATIAL ? block[13] : 0, zz = SPATIAL ? block[14] : 0;
  for (; count > 0; count--, v = v.from(gap)) {
    const x = v[0], y = v[stride], z = SPATIAL ? v[2 * stride] : 0;
    v[0] = xx * x + xy * y + xz * z;
    v[stride] = yx * x + yy * y + yz * z;
    if (SPATIAL) v[2 * stride] = zx * x + zy * y + zz * z;
  }
}
