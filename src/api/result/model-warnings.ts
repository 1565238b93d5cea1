// The warnings that concern the model of the ranges: the speed, and the emission time.
import { speedShare } from '../../model/sensors.ts';
import type { Solution } from '../../pipeline/solution.ts';
import type { Scene } from '../request/read.ts';
import { BEARING_ONLY, SUSPECT_EMISSION, SUSPECT_SPEED, type Warning } from '../schemas/result.ts';

const BEARING_MESSAGE =
  'These targets are so far outside the array that their times of arrival give a bearing, but almost no distance. ' +
  'The mean is on that bearing and may be far beyond them; go by the ellipse. Add a sensor nearer to them, or give each a prior.';

const EMISSION_MESSAGE =
  "The ranges would be explained far better if each target's shared an unknown offset, as arrival times, time differences " +
  'and pseudoranges do, so these means may be far off. If so, set `emission` to `unknown`.';

const FAR_TOO_FAST_MESSAGE =
  'At this speed the times differ by far more than a signal takes to cross the array. Check that `toa` is in seconds, and ' +
  'set `propagationSpeed`: sound has about 343 m/s in air and 1500 in water. `propagationSpeedSigma` then refines it.';

function speedMessage(
  { request, problem: { sensors }, propagationSpeed }: Scene,
  share: number | undefined,
): string {
  if (share === undefined) return FAR_TOO_FAST_MESSAGE;
  const [fitted, stated] = [share, speedShare(sensors, sensors.position)].map(
    (own) => +(own * propagationSpeed).toPrecision(9),
  );
  const advice = request.calibration?.propagationSpeed
    ? 'If it has changed since `calibration` was made, give `calibrationDrift.propagationSpeedSigma`.'
    : `Check \`propagationSpeed\`, or ${request.propagationSpeedSigma ? 'widen' : 'give'} \`propagationSpeedSigma\` to estimate it.`;
  return (
    `The ranges would be explained far better by a speed of ${+fitted.toPrecision(6)} m/s than by ${stated} m/s, so the means ` +
    `may be off by more than their ellipses say. ${advice}`
  );
}

export function listModelWarnings(scene: Scene, { bearingOnly, rivalModels }: Solution): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: Warning['code'], message: string, targets: readonly number[]) =>
    warnings.push({ code, message, ids: targets.map((target) => scene.targetIds[target]) });
  if (bearingOnly.length > 0) warn(BEARING_ONLY, BEARING_MESSAGE, bearingOnly);
  if (rivalModels?.speed) warn(SUSPECT_SPEED, speedMessage(scene, rivalModels.speed.share), []);
  if (rivalModels?.unsynchronised.length)
    warn(SUSPECT_EMISSION, EMISSION_MESSAGE, rivalModels.unsynchronised);
  return warnings;
}
