// A uniform cubic B-spline in three coordinates, and the normal equations of a step of its control points.
import { dot } from '../../math/arrays.ts';
import { ACCELERATION, STATE_SIZE, VELOCITY } from '../model/echo.ts';

/** A row touches four control points of three coordinates. */
const BAND = 12;
const THIRD_DIFFERENCE = [-1, 3, -3, 1];

export class Spline {
  readonly size: number;
  readonly control: Float64Array;
  /** N and b of N · step = b. Only N's lower triangle is kept. */
  readonly normal: Float64Array;
  readonly right: Float64Array;
  /** As of the last `evaluate`: the state, and the first entry of `control` that it depends on. */
  readonly state = new Float64Array(STATE_SIZE);
  first = 0;
  /** The last row that was added, by the entries of `control` from `first` on. */
  private readonly band = new Float64Array(BAND);
  /** Of four control points: for position, for velocity and for acceleration. */
  private readonly basis = new Float64Array(12);

  constructor(
    readonly start: number,
    readonly knotSeconds: number,
    readonly intervals: number,
  ) {
    this.size = 3 * (intervals + 3);
    this.control = new Float64Array(this.size);
    this.normal = new Float64Array(this.size * this.size);
    this.right = new Float64Array(this.size);
  }

  evaluate(time: number): Float64Array {
    const { basis, control, state, knotSeconds } = this;
    const knots = (time - this.start) / knotSeconds;
    const interval = Math.max(0, Math.min(this.intervals - 1, Math.floor(knots)));
    const u = knots - interval;
    const v = 1 - u;
    const perSecond = 1 / knotSeconds;
    const perSquare = perSecond * perSecond;
    const first = (this.first = 3 * interval);
    basis[0] = (v * v * v) / 6;
    basis[1] = 2 / 3 - u * u * (1 - u / 2);
    basis[2] = 2 / 3 - v * v * (1 - v / 2);
    basis[3] = (u * u * u) / 6;
    basis[4] = (-v * v * perSecond) / 2;
    basis[5] = u * (1.5 * u - 2) * perSecond;
    basis[6] = v * (2 - 1.5 * v) * perSecond;
    basis[7] = (u * u * perSecond) / 2;
    basis[8] = v * perSquare;
    basis[9] = (3 * u - 2) * perSquare;
    basis[10] = (3 * v - 2) * perSquare;
    basis[11] = u * perSquare;
    for (let order = 0; order < 3; order++) {
      for (let axis = 0; axis < 3; axis++) {
        let sum = 0;
        for (let knot = 0; knot < 4; knot++)
          sum += basis[4 * order + knot] * control[first + 3 * knot + axis];
        state[3 * order + axis] = sum;
      }
    }
    return state;
  }

  /** A residual at the time last evaluated, with its derivatives by the state. */
  addRow(byState: Float64Array, residual: number, weight: number): void {
    const { basis, band } = this;
    for (let knot = 0; knot < 4; knot++)
      for (let axis = 0; axis < 3; axis++)
        band[3 * knot + axis] =
          basis[knot] * byState[axis] +
          basis[4 + knot] * byState[VELOCITY + axis] +
          basis[8 + knot] * byState[ACCELERATION + axis];
    this.addBand(residual, weight);
  }

  /** White jerk of the density given, in m²/s⁵, over the interval last evaluated. */
  addJerkPrior(axis: number, density: number): void {
    const { band } = this;
    band.fill(0);
    THIRD_DIFFERENCE.forEach((factor, knot) => (band[3 * knot + axis] = factor));
    this.addBand(-dot(band, 0, this.control, this.first, BAND), 1 / (density * this.knotSeconds ** 5));
  }

  /** sums += scale · band, from `first` on. Like `addBand`, it takes a control point at a time. */
  addBandTo(sums: Float64Array, scale: number): void {
    const { band } = this;
    for (let i = 0, at = this.first; i < BAND; i += 3, at += 3) {
      sums[at] += scale * band[i];
      sums[at + 1] += scale * band[i + 1];
      sums[at + 2] += scale * band[i + 2];
    }
  }

  private addBand(residual: number, weight: number): void {
    const { band, normal, right, first, size } = this;
    for (let i = 0; i < BAND; i += 3) {
      const x = weight * band[i];
      const y = weight * band[i + 1];
      const z = weight * band[i + 2];
      right[first + i] += x * residual;
      right[first + i + 1] += y * residual;
      right[first + i + 2] += z * residual;
      let at = (first + i) * size + first;
      for (let j = 0; j <= i; j++, at++) {
        const value = band[j];
        normal[at] += x * value;
        normal[at + size] += y * value;
        normal[at + 2 * size] += z * value;
      }
      normal[at + size] += y * band[i + 1];
      normal[at + 2 * size] += z * band[i + 1];
      normal[at + 2 * size + 1] += z * band[i + 2];
    }
  }
}
