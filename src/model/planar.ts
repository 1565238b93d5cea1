// The commonest problem, and the paper's: bistatic ranges in the plane from one exact transmitter, each
// receiver heard at most once by a target. The transmitter's leg is then the same for all of a target's
// links, and z is never touched. `engines/simd/` has a twin of each loop that such a solve spends its time in.
import { integers } from '../math/arrays.ts';
import type { Problem } from './problem.ts';
import { RANGE_KINDS } from './ranges/index.ts';
import { KNEE_SHARE } from './ranges/leg.ts';
import { BY_RECEIVER, BY_TARGET, BY_TRANSMITTER, PREDICTION_SIZE, VALUE } from './ranges/range-model.ts';

const BISTATIC = RANGE_KINDS.indexOf('bistatic');

export interface Planar {
  readonly transmitter: number;
  /** Legs longer than this are above every link's knee. A target with a shorter one takes the general way. */
  readonly kneeMetres: number;
}

export function findPlanar({
  dim,
  links,
  cluster,
  site,
}: Pick<Problem, 'dim' | 'links' | 'cluster' | 'site'>): Planar | undefined {
  if (dim !== 2 || links.count === 0 || cluster.biasSlot.length > 0) return undefined;
  const transmitter = links.transmitter[0];
  if (cluster.sensorColumn[transmitter] >= 0) return undefined;
  const { receiver, target, model, sigmaMetres } = links;
  const lastHeardBy = integers(site.length);
  let sigma = 0;
  for (let link = 0; link < links.count; link++) {
    const place = site[receiver[link]];
    if (model[link] !== BISTATIC || links.transmitter[link] !== transmitter) return undefined;
    if (place === site[transmitter] || lastHeardBy[place] === target[link] + 1) return undefined;
    lastHeardBy[place] = target[link] + 1;
    if (sigmaMetres[link] > sigma) sigma = sigmaMetres[link];
  }
  return { transmitter, kneeMetres: KNEE_SHARE * sigma };
}

/** Writes the predictions of the links `first` up to `end`. False, with some unwritten, if a leg is too short. */
export function predictPlanar(
  { transmitter, kneeMetres }: Planar,
  receiver: Int32Array,
  first: number,
  end: number,
  points: Float64Array,
  pointAt: number,
  sensors: Float64Array,
  values: Float64Array,
): boolean {
  const x = points[pointAt];
  const y = points[pointAt + 1];
  let outX = sensors[3 * transmitter] - x;
  let outY = sensors[3 * transmitter + 1] - y;
  const out = Math.sqrt(outX * outX + outY * outY);
  if (!(out > kneeMetres)) return false;
  outX /= out;
  outY /= out;
  for (let link = first, at = 0; link < end; link++, at += PREDICTION_SIZE) {
    const dx = sensors[3 * receiver[link]] - x;
    const dy = sensors[3 * receiver[link] + 1] - y;
    const back = Math.sqrt(dx * dx + dy * dy);
    if (!(back > kneeMetres)) return false;
    const inverse = 1 / back;
    values[at + VALUE] = back + out;
    values[at + BY_TARGET] = -dx * inverse - outX;
    values[at + BY_TARGET + 1] = -dy * inverse - outY;
    values[at + BY_RECEIVER] = dx * inverse;
    values[at + BY_RECEIVER + 1] = dy * inverse;
    values[at + BY_TRANSMITTER] = outX;
    values[at + BY_TRANSMITTER + 1] = outY;
  }
  return true;
}
