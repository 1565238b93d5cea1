// Would one target's ranges fit far better if its emission time were unknown? Outliers are the other explanation of a
// misfit, so both sides are scored by the robust cost.
import { Locator } from '../initialize/locator.ts';
import { priorVariancesOf } from '../initialize/start.ts';
import { integers } from '../math/arrays.ts';
import { buildProblem } from '../model/build-problem.ts';
import { Linearisation } from '../model/linearisation.ts';
import {
  blankMeasurements,
  copyMeasurement,
  measurementCount,
  pickTargets,
  type Problem,
} from '../model/problem.ts';
import { Ransac } from './ransac.ts';
import { RIVAL_EMISSION } from './thresholds.ts';

export function isExplainedByOffset(
  problem: Problem,
  target: number,
  checkpoint: (() => void) | undefined,
): boolean {
  const rival = locateAlone(withOffset(problem, target), 0, checkpoint);
  // With no range to spare, an offset fits anything.
  if (!rival || rival.redundancy < 1) return false;
  const stated = locateAlone(problem, target, checkpoint);
  if (!stated || rival.chiSquare > RIVAL_EMISSION.mostMisfitShare * stated.chiSquare) return false;
  return stated.robustCost() - rival.robustCost() > RIVAL_EMISSION.leastGainCost;
}

/** The problem of that target alone. */
function withOffset(problem: Problem, target: number): Problem {
  const { measurements } = problem;
  const own = blankMeasurements(measurementCount(problem, target));
  for (let row = 0; row < own.count; row++)
    copyMeasurement(measurements, measurements.first[target] + row, own, row);
  own.target.fill(0);
  const targets = { ...pickTargets(problem.targets, [target]), isEmissionUnknown: integers(1).fill(1) };
  return buildProblem({ ...problem, targets }, own);
}

/** Against the sensors' priors. */
function locateAlone(problem: Problem, target: number, checkpoint: (() => void) | undefined) {
  const redundancy = problem.redundancy[target];
  if (redundancy < 0) return undefined;
  const locator = new Locator(new Linearisation(problem, checkpoint), problem.sensors.position);
  locator.aimAt(target, priorVariancesOf(problem));
  const { point, chiSquare } = locator.locate(false).list[0];
  const robustCost = () =>
    Math.min(chiSquare, ...new Ransac(locator.objective).propose(point).map(({ cost }) => cost));
  return { redundancy, chiSquare, robustCost };
}
