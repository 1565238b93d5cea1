// The offset of a target whose emission time is unknown, and the speed, in the request's terms.
import { packedAt } from '../../math/block.ts';
import { OFFSET } from '../../model/emission.ts';
import { hasOffset } from '../../model/problem.ts';
import { speedShare } from '../../model/sensors.ts';
import { ATTOSECONDS_PER_SECOND, writeArrivalTime } from '../request/arrival-time.ts';
import type { Scene } from '../request/read.ts';
import type { LocalizeResult, TargetResult } from '../schemas/result.ts';

/** A time has at least nanoseconds, and this many digits beyond its sigma's first. */
const [LEAST_DECIMALS, MOST_DECIMALS, SPARE_DIGITS] = [9, 18, 3];

/** From place `at` of the arrays. Undefined for a target that has no offset. */
export function writeOffset(
  { problem, origins, propagationSpeed }: Scene,
  target: number,
  means: Float64Array,
  covariances: Float64Array,
  at: number,
): Pick<TargetResult, 'offset' | 'emissionTime'> | undefined {
  if (!hasOffset(problem, target)) return undefined;
  const { block } = problem;
  const origin = origins?.get(target);
  const metres = means[block.size * at + OFFSET];
  const sigma = Math.sqrt(covariances[block.packedSize * at + packedAt(OFFSET, OFFSET)]);
  const offset = { mean: (origin?.metres ?? 0) + metres, sigma };
  const sinceOrigin = Math.round((metres / propagationSpeed) * ATTOSECONDS_PER_SECOND);
  if (!origin?.time || !Number.isFinite(sinceOrigin)) return { offset };
  const decimals = SPARE_DIGITS - Math.floor(Math.log10(sigma / propagationSpeed));
  return {
    offset,
    emissionTime: writeArrivalTime(
      { ...origin.time, attoseconds: origin.time.attoseconds + BigInt(sinceOrigin) },
      decimals > LEAST_DECIMALS ? Math.min(MOST_DECIMALS, decimals) : LEAST_DECIMALS,
    ),
  };
}

/** Undefined unless the request says how well the speed is known. */
export function writeSpeed(
  { problem: { sensors }, request, propagationSpeed }: Scene,
  state: Float64Array,
  biasVariance: Float64Array,
): LocalizeResult['propagationSpeed'] {
  if ((request.propagationSpeedSigma ?? request.calibration?.propagationSpeed) === undefined)
    return undefined;
  return {
    mean: propagationSpeed * speedShare(sensors, state),
    sigma: propagationSpeed * Math.sqrt(biasVariance[sensors.count] ?? 0),
  };
}
