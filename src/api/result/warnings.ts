import type { Solution } from '../../engines/solve.ts';
import { distance, dot } from '../../math/arrays.ts';
import { isImprobable } from '../../math/chi-square.ts';
import { trace } from '../../math/sym3.ts';
import { degreesOfFreedom, PRIOR, type Problem } from '../../model/problem.ts';
import { RANGE_KINDS } from '../../model/ranges/index.ts';
import type { Scene } from '../request/read.ts';
import type { Warning } from '../schemas/result.ts';

const moved = (role: string): string =>
  `The ranges put these ${role}s much further from their stated positions than their priors allow. ` +
  'Check those positions, and any fixed delay in their ranges.';

const MESSAGES: Readonly<Record<Warning['code'], string>> = {
  underdetermined:
    'These targets have too few distinct ranges for a point: 2-D needs two, 3-D three. ' +
    'Add ranges from other sensors, or give each a prior.',
  poor_fit:
    'The ranges of these targets disagree beyond their stated noise; the best fit is given. ' +
    'Ask for `residuals` to find a wrong range, and check the noise, the kind of range and the target ids.',
  ambiguous:
    'More than one position fits each of these targets; see `alternatives`. ' +
    "Add a range from a sensor off the others' line or plane, or give the target a prior.",
  weak_geometry:
    'The ranges barely fix these targets in one direction, so trust the whole ellipse and not the mean alone. ' +
    'Add a sensor that sees them from another side.',
  no_redundancy:
    'These targets have just enough ranges for a point, so a wrong range would go unnoticed. Add one more to check them.',
  range_below_baseline:
    'These targets have a `bistatic` range far shorter than the baseline from its transmitter to its receiver, ' +
    'which no echo can be. Is it an `excess` range, or in kilometres?',
  receiver_moved: moved('receiver'),
  transmitter_moved: moved('transmitter'),
  understated_noise:
    'Taken together, the ranges scatter more than their stated noise, so every ellipse is too small. ' +
    'If the ranges are right, multiply the noise by about `summary.fit.noiseScale`.',
  not_converged:
    'The engine stopped before it settled, so the means may be off by more than their ellipses say. ' +
    'See `summary.termination`; raise `engine.maxIterations` or `engine.tolerance`.',
};

const CODES = Object.keys(MESSAGES) as Warning['code'][];
const BISTATIC = RANGE_KINDS.indexOf('bistatic');
const BELOW_BASELINE_SIGMAS = 5;
/** Alarms about the whole scene must stay silent over a long run of sound requests. */
const ALARM_P_VALUE = 1e-6;
/** Of χ² over its degrees of freedom: less would be certain on a large request, and yet harmless. */
const NOTABLE_VARIANCE_RATIO = 1.2;
const LEAST_POOR_MAJORITY = 5;

export function listWarnings(scene: Scene, solution: Solution): Warning[] {
  const { problem, targetIds, sensors, request } = scene;
  const { tree, statuses } = solution;
  const found = new Map<Warning['code'], string[]>();
  const add = (code: Warning['code'], id: string) => found.get(code)?.push(id) ?? found.set(code, [id]);

  for (let target = 0; target < statuses.length; target++) {
    const status = statuses[target];
    if (status !== 'ok') add(status, targetIds[target]);
    if (problem.surplus[target] === 0 && problem.targets.given[target] !== PRIOR)
      add('no_redundancy', targetIds[target]);
    if (hasRangeBelowBaseline(problem, target)) add('range_below_baseline', targetIds[target]);
  }
  const { whitened } = tree.estimate;
  for (let sensor = 0; sensor < sensors.length; sensor++) {
    const column = problem.cluster.sensorColumn[sensor];
    if (
      column < 0 ||
      !isImprobable(dot(whitened, column, whitened, column, problem.dim), problem.dim, ALARM_P_VALUE)
    )
      continue;
    add(
      sensor < request.receivers.length ? 'receiver_moved' : 'transmitter_moved',
      String(sensors[sensor].id),
    );
  }
  if (isNoiseUnderstated(problem, solution)) found.set('understated_noise', []);
  if (solution.termination !== 'tolerance') found.set('not_converged', []);

  const warnings: Warning[] = [];
  for (const code of found.size > 0 ? CODES : []) {
    const ids = found.get(code);
    if (ids) warnings.push({ code, message: MESSAGES[code], ids });
  }
  return warnings;
}

/** A few poor fits are those targets' own affair, and are left out; a majority of them is not. */
function isNoiseUnderstated(problem: Problem, { tree, statuses }: Solution): boolean {
  let chiSquare = tree.priorCost;
  let degrees = 0;
  let poor = 0;
  for (let target = 0; target < statuses.length; target++) {
    if (statuses[target] === 'poor_fit') poor++;
    else if (tree.members[target] === 1) {
      chiSquare += tree.messages.chiSquare[target];
      degrees += degreesOfFreedom(problem, target);
    }
  }
  if (poor >= LEAST_POOR_MAJORITY && 2 * poor > statuses.length) return true;
  return (
    degrees > 0 &&
    chiSquare > NOTABLE_VARIANCE_RATIO * degrees &&
    isImprobable(chiSquare, degrees, ALARM_P_VALUE)
  );
}

function hasRangeBelowBaseline({ links, sensors }: Problem, target: number): boolean {
  for (let link = links.first[target]; link < links.first[target + 1]; link++) {
    if (links.model[link] !== BISTATIC) continue;
    const receiver = links.receiver[link];
    const transmitter = links.transmitter[link];
    const shortfall =
      distance(sensors.position, 3 * receiver, sensors.position, 3 * transmitter) - links.rangeMetres[link];
    if (shortfall <= 0) continue;
    const variance =
      1 / links.weight[link] +
      trace(sensors.covariance, 6 * receiver) +
      trace(sensors.covariance, 6 * transmitter);
    if (shortfall > BELOW_BASELINE_SIGMAS * Math.sqrt(variance)) return true;
  }
  return false;
}
