// The Bayesian Cramér-Rao bound: the inverse of the information at the true positions, by the same
// Schur complement that the gaussian engine uses.
import { ClusterTree } from '../engines/cluster/tree.ts';
import { localPosterior } from '../engines/cluster/cavity.ts';
import type { Covariances } from '../engines/estimate.ts';
import { FixedSensors } from '../engines/target/fixed-sensors.ts';
import { FreeSensors } from '../engines/target/free-sensors.ts';
import { CHI_SQUARE, INFORMATION, QUADRATIC_SIZE } from '../engines/target/objective.ts';
import { copyOf, floats } from '../math/arrays.ts';
import { SmallEigen } from '../math/eigen.ts';
import { LinkRows } from '../model/link-rows.ts';
import { markLocated, PRIOR, type Problem } from '../model/problem.ts';
import { writeTrueRanges } from './truth.ts';

export const BOUND_STATUSES = ['underdetermined', 'singular', 'ok'] as const;
export type BoundStatus = (typeof BOUND_STATUSES)[number];

/** Information this far below the sum of the links' weights is rounding error. */
const SINGULAR_SHARE = 1e-12;

const eigen = new SmallEigen();
const quadratic = new Float64Array(QUADRATIC_SIZE);

export interface Bound {
  readonly statuses: BoundStatus[];
  /** A target's is meaningless unless it is `ok`. */
  readonly covariances: Covariances;
  readonly biasVariance: (sensor: number) => number;
}

export function computeBound(problem: Problem, checkpoint?: () => void): Bound {
  const { targets, sensors, links } = problem;
  const rows = new LinkRows(problem, checkpoint);
  const alone = new FixedSensors(problem, rows, sensors.position, links.weight);
  const statuses = Array.from(problem.surplus, (surplus, target): BoundStatus => {
    if (surplus < 0) return 'underdetermined';
    alone.target = target;
    alone.evaluate(targets.position.subarray(3 * target), quadratic);
    return targets.given[target] !== PRIOR && isSingular(problem, target) ? 'singular' : 'ok';
  });
  // A singular target still says something about the sensors, through the directions that it does have.
  const tree = new ClusterTree(problem, rows);
  tree.members.set(markLocated(problem));
  tree.estimate.targets.set(targets.position);
  tree.inward(false);
  return { statuses, covariances: tree.marginals(), biasVariance: (sensor) => tree.biasVariance(sensor) };
}

/**
 * For a problem with one target: the root of its bound's trace wherever it is put, or null where it has
 * no bound. The problem's ranges are overwritten.
 */
export function boundAlone(
  problem: Problem,
  checkpoint?: () => void,
): (point: Float64Array) => number | null {
  const { sensors, links, dim } = problem;
  const rows = new LinkRows(problem, checkpoint);
  const tree = new ClusterTree(problem, rows);
  tree.inward(false);
  const alone = new FixedSensors(problem, rows, sensors.position, links.weight);
  const withSensors =
    problem.cluster.size > 0
      ? new FreeSensors(problem, rows, 0, localPosterior(tree, 0), copyOf(sensors.position))
      : alone;
  const at = floats(3);
  return (point) => {
    if (problem.surplus[0] < 0) return null;
    at.set(point);
    writeTrueRanges(at, sensors.position, links);
    alone.evaluate(at, quadratic);
    if (isSingular(problem, 0)) return null;
    withSensors.evaluate(at, quadratic);
    eigen.decomposePacked(quadratic, INFORMATION, dim);
    if (!(eigen.values[0] > 0) || quadratic[CHI_SQUARE] === Infinity) return null;
    return Math.sqrt(eigen.values.subarray(0, dim).reduce((sum, value) => sum + 1 / value, 0));
  };
}

/** Of the information in `quadratic`. */
function isSingular({ dim, links }: Problem, target: number): boolean {
  let weight = 0;
  for (let link = links.first[target]; link < links.first[target + 1]; link++) weight += links.weight[link];
  eigen.decomposePacked(quadratic, INFORMATION, dim);
  return !(eigen.values[0] > SINGULAR_SHARE * weight);
}
