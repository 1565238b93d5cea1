// A solution is weighed against the mirror image of each of its sites. The best fit leads, and where another is
// nearly as good, its targets' places become alternatives.
import { addOuter, type Dimension } from '../../math/sym3.ts';
import { ALTERNATIVE_PROBABILITY } from '../diagnosis/diagnosis.ts';
import type { Place } from '../diagnosis/modes.ts';
import { absorb, keepOnShow, leadWith, placesOf } from '../diagnosis/places.ts';
import { type Positions, squaredSigmas } from '../estimate.ts';
import { gaussian } from '../gaussian.ts';
import { findMirrorImage, type MirrorImage, SAME_PLACE } from './image.ts';
import type { Optimum } from '../optimum.ts';
import type { Solution } from '../solution.ts';

/** In units of work. One site is weighed whatever it costs. */
const WORK_FOR_IMAGES = 5e8;
/** An image that wins is reflected in turn, since what it beat may not have been the best of that side. */
const MAX_FLIPS = 3;

interface Rival {
  readonly loser: Solution;
  readonly probability: number;
  readonly image: MirrorImage;
}

export function weighMirrorImages(
  optimum: Optimum,
  solveFrom: (means: Positions, earlier: Optimum) => Optimum,
): Optimum {
  const { groups } = optimum.diagnosis;
  if (!groups) return optimum;
  const rivals: Rival[] = [];
  let best = optimum;
  let work = 0;
  for (const site of groups.motions) {
    let rival: Rival | undefined;
    for (let flip = 0; flip < MAX_FLIPS && (flip > 0 || work < WORK_FOR_IMAGES); flip++) {
      const image = findMirrorImage(best.solution, groups, site);
      if (!image) break;
      work += gaussian.work(best.solution.tree.problem, gaussian.defaults());
      const other = solveFrom(image.means, best);
      if (other.solution.outside.length > best.solution.outside.length) break;
      // A reflection keeps volumes, so the fits alone give the odds.
      const rise = other.solution.chiSquare - best.solution.chiSquare;
      const isBetter = rise < 0 && other.solution.termination === 'tolerance';
      const probability = 1 / (1 + Math.exp(Math.abs(rise) / 2));
      rival = { loser: (isBetter ? best : other).solution, probability, image };
      if (!isBetter) break;
      best = other;
    }
    if (rival && rival.probability > ALTERNATIVE_PROBABILITY) rivals.push(rival);
  }
  return rivals.length === 0 ? best : { ...best, solution: rivals.reduce(addRival, best.solution) };
}

/** It overwrites the solution's arrays, unless the rival has come back to the same places. */
function addRival(solution: Solution, { loser, probability, image }: Rival): Solution {
  const { means, covariances, statuses } = solution;
  const { dim } = solution.tree.problem;
  const merged = image.targets.map((target) => {
    const own = placesOf(solution, target);
    const places = merge(dim, own, placesOf(loser, target), probability);
    return { target, places, hasNews: places.some((place) => !own.includes(place)) };
  });
  if (!merged.some(({ hasNews }) => hasNews)) return solution;

  const alternatives = new Map(solution.alternatives);
  for (const { target, places } of merged) {
    leadWith(places[0], solution, target);
    if (places.length === 1) continue;
    alternatives.set(target, places.slice(1));
    if (statuses[target] !== 'poor_fit') statuses[target] = 'ambiguous';
  }
  // A sensor has no alternatives, so its covariance takes in the other place.
  for (const sensor of image.sensors) {
    const [x, y, z] = [0, 1, 2].map(
      (i) => loser.means.sensors[3 * sensor + i] - means.sensors[3 * sensor + i],
    );
    addOuter(covariances.sensors, 6 * sensor, probability, x, y, z);
  }
  return { ...solution, alternatives, doubtful: [...new Set([...solution.doubtful, ...image.targets])] };
}

/** Most probable first. All of `own` stay on show. */
function merge(dim: Dimension, own: Place[], others: Place[], othersShare: number): Place[] {
  const places = [...own];
  for (const place of own) place.probability *= 1 - othersShare;
  for (const other of others) {
    other.probability *= othersShare;
    const near = places.find(
      ({ mean, covariance }) => squaredSigmas(dim, mean, other.mean, covariance, 0) <= SAME_PLACE,
    );
    if (near) absorb(near, other);
    else if (other.probability > ALTERNATIVE_PROBABILITY) places.push(other);
  }
  for (const place of own.slice(1))
    if (place.probability <= ALTERNATIVE_PROBABILITY) keepOnShow(own[0], place);
  return places.sort((a, b) => b.probability - a.probability);
}
