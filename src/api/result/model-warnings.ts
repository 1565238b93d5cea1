// The warnings that concern the model of the ranges: the speed, and the emission time.
import type { Solution } from '../../pipeline/solution.ts';
import type { Scene } from '../request/read.ts';
import { BEARING_ONLY, SUSPECT_EMISSION, SUSPECT_SPEED, type Warning } from '../schemas/result.ts';

const BEARING_MESSAGE =
  'These targets are so far outside the array that their times of arrival give a bearing, but almost no distance. ' +
  'The mean is on that bearing and may be far beyond them; go by the ellipse. Add a sensor nearer to them, or give each a prior.';

const EMISSION_MESSAGE =
  "The ranges would be explained far better if each target's shared an unknown offset, as arrival times, time differences " +
  'and pseudoranges do, so these means may be far off. If so, set `emission` to `unknown`.';

const speedMessage = (fitted: number, stated: number): string =>
  `The ranges would be explained far better by a speed of ${+fitted.toPrecision(6)} m/s than by ${stated} m/s, so the means ` +
  'may be off by more than their ellipses say. Check `propagationSpeed`, or give `propagationSpeedSigma` to estimate it.';

export function listModelWarnings(
  { targetIds, propagationSpeed }: Scene,
  { bearingOnly, rivalModels }: Solution,
): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: Warning['code'], message: string, targets: readonly number[]) =>
    warnings.push({ code, message, ids: targets.map((target) => targetIds[target]) });
  if (bearingOnly.length > 0) warn(BEARING_ONLY, BEARING_MESSAGE, bearingOnly);
  if (rivalModels?.speedShare !== undefined)
    warn(SUSPECT_SPEED, speedMessage(rivalModels.speedShare * propagationSpeed, propagationSpeed), []);
  if (rivalModels?.unsynchronised.length)
    warn(SUSPECT_EMISSION, EMISSION_MESSAGE, rivalModels.unsynchronised);
  return warnings;
}
