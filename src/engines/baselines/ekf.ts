// The extended Kalman filter: one range at a time, with the sensors' variance added to the noise.
// It is iterated, a pass an iteration, and linearised where the pass began. Linearising as the state
// moves would let the first two ranges throw it about, and make the result depend on their order.
import { copy, dot, floats } from '../../math/arrays.ts';
import { addOuter, guardedRoot, IDENTITY, PACKED, quadraticForm, sandwich } from '../../math/sym3.ts';
import { PRIOR } from '../../model/problem.ts';
import { BY_TARGET } from '../../model/ranges/range-model.ts';
import type { Engine, Outset } from '../engine.ts';
import { FixedSensors } from '../target/fixed-sensors.ts';
import { CHI_SQUARE, INFORMATION, QUADRATIC_SIZE } from '../target/objective.ts';
import {
  baselineDefaults,
  baselineWork,
  type Estimator,
  iterateBaseline,
  widenedVariance,
} from './baseline.ts';
import { stepDownhill } from './line-search.ts';

/** With no prior, a pass begins with this many times the start's covariance: next to no knowledge. */
const DIFFUSE = 1e4;

export const ekf = {
  name: 'ekf',
  description: "a baseline: an iterated extended Kalman filter that adds the sensors' variance to the noise",
  specialOptions: [],
  defaults: baselineDefaults,
  work: baselineWork,
  iterate: (outset, options) => iterateBaseline(outset, options, createFilter(outset)),
} as const satisfies Engine;

function createFilter({ tree, covariances }: Outset): Estimator {
  const { problem, rows, estimate } = tree;
  const weight = floats(problem.links.count);
  const startCovariance = covariances.targets.slice();
  const objective = new FixedSensors(problem, rows, estimate.sensors, weight);
  const [offset, gain, covariance, root, quadratic] = [3, 3, 6, 6, QUADRATIC_SIZE].map(floats);
  const chiSquareAt = (point: Float64Array): number => {
    objective.evaluate(point, quadratic);
    return quadratic[CHI_SQUARE];
  };

  function step(target: number): number {
    const hasPrior = problem.targets.given[target] === PRIOR;
    if (hasPrior) {
      guardedRoot(problem.priorInformation, 6 * target, problem.dim, 0, root, 0);
      sandwich(root, 0, IDENTITY, covariance, 0);
    } else {
      copy(startCovariance, 6 * target, covariance, 0, 6);
      for (let i = 0; i < 6; i++) covariance[i] *= DIFFUSE;
    }
    for (let i = 0; i < 3; i++) {
      offset[i] = hasPrior ? problem.targets.position[3 * target + i] - estimate.targets[3 * target + i] : 0;
    }
    rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
    for (let link = rows.first; link < rows.end; link++) {
      const at = rows.at(link) + BY_TARGET;
      const noise = widenedVariance(problem, rows, link);
      weight[link] = 1 / noise;
      gain.fill(0);
      for (let i = 0; i < 9; i++)
        gain[Math.floor(i / 3)] += covariance[PACKED[i]] * rows.values[at + (i % 3)];
      const variance = noise + Math.max(0, dot(gain, 0, rows.values, at, 3));
      const innovation = rows.residualMetres(link) - dot(offset, 0, rows.values, at, 3);
      for (let i = 0; i < 3; i++) offset[i] += (gain[i] * innovation) / variance;
      addOuter(covariance, 0, -1 / variance, gain[0], gain[1], gain[2]);
    }
    objective.target = target;
    if (!stepDownhill(chiSquareAt, estimate.targets, 3 * target, offset)) return 0;
    return Math.max(0, quadraticForm(quadratic, INFORMATION, offset[0], offset[1], offset[2]));
  }

  return { weight, step };
}
