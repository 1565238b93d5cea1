// The planar twin of `start/closed-form.ts`'s normal equations, with the transmitter as the shared focus.
import { EIGEN_STRIDE } from '../../math/eigen.ts';
import type { FixedSensors } from '../target/fixed-sensors.ts';

/** Returns the longest that the shortest path can be, in metres. */
export function writePlanarEquations(
  { problem, target, sensorPositions, weight }: FixedSensors,
  origin: Float64Array,
  matrix: Float64Array,
  rightSide: Float64Array,
): number {
  const { first, receiver, rangeMetres } = problem.links;
  let shortest = Infinity;
  let xx = 0;
  let xy = 0;
  let yy = 0;
  let xt = 0;
  let yt = 0;
  let tt = 0;
  let rightX = 0;
  let rightY = 0;
  let rightT = 0;
  for (let link = first[target], end = first[target + 1]; link < end; link++) {
    if (weight[link] === 0) continue;
    const x = sensorPositions[3 * receiver[link]] - origin[0];
    const y = sensorPositions[3 * receiver[link] + 1] - origin[1];
    const path = rangeMetres[link];
    const square = x * x + y * y;
    const sigma = 1 / Math.sqrt(weight[link]);
    const lever = (Math.abs(path) + Math.sqrt(square)) / 2 + 3 * sigma;
    const w = weight[link] / (lever * lever);
    const value = (square - path * path) / 2;
    if (path + 6 * sigma < shortest) shortest = path + 6 * sigma;
    xx += w * x * x;
    xy += w * x * y;
    xt -= w * x * path;
    rightX += w * x * value;
    yy += w * y * y;
    yt -= w * y * path;
    rightY += w * y * value;
    tt += w * path * path;
    rightT -= w * path * value;
  }
  matrix[0] = xx;
  matrix[1] = matrix[EIGEN_STRIDE] = xy;
  matrix[2] = matrix[2 * EIGEN_STRIDE] = xt;
  matrix[EIGEN_STRIDE + 1] = yy;
  matrix[EIGEN_STRIDE + 2] = matrix[2 * EIGEN_STRIDE + 1] = yt;
  matrix[2 * EIGEN_STRIDE + 2] = tt;
  rightSide[0] = rightX;
  rightSide[1] = rightY;
  rightSide[2] = rightT;
  return shortest;
}
