import { distance, floats, integers } from '../../math/arrays.ts';
import { hasOffset, modelOf, pathMetres, PRIOR, priorVarianceOf, type Problem } from '../../model/problem.ts';
import { biasAt } from '../../model/sensors.ts';
import type { Solution } from '../../pipeline/solution.ts';
import { isSpeedDisplaced } from '../request/calibration.ts';
import type { Scene } from '../request/read.ts';
import type { Warning } from '../schemas/result.ts';

const moved = (role: string): string =>
  `The ranges put these ${role}s much further from their stated positions than their priors allow. ` +
  'Check those positions, and any fixed delay in their ranges.';

export const MESSAGES: Readonly<Record<Warning['code'], string>> = {
  underdetermined:
    'These targets have too few distinct ranges for a point: 2-D needs two, 3-D three. ' +
    'Add ranges from other sensors, or give each a prior.',
  poor_fit:
    'The ranges of these targets disagree beyond their stated noise, or with `region`; the best fit is given. ' +
    'Ask for `residuals` to find a wrong range, and check the noise, the kind of range and the target ids.',
  ambiguous:
    'More than one position fits each of these targets; see `alternatives`. ' +
    "Add a range from a sensor off the others' line or plane, give the target a prior, or rule a position out with `region`.",
  weak_geometry:
    'The ranges barely fix these targets in one direction, so trust the whole ellipse and not the mean alone. ' +
    'Add a sensor that sees them from another side.',
  no_redundancy:
    'These targets have just enough ranges for a point, so a wrong range would go unnoticed. Add one more to check them.',
  range_below_baseline:
    'These targets have a `bistatic` range far shorter than the baseline from its transmitter to its receiver, ' +
    'which no echo can be. Is it an `excess` or a `direct` range, or in kilometres?',
  outside_region:
    'No position that fits the ranges of these targets lies in `region`; the best fit is given. Check the region and the ranges.',
  outliers: 'Some ranges of these targets were set aside as outliers. Ask for `residuals` to see which.',
  unchecked_ranges:
    'The sensors are known too roughly, for so few targets, to check some ranges of these. Their ellipses were widened, ' +
    'but an outlier may remain. Send more targets in one request, or a `calibration` made from many.',
  noise_widened:
    'The ranges scatter more than their stated noise, or share their errors between targets, so the ellipses were ' +
    'widened to match. See `summary.fit.noiseScale` and `summary.fit.errorSharing`.',
  calibration_mismatch:
    'The request puts these sensors far from where `calibration` has them, and the calibration was used. ' +
    'If one has been moved, give it a new id; if this is another network, leave the calibration out.',
  receiver_moved: moved('receiver'),
  transmitter_moved: moved('transmitter'),
  understated_noise:
    'Taken together, the ranges scatter more than their stated noise, so every ellipse is too small. ' +
    'If the ranges are right, multiply the noise by about `summary.fit.noiseScale`.',
  overconfident_covariance:
    "This engine's own covariances are too small, since it counts the same evidence more than once. " +
    'Leave out `engine.covariance` to get the exact marginals.',
  off_optimum:
    'The engine left these targets further from the best fit than their covariances allow. ' +
    'Use the `gaussian` engine, or give this one more iterations or particles.',
  not_converged:
    'The engine stopped before it settled, so the means may be off by more than their ellipses say. ' +
    'See `summary.termination`; raise `engine.maxIterations` or `engine.tolerance`.',
  too_few_links:
    'There are too few links, for this many detections, to tell targets from ghosts: chance meetings of unrelated ranges. ' +
    'Go by `existence`. Add links, narrow `region`, or give `altitude` or a `calibration`.',
  crowded:
    'So many tuples of detections are plausible that only the likelier were weighed, so targets that some links missed may be ' +
    'absent and `existence` is only a rough guide. Narrow `region`, or give `altitude` or a `calibration`.',
  excess_clutter:
    'Far more detections are left over than `detection.clutterPerLink` allows, so `existence` runs high or targets were missed. ' +
    'Raise it; or check `region`, the kind of range, and whether the noise and the sensors are as good as stated.',
};

const MIRROR_BELOW =
  ' Some of these positions are mirror images, one above and one below the sensors. Give `region` with the least ' +
  'height that the targets can have (under water, the greatest), or give their `altitude` if you know it.';

const OTHER_SPEED =
  "The request's `propagationSpeed` is far from that of `calibration`, and the calibration's was used. " +
  'If the speed has changed, give `calibrationDrift.propagationSpeedSigma`.';

const CODES = Object.keys(MESSAGES) as Warning['code'][];
export const BELOW_BASELINE_SIGMAS = 5;

export function listWarnings(scene: Scene, solution: Solution): Warning[] {
  const { problem, targetIds, sensors, request } = scene;
  const { statuses, robust } = solution;
  const { first } = problem.measurements;
  const isShort = markBelowBaseline(problem);
  const found = new Map<Warning['code'], string[]>();
  const add = (code: Warning['code'], id: string) => found.get(code)?.push(id) ?? found.set(code, [id]);

  for (let target = 0; target < statuses.length; target++) {
    const status = statuses[target];
    if (status !== 'ok') add(status, targetIds[target]);
    if (robust?.isOutlier.subarray(first[target], first[target + 1]).includes(1))
      add('outliers', targetIds[target]);
    if (problem.redundancy[target] === 0 && problem.targets.given[target] !== PRIOR)
      add('no_redundancy', targetIds[target]);
    if (isShort[target] === 1 && !hasOffset(problem, target)) add('range_below_baseline', targetIds[target]);
  }
  for (const target of robust?.unchecked ?? []) add('unchecked_ranges', targetIds[target]);
  for (const target of solution.outside) add('outside_region', targetIds[target]);
  for (const target of solution.offOptimum ?? []) add('off_optimum', targetIds[target]);
  for (const sensor of scene.calibrated?.displaced ?? [])
    add('calibration_mismatch', String(sensors[sensor].id));
  for (const sensor of solution.movedSensors) {
    if (sensor >= sensors.length) continue;
    add(
      sensor < request.receivers.length ? 'receiver_moved' : 'transmitter_moved',
      String(sensors[sensor].id),
    );
  }
  if (robust && robust.noiseScale * robust.errorSharing > 1) found.set('noise_widened', []);
  const hasOtherSpeed = isSpeedDisplaced(scene);
  if (hasOtherSpeed) found.set('calibration_mismatch', found.get('calibration_mismatch') ?? []);
  if (solution.isNoiseUnderstated) found.set('understated_noise', []);
  if (solution.isOverconfident) found.set('overconfident_covariance', []);
  if (solution.termination !== 'tolerance') found.set('not_converged', []);

  const warnings: Warning[] = [];
  for (const code of found.size > 0 ? CODES : []) {
    const ids = found.get(code);
    const addition = code === 'ambiguous' && hasMirrorBelow(problem, solution) ? MIRROR_BELOW : '';
    if (!ids) continue;
    const messages =
      code === 'calibration_mismatch' && hasOtherSpeed
        ? [...(ids.length > 0 ? [MESSAGES[code]] : []), OTHER_SPEED]
        : [MESSAGES[code]];
    warnings.push({ code, message: messages.join(' ') + addition, ids });
  }
  return warnings;
}

/** Whether some target has one solution above the sensors' mean height and another below it. */
function hasMirrorBelow(
  { dim, block, frame, sensors, measurements }: Problem,
  { alternatives, means }: Solution,
): boolean {
  if (dim === 2) return false;
  const up = floats(3);
  const heightOf = (points: Float64Array, at: number) => frame.heightMetres(points, at, up);
  return [...alternatives].some(([target, others]) => {
    const receivers = measurements.receiver.subarray(
      measurements.first[target],
      measurements.first[target + 1],
    );
    const level =
      receivers.reduce((sum, at) => sum + heightOf(sensors.position, 3 * at), 0) / receivers.length;
    const isAbove = heightOf(means.targets, block.size * target) > level;
    return others.some(({ mean }) => heightOf(mean, 0) > level !== isAbove);
  });
}

/** For each receiver, a range that is above all its baselines, offset included. */
function boundBaselines({ measurements, sensors }: Problem): Float64Array {
  const { count, position } = sensors;
  const { transmitter } = measurements;
  const anchorAt = 3 * (transmitter[0] ?? 0);
  let spread = 0;
  for (let row = 1; row < transmitter.length; row++) {
    if (transmitter[row] !== transmitter[row - 1])
      spread = Math.max(spread, distance(position, 3 * transmitter[row], position, anchorAt));
  }
  const longest = floats(count);
  for (let sensor = 0; sensor < count; sensor++)
    longest[sensor] =
      distance(position, 3 * sensor, position, anchorAt) + spread + position[biasAt(sensors, sensor)];
  return longest;
}

/** 1 for each target that has such a range. */
function markBelowBaseline(problem: Problem): Int32Array {
  const { count, target, rangeMetres, receiver } = problem.measurements;
  const longestBaseline = boundBaselines(problem);
  const isShort = integers(problem.targets.count);
  for (let row = 0; row < count; row++) {
    if (rangeMetres[row] < longestBaseline[receiver[row]] && isBelowBaseline(problem, row))
      isShort[target[row]] = 1;
  }
  return isShort;
}

export function isBelowBaseline(problem: Problem, row: number): boolean {
  const { measurements, sensors } = problem;
  if (!modelOf(measurements, row).isWholePath) return false;
  const { receiver, transmitter, weight } = measurements;
  const baseline = distance(sensors.position, 3 * receiver[row], sensors.position, 3 * transmitter[row]);
  const sigmaMetres = Math.sqrt(1 / weight[row] + priorVarianceOf(problem, row));
  return baseline - pathMetres(problem, row, sensors.position) > BELOW_BASELINE_SIGMAS * sigmaMetres;
}
