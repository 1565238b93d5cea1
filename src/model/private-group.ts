// The ranges that some private sensors join. With those sensors' prior P and Jacobian J, the ranges' errors have the
// covariance C = noise + J P Jᵀ = LLᵀ, and L⁻¹ makes them independent.
import { addScaled, clear, dot, floats } from '../math/arrays.ts';
import { factorCholesky, solveLower } from '../math/cholesky.ts';
import { PACKED, trace } from '../math/sym3.ts';
import type { Linearisation } from './linearisation.ts';
import { BY_RECEIVER, BY_TRANSMITTER } from './measurements/model.ts';
import type { Problem } from './problem.ts';
import { biasAt, type PrivatePriors } from './sensors.ts';

/** Of a range's variance. It keeps C positive definite where the noise is lost in the rounding of the priors. */
const JITTER_SHARE = 1e-14;

export class PrivateGroup {
  /** Each unknown's place in the sensors' state: three for each position, and then the offsets. */
  readonly coordinates: number[] = [];
  private readonly positionSize: number;
  /** L, and L⁻¹JP with a row for each range. */
  readonly factor: Float64Array;
  readonly gain: Float64Array;
  /** L⁻¹ times the residuals that the ranges have with the private sensors at their priors. */
  readonly innovations: Float64Array;

  /** `rows` ascend, and are one range with no private sensor or all that the sensors join. */
  constructor(
    private readonly problem: Problem,
    private readonly priors: PrivatePriors,
    readonly rows: readonly number[],
  ) {
    const { coordinates } = this;
    const { receiver, transmitter } = problem.measurements;
    for (const row of rows) {
      for (const sensor of [receiver[row], transmitter[row]]) {
        if (
          priors.isPrivate[sensor] === 1 &&
          trace(priors.covariance, 6 * sensor) > 0 &&
          !coordinates.includes(3 * sensor)
        )
          coordinates.push(3 * sensor, 3 * sensor + 1, 3 * sensor + 2);
      }
    }
    this.positionSize = coordinates.length;
    for (const row of rows) {
      const at = biasAt(problem.sensors, receiver[row]);
      if (
        priors.isPrivate[receiver[row]] === 1 &&
        priors.biasVariance[receiver[row]] > 0 &&
        !coordinates.includes(at)
      )
        coordinates.push(at);
    }
    this.factor = floats(rows.length ** 2);
    this.gain = floats(rows.length * coordinates.length);
    this.innovations = floats(rows.length);
  }

  /**
   * Whitens the rows as `raw` predicted them with the sensors at `state`, and moves the private ones to where those rows
   * put them: a step of an iterated Kalman filter. Returns the longest move of a coordinate of a position, in metres.
   */
  update(raw: Linearisation, state: Float64Array, jacobian: Float64Array): number {
    const { rows, coordinates, factor, gain, innovations } = this;
    const { sensors, measurements } = this.problem;
    const count = rows.length;
    const size = coordinates.length;
    for (let i = 0; i < count; i++) {
      this.writeRow(raw, i, jacobian);
      innovations[i] = raw.residualMetres(rows[i]);
      for (let k = 0; k < size; k++)
        innovations[i] += jacobian[k] * (state[coordinates[k]] - sensors.position[coordinates[k]]);
      for (let j = 0; j <= i; j++) factor[i * count + j] = dot(jacobian, 0, gain, j * size, size);
      factor[i * count + i] = (1 + JITTER_SHARE) * factor[i * count + i] + 1 / measurements.weight[rows[i]];
    }
    factorCholesky(factor, count);
    solveLower(factor, count, innovations);
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < i; j++) addScaled(-factor[i * count + j], gain, j * size, gain, i * size, size);
      for (let k = 0; k < size; k++) gain[i * size + k] /= factor[i * count + i];
    }
    let longestMetres = 0;
    for (let k = 0; k < size; k++) {
      let value = sensors.position[coordinates[k]];
      for (let i = 0; i < count; i++) value += gain[i * size + k] * innovations[i];
      if (k < this.positionSize)
        longestMetres = Math.max(longestMetres, Math.abs(value - state[coordinates[k]]));
      state[coordinates[k]] = value;
    }
    return longestMetres;
  }

  /** Row i of J, and of JP in `gain`. */
  private writeRow(raw: Linearisation, i: number, jacobian: Float64Array): void {
    const { coordinates, gain, positionSize, priors } = this;
    const { sensors, measurements } = this.problem;
    const row = this.rows[i];
    const receiver = measurements.receiver[row];
    const at = i * coordinates.length;
    clear(jacobian, 0, coordinates.length);
    clear(gain, at, coordinates.length);
    for (let first = 0; first < positionSize; first += 3) {
      const sensor = coordinates[first] / 3;
      if (sensor !== receiver && sensor !== measurements.transmitter[row]) continue;
      const from = raw.at(row) + (sensor === receiver ? BY_RECEIVER : BY_TRANSMITTER);
      for (let k = 0; k < 3; k++) {
        const slope = (jacobian[first + k] = raw.values[from + k]);
        for (let l = 0; l < 3; l++)
          gain[at + first + l] += slope * priors.covariance[6 * sensor + PACKED[3 * k + l]];
      }
    }
    for (let k = positionSize; k < coordinates.length; k++) {
      if (coordinates[k] !== biasAt(sensors, receiver)) continue;
      jacobian[k] = 1;
      gain[at + k] = priors.biasVariance[receiver];
    }
  }
}
