// The planar twin of `diagnosis/screen.ts`'s loop over a member's links.
import type { Planar } from '../../model/planar.ts';
import type { ClusterTree } from '../cluster/tree.ts';

/** Offsets in the sums over a member's links. */
export const LEVERAGE = 0;
export const SQUARED_BEND = 1;

/** Writes the sums and the links' `shapeWeight`. False if a leg is too short. */
export function screenPlanarLinks(
  { transmitter, kneeMetres }: Planar,
  tree: ClusterTree,
  target: number,
  withScene: Float64Array,
  inShape: Float64Array,
  shapeWeight: Float64Array,
  sums: Float64Array,
): boolean {
  const { first, receiver, weight } = tree.problem.links;
  const { targets, sensors } = tree.estimate;
  const covariance = tree.marginals().sensors;
  const x = targets[3 * target];
  const y = targets[3 * target + 1];
  let outX = x - sensors[3 * transmitter];
  let outY = y - sensors[3 * transmitter + 1];
  const out = Math.sqrt(outX * outX + outY * outY);
  if (!(out > kneeMetres)) return false;
  outX /= out;
  outY /= out;
  // tr(KΣ) for a leg is the variance across it, over its length.
  const xx = inShape[0];
  const xy = 2 * inShape[1];
  const yy = inShape[3];
  const sceneXx = withScene[0];
  const sceneXy = 2 * withScene[1];
  const sceneYy = withScene[3];
  const outBend = (xx * outY * outY - xy * outX * outY + yy * outX * outX) / out;
  let leverage = 0;
  let squaredBend = 0;
  for (let link = first[target], end = first[target + 1]; link < end; link++) {
    const sensor = receiver[link];
    let u = sensors[3 * sensor] - x;
    let v = sensors[3 * sensor + 1] - y;
    const back = Math.sqrt(u * u + v * v);
    if (!(back > kneeMetres)) return false;
    const inverse = 1 / back;
    u *= inverse;
    v *= inverse;
    const variance =
      covariance[6 * sensor] * u * u +
      2 * covariance[6 * sensor + 1] * u * v +
      covariance[6 * sensor + 3] * v * v;
    const byX = outX - u;
    const byY = outY - v;
    const ofShape = variance - (sceneXx * byX * byX + sceneXy * byX * byY + sceneYy * byY * byY);
    const w = weight[link];
    const widened = (shapeWeight[link] = ofShape > 0 ? w / (1 + w * ofShape) : w);
    const twiceBend = (xx * v * v - xy * u * v + yy * u * u) * inverse + outBend;
    leverage += w * variance;
    squaredBend += widened * twiceBend * twiceBend;
  }
  sums[LEVERAGE] = leverage;
  sums[SQUARED_BEND] = squaredBend / 4;
  return true;
}
