// Each link's range and gradients for a target at one point, and the covariance Jθ P Jθᵀ that the sensors give them.
import { copy3, distance, floats, integers } from '../math/arrays.ts';
import { type Dimension, PACKED, trace } from '../math/sym3.ts';
import { MEASUREMENT_MODELS } from '../model/measurements/index.ts';
import { biasAt, type Sensors } from '../model/sensors.ts';
import type { Link } from './scan.ts';

/** Offsets in a link's prediction. Its gradient by the target comes first; that by the receiver's offset is one. */
const BY_RECEIVER = 3;
const BY_TRANSMITTER = 6;
const BY_OFFSET = 9;
const RANGE = 10;
const CURVATURE = 11;
/** V8 folds a constant into the code only if it is not exported. */
const SIZE = 12;
export const STRIDE = SIZE;

/** Offsets in a link's constants: where its sensors are, the `Legs` factors, and the baseline's and offset's part. */
const RECEIVER = 0;
const TRANSMITTER = 3;
const TO_RECEIVER = 6;
const TO_TRANSMITTER = 7;
const FIXED_RANGE = 8;
const FIXED_GRADIENT = 9;

/** A leg has no direction at its sensor, so its gradient fades below this length. */
const KNEE_METRES = 1e-9;

export class LinkPredictor {
  /** A link's prediction is at `STRIDE * link`. */
  readonly values: Float64Array;
  /** Whether the sensors are known exactly, and so add nothing to any link's variance. */
  readonly isExact: boolean;
  /** Laid out likewise. */
  private readonly constants: Float64Array;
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
    this.constants = floats(STRIDE * links.length);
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
      this.fillConstants(link);
      this.values[at + BY_OFFSET] = 1;
      addPosition(receiver, at + BY_RECEIVER);
      if (transmitter !== receiver) addPosition(transmitter, at + BY_TRANSMITTER);
      if (sensors.biasVariance[receiver] > 0) addTerm(biasAt(sensors, receiver), at + BY_OFFSET);
      this.firstTerm[link + 1] = columns.length;
    });
    this.gradientAt = Int32Array.from(gradientAt);
    this.column = Int32Array.from(columns);
    this.size = columnOf.size;
    this.isExact = this.size === 0;
    this.joint = gatherCovariance(sensors, columnOf);
  }

  /** Fills the link's prediction for a target at `point`, and returns its range. */
  predict(link: number, point: Float64Array): number {
    this.fill(link, point);
    return this.values[SIZE * link + RANGE];
  }

  /** Σ factor/distance over the legs, as last predicted. A step δ lifts the range at most this · δ²/2 off its tangent. */
  curvaturePerMetre(link: number): number {
    return this.values[SIZE * link + CURVATURE];
  }

  /** Apart from `predict`, which is then small enough to inline: a number that a call returns is allocated. */
  private fill(link: number, point: Float64Array): void {
    const { constants, values } = this;
    const at = SIZE * link;
    const rx = point[0] - constants[at + RECEIVER];
    const ry = point[1] - constants[at + RECEIVER + 1];
    const rz = point[2] - constants[at + RECEIVER + 2];
    const tx = point[0] - constants[at + TRANSMITTER];
    const ty = point[1] - constants[at + TRANSMITTER + 1];
    const tz = point[2] - constants[at + TRANSMITTER + 2];
    const receiverLeg = Math.sqrt(rx * rx + ry * ry + rz * rz);
    const transmitterLeg = Math.sqrt(tx * tx + ty * ty + tz * tz);
    const toReceiver = constants[at + TO_RECEIVER];
    const toTransmitter = constants[at + TO_TRANSMITTER];
    const r = toReceiver / (receiverLeg > KNEE_METRES ? receiverLeg : KNEE_METRES);
    const t = toTransmitter / (transmitterLeg > KNEE_METRES ? transmitterLeg : KNEE_METRES);
    values[at] = r * rx + t * tx;
    values[at + 1] = r * ry + t * ty;
    values[at + 2] = r * rz + t * tz;
    values[at + RANGE] =
      toReceiver * receiverLeg + toTransmitter * transmitterLeg + constants[at + FIXED_RANGE];
    values[at + CURVATURE] = r + t;
    if (this.isExact) return;
    // The three nodes' gradients sum to zero.
    values[at + BY_RECEIVER] = constants[at + FIXED_GRADIENT] - r * rx;
    values[at + BY_RECEIVER + 1] = constants[at + FIXED_GRADIENT + 1] - r * ry;
    values[at + BY_RECEIVER + 2] = constants[at + FIXED_GRADIENT + 2] - r * rz;
    for (let i = at; i < at + 3; i++) values[i + BY_TRANSMITTER] = -values[i] - values[i + BY_RECEIVER];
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

  baselineMetres(link: number): number {
    const { position } = this.sensors;
    return distance(position, 3 * this.links[link].receiver, position, 3 * this.links[link].transmitter);
  }

  private fillConstants(link: number): void {
    const { constants, sensors } = this;
    const { model, receiver, transmitter } = this.links[link];
    const { toReceiver, toTransmitter, baseline } = MEASUREMENT_MODELS[model].legs;
    const at = STRIDE * link;
    const baselineMetres = this.baselineMetres(link);
    copy3(sensors.position, 3 * receiver, constants, at + RECEIVER);
    copy3(sensors.position, 3 * transmitter, constants, at + TRANSMITTER);
    constants[at + TO_RECEIVER] = toReceiver;
    constants[at + TO_TRANSMITTER] = toTransmitter;
    constants[at + FIXED_RANGE] = baseline * baselineMetres + sensors.position[biasAt(sensors, receiver)];
    const scale = baseline / Math.max(baselineMetres, KNEE_METRES);
    for (let i = at; i < at + 3; i++)
      constants[i + FIXED_GRADIENT] = scale * (constants[i + RECEIVER] - constants[i + TRANSMITTER]);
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
