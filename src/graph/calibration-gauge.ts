// A calibration knows the sensors' shape far better than their bearing. As a plain Gaussian, its free
// direction is a straight line, while the ranges leave an arc free; the two differ, and each request would
// take the difference for a measured bearing. So the free direction is made to rotate with the sensors, as
// in an invariant Kalman filter (Barrau and Bonnabel, 2017): dθ = L dη + (A(θ) − A(θ₀)) G dη, where A holds
// the rigid motions and Gη is the one that η stands for.
import { addScaled, copy, dot, dot3, floats } from '../math/arrays.ts';
import { factorCholesky, solveLower, solveUpper } from '../math/cholesky.ts';
import { cross, displace, FREEDOMS, MAX_ROTATION_VARIANCE, UNIT_MOTIONS } from '../math/rigid.ts';
import { columnAt, markMeasuring, type Problem } from '../model/problem.ts';
import type { JointPrior } from '../model/sensors.ts';
import { addMotionInformation, whitenMotions } from './calibration-motions.ts';

/** Ranges that rotate the sensors this far have refuted the calibration, and following them would only magnify that. */
const REFUTING_RADIANS = 1;

export class CalibrationGauge {
  /** G: for each freedom, a row over the cluster's columns. */
  private readonly gain: Float64Array[];
  /** A(θ) − A(θ₀): the same for each rotation, as a shift does not depend on θ. */
  private readonly lever: Float64Array[];
  private readonly sensors: number[];
  private readonly centre = floats(3);
  private readonly motion = floats(6);
  private readonly move = floats(3);

  /** `timesRoot` takes a row w to wL. */
  constructor(
    private readonly problem: Problem,
    joint: JointPrior,
    timesRoot: (row: Float64Array) => void,
  ) {
    const { dim, cluster, measurements, sensors } = problem;
    const { motion } = this;
    this.sensors = [...joint.coordinate]
      .filter((at) => at % 3 === 0 && at < 3 * sensors.count)
      .map((at) => at / 3);
    const isMeasuring = markMeasuring(sensors, measurements);
    const motions = whitenMotions(problem, joint, (sensor) => isMeasuring[sensor] === 1, this.centre);
    const size = FREEDOMS[dim].length;
    const factor = floats(size * size);
    addMotionInformation(motions, factor);
    for (let i = dim; i < size; i++) factor[(size + 1) * i] += 1 / MAX_ROTATION_VARIANCE;

    // The motion that best explains an offset d is (AᵀP⁻¹A)⁻¹AᵀP⁻¹d.
    this.gain = FREEDOMS[dim].map(() => floats(cluster.size));
    this.lever = this.gain.slice(dim).map(() => floats(cluster.size));
    if (!factorCholesky(factor, size)) return;
    for (const vector of motions.whitened) solveUpper(motions.root, vector.length, vector);
    motions.coordinate.forEach((at, row) => {
      for (let k = 0; k < size; k++) motion[k] = motions.whitened[k][row];
      solveLower(factor, size, motion);
      solveUpper(factor, size, motion);
      for (let k = 0; k < size; k++) this.gain[k][columnAt(problem, at)] = motion[k];
    });
    this.gain.forEach(timesRoot);
    // A row's squares add up to its motion's variance. Priors many orders apart lose that in rounding.
    const variances = this.gain.map((row) => dot(row, 0, row, 0, row.length));
    if (!variances.every((variance, k) => variance < (k < dim ? Infinity : 2 * MAX_ROTATION_VARIANCE)))
      this.disable();
  }

  lineariseAt(state: Float64Array): void {
    const { dim, cluster, sensors } = this.problem;
    for (const sensor of this.sensors) {
      const prior = sensors.position.subarray(3 * sensor);
      this.lever.forEach((lever, k) => {
        displace(UNIT_MOTIONS, FREEDOMS[dim][dim + k], prior, state, 3 * sensor, this.move, 0);
        copy(this.move, 0, lever, cluster.sensorColumn[sensor], dim);
      });
    }
  }

  /** Makes `multiply`, which takes M to LM or LᵀM, include the rotation. M has rows of `width` numbers. */
  around(matrix: Float64Array, width: number, transposed: boolean, multiply: () => void): void {
    const gain = this.gain.slice(this.problem.dim);
    const [into, outOf] = transposed ? [this.lever, gain] : [gain, this.lever];
    const rotations = into.map((row) => {
      const rotation = floats(width);
      row.forEach((factor, i) => addScaled(factor, matrix, i * width, rotation, 0, width));
      return rotation;
    });
    multiply();
    outOf.forEach((row, k) =>
      row.forEach((factor, i) => addScaled(factor, rotations[k], 0, matrix, i * width, width)),
    );
  }

  /** Adds to the sensors' state the term ω × δ / 2 by which the step's rotation leaves a straight line. */
  addSecondOrder(whitenedStep: Float64Array, state: Float64Array): void {
    const { dim } = this.problem;
    const { motion, move } = this;
    motion.fill(0);
    FREEDOMS[dim].forEach(
      (freedom, k) => (motion[freedom] = dot(this.gain[k], 0, whitenedStep, 0, whitenedStep.length)),
    );
    if (!(dot3(motion, 3, motion, 3) < REFUTING_RADIANS ** 2)) return this.disable();
    for (const sensor of this.sensors) {
      displace(motion, 0, this.centre, state, 3 * sensor, move, 0);
      for (let i = 0; i < dim; i++) state[3 * sensor + i] += cross(motion, 3, move, 0, i) / 2;
    }
  }

  private disable(): void {
    for (const row of this.gain) row.fill(0);
  }
}
