import type { Kernel, LocalSensors } from '../kernels/kernel.ts';
import { addScaled, clear, copy, floats, subtractOuter } from '../math/arrays.ts';
import { factorCholesky, solveLower, solveUpper } from '../math/cholesky.ts';
import type { Quadratic } from '../math/quadratic.ts';
import type { Linearisation } from '../model/linearisation.ts';
import { BY_TARGET } from '../model/measurements/model.ts';
import { measurementCount, type Problem } from '../model/problem.ts';
import { addCurvature, beginWithPrior, type Objective } from './objective.ts';
import { FREE_SENSORS } from './thresholds.ts';

/**
 * A target's χ² with its sensors marginalised out: at each position they move to suit it, as far as their
 * leave-one-out posterior P allows.
 */
export class FreeSensors implements Objective {
  readonly problem: Problem;
  /** The sensors' offset from their mean. */
  private readonly offset: Float64Array;
  private readonly byKernel: ((model: Quadratic) => void) | undefined;
  private filter: SensorFilter | undefined;

  /** `sensorState` holds every sensor; the uncertain ones of this target are overwritten. */
  constructor(
    private readonly rows: Linearisation,
    readonly target: number,
    private readonly sensors: LocalSensors,
    readonly sensorState: Float64Array,
    kernel?: Kernel,
  ) {
    this.problem = rows.problem;
    this.offset = floats(sensors.size);
    this.byKernel = kernel?.freeSensors(target, sensors, this.offset);
  }

  evaluate(model: Quadratic): void {
    const { problem, rows, target, offset } = this;
    if (this.byKernel) {
      this.byKernel(model);
      this.placeSensors();
      return rows.countWork(target);
    }
    const filter = (this.filter ??= new SensorFilter(rows, this.sensors, measurementCount(problem, target)));
    const { weight } = problem.measurements;
    clear(offset, 0, offset.length);
    rows.predict(target, model.point, 0, this.placeSensors());
    for (let pass = 1; ; pass++) {
      beginWithPrior(problem, target, model);
      model.logNoiseVolume = rows.logNoiseVolume;
      filter.run(offset, model);
      if (model.chiSquare === Infinity) return;
      // Swap the linear residuals in χ² for the true ones, so that χ² is a value really reached.
      rows.predict(target, model.point, 0, this.placeSensors());
      let error = 0;
      for (let row = rows.first; row < rows.end; row++) {
        const linear = filter.residualMetres[row - rows.first];
        const actual = rows.residualMetres(row);
        model.chiSquare += weight[row] * (actual * actual - linear * linear);
        error += weight[row] * (actual - linear) ** 2;
      }
      if (error < FREE_SENSORS.linearisationChiSquare || pass === FREE_SENSORS.maxPasses) return;
    }
  }

  evaluateHessian(model: Quadratic): void {
    this.evaluate(model);
    if (this.byKernel) this.rows.predict(this.target, model.point, 0, this.sensorState);
    addCurvature(this.rows, this.problem.measurements.weight, model.information);
  }

  private placeSensors(): Float64Array {
    const { mean, coordinate } = this.sensors;
    for (let i = 0; i < mean.length; i++) this.sensorState[coordinate[i]] = mean[i] + this.offset[i];
    return this.sensorState;
  }
}

/**
 * A Kalman filter over the predicted rows, a batch at a time. It whitens them by noise + Jθ P Jθᵀ, so shared
 * transmitters, repeats and the sensors' correlations all count exactly. Most targets have one batch.
 */
class SensorFilter {
  /** Of the linearised ranges, once the sensors have moved. */
  readonly residualMetres: Float64Array;
  private readonly batchSize: number;
  private readonly covariance: Float64Array;
  private readonly gains: Float64Array[];
  private readonly factor: Float64Array;
  /** For the innovations, then for the Jacobian by each free coordinate: the filter's state, and the whitened batch. */
  private readonly states: Float64Array;
  private readonly whitened: Float64Array[];

  constructor(
    private readonly rows: Linearisation,
    private readonly sensors: LocalSensors,
    rowCount: number,
  ) {
    const count = 1 + rows.problem.block.free.length;
    this.batchSize = Math.min(rowCount, 2 * sensors.size);
    this.covariance = floats(rowCount > this.batchSize ? sensors.size ** 2 : 0);
    this.gains = Array.from({ length: this.batchSize }, () => floats(sensors.size));
    this.factor = floats(this.batchSize ** 2);
    this.whitened = Array.from({ length: count }, () => floats(this.batchSize));
    this.states = floats(count * sensors.size);
    this.residualMetres = floats(rowCount);
  }

  /** Adds the rows to `model`, and moves `offset` from where they were linearised to where they put the sensors. */
  run(offset: Float64Array, model: Quadratic): void {
    const { rows, batchSize, covariance, states } = this;
    clear(states, 0, states.length);
    if (covariance.length > 0) covariance.set(this.sensors.covariance);
    for (let first = rows.first; first < rows.end; first += batchSize) {
      const count = Math.min(batchSize, rows.end - first);
      if (!this.factorBatch(first, count, first === rows.first ? this.sensors.covariance : covariance)) {
        model.chiSquare = Infinity;
        return;
      }
      this.absorbBatch(first, count, offset, model);
      if (first + count < rows.end) this.updateCovariance(count);
    }
    for (let row = rows.first; row < rows.end; row++)
      this.residualMetres[row - rows.first] -= rows.dotSensors(row, states, 0);
    copy(states, 0, offset, 0, offset.length);
  }

  /** gains = Jθ P, and the factor of noise + Jθ P Jθᵀ. That fails only by rounding. */
  private factorBatch(first: number, count: number, covariance: Float64Array): boolean {
    const { rows, gains, factor } = this;
    const { weight } = rows.problem.measurements;
    for (let i = 0; i < count; i++) {
      factor[i * count + i] = rows.timesCovariance(first + i, covariance, gains[i]) + 1 / weight[first + i];
      for (let j = 0; j < i; j++) factor[i * count + j] = rows.dotSensors(first + j, gains[i], 0);
    }
    return factorCholesky(factor, count);
  }

  private absorbBatch(first: number, count: number, offset: Float64Array, model: Quadratic): void {
    const { rows, factor, states, whitened } = this;
    const { size } = this.sensors;
    const { block, measurements } = rows.problem;
    const { free, vector: jacobian } = block;
    for (let row = first; row < first + count; row++) {
      const innovation = rows.residualMetres(row) + rows.dotSensors(row, offset, 0);
      this.residualMetres[row - rows.first] = innovation;
      for (let k = 0; k <= free.length; k++) {
        const raw = k === 0 ? innovation : rows.values[rows.at(row) + BY_TARGET + free[k - 1]];
        whitened[k][row - first] = raw - (first > rows.first ? rows.dotSensors(row, states, k * size) : 0);
      }
    }
    for (const column of whitened) solveLower(factor, count, column);
    clear(jacobian, 0, block.size);
    for (let i = 0; i < count; i++) {
      for (let k = 0; k < free.length; k++) jacobian[free[k]] = whitened[1 + k][i];
      model.addResidual(1, whitened[0][i], jacobian, 0);
      model.logNoiseVolume += Math.log(factor[i * count + i] ** 2 * measurements.weight[first + i]);
    }
    // The Jacobian's states serve only a later batch.
    for (let k = 0; k <= (first + count < rows.end ? free.length : 0); k++) {
      solveUpper(factor, count, whitened[k]);
      for (let i = 0; i < count; i++) addScaled(whitened[k][i], this.gains[i], 0, states, k * size, size);
    }
  }

  /** P −= (L⁻¹ gains)ᵀ (L⁻¹ gains). */
  private updateCovariance(count: number): void {
    const { gains, factor } = this;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < i; j++)
        addScaled(
          -factor[i * count + j] / factor[j * count + j],
          gains[j],
          0,
          gains[i],
          0,
          this.sensors.size,
        );
      subtractOuter(this.covariance, gains[i], 1 / factor[i * count + i] ** 2);
    }
  }
}
