// The plain problem takes one judgement of the ranges as certain. This puts the others back: one that
// moves a target a little widens its covariance, and one that puts it elsewhere is an alternative.
import { copyOf } from '../../math/arrays.ts';
import { Axes } from '../../math/axes.ts';
import type { Dimension } from '../../math/sym3.ts';
import { degreesOfFreedom } from '../../model/problem.ts';
import { ALTERNATIVE_PROBABILITY } from '../diagnosis/diagnosis.ts';
import type { Place } from '../diagnosis/modes.ts';
import { absorb, leadWith, placesOf } from '../diagnosis/places.ts';
import type { Solution, SolveHooks } from '../solution.ts';
import { haveSameLinks, type Hypothesis } from './judge.ts';
import type { Sieve } from './sieve.ts';

/** In squared standard deviations: solutions further apart than this are different places. */
const ELSEWHERE = 16;
/** A range blurred by this factor could hide an outlier of ten sigma or more. */
const NOTABLE_BLUR = 3;

export function hasRivals(sieve: Sieve, target: number): boolean {
  const hypotheses = sieve.hypotheses.get(target) ?? [];
  if (hypotheses.length < 2) return false;
  const own = { ...hypotheses[0], covariance: copyOf(hypotheses[0].covariance) };
  const [, rival] = gather(sieve.problem.dim, [own], hypotheses);
  return rival !== undefined && rival.probability > ALTERNATIVE_PROBABILITY;
}

export function addDoubts(sieve: Sieve, solution: Solution, { observe }: SolveHooks): Solution {
  const { problem, noiseScale, errorSharing } = sieve;
  const { means, covariances, statuses } = solution;
  const alternatives = new Map(solution.alternatives);
  let isMoved = false;
  for (const [target, hypotheses] of sieve.hypotheses) {
    const known = placesOf(solution, target);
    const modes = gather(problem.dim, known, hypotheses);
    const [best, ...others] = modes.toSorted((a, b) => b.probability - a.probability);
    // The plain solve's own alternatives stand, however small their share now is.
    const rivals = others.filter(
      (mode) => mode.probability > ALTERNATIVE_PROBABILITY || known.includes(mode),
    );
    isMoved ||= best !== modes[0];
    leadWith(best, solution, target);
    if (rivals.length > 0) alternatives.set(target, rivals);

    // With nothing left to check the rest by, or most ranges gone, all that is known is that they disagree.
    const outliers = hypotheses[0].outliers.length;
    const links = problem.links.first[target + 1] - problem.links.first[target];
    const isUnproven =
      outliers > 0 && (degreesOfFreedom(problem, target) <= outliers || 2 * outliers > links);
    if (isUnproven) statuses[target] = 'poor_fit';
    else if (statuses[target] !== 'poor_fit' && rivals.length > 0) statuses[target] = 'ambiguous';
  }
  const unchecked = new Set<number>();
  sieve.blur?.forEach((blur, link) => blur > NOTABLE_BLUR && unchecked.add(problem.links.target[link]));
  // The last frame has the result's means.
  const iterations = solution.iterations + (isMoved ? 1 : 0);
  if (isMoved) observe?.({ iteration: iterations, change: solution.change, means, covariances });
  return {
    ...solution,
    iterations,
    alternatives,
    chiSquare: solution.chiSquare * noiseScale ** 2,
    robust: { isOutlier: sieve.markOutliers(), unchecked, noiseScale, errorSharing },
  };
}

/**
 * `known` are the solutions under the first hypothesis' judgement, and are overwritten. Returns them with
 * every other judgement's merged in or added: the first still first, the rest by probability.
 */
function gather(dim: Dimension, known: Place[], hypotheses: readonly Hypothesis[]): Place[] {
  const others = hypotheses.filter(({ outliers }) => !haveSameLinks(outliers, hypotheses[0].outliers));
  const shares = known.map(({ probability }) => probability);
  const total = shares.reduce((sum, share) => sum + share);
  const places = known.map((mode) => ({ mode, axes: new Axes(mode.covariance, dim) }));
  const own = Math.max(0, 1 - others.reduce((sum, { probability }) => sum + probability, 0));
  for (const mode of known) mode.probability *= own / total;
  for (const other of others) {
    const { mean, covariance, probability } = other;
    const near = places.find(({ axes, mode }) => axes.squaredSigmas(mode.mean, mean, 0) < ELSEWHERE)?.mode;
    if (near) absorb(near, other);
    else
      places.push({
        mode: { mean, covariance: copyOf(covariance), probability },
        axes: new Axes(covariance, dim),
      });
  }
  // The plain solve searched for its solutions with more care, so among them its odds stand.
  const amongKnown = known.reduce((sum, { probability }) => sum + probability, 0);
  known.forEach((mode, index) => (mode.probability = (amongKnown * shares[index]) / total));
  const [first, ...rest] = places.map(({ mode }) => mode);
  return [first, ...rest.sort((a, b) => b.probability - a.probability)];
}
