// A problem whose positions are the true ones, and whose ranges are what those positions give.
import { floats } from '../math/arrays.ts';
import type { Measurements } from '../model/problem.ts';
import { RANGE_MODELS } from '../model/ranges/index.ts';
import { LinkGeometry, PREDICTION_SIZE, VALUE } from '../model/ranges/range-model.ts';

export function writeTrueRanges(
  targets: Float64Array,
  sensors: Float64Array,
  measurements: Measurements,
): void {
  const geometry = new LinkGeometry(targets, sensors);
  const prediction = floats(PREDICTION_SIZE);
  for (let index = 0; index < measurements.count; index++) {
    geometry.targetAt = 3 * measurements.target[index];
    geometry.receiverAt = 3 * measurements.receiver[index];
    geometry.transmitterAt = 3 * measurements.transmitter[index];
    RANGE_MODELS[measurements.model[index]].predict(geometry, prediction, 0);
    measurements.rangeMetres[index] = prediction[VALUE];
  }
}
