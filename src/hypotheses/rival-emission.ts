// Would one target's ranges fit far better if its emission time were unknown? Outliers are the other explanation of a
// misfit, so both sides are scored by the robust cost.
import { isPoorFit } from '../graph/goodness-of-fit.ts';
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

/** Undefined unless it would. Otherwise, whether the ranges then fit. */
export function fitEmission(
  problem: Problem,
  target: number,
  checkpoint: (() => void) | undefined,
): { fits: boolean } | undefined {
  const freed = withOffset(problem, target);
  // With no range to spare, an offset fits anything.
  if (freed.redundancy[0] < 1) return undefined;
  const [rival, stated] = [locateAlone(freed, 0, checkpoint), locateAlone(problem, target, checkpoint)];
  const isFarBetter =
    rival.chiSquare < RIVAL_EMISSION.mostMisfitShare * stated.chiSquare &&
    stated.robustCost() - rival.robustCost() > RIVAL_EMISSION.leastGainCost;
  return isFarBetter ? { fits: !isPoorFit(freed, 0, rival.chiSquare) } : undefined;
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
  const locator = new Locator(new Linearisation(problem, checkpoint), problem.sensors.position);
  locator.aimAt(target, priorVariancesOf(problem));
  const { point, chiSquare } = locator.locate(false).list[0];
  const robustCost = () =>
    Math.min(chiSquare, ...new Ransac(locator.objective).propose(point).map(({ cost }) => cost));
  return { chiSquare, robustCost };
}
