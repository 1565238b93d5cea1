// Outside the array, time differences leave a cone about a line of bearing, and perhaps no bound on distance. A valley
// can miss that cone: beyond the end of a line of sensors, it begins at a kink in χ².
import type { Descent } from '../graph/descent.ts';
import { fitOffset, type Objective } from '../graph/objective.ts';
import { copy3, copyOf, distance, floats } from '../math/arrays.ts';
import { Quadratic } from '../math/quadratic.ts';
import { distancePrior, HORIZON, radiiAway } from '../model/emission.ts';
import { hasOffset, PRIOR } from '../model/problem.ts';
import { BEARING, VALLEY } from './thresholds.ts';
import type { Valley, ValleyPoint } from './valley.ts';

/** The profile likelihood of the distance, from a minimum outwards. Empty unless the target's horizon alone bounds that. */
export function traceBearing(objective: Objective, descent: Descent, minimum: Quadratic): ValleyPoint[] {
  const { problem, target } = objective;
  const { apertures, block, targets } = problem;
  if (!apertures || !hasOffset(problem, target) || targets.given[target] === PRIOR) return [];
  const model = new Quadratic(block).at(minimum.point, 0);
  const { point } = model;
  const trial = new Quadratic(block);
  const outwards = floats(block.size);
  const profile: ValleyPoint[] = [];
  for (let radii = radiiAway(problem, target, point); radii > 0 && radii < HORIZON.radii;) {
    radii = Math.min(HORIZON.radii, Math.max(1, radii) * BEARING.growth);
    const metres = radii * apertures.radiusMetres[target];
    const scale = metres / distance(point, 0, apertures.centre, 3 * target);
    for (let i = 0; i < 3; i++) outwards[i] = scale * (point[i] - apertures.centre[3 * target + i]);
    copy3(apertures.centre, 3 * target, point, 0);
    block.addScaled(1, outwards, 0, point, 0);
    objective.evaluate(fitOffset(objective, model));
    // On a line of sensors' own axis χ² is flat to first order, and a step can only overshoot.
    for (let i = 0; i < VALLEY.maxCorrections; i++) {
      trial.assign(model);
      const predicted = descent.stepAcross(objective, trial, outwards, metres);
      if (!(trial.chiSquare < model.chiSquare)) break;
      model.assign(trial);
      if (predicted < 0.01) break;
    }
    const rise = model.chiSquare - minimum.chiSquare;
    if (!(rise < VALLEY.wallChiSquare)) break;
    profile.push({ point: copyOf(point), rise });
  }
  return profile;
}

/** Whether a mode's profile stays low as far as the horizon, so that its ranges bound no distance. */
export function isOpen({ problem, target }: Objective, profile: readonly ValleyPoint[]): boolean {
  return profile.some(
    ({ point, rise }) =>
      rise < BEARING.openChiSquare && radiiAway(problem, target, point) > HORIZON.radii / 2,
  );
}

/** The cone widens with the distance. This is a valley's mean squared width over that at `centre`; 1 with no offset. */
export function fanning({ problem, target }: Objective, centre: Float64Array, valley: Valley): number {
  let [sum, width] = [0, 0];
  for (const { point, weight } of valley) {
    sum += weight / distancePrior(problem, target, point);
    width += weight;
  }
  return (distancePrior(problem, target, centre) * sum) / width;
}
