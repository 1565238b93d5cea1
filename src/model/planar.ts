// The paper's problem, for which `kernels/` has a twin of each hot loop: whole paths in the plane from one exact
// transmitter, with each receiver used at most once by a target.
import { integers } from '../math/arrays.ts';
import { KNEE_SHARE } from './measurements/sum-of-legs.ts';
import { modelOf, type Planar, type Problem } from './problem.ts';
import { isSpeedUnknown } from './sensors.ts';

export function findPlanar({
  block,
  sensors,
  measurements,
  cluster,
  site,
}: Pick<Problem, 'block' | 'sensors' | 'measurements' | 'cluster' | 'site'>): Planar | undefined {
  if (block.dim !== 2 || block.size !== 3 || measurements.count === 0 || cluster.biasSlot.length > 0)
    return undefined;
  if (sensors.withPrivate || isSpeedUnknown(sensors)) return undefined;
  const transmitter = measurements.transmitter[0];
  if (cluster.sensorColumn[transmitter] >= 0 || !modelOf(measurements, 0).isWholePath) return undefined;
  const { receiver, target, model, sigmaMetres } = measurements;
  const lastUsedBy = integers(site.length);
  let sigma = 0;
  for (let row = 0; row < measurements.count; row++) {
    const place = site[receiver[row]];
    if (model[row] !== model[0] || measurements.transmitter[row] !== transmitter) return undefined;
    if (place === site[transmitter] || lastUsedBy[place] === target[row] + 1) return undefined;
    lastUsedBy[place] = target[row] + 1;
    if (sigmaMetres[row] > sigma) sigma = sigmaMetres[row];
  }
  return { transmitter, kneeMetres: KNEE_SHARE * sigma };
}
