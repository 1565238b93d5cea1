// What a link measures of a moving target. For a leg of length R and direction u, and a target with velocity v and
// acceleration a:   Ṙ = u·v,   ∂Ṙ/∂x = (v − Ṙu) / R,   R̈ = u·a + (v² − Ṙ²) / R.
// A link whose clock runs late by τ sees the target as it was τ earlier.
import { addScaled } from '../../math/arrays.ts';
import { type Cluster, type PlacedLink, SLOT } from './cluster.ts';

/** A target's state is its position, velocity and acceleration, three coordinates each. In 2-D, every z is zero. */
export const STATE_SIZE = 9;
export const VELOCITY = 3;
export const ACCELERATION = 6;

/** A leg has no direction at zero length. */
const SHORTEST_LEG_METRES = 1e-9;

/** One measured quantity, linearised. */
export class Row {
  value = 0;
  readonly byState = new Float64Array(STATE_SIZE);
  /** In the order of SLOT. */
  readonly bySlot = new Float64Array(SLOT.count);

  add(other: Row, scale: number): void {
    this.value += scale * other.value;
    addScaled(scale, other.byState, 0, this.byState, 0, STATE_SIZE);
    addScaled(scale, other.bySlot, 0, this.bySlot, 0, SLOT.count);
  }

  /** The variance that the cluster adds, for a target that is known. */
  clusterVariance({ columns, slots }: PlacedLink, { covariance, size }: Cluster): number {
    let sum = 0;
    for (let i = 0; i < columns.length; i++)
      for (let j = 0; j < columns.length; j++)
        sum += this.bySlot[slots[i]] * covariance[columns[i] * size + columns[j]] * this.bySlot[slots[j]];
    return sum;
  }
}

export class Echo {
  readonly range = new Row();
  readonly rate = new Row();
  /** The rate's own rate. Its derivatives by the position and the cluster are too small to matter, and are zero. */
  readonly acceleration = new Row();
  /** ∂²range/∂z². */
  verticalCurvature = 0;
  private readonly seen = new Float64Array(STATE_SIZE);

  at(link: PlacedLink, state: Float64Array): this {
    const { range, rate, acceleration, seen } = this;
    const late = link.clockSeconds;
    for (let axis = 0; axis < 3; axis++) {
      const a = (seen[ACCELERATION + axis] = state[ACCELERATION + axis]);
      seen[VELOCITY + axis] = state[VELOCITY + axis] - late * a;
      seen[axis] = state[axis] - late * (state[VELOCITY + axis] - (late * a) / 2);
    }
    range.value = link.offsetMetres;
    rate.value = acceleration.value = this.verticalCurvature = 0;
    this.addLeg(link.legs.toReceiver, link.receiverAt, SLOT.receiver);
    this.addLeg(link.legs.toTransmitter, link.transmitterAt, SLOT.transmitter);
    for (let axis = 0; axis < 3; axis++) {
      const g = -range.bySlot[SLOT.receiver + axis] - range.bySlot[SLOT.transmitter + axis];
      const w = -rate.bySlot[SLOT.receiver + axis] - rate.bySlot[SLOT.transmitter + axis];
      range.byState[axis] = acceleration.byState[ACCELERATION + axis] = g;
      range.byState[VELOCITY + axis] = -late * g;
      range.byState[ACCELERATION + axis] = (late * late * g) / 2;
      rate.byState[axis] = w;
      rate.byState[VELOCITY + axis] = g - late * w;
      rate.byState[ACCELERATION + axis] = late * ((late * w) / 2 - g);
      acceleration.byState[VELOCITY + axis] = 2 * w;
      range.bySlot[SLOT.receiver + axis] += link.baselineByReceiver[axis];
      range.bySlot[SLOT.transmitter + axis] -= link.baselineByReceiver[axis];
    }
    range.bySlot[SLOT.bias] = 1;
    range.bySlot[SLOT.clock] = -rate.value;
    rate.bySlot[SLOT.clock] = -acceleration.value;
    return this;
  }

  private addLeg(factor: number, sensor: Float64Array, slot: number): void {
    const { range, rate, seen } = this;
    const dx = seen[0] - sensor[0];
    const dy = seen[1] - sensor[1];
    const dz = seen[2] - sensor[2];
    const length = Math.sqrt(dx * dx + dy * dy + dz * dz) + SHORTEST_LEG_METRES;
    const inverse = 1 / length;
    const ux = dx * inverse;
    const uy = dy * inverse;
    const uz = dz * inverse;
    const vx = seen[VELOCITY];
    const vy = seen[VELOCITY + 1];
    const vz = seen[VELOCITY + 2];
    const radial = ux * vx + uy * vy + uz * vz;
    const along = ux * seen[ACCELERATION] + uy * seen[ACCELERATION + 1] + uz * seen[ACCELERATION + 2];
    range.value += factor * length;
    rate.value += factor * radial;
    this.acceleration.value += factor * (along + (vx * vx + vy * vy + vz * vz - radial * radial) * inverse);
    this.verticalCurvature += factor * (1 - uz * uz) * inverse;
    range.bySlot[slot] = -factor * ux;
    range.bySlot[slot + 1] = -factor * uy;
    range.bySlot[slot + 2] = -factor * uz;
    rate.bySlot[slot] = factor * inverse * (radial * ux - vx);
    rate.bySlot[slot + 1] = factor * inverse * (radial * uy - vy);
    rate.bySlot[slot + 2] = factor * inverse * (radial * uz - vz);
  }
}
