// What the paper's two baselines share: each target is fitted alone, and the sensors never move.
import { clear, copy, floats } from '../../math/arrays.ts';
import { addOuter, guardedRoot, IDENTITY, PACKED, quadraticForm, sandwich } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import { columnCount, type Problem } from '../../model/problem.ts';
import { BY_RECEIVER, BY_TARGET, BY_TRANSMITTER } from '../../model/ranges/range-model.ts';
import {
  type Belief,
  type EngineOptions,
  expectedIterations,
  type Outset,
  SPECIAL_DEFAULTS,
} from '../engine.ts';
import { negligibleInformation } from '../target/objective.ts';

export const baselineDefaults = (): EngineOptions => ({
  ...SPECIAL_DEFAULTS,
  covariance: 'belief',
  maxIterations: 200,
  tolerance: 0.01,
});

export function baselineWork({ links }: Problem, options: EngineOptions): number {
  return 100 * links.count * expectedIterations(options, 10, 1e-9);
}

export interface Estimator {
  /** The weight that it gives each link. */
  readonly weight: Float64Array;
  /** Moves one target, and returns the squared length of the move in standard deviations. */
  step(target: number, iteration: number): number;
}

export function* iterateBaseline(
  { tree, covariances }: Outset,
  { tolerance }: EngineOptions,
  estimator: Estimator,
  leastIterations = 1,
): Generator<Belief, void, void> {
  const { problem, rows, estimate, members } = tree;
  const ownCovariances = () => {
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 0) continue;
      rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
      writeErrorCovariance(problem, rows, target, estimator.weight, covariances.targets);
    }
    return covariances;
  };
  for (let iteration = 1; ; iteration++) {
    let squaredChange = 0;
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 1) squaredChange = Math.max(squaredChange, estimator.step(target, iteration));
    }
    const change = Math.sqrt(squaredChange);
    const isSettled = iteration >= leastIterations && change <= tolerance;
    yield { change, stop: isSettled ? 'tolerance' : undefined, covariances: ownCovariances };
  }
}

/** The variance of a link's noise, plus what its sensors' priors add along it. */
export function widenedVariance({ links, sensors }: Problem, rows: LinkRows, link: number): number {
  const { values } = rows;
  const along = (sensor: number, at: number) =>
    Math.max(0, quadraticForm(sensors.covariance, 6 * sensor, values[at], values[at + 1], values[at + 2]));
  const at = rows.at(link);
  return (
    1 / links.weight[link] +
    along(links.receiver[link], at + BY_RECEIVER) +
    along(links.transmitter[link], at + BY_TRANSMITTER)
  );
}

const information = new Float64Array(6);
const scatter = new Float64Array(6);
const root = new Float64Array(6);
const inverse = new Float64Array(6);

/**
 * The covariance of the estimator's real error, N⁻¹ (Jᵀ W C W J) N⁻¹ with N = JᵀWJ, where C has the
 * sensors' errors in it. The textbook N⁻¹ would leave out those that the weights ignore.
 */
function writeErrorCovariance(
  problem: Problem,
  rows: LinkRows,
  target: number,
  weight: Float64Array,
  out: Float64Array,
): void {
  const { dim, links, cluster, sensors } = problem;
  const { values } = rows;
  const size = columnCount(problem, target);
  const bySensors = [floats(size), floats(size), floats(size)];
  copy(problem.priorInformation, 6 * target, information, 0, 6);
  copy(information, 0, scatter, 0, 6);
  for (let link = rows.first; link < rows.end; link++) {
    const at = rows.at(link) + BY_TARGET;
    addOuter(information, 0, weight[link], values[at], values[at + 1], values[at + 2]);
    addOuter(
      scatter,
      0,
      (weight[link] * weight[link]) / links.weight[link],
      values[at],
      values[at + 1],
      values[at + 2],
    );
    for (let axis = 0; axis < dim; axis++)
      rows.addSensors(link, weight[link] * values[at + axis], bySensors[axis]);
  }
  for (let first = 0; first < size; first += dim) {
    const priorAt = 2 * cluster.coordinate[cluster.columns[cluster.first[target] + first]];
    addCongruent(scatter, 0, (i, k) => bySensors[i][first + k], sensors.covariance, priorAt, dim);
  }
  guardedRoot(information, 0, dim, negligibleInformation(problem, target), root, 0);
  sandwich(root, 0, IDENTITY, inverse, 0);
  clear(out, 6 * target, 6);
  addCongruent(out, 6 * target, (i, k) => inverse[PACKED[3 * i + k]], scatter, 0, dim);
}

/** out += A M Aᵀ, for packed M and out. */
function addCongruent(
  out: Float64Array,
  outAt: number,
  a: (row: number, column: number) => number,
  m: Float64Array,
  at: number,
  dim: number,
): void {
  for (let i = 0; i < dim; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = 0;
      for (let k = 0; k < dim; k++) {
        for (let l = 0; l < dim; l++) sum += a(i, k) * m[at + PACKED[3 * k + l]] * a(j, l);
      }
      out[outAt + PACKED[3 * i + j]] += i === j ? Math.max(0, sum) : sum;
    }
  }
}
