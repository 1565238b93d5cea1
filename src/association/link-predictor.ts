// Each link's range and gradients for a target at one point, and the covariance Jθ P Jθᵀ that the sensors give them.
import { distance, floats, integers } from '../math/arrays.ts';
import { type Dimension, PACKED, trace } from '../math/sym3.ts';
import { MEASUREMENT_MODELS } from '../model/measurements/index.ts';
import { BY_RECEIVER, BY_TARGET, BY_TRANSMITTER, Geometry, VALUE } from '../model/measurements/model.ts';
import { biasAt, type Sensors } from '../model/sensors.ts';
import type { Link } from './scan.ts';

const PREDICTION_SIZE = BY_TARGET + 3;
/** A link's prediction, then its gradient by the receiver's offset, which is one. */
export const STRIDE = PREDICTION_SIZE + 1;

export class LinkPredictor {
  /** A link's prediction is at `STRIDE * link`. */
  readonly values: Float64Array;
  private readonly geometry: Geometry;
  /** A link's terms are `firstTerm[link]` up to `firstTerm[link + 1]`: a gradient in `values`, a column of P. */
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
    this.values = floats(STRIDE * links.length);
    this.geometry = new Geometry(sensors.position, sensors.position);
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
      const at = STRIDE * link;
      this.values[at + PREDICTION_SIZE] = 1;
      addPosition(receiver, at + BY_RECEIVER);
      if (transmitter !== receiver) addPosition(transmitter, at + BY_TRANSMITTER);
      if (sensors.biasVariance[receiver] > 0) addTerm(biasAt(sensors, receiver), at + PREDICTION_SIZE);
      this.firstTerm[link + 1] = columns.length;
    });
    this.gradientAt = Int32Array.from(gradientAt);
    this.column = Int32Array.from(columns);
    this.size = columnOf.size;
    this.joint = gatherCovariance(sensors, columnOf);
  }

  /** Fills the link's prediction for a target at `point`, and returns its range. */
  predict(link: number, point: Float64Array): number {
    const { geometry, sensors, values } = this;
    const { model, receiver, transmitter } = this.links[link];
    geometry.targets = point;
    geometry.receiverAt = 3 * receiver;
    geometry.transmitterAt = 3 * transmitter;
    MEASUREMENT_MODELS[model].predict(geometry, values, STRIDE * link);
    return (values[STRIDE * link + VALUE] += sensors.position[biasAt(sensors, receiver)]);
  }

  /** What the sensors add to the covariance of two predicted links. */
  covariance(a: number, b: number): number {
    const { firstTerm, gradientAt, column, joint, values } = this;
    let sum = 0;
    for (let i = firstTerm[a]; i < firstTerm[a + 1]; i++) {
      const row = column[i] * this.size;
      let inner = 0;
      for (let j = firstTerm[b]; j < firstTerm[b + 1]; j++)
        inner += joint[row + column[j]] * values[gradientAt[j]];
      sum += inner * values[gradientAt[i]];
    }
    return sum;
  }

  variance(link: number): number {
    return Math.max(0, this.covariance(link, link));
  }

  /** No point gives the link a greater standard deviation from its sensors than this. */
  worstSigmaMetres(link: number): number {
    const { covariance, biasVariance } = this.sensors;
    const { model, receiver, transmitter } = this.links[link];
    const sent = transmitter === receiver ? 0 : trace(covariance, 6 * transmitter);
    const moved = Math.sqrt(trace(covariance, 6 * receiver)) + Math.sqrt(sent);
    return MEASUREMENT_MODELS[model].sensorGain * moved + Math.sqrt(biasVariance[receiver]);
  }

  baselineMetres(link: number): number {
    const { position } = this.sensors;
    return distance(position, 3 * this.links[link].receiver, position, 3 * this.links[link].transmitter);
  }

  /** The range's greatest curvature within `radiusMetres` of the point: Σ factor/distance over its legs. */
  curvaturePerMetre(link: number, point: Float64Array, radiusMetres: number): number {
    const { position } = this.sensors;
    const { model, receiver, transmitter } = this.links[link];
    const { toReceiver, toTransmitter } = MEASUREMENT_MODELS[model].legs;
    const curvature = toReceiver / Math.max(0, distance(point, 0, position, 3 * receiver) - radiusMetres);
    if (toTransmitter === 0) return curvature;
    return (
      curvature + toTransmitter / Math.max(0, distance(point, 0, position, 3 * transmitter) - radiusMetres)
    );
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
