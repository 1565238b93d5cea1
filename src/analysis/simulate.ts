import { copyOf, floats } from '../math/arrays.ts';
import { Axes } from '../math/axes.ts';
import { Random } from '../math/random.ts';
import type { Problem } from '../model/problem.ts';

export interface Draw {
  /** How far each node's reported position is from its true one: a draw from its prior. */
  readonly sensorErrors: Float64Array;
  readonly targetErrors: Float64Array;
  /** In the order of the measurements. */
  readonly rangesMetres: Float64Array;
}

/** One noisy observation of a true scene. */
export function drawObservation({ dim, sensors, targets, links }: Problem, seed: number): Draw {
  const random = new Random(seed);
  const [sensorErrors, targetErrors] = [sensors, targets].map(({ count, covariance }) => {
    const errors = floats(3 * count);
    for (let node = 0; node < count; node++)
      new Axes(copyOf(covariance, 6 * node, 6), dim).draw(random, errors, 3 * node);
    return errors;
  });
  const rangesMetres = floats(links.count);
  for (let link = 0; link < links.count; link++) {
    rangesMetres[links.measurement[link]] =
      links.rangeMetres[link] + links.sigmaMetres[link] * random.normal();
  }
  return { sensorErrors, targetErrors, rangesMetres };
}
