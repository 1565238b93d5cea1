// The iterated extended Kalman filter (Bell and Cathey, 1993): one range at a time, with the sensors' variance added
// to the noise. An iteration is one pass, linearised where it began. Linearising as the state moves would let the
// first two ranges throw it about, and make the result depend on their order.
import { FixedSensors } from '../../graph/objective.ts';
import { copy, floats } from '../../math/arrays.ts';
import { Plane, PointFilter } from '../../math/kalman.ts';
import type { Quadratic } from '../../math/quadratic.ts';
import { BY_RECEIVER, BY_TARGET, BY_TRANSMITTER } from '../../model/measurements/model.ts';
import { PRIOR } from '../../model/problem.ts';
import type { Engine, EngineStart } from '../engine.ts';
import { baseline, BASELINE, type Estimator, iterateBaseline } from './baseline.ts';

export const ekf = {
  name: 'ekf',
  description: "a baseline: an iterated extended Kalman filter that adds the sensors' variance to the noise",
  ...baseline,
  iterate: (start, options) => iterateBaseline(start, options, createFilter(start)),
} as const satisfies Engine;

function createFilter({ graph, covariances }: EngineStart): Estimator {
  const { problem, rows, estimate } = graph;
  const { block, measurements, sensors, targets } = problem;
  const weight = floats(measurements.count);
  const diffuse = covariances.targets.map((value) => BASELINE.diffusePrior * value);
  const objective = new FixedSensors(rows, estimate.sensors, weight);
  /** Its point is the offset from the estimate. */
  const filter = new PointFilter();
  const plane = new Plane();
  const [origin, prior] = [3, 6].map(floats);
  const sensorVariance = (sensor: number, at: number) =>
    Math.max(0, block.quadraticForm(sensors.covariance, 6 * sensor, rows.values, at));

  function propose(target: number, step: Float64Array): boolean {
    if (targets.given[target] === PRIOR) {
      block.invert(problem.priorInformation, 6 * target, 0, prior, 0);
      filter.begin(block.difference(targets.position, 3 * target, estimate.targets, 3 * target), prior);
    } else {
      copy(diffuse, 6 * target, prior, 0, 6);
      filter.begin(origin, prior);
    }
    rows.predictAt(target, estimate);
    for (let row = rows.first; row < rows.end; row++) {
      const at = rows.at(row);
      const noise =
        1 / measurements.weight[row] +
        sensorVariance(measurements.receiver[row], at + BY_RECEIVER) +
        sensorVariance(measurements.transmitter[row], at + BY_TRANSMITTER);
      weight[row] = 1 / noise;
      filter.predict(plane.set(0, rows.values, at + BY_TARGET));
      filter.update(filter, rows.residualMetres(row) - filter.predicted, noise + filter.variance);
    }
    step[0] = filter.x;
    step[1] = filter.y;
    step[2] = filter.z;
    return true;
  }

  function evaluate(target: number, model: Quadratic): void {
    objective.target = target;
    objective.evaluate(model);
  }

  return { weight, propose, evaluate };
}
