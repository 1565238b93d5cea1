// The planar twins of a target's message to the cluster, and of the way back.
import type { Problem } from '../../model/problem.ts';
import type { Messages } from '../cluster/messages.ts';
import { KEPT_SIZE, RECEIVER_X, RECEIVER_Y, RESIDUAL, TARGET_X, TARGET_Y } from './quadratic.ts';

/** Writes Z, and adds U and b − Zᵀe to the cluster. A link with gradients (g, u) has Z = weight · (Rg)uᵀ. */
export function sendPlanar(
  { links, cluster }: Problem,
  { root, pull, coupling, clusterInformation, clusterPull }: Messages,
  target: number,
  kept: Float64Array,
  voice: number,
): void {
  const { weight } = links;
  const { receiverSlot, columns, size } = cluster;
  const begin = cluster.first[target];
  const r00 = root[6 * target];
  const r10 = root[6 * target + 1];
  const r11 = root[6 * target + 3];
  const pullX = pull[3 * target];
  const pullY = pull[3 * target + 1];
  for (
    let link = links.first[target], end = links.first[target + 1], at = 0;
    link < end;
    link++, at += KEPT_SIZE
  ) {
    const slot = receiverSlot[link];
    if (slot < 0) continue;
    const a = r00 * kept[at + TARGET_X];
    const b = r10 * kept[at + TARGET_X] + r11 * kept[at + TARGET_Y];
    const x = kept[at + RECEIVER_X];
    const y = kept[at + RECEIVER_Y];
    const weightedX = weight[link] * x;
    const weightedY = weight[link] * y;
    const couplingAt = 3 * (begin + slot);
    coupling[couplingAt] = weightedX * a;
    coupling[couplingAt + 1] = weightedX * b;
    coupling[couplingAt + 3] = weightedY * a;
    coupling[couplingAt + 4] = weightedY * b;
    const column = columns[begin + slot];
    const unabsorbed = voice * (kept[at + RESIDUAL] - a * pullX - b * pullY);
    clusterPull[column] += weightedX * unabsorbed;
    clusterPull[column + 1] += weightedY * unabsorbed;
    const diagonal = column * (size + 1);
    clusterInformation[diagonal] += voice * weightedX * x;
    clusterInformation[diagonal + size] += voice * weightedX * y;
    clusterInformation[diagonal + size + 1] += voice * weightedY * y;
  }
}

/** middle += Z P Zᵀ over the columns `begin` up to `end`, a receiver's two at a time. */
export function addPlanarSpread(
  covariance: Float64Array,
  size: number,
  coupling: Float64Array,
  columns: Int32Array,
  begin: number,
  end: number,
  middle: Float64Array,
): void {
  let xx = 0;
  let xy = 0;
  let yy = 0;
  for (let i = begin; i < end; i += 2) {
    const row = columns[i] * size;
    const ax = coupling[3 * i];
    const ay = coupling[3 * i + 1];
    const bx = coupling[3 * i + 3];
    const by = coupling[3 * i + 4];
    // P's lower triangle, its diagonal halved, times Zᵀ: a row for each of the two columns.
    const own = row + columns[i];
    let upperX = (covariance[own] / 2) * ax;
    let upperY = (covariance[own] / 2) * ay;
    let lowerX = covariance[own + size] * ax + (covariance[own + size + 1] / 2) * bx;
    let lowerY = covariance[own + size] * ay + (covariance[own + size + 1] / 2) * by;
    for (let j = begin, at = 3 * begin; j < i; j += 2, at += 6) {
      const entry = row + columns[j];
      const upperLeft = covariance[entry];
      const upperRight = covariance[entry + 1];
      const lowerLeft = covariance[entry + size];
      const lowerRight = covariance[entry + size + 1];
      upperX += upperLeft * coupling[at] + upperRight * coupling[at + 3];
      upperY += upperLeft * coupling[at + 1] + upperRight * coupling[at + 4];
      lowerX += lowerLeft * coupling[at] + lowerRight * coupling[at + 3];
      lowerY += lowerLeft * coupling[at + 1] + lowerRight * coupling[at + 4];
    }
    xx += ax * upperX + bx * lowerX;
    xy += ax * upperY + ay * upperX + bx * lowerY + by * lowerX;
    yy += ay * upperY + by * lowerY;
  }
  middle[0] += 2 * xx;
  middle[1] += xy;
  middle[3] += 2 * yy;
}
