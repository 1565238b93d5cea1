// Reflecting a whole site changes no range, so only the priors say which way round it is. Where its sensors
// stand in a line or a plane as far as the priors can tell, a solve may settle on either side.
import { copyOf, dot3, floats } from '../../math/arrays.ts';
import { SmallEigen } from '../../math/eigen.ts';
import { PACKED } from '../../math/sym3.ts';
import { isAnchored, type Problem } from '../../model/problem.ts';
import { ClusterPrior } from '../cluster/prior.ts';
import type { RigidGroups } from '../diagnosis/rigid-groups.ts';
import type { RigidMotion } from '../diagnosis/rigid-motion.ts';
import { type Positions, squaredSigmas } from '../estimate.ts';
import type { Solution } from '../solution.ts';
import { beginWithPrior, CHI_SQUARE, QUADRATIC_SIZE } from '../target/objective.ts';

/** In χ². An image that the priors like this much less stays improbable once its shape has settled. */
const MOST_RISE = 30;
/** In squared standard deviations: a nearer place is the same solution. */
export const SAME_PLACE = 9;

const eigen = new SmallEigen();
const centre = new Float64Array(3);
const scatter = new Float64Array(6);
const quadratic = new Float64Array(QUADRATIC_SIZE);

export interface MirrorImage {
  readonly means: Positions;
  /** Those of the site. */
  readonly targets: readonly number[];
  readonly sensors: readonly number[];
}

/** The solution with one site reflected, if the priors allow that and it would move a target of one solution. */
export function findMirrorImage(
  solution: Solution,
  groups: RigidGroups,
  site: RigidMotion,
): MirrorImage | undefined {
  const { means, covariances, statuses } = solution;
  const { problem } = solution.tree;
  let rise = fitMirror(problem, means.sensors, site.sensors);
  if (!(rise < MOST_RISE)) return undefined;
  const targets = [...statuses.keys()].filter(
    (target) => problem.surplus[target] >= 0 && groups.ofTarget(target) === site,
  );
  const image = { targets: reflect(means.targets, targets), sensors: reflect(means.sensors, site.sensors) };
  let movesSure = false;
  for (const target of targets) {
    if (statuses[target] === 'poor_fit' || statuses[target] === 'ambiguous') continue;
    if (problem.region?.rulesOut(image.targets, 3 * target, covariances.targets, 6 * target))
      return undefined;
    if (isAnchored(problem, target))
      rise += priorChiSquare(problem, target, image.targets) - priorChiSquare(problem, target, means.targets);
    movesSure ||=
      squaredSigmas(problem.dim, image.targets, means.targets, covariances.targets, target) > SAME_PLACE;
  }
  if (!movesSure || !(rise < MOST_RISE)) return undefined;
  keepExactAxes(problem, image.sensors);
  return { means: image, targets, sensors: site.sensors };
}

/**
 * Reflecting the sensors s in the plane through their centre c with normal n raises their χ² against the priors p
 * by 4 nᵀCn, where C = Σ w (s − c)(p − c)ᵀ. Returns the least rise, and leaves c and n in `centre` and `eigen`.
 */
function fitMirror({ dim, sensors, links }: Problem, means: Float64Array, site: readonly number[]): number {
  const { position, covariance } = sensors;
  const weightOf = (sensor: number): number =>
    1 /
    (Math.max(covariance[6 * sensor], covariance[6 * sensor + 3], covariance[6 * sensor + 5]) +
      1 / links.weight[0]);
  let total = 0;
  centre.fill(0);
  scatter.fill(0);
  for (const sensor of site) {
    const weight = weightOf(sensor);
    total += weight;
    for (let i = 0; i < dim; i++) centre[i] += (weight / total) * (means[3 * sensor + i] - centre[i]);
  }
  for (const sensor of site) {
    const weight = weightOf(sensor);
    for (let i = 0; i < dim; i++) {
      const lever = weight * (means[3 * sensor + i] - centre[i]);
      for (let j = 0; j < dim; j++)
        scatter[PACKED[3 * i + j]] += (i === j ? lever : lever / 2) * (position[3 * sensor + j] - centre[j]);
    }
  }
  eigen.decomposePacked(scatter, 0, dim);
  return 4 * eigen.values[0];
}

function reflect(points: Float64Array, nodes: readonly number[]): Float64Array {
  const normal = eigen.vectors;
  const image = copyOf(points);
  for (const node of nodes) {
    const height = dot3(points, 3 * node, normal, 0) - dot3(centre, 0, normal, 0);
    for (let i = 0; i < 3; i++) image[3 * node + i] = points[3 * node + i] - 2 * height * normal[i];
  }
  return image;
}

function priorChiSquare(problem: Problem, target: number, points: Float64Array): number {
  beginWithPrior(problem, target, points, 3 * target, quadratic);
  return quadratic[CHI_SQUARE];
}

/** Takes back whatever part of the sensors' moves their priors forbid. */
function keepExactAxes(problem: Problem, sensors: Float64Array): void {
  const { position } = problem.sensors;
  const { coordinate } = problem.cluster;
  const prior = new ClusterPrior(problem);
  const moves = floats(coordinate.length).map(
    (_, column) => sensors[coordinate[column]] - position[coordinate[column]],
  );
  prior.whiten(moves);
  prior.colour(moves);
  sensors.set(position);
  coordinate.forEach((at, column) => (sensors[at] += moves[column]));
}
