// Each link's prediction for a target at one point, and the covariance Jθ P Jθᵀ that the sensors give them.
import { floats, integers } from '../math/arrays.ts';
import { type Dimension, PACKED, trace } from '../math/sym3.ts';
import { MEASUREMENT_MODELS } from '../model/measurements/index.ts';
import { biasAt, type Sensors } from '../model/sensors.ts';
import { BY_SENSOR, LinkPrediction } from './prediction.ts';
import type { Link } from './scan.ts';

export class LinkPredictor {
  readonly predictions: readonly LinkPrediction[];
  /** Whether the sensors are known exactly, and so add nothing to any link's variance. */
  readonly isExact: boolean;
  /** Each link's, by its sensors. */
  private readonly gradients: Float64Array;
  /** A link's terms are `firstTerm[link]` up to `firstTerm[link + 1]`: one of its `gradients`, a column of P. */
  private readonly firstTerm: Int32Array;
  private readonly gradientAt: Int32Array;
  private readonly column: Int32Array;
  private readonly size: number;
  private readonly joint: Float64Array;

  constructor(
    private readonly links: readonly Link[],
    readonly sensors: Sensors,
    dim: Dimension,
  ) {
    this.predictions = Array.from(links, (link) => new LinkPrediction(link, sensors));
    this.gradients = floats(BY_SENSOR.size * links.length);
    this.firstTerm = integers(links.length + 1);
    const columnOf = new Map<number, number>();
    const gradientAt: number[] = [];
    const columns: number[] = [];
    const addTerm = (coordinate: number, at: number): void => {
      if (!columnOf.has(coordinate)) columnOf.set(coordinate, columnOf.size);
      columns.push(columnOf.get(coordinate) ?? 0);
      gradientAt.push(at);
    };
    const addPosition = (sensor: number, at: number): void => {
      if (trace(sensors.covariance, 6 * sensor) === 0) return;
      for (let axis = 0; axis < dim; axis++) addTerm(3 * sensor + axis, at + axis);
    };
    links.forEach(({ receiver, transmitter }, link) => {
      const at = BY_SENSOR.size * link;
      this.gradients[at + BY_SENSOR.offset] = 1;
      addPosition(receiver, at + BY_SENSOR.receiver);
      if (transmitter !== receiver) addPosition(transmitter, at + BY_SENSOR.transmitter);
      if (sensors.biasVariance[receiver] > 0) addTerm(biasAt(sensors, receiver), at + BY_SENSOR.offset);
      this.firstTerm[link + 1] = columns.length;
    });
    this.gradientAt = Int32Array.from(gradientAt);
    this.column = Int32Array.from(columns);
    this.size = columnOf.size;
    this.isExact = this.size === 0;
    this.joint = gatherCovariance(sensors, columnOf);
  }

  /** It stands until the link is next predicted. */
  predict(link: number, point: Float64Array): LinkPrediction {
    const prediction = this.predictions[link];
    prediction.moveTo(point);
    if (!this.isExact) prediction.writeSensorGradients(point, this.gradients, BY_SENSOR.size * link);
    return prediction;
  }

  /** What the sensors add to the covariance of two predicted links. */
  covariance(a: number, b: number): number {
    const { firstTerm, gradientAt, column, joint, gradients } = this;
    let sum = 0;
    for (let i = firstTerm[a]; i < firstTerm[a + 1]; i++) {
      const row = column[i] * this.size;
      let inner = 0;
      for (let j = firstTerm[b]; j < firstTerm[b + 1]; j++)
        inner += joint[row + column[j]] * gradients[gradientAt[j]];
      sum += inner * gradients[gradientAt[i]];
    }
    return sum;
  }

  variance(link: number): number {
    return this.isExact ? 0 : Math.max(0, this.covariance(link, link));
  }

  /** No point gives the link a greater standard deviation from its sensors than this. */
  worstSigmaMetres(link: number): number {
    const { covariance, biasVariance } = this.sensors;
    const { model, receiver, transmitter } = this.links[link];
    const sent = transmitter === receiver ? 0 : trace(covariance, 6 * transmitter);
    const moved = Math.sqrt(trace(covariance, 6 * receiver)) + Math.sqrt(sent);
    return MEASUREMENT_MODELS[model].sensorGain * moved + Math.sqrt(biasVariance[receiver]);
  }
}

/** P over the given places of the sensors' state. */
function gatherCovariance(sensors: Sensors, columnOf: ReadonlyMap<number, number>): Float64Array {
  const { size } = columnOf;
  const out = floats(size * size);
  const firstBias = biasAt(sensors, 0);
  for (const [at, i] of columnOf) {
    if (at >= firstBias) out[i * size + i] = sensors.biasVariance[at - firstBias];
    const sensor = Math.floor(at / 3);
    for (let axis = 0; axis < 3 && at < firstBias; axis++) {
      const j = columnOf.get(3 * sensor + axis);
      if (j !== undefined) out[i * size + j] = sensors.covariance[6 * sensor + PACKED[3 * (at % 3) + axis]];
    }
  }
  const { joint } = sensors;
  if (!joint) return out;
  const columns = joint.coordinate.map((at) => columnOf.get(at) ?? -1);
  columns.forEach((i, row) =>
    columns.forEach((j, column) => {
      if (i >= 0 && j >= 0) out[i * size + j] = joint.covariance[row * columns.length + column];
    }),
  );
  return out;
}
