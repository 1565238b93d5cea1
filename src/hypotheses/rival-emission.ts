// Would one target's ranges fit far better if its emission time were unknown? Outliers are the other explanation of a
// misfit, so both sides are scored by the robust cost. A wrong prior is a third, so the target's priors are left out.
import { isPoorFit } from '../graph/goodness-of-fit.ts';
import { Locator } from '../initialize/locator.ts';
import { priorVariancesOf } from '../initialize/start.ts';
import { floats, integers } from '../math/arrays.ts';
import { buildProblem } from '../model/build-problem.ts';
import { Linearisation } from '../model/linearisation.ts';
import { blankMeasurements, copyMeasurement } from '../model/measurement-table.ts';
import { measurementCount, NO_POSITION, type Problem } from '../model/problem.ts';
import { Ransac } from './ransac.ts';
import { RIVAL_EMISSION } from './thresholds.ts';

/** Undefined unless it would. Otherwise, whether the ranges then fit. */
export function fitEmission(
  problem: Problem,
  target: number,
  checkpoint: (() => void) | undefined,
): { fits: boolean } | undefined {
  const freed = alone(problem, target, true);
  // With no range to spare, an offset fits anything.
  if (freed.redundancy[0] < 1) return undefined;
  const [rival, stated] = [freed, alone(problem, target, false)].map((own) => locate(own, checkpoint));
  const isFarBetter =
    rival.chiSquare < RIVAL_EMISSION.mostMisfitShare * stated.chiSquare &&
    stated.robustCost() - rival.robustCost() > RIVAL_EMISSION.leastGainCost;
  return isFarBetter ? { fits: !isPoorFit(freed, 0, rival.chiSquare) } : undefined;
}

/** The problem of that target's ranges alone. */
function alone(problem: Problem, target: number, hasOffset: boolean): Problem {
  const { measurements } = problem;
  const own = blankMeasurements(measurementCount(problem, target));
  for (let row = 0; row < own.count; row++)
    copyMeasurement(measurements, measurements.first[target] + row, own, row);
  own.target.fill(0);
  const targets = {
    count: 1,
    given: integers(1).fill(NO_POSITION),
    position: floats(3),
    covariance: floats(6),
    altitudes: undefined,
    isEmissionUnknown: hasOffset ? integers(1).fill(1) : undefined,
  };
  return buildProblem({ ...problem, region: undefined, targets }, own);
}

/** Against the sensors' priors. */
function locate(problem: Problem, checkpoint: (() => void) | undefined) {
  const locator = new Locator(new Linearisation(problem, checkpoint), problem.sensors.position);
  locator.aimAt(0, priorVariancesOf(problem));
  const { point, chiSquare } = locator.locate(false).list[0];
  const robustCost = () =>
    Math.min(chiSquare, ...new Ransac(locator.objective).propose(point).map(({ cost }) => cost));
  return { chiSquare, robustCost };
}
