// The Bayesian Cramér-Rao bound (Van Trees, 1968): the inverse of the information at the true positions, by the
// same Schur complement that the gaussian engine uses.
import { FactorGraph } from '../graph/factor-graph.ts';
import { FreeSensors } from '../graph/free-sensors.ts';
import { localPosterior } from '../graph/leave-one-out.ts';
import { FixedSensors } from '../graph/objective.ts';
import { sensorPosterior } from '../graph/sensor-posterior.ts';
import { copyOf, floats } from '../math/arrays.ts';
import { Quadratic } from '../math/quadratic.ts';
import { HORIZON, radiiAway } from '../model/emission.ts';
import type { Covariances, Positions } from '../model/estimate.ts';
import { markLocated, PRIOR, type Problem } from '../model/problem.ts';
import { writeTrueRanges } from './truth.ts';

export const BOUND_STATUSES = ['underdetermined', 'singular', 'ok'] as const;
export type BoundStatus = (typeof BOUND_STATUSES)[number];

/** Information this far below the sum of the measurements' weights is rounding error. */
const SINGULAR_SHARE = 1e-12;

export interface Bound {
  readonly statuses: BoundStatus[];
  /** The true positions. */
  readonly means: Positions;
  /** A target's is meaningless unless it is `ok`. */
  readonly covariances: Covariances;
  /** Of each receiver's offset, and then of the speed's relative error. */
  readonly biasVariance: Float64Array;
}

export function computeBound(problem: Problem, checkpoint?: () => void): Bound {
  const { block, targets, sensors } = problem;
  const graph = new FactorGraph(problem, checkpoint);
  const fixed = new FixedSensors(graph.rows.raw, sensors.position);
  const model = new Quadratic(block);
  const statuses = Array.from(problem.redundancy, (redundancy, target): BoundStatus => {
    graph.estimate.targets.set(model.at(targets.position, 3 * target, 3).point, block.size * target);
    if (redundancy < 0) return 'underdetermined';
    fixed.target = target;
    return targets.given[target] !== PRIOR && isSingular(fixed, model) ? 'singular' : 'ok';
  });
  // A singular target still says something about the sensors, through the directions that it does have.
  graph.active.set(markLocated(problem));
  graph.collect();
  const { covariance, biasVariance } = sensorPosterior(graph, () => true);
  return {
    statuses,
    means: graph.estimate,
    covariances: { targets: graph.marginals().targets, sensors: covariance },
    biasVariance,
  };
}

/**
 * For a problem with one target: its bound wherever it is put, packed and good until the next call, or null
 * where it has none. The problem's ranges are overwritten.
 */
export function boundAlone(
  problem: Problem,
  checkpoint?: () => void,
): (point: Float64Array) => Float64Array | null {
  const { block, sensors, measurements, cluster } = problem;
  const graph = new FactorGraph(problem, checkpoint);
  graph.collect();
  const fixed = new FixedSensors(graph.rows.raw, sensors.position);
  const withSensors =
    cluster.size > 0
      ? new FreeSensors(graph.rows, 0, localPosterior(graph, 0), copyOf(sensors.position))
      : new FixedSensors(graph.rows, sensors.position);
  const model = new Quadratic(block);
  const covariance = floats(block.packedSize);
  return (point) => {
    if (problem.redundancy[0] < 0) return null;
    writeTrueRanges(model.at(point, 0, point.length).point, sensors.position, measurements);
    if (isSingular(fixed, model)) return null;
    withSensors.evaluate(model);
    if (model.chiSquare === Infinity || !block.tryFactor(model.information, 0, 0)) return null;
    block.sandwich(block.root, 0, block.identity, covariance, 0);
    return covariance;
  };
}

/** At the model's point. */
function isSingular(fixed: FixedSensors, model: Quadratic): boolean {
  if (radiiAway(fixed.problem, fixed.target, model.point) > HORIZON.radii) return true;
  const { first, weight } = fixed.problem.measurements;
  const total = weight
    .subarray(first[fixed.target], first[fixed.target + 1])
    .reduce((sum, value) => sum + value, 0);
  fixed.evaluate(model);
  return !(model.block.decompose(model.information, 0).values[0] > SINGULAR_SHARE * total);
}
