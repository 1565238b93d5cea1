// Turns a target's local minima into solutions with covariances and probabilities.
import { copyOf, distance, floats } from '../../math/arrays.ts';
import { CHI_SQUARE_95_PLANE } from '../../math/chi-square.ts';
import { EIGEN_STRIDE, SmallEigen } from '../../math/eigen.ts';
import { addOuter, type Dimension, guardedRoot, IDENTITY, quadraticForm, sandwich } from '../../math/sym3.ts';
import { HINT } from '../../model/problem.ts';
import type { Minima, Minimum } from '../target/minima.ts';
import {
  CHI_SQUARE,
  INFORMATION,
  LOG_NOISE_VOLUME,
  negligibleInformation,
  type Objective,
  QUADRATIC_SIZE,
} from '../target/objective.ts';
import { keepInRegion } from './in-region.ts';
import { passesThrough, type ValleyPoint, valleyWeights, walkValley } from './valley.ts';

/** An axis is fixed to first order if χ², three sigma out on both sides, has risen by about 3². */
export const PROBE_SIGMAS = 3;
const LEAST_RISE_SHARE = 0.5;
const MOST_RISE_SHARE = 2.2;
/** A point this far above the minimum has no weight, so it shows nothing of a valley's width. */
const WALL_CHI_SQUARE = 200;
/** Probabilities closer than this are a tie, as mirror images are but for the descent's tolerance. */
const TIE = 1e-3;

export interface Place {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  probability: number;
}

export interface Mode extends Place {
  readonly chiSquare: number;
  /** The covariance was measured along a valley, since the linear one would mislead. */
  readonly isWeak: boolean;
}

interface Described {
  readonly mode: Mode;
  readonly logEvidence: number;
  readonly valleys: ValleyPoint[][];
}

const eigen = new SmallEigen();

/** Most probable first; the probabilities add up to one. */
export function weighModes(objective: Objective, minima: Minima): Mode[] {
  const { region } = objective.problem;
  const list = minima.list.slice(0, minima.count);
  // Of two minima in one valley, the first stands for both.
  if (region) list.sort((a, b) => +region.contains(b.point, 0) - +region.contains(a.point, 0));
  let found: Described[] = [];
  for (const minimum of list) {
    if (found.some(({ valleys }) => valleys.some((floor) => passesThrough(floor, minimum.point)))) continue;
    found.push(describe(objective, minimum));
  }
  if (region) found = keepInRegion(objective.problem, objective.target, region, found);
  const most = Math.max(...found.map(({ logEvidence }) => logEvidence));
  let total = 0;
  for (const { mode, logEvidence } of found) total += mode.probability = Math.exp(logEvidence - most);
  for (const { mode } of found) mode.probability /= total;
  return breakTies(
    objective,
    found.map(({ mode }) => mode).sort((a, b) => b.probability - a.probability),
  );
}

/** The evidence is the fit times the volume: exp(−χ²/2) · Π widths / √det(noise). */
function describe(objective: Objective, minimum: Minimum): Described {
  const { problem, target } = objective;
  const { point, quadratic } = minimum;
  const covariance = floats(6);
  const valleys: ValleyPoint[][] = [];
  let logEvidence = -(quadratic[CHI_SQUARE] + quadratic[LOG_NOISE_VOLUME]) / 2;
  eigen.decomposePacked(quadratic, INFORMATION, problem.dim);
  for (let axis = 0; axis < problem.dim; axis++) {
    const direction = copyOf(eigen.vectors, EIGEN_STRIDE * axis, 3);
    const sigma = 1 / Math.sqrt(Math.max(eigen.values[axis], negligibleInformation(problem, target)));
    const isFixed = isParabola(objective, minimum, direction, sigma);
    const floor = isFixed ? [] : walkValley(objective, minimum, direction, sigma);
    if (floor.filter(({ rise }) => rise < WALL_CHI_SQUARE).length < 2) {
      addOuter(covariance, 0, sigma * sigma, direction[0], direction[1], direction[2]);
      logEvidence += Math.log(sigma);
      continue;
    }
    const weights = valleyWeights(floor);
    const width = weights.reduce((sum, weight) => sum + weight);
    floor.forEach(({ point: at }, i) => {
      addOuter(covariance, 0, weights[i] / width, at[0] - point[0], at[1] - point[1], at[2] - point[2]);
    });
    logEvidence += Math.log(width / Math.sqrt(2 * Math.PI));
    valleys.push(floor);
  }
  for (const floor of valleys) coverValley(covariance, point, floor, problem.dim);
  const mode = {
    mean: copyOf(point),
    covariance,
    chiSquare: quadratic[CHI_SQUARE],
    isWeak: valleys.length > 0,
  };
  return { mode: { ...mode, probability: 1 }, logEvidence, valleys };
}

function isParabola(
  objective: Objective,
  minimum: Minimum,
  direction: Float64Array,
  sigmaMetres: number,
): boolean {
  if (sigmaMetres > objective.problem.reachMetres[objective.target]) return false;
  const point = floats(3);
  const quadratic = floats(QUADRATIC_SIZE);
  for (const sigmas of [-PROBE_SIGMAS, PROBE_SIGMAS]) {
    for (let i = 0; i < 3; i++) point[i] = minimum.point[i] + sigmas * sigmaMetres * direction[i];
    objective.evaluate(point, quadratic);
    const share = (quadratic[CHI_SQUARE] - minimum.quadratic[CHI_SQUARE]) / PROBE_SIGMAS ** 2;
    if (!(share > LEAST_RISE_SHARE && share < MOST_RISE_SHARE)) return false;
  }
  return true;
}

/** A bent valley has heavier tails than its moments imply: widen until the 95% ellipse holds 95% of it. */
function coverValley(
  covariance: Float64Array,
  centre: Float64Array,
  floor: ValleyPoint[],
  dim: Dimension,
): void {
  const root = floats(6);
  const information = floats(6);
  guardedRoot(covariance, 0, dim, 0, root, 0);
  sandwich(root, 0, IDENTITY, information, 0);
  const weights = valleyWeights(floor);
  const points = floor
    .map(({ point }, i) => ({
      weight: weights[i],
      square: quadraticForm(information, 0, point[0] - centre[0], point[1] - centre[1], point[2] - centre[2]),
    }))
    .sort((a, b) => b.square - a.square);
  let outside = 0.05 * weights.reduce((sum, weight) => sum + weight);
  const edge = points.find(({ weight }) => (outside -= weight) < 0);
  const scale = Math.max(1, (edge?.square ?? 0) / CHI_SQUARE_95_PLANE);
  for (let i = 0; i < 6; i++) covariance[i] *= scale;
}

/** Of equally probable solutions, the one nearest the hint leads; without a hint, the highest. */
export function breakTies<Kind extends Place>(
  { problem, target }: Pick<Objective, 'problem' | 'target'>,
  modes: Kind[],
): Kind[] {
  const tied = modes.filter(({ probability }) => probability > modes[0].probability * (1 - TIE));
  if (tied.length < 2) return modes;
  const { given, position } = problem.targets;
  const rank = ({ mean }: Place): number =>
    given[target] === HINT
      ? distance(mean, 0, position, 3 * target)
      : -(mean[2] + 1e-2 * mean[1] + 1e-4 * mean[0]);
  const probability = tied.reduce((sum, mode) => sum + mode.probability, 0) / tied.length;
  for (const mode of tied) mode.probability = probability;
  return [...tied.sort((a, b) => rank(a) - rank(b)), ...modes.slice(tied.length)];
}
