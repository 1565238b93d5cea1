import { chiSquareMedian, isImprobable } from '../../math/chi-square.ts';
import { degreesOfFreedom, type Problem } from '../../model/problem.ts';

/** A target whose χ² is rarer than this is a `poor_fit`. */
export const POOR_FIT_P_VALUE = 0.001;

/** Ranges with no redundancy can still fail to meet, which is a misfit in one direction. */
export function testedDegrees(problem: Problem, target: number): number {
  return Math.max(1, degreesOfFreedom(problem, target));
}

export function isPoorFit(problem: Problem, target: number, chiSquare: number): boolean {
  return isImprobable(chiSquare, testedDegrees(problem, target), POOR_FIT_P_VALUE);
}

/** A target's χ² over the median χ² of a sound one. */
export function misfitRatio(problem: Problem, target: number, chiSquare: number): number {
  return chiSquare / chiSquareMedian(testedDegrees(problem, target));
}
