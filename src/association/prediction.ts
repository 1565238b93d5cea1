// One link's range for a target at one point, with its gradient and curvature there.
import { distance, floats } from '../math/arrays.ts';
import { Plane } from '../math/kalman.ts';
import { MEASUREMENT_MODELS } from '../model/measurements/index.ts';
import { biasAt, type Sensors } from '../model/sensors.ts';
import type { Link } from './scan.ts';

/** Places in a link's gradient by its sensors. That by the receiver's offset is one. */
export const BY_SENSOR = { receiver: 0, transmitter: 3, offset: 6, size: 7 } as const;

/** A leg has no direction at its sensor, so its gradient fades below this length. */
const KNEE_METRES = 1e-9;

/** A sensor's position. The target's distance from it counts `factor` times in the range. */
interface Leg {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly factor: number;
}

export class LinkPrediction {
  /** The range, about the point. */
  readonly tangent = new Plane();
  /** Σ factor/distance over the legs. A step δ lifts the range at most this · δ²/2 off its tangent. */
  curvaturePerMetre = 0;
  readonly baselineMetres: number;
  private readonly receiver: Leg;
  private readonly transmitter: Leg;
  /** The baseline's and the offset's part of the range, and its gradient by the receiver. */
  private readonly fixedMetres: number;
  private readonly fixedGradient: Float64Array;
  /** The receiver leg's part of the curvature. */
  private receiverPerMetre = 0;

  constructor({ model, receiver, transmitter }: Link, sensors: Sensors) {
    const { position } = sensors;
    const { toReceiver, toTransmitter, baseline } = MEASUREMENT_MODELS[model].legs;
    const [to, from] = [3 * receiver, 3 * transmitter];
    const legAt = (at: number, factor: number) => ({
      x: position[at],
      y: position[at + 1],
      z: position[at + 2],
      factor,
    });
    this.receiver = legAt(to, toReceiver);
    this.transmitter = legAt(from, toTransmitter);
    this.baselineMetres = distance(position, to, position, from);
    this.fixedMetres = baseline * this.baselineMetres + position[biasAt(sensors, receiver)];
    const scale = baseline / Math.max(this.baselineMetres, KNEE_METRES);
    this.fixedGradient = floats(3).map((_, axis) => scale * (position[to + axis] - position[from + axis]));
  }

  moveTo(point: Float64Array): void {
    const { receiver, transmitter, tangent } = this;
    const x = point[0];
    const y = point[1];
    const z = point[2];
    const rx = x - receiver.x;
    const ry = y - receiver.y;
    const rz = z - receiver.z;
    const tx = x - transmitter.x;
    const ty = y - transmitter.y;
    const tz = z - transmitter.z;
    const receiverLeg = Math.sqrt(rx * rx + ry * ry + rz * rz);
    const transmitterLeg = Math.sqrt(tx * tx + ty * ty + tz * tz);
    const r = receiver.factor / (receiverLeg > KNEE_METRES ? receiverLeg : KNEE_METRES);
    const t = transmitter.factor / (transmitterLeg > KNEE_METRES ? transmitterLeg : KNEE_METRES);
    tangent.value = receiver.factor * receiverLeg + transmitter.factor * transmitterLeg + this.fixedMetres;
    tangent.x = r * rx + t * tx;
    tangent.y = r * ry + t * ty;
    tangent.z = r * rz + t * tz;
    this.curvaturePerMetre = r + t;
    this.receiverPerMetre = r;
  }

  /** `point` must be that of the last `moveTo`. The three nodes' gradients sum to zero. */
  writeSensorGradients(point: Float64Array, out: Float64Array, at: number): void {
    const { receiver, tangent, fixedGradient, receiverPerMetre } = this;
    const to = at + BY_SENSOR.receiver;
    const from = at + BY_SENSOR.transmitter;
    out[to] = fixedGradient[0] - receiverPerMetre * (point[0] - receiver.x);
    out[to + 1] = fixedGradient[1] - receiverPerMetre * (point[1] - receiver.y);
    out[to + 2] = fixedGradient[2] - receiverPerMetre * (point[2] - receiver.z);
    out[from] = -tangent.x - out[to];
    out[from + 1] = -tangent.y - out[to + 1];
    out[from + 2] = -tangent.z - out[to + 2];
  }
}
