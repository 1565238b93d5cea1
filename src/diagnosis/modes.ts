// Turns a target's local minima into modes with covariances and probabilities.
import type { Descent } from '../graph/descent.ts';
import { isPoorFit } from '../graph/goodness-of-fit.ts';
import type { Minima, Minimum } from '../graph/minima.ts';
import { negligibleInformation, type Objective } from '../graph/objective.ts';
import { addScaled, copyOf, distance, floats } from '../math/arrays.ts';
import type { Block } from '../math/block.ts';
import { CHI_SQUARE_95_PLANE } from '../math/chi-square.ts';
import { byProbability, logEvidence, type MixtureComponent, probabilitiesOf } from '../math/mixture.ts';
import { Quadratic } from '../math/quadratic.ts';
import { OFFSET } from '../model/emission.ts';
import { hasOffset, HINT, type Problem } from '../model/problem.ts';
import { LEAST_SHARE_INSIDE } from '../model/region.ts';
import { fanning, isOpen, traceBearing } from './bearing.ts';
import { BEARING, MODES, VALLEY } from './thresholds.ts';
import { passesThrough, traceValley, type Valley } from './valley.ts';

export interface Mode extends MixtureComponent {
  readonly chiSquare: number;
  /** Of the posterior about it, over that of the noise. */
  readonly logVolume: number;
  /** The axes along which χ² is no parabola, and the covariance was integrated instead. Any makes the geometry weak. */
  readonly valleys: readonly Valley[];
  /** By how much its variance across them was widened, since a line of bearing fans out. Usually 1. */
  readonly fan: number;
  /** Whether its time differences bound no distance. */
  readonly isBearingOnly: boolean;
}

/** Most probable first; the probabilities add up to one. */
export function weighModes(objective: Objective, minima: Minima): Mode[] {
  const { problem, target } = objective;
  const all: Mode[] = [];
  // Of two minima in one valley, the first stands for both.
  for (const minimum of minima.found.sort((a, b) => +b.isInRegion - +a.isInRegion)) {
    if (all.some(({ valleys }) => valleys.some((valley) => passesThrough(valley, minimum.point)))) continue;
    all.push(describe(objective, minimum, minima.descent));
  }
  const weighed = allowedByRegion(problem, target, all) ?? all.map((mode) => weigh(mode, 1));
  const probabilities = probabilitiesOf(weighed.map(({ evidence }) => evidence));
  weighed.forEach(({ mode }, index) => (mode.probability = probabilities[index]));
  return breakTies(problem, target, weighed.map(({ mode }) => mode).sort(byProbability));
}

function weigh(mode: Mode, share: number) {
  return { mode, share, evidence: logEvidence(mode.chiSquare, mode.logVolume, share) };
}

/** Undefined if there is no region, or no mode in it fits: the best fit is then given, as a `poor_fit`. */
function allowedByRegion(problem: Problem, target: number, modes: readonly Mode[]) {
  const { region, block } = problem;
  if (!region) return undefined;
  const allowed = modes
    .map((mode) => weigh(mode, region.shareInside(mode.mean, 0, mode.covariance, 0)))
    .filter(({ share }) => share >= LEAST_SHARE_INSIDE);
  if (allowed.every(({ mode }) => isPoorFit(problem, target, mode.chiSquare))) return undefined;
  // A better mode inside stands for what a nearby one outside has in the region.
  const inside = allowed.filter(({ mode }) => region.contains(mode.mean, 0));
  return allowed.filter(
    (one) =>
      inside.includes(one) ||
      !inside.some(
        ({ mode, evidence }) =>
          evidence > one.evidence &&
          block.squaredMahalanobis(mode.covariance, 0, mode.mean, one.mode.mean) < MODES.regionTail,
      ),
  );
}

function describe(objective: Objective, minimum: Minimum, descent: Descent): Mode {
  const { problem, target } = objective;
  const { block } = problem;
  const covariance = floats(block.packedSize);
  const valleys: Valley[] = [];
  /** Of the axes along which χ² is a parabola. */
  const across = floats(block.packedSize);
  let logVolume = 0;
  const eigen = block.decompose(minimum.information, 0);
  for (let axis = 0; axis < block.free.length; axis++) {
    const direction = copyOf(eigen.vectors, block.size * axis, block.size);
    const sigma = 1 / Math.sqrt(Math.max(eigen.values[axis], negligibleInformation(problem, target)));
    const valley = isParabola(objective, minimum, direction, sigma)
      ? []
      : traceValley(objective, descent, minimum, direction, sigma);
    if (valley.filter(({ rise }) => rise < VALLEY.wallChiSquare).length < 2) {
      block.addOuter(across, 0, sigma * sigma, direction, 0);
      logVolume += Math.log(sigma);
      continue;
    }
    const width = valley.reduce((sum, { weight }) => sum + weight, 0);
    for (const { point, weight } of valley)
      block.addOuter(covariance, 0, weight / width, block.difference(point, 0, minimum.point, 0), 0);
    logVolume += Math.log(width / Math.sqrt(2 * Math.PI));
    valleys.push(valley);
  }
  let fan = Math.max(1, ...valleys.map((valley) => fanning(objective, minimum.point, valley)));
  addScaled(fan, across, 0, covariance, 0, block.packedSize);
  for (const valley of valleys) widenToCover(block, covariance, minimum.point, valley);
  // The far field has so heavy a tail that the ellipse is also made to hold the likelihood's own 95% interval.
  const profile = valleys.length > 0 ? traceBearing(objective, descent, minimum) : [];
  for (const { point, rise } of profile)
    if (rise < BEARING.intervalChiSquare)
      fan *= widenToHold(covariance, block.squaredMahalanobis(covariance, 0, point, minimum.point));
  // Time differences take Jeffreys' prior, which cancels the volume. With a flat one the further root would always win.
  logVolume = (hasOffset(problem, target) ? 0 : logVolume) - minimum.logNoiseVolume / 2;
  return {
    mean: copyOf(minimum.point),
    covariance,
    chiSquare: minimum.chiSquare,
    logVolume,
    valleys,
    fan,
    isBearingOnly: isOpen(objective, [{ point: minimum.point, rise: 0 }, ...profile]),
    probability: 1,
  };
}

function isParabola(
  objective: Objective,
  minimum: Minimum,
  direction: Float64Array,
  sigmaMetres: number,
): boolean {
  const { block, reachMetres } = objective.problem;
  if (sigmaMetres > reachMetres[objective.target]) return false;
  const probe = new Quadratic(block);
  return [-MODES.probeSigmas, MODES.probeSigmas].every((sigmas) => {
    block.addScaled(sigmas * sigmaMetres, direction, 0, probe.at(minimum.point, 0).point, 0);
    objective.evaluate(probe);
    const share = (probe.chiSquare - minimum.chiSquare) / sigmas ** 2;
    return share > MODES.leastRiseShare && share < MODES.mostRiseShare;
  });
}

/** A curved valley has heavier tails than its moments imply, so the ellipse is widened until it holds 95% of it. */
function widenToCover(block: Block, covariance: Float64Array, centre: Float64Array, valley: Valley): void {
  const points = valley
    .map(({ point, weight }) => ({ weight, square: block.squaredMahalanobis(covariance, 0, point, centre) }))
    .sort((a, b) => b.square - a.square);
  let outside = 0.05 * valley.reduce((sum, { weight }) => sum + weight, 0);
  const edge = points.find(({ weight }) => (outside -= weight) < 0);
  widenToHold(covariance, edge?.square ?? 0);
}

/** Scales a covariance until its 95% ellipse holds a point at this squared Mahalanobis distance. Returns the scale. */
function widenToHold(covariance: Float64Array, square: number): number {
  const scale = Math.max(1, square / CHI_SQUARE_95_PLANE);
  for (let i = 0; i < covariance.length; i++) covariance[i] *= scale;
  return scale;
}

/** Of equally probable solutions, the one nearest the hint leads; without a hint, the latest emitted, and then the highest. */
export function breakTies<Kind extends MixtureComponent>(
  problem: Problem,
  target: number,
  modes: Kind[],
): Kind[] {
  const tied = modes.filter(({ probability }) => probability > modes[0].probability * (1 - MODES.tieShare));
  if (tied.length < 2) return modes;
  const { given, position } = problem.targets;
  const rank = ({ mean }: MixtureComponent): number =>
    given[target] === HINT
      ? distance(mean, 0, position, 3 * target)
      : -((hasOffset(problem, target) ? 1e2 * mean[OFFSET] : 0) + mean[2] + 1e-2 * mean[1] + 1e-4 * mean[0]);
  const probability = tied.reduce((sum, mode) => sum + mode.probability, 0) / tied.length;
  for (const mode of tied) mode.probability = probability;
  return [...tied.sort((a, b) => rank(a) - rank(b)), ...modes.slice(tied.length)];
}
