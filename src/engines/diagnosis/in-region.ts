import { Axes } from '../../math/axes.ts';
import type { Problem } from '../../model/problem.ts';
import { LEAST_SHARE_INSIDE, type Region } from '../../model/region.ts';
import { isPoorFit } from './fit.ts';
import type { Mode } from './modes.ts';

/** In squared standard deviations: a solution this near stands for what another has in the region. */
const COVERED = 25;

interface Weighed {
  readonly mode: Mode;
  readonly logEvidence: number;
}

/**
 * Weighs each solution by its share in the region, and drops those that it rules out. If no sound one
 * would be left, all stay as they are: the best fit is then given, as a `poor_fit`.
 */
export function keepInRegion<Solution extends Weighed>(
  problem: Problem,
  target: number,
  region: Region,
  solutions: Solution[],
): Solution[] {
  const allowed = solutions.flatMap((solution) => {
    const share = region.shareInside(solution.mode.mean, 0, solution.mode.covariance, 0);
    return share < LEAST_SHARE_INSIDE
      ? []
      : [{ ...solution, logEvidence: solution.logEvidence + Math.log(share) }];
  });
  if (allowed.every(({ mode }) => isPoorFit(problem, target, mode.chiSquare))) return solutions;
  const inside = allowed.filter(({ mode }) => region.contains(mode.mean, 0));
  const isCovered = ({ mode, logEvidence }: Weighed) =>
    inside.some(
      (other) =>
        other.logEvidence > logEvidence &&
        new Axes(other.mode.covariance, problem.dim).squaredSigmas(other.mode.mean, mode.mean, 0) < COVERED,
    );
  return allowed.filter((solution) => inside.includes(solution) || !isCovered(solution));
}
