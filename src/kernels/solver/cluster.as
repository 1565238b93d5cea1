// The twin of `graph/cluster-solver.ts`, for priors that join no two sensors. Their root L is `priorScale` on the
// diagonal, times a block in `priorBlocks` for each position if any `isTilted`.
import { inner, packedAt } from './algebra';
import { factorCholesky, invertRoot, solveLower, solveUpper } from './dense';
import { DIM } from './dimension';
import { both, Floats, mul, mulAdd, times, total } from './pairs';
import {
  clusterCovariance, clusterGradient, clusterInformation, clusterRoot, clusterSize, coordinate, positionSize,
  priorBlocks, priorScale, rootSize, sensorCovariance, sensors, step, whitened,
} from './workspace';

const kept = changetype<Floats>(memory.data(8 * 3, 16));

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
  if (isTilted) tilt(step, 1, positionSize, true);
  for (let i = 0; i < rootSize; i += 2) step.addPair(i, times(whitened.pair(i), -priorWeight));
  solveLower(clusterRoot, rootSize, step);
  let square = both(0);
  for (let i = 0; i < rootSize; i += 2) square = mulAdd(step.pair(i), step.pair(i), square);
  return total(square);
}

export function takeStep(share: f64, isTilted: bool): void {
  solveUpper(clusterRoot, rootSize, step);
  for (let i = 0; i < clusterSize; i++) whitened[i] += share * step[i];
  if (isTilted) tilt(step, 1, positionSize, false);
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
  for (let i = 0; i < clusterSize; i++) tilt(m.from(i * stride), 1, min(i + 1, positionSize), isTransposed);
  for (let j = 0; j < positionSize; j++) tilt(m.from(j), stride, positionSize, isTransposed, j - (j % DIM));
}

/** v ← Bv, or Bᵀv, for the blocks that begin from `first` up to `end`. The entries of v are `stride` apart. */
function tilt(v: Floats, stride: i32, end: i32, isTransposed: bool, first: i32 = 0): void {
  for (; first < end; first += DIM) {
    const block = priorBlocks.from(6 * first + (isTransposed ? 3 : 0)), own = v.from(first * stride);
    for (let i = 0; i < DIM; i++) kept[i] = own[i * stride];
    for (let i = 0; i < DIM; i++) own[i * stride] = inner(block.from(6 * i), kept);
  }
}
