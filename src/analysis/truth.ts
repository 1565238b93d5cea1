// A problem whose positions are the true ones, and whose ranges are what those positions give.
import { floats } from '../math/arrays.ts';
import type { Measurements } from '../model/measurement-table.ts';
import { BY_TARGET, Geometry, VALUE } from '../model/measurements/model.ts';
import { modelOf } from '../model/problem.ts';

export function writeTrueRanges(
  targets: Float64Array,
  sensors: Float64Array,
  measurements: Measurements,
): void {
  const geometry = new Geometry(targets, sensors);
  const prediction = floats(BY_TARGET + 3);
  for (let index = 0; index < measurements.count; index++) {
    geometry.targetAt = 3 * measurements.target[index];
    geometry.receiverAt = 3 * measurements.receiver[index];
    geometry.transmitterAt = 3 * measurements.transmitter[index];
    modelOf(measurements, index).predict(geometry, prediction, 0);
    measurements.rangeMetres[index] = prediction[VALUE];
  }
}
