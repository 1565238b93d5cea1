// Sensors known far less well than the ranges can converge to a false minimum, where sound targets misfit.
import type { Conclusion } from '../diagnosis/conclusion.ts';
import { ClusterPrior } from '../graph/cluster-prior.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { isPoorFit } from '../graph/goodness-of-fit.ts';
import { FIT } from '../graph/thresholds.ts';
import { findStart } from '../initialize/start.ts';
import { floats } from '../math/arrays.ts';
import { isImprobable } from '../math/chi-square.ts';
import { logEvidence } from '../math/mixture.ts';
import { Random } from '../math/random.ts';
import { type Estimate, initialEstimate, type Start } from '../model/estimate.ts';
import { Linearisation } from '../model/linearisation.ts';
import type { Problem } from '../model/problem.ts';
import { reviseProblem } from '../model/revise.ts';
import { RESTART } from './thresholds.ts';

/** Whether a χ² would pass for the whole problem. */
export function fitsOverall({ degreesOfFreedom }: Conclusion, chiSquare: number): boolean {
  return !isImprobable(chiSquare, Math.max(1, degreesOfFreedom), FIT.poorFitPValue);
}

/** Whether the fit is bad in a way that another minimum might mend. */
export function suggestsFalseMinimum(problem: Problem, start: Start, conclusion: Conclusion): boolean {
  if (problem.cluster.size === 0 || fitsOverall(conclusion, conclusion.chiSquare)) return false;
  const { statuses, movedSensors } = conclusion;
  const misfits = statuses.filter((status) => status === 'poor_fit').length;
  if (misfits < RESTART.leastMisfitShare * statuses.length && movedSensors.length === 0) return false;
  return !start.chiSquare.some((own, target) => isPoorFit(problem, target, own, RESTART.hopelessPValue));
}

/** The present solution, the first start, and then starts with the sensors drawn from their priors. */
export function* proposeRestarts(
  { problem, rows, estimate }: FactorGraph,
  start: Start,
  { means }: Conclusion,
  draws: number,
): Generator<Estimate> {
  yield { ...estimate, targets: means.targets };
  yield initialEstimate(problem, start.mean);
  const random = new Random(0);
  for (let draw = 0; draw < draws; draw++) {
    const whitened = floats(problem.cluster.size).map(() => random.normal());
    const position = new ClusterPrior(problem).place(whitened);
    const drawn = reviseProblem(problem, { sensors: { ...problem.sensors, position } });
    yield {
      targets: findStart(new Linearisation(drawn, rows.checkpoint), false).mean,
      sensors: position,
      whitened,
    };
  }
}

export function isBetterMinimum(rival: FactorGraph, conclusion: Conclusion): boolean {
  const isLikelier =
    logEvidence(rival.chiSquare + RESTART.leastGainChiSquare) > logEvidence(conclusion.chiSquare);
  return isLikelier && fitsOverall(conclusion, rival.chiSquare);
}
