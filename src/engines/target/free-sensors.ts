import { addScaled, clear, copy, floats } from '../../math/arrays.ts';
import { factorCholesky, solveLower, solveUpper } from '../../math/cholesky.ts';
import { addOuter } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import { BY_TARGET } from '../../model/ranges/range-model.ts';
import { type Cavity, covarianceTimesLink, subtractOuter } from '../cluster/cavity.ts';
import {
  addLinkCurvature,
  beginWithPrior,
  CHI_SQUARE,
  INFORMATION,
  LOG_NOISE_VOLUME,
  type Objective,
  PULL,
  QUADRATIC_SIZE,
} from './objective.ts';

export const MAX_PASSES = 6;
/** In χ²: how far the ranges may be from their linear prediction when the sensors count as settled. */
export const LINEARISATION_ERROR = 1e-6;

/**
 * A target's χ² with its sensors marginalised out: at each position they move to suit it, as far as
 * their belief from everything else (the cavity) allows. A Kalman pass over the links whitens them by
 * noise + Jθ P Jθᵀ, so shared transmitters, repeats and the sensors' correlations all count exactly.
 */
export class FreeSensors implements Objective {
  readonly problem: Problem;
  readonly target: number;
  private readonly rows: LinkRows;
  private readonly cavity: Cavity;
  readonly sensorPositions: Float64Array;
  private readonly covariance: Float64Array;
  private readonly batchSize: number;
  private readonly gains: Float64Array[];
  private readonly factor: Float64Array;
  /** The sensors' offset from the cavity's mean at the linearisation. */
  private readonly offset: Float64Array;
  /** The Kalman states of the innovations, then of the gradient by each of the target's axes. */
  private readonly states: Float64Array;
  private readonly innovationMetres: Float64Array;
  private readonly whitened: Float64Array[];
  private readonly scratch = floats(QUADRATIC_SIZE);

  /** `sensorPositions` holds every sensor; the uncertain ones of this target are overwritten. */
  constructor(
    problem: Problem,
    rows: LinkRows,
    target: number,
    cavity: Cavity,
    sensorPositions: Float64Array,
  ) {
    this.problem = problem;
    this.rows = rows;
    this.target = target;
    this.cavity = cavity;
    this.sensorPositions = sensorPositions;
    const linkCount = problem.links.first[target + 1] - problem.links.first[target];
    this.batchSize = Math.min(linkCount, 2 * cavity.size);
    this.covariance = floats(linkCount > this.batchSize ? cavity.size ** 2 : 0);
    this.gains = Array.from({ length: this.batchSize }, () => floats(cavity.size));
    this.factor = floats(this.batchSize ** 2);
    this.whitened = [0, 1, 2, 3].map(() => floats(this.batchSize));
    this.offset = floats(cavity.size);
    this.states = floats(4 * cavity.size);
    this.innovationMetres = floats(linkCount);
  }

  evaluate(point: Float64Array, quadratic: Float64Array): void {
    const { problem, rows } = this;
    const { weight } = problem.links;
    clear(this.offset, 0, this.offset.length);
    this.predict(point);
    for (let pass = 1; ; pass++) {
      beginWithPrior(problem, this.target, point, 0, quadratic);
      this.filter(quadratic);
      if (quadratic[CHI_SQUARE] === Infinity) return;
      // Swap the linear residuals in χ² for the true ones, so that χ² is a value really reached.
      for (let link = rows.first; link < rows.end; link++) {
        this.innovationMetres[link - rows.first] -= rows.dotSensors(link, this.states, 0);
      }
      copy(this.states, 0, this.offset, 0, this.offset.length);
      this.predict(point);
      let error = 0;
      for (let link = rows.first; link < rows.end; link++) {
        const linear = this.innovationMetres[link - rows.first];
        const actual = rows.residualMetres(link);
        quadratic[CHI_SQUARE] += weight[link] * (actual * actual - linear * linear);
        error += weight[link] * (actual - linear) ** 2;
      }
      if (error < LINEARISATION_ERROR || pass === MAX_PASSES) return;
    }
  }

  addCurvature(point: Float64Array, hessian: Float64Array): void {
    this.evaluate(point, this.scratch);
    addLinkCurvature(this.rows, this.problem.links.weight, hessian, 0);
  }

  private predict(point: Float64Array): void {
    const { mean, coordinate } = this.cavity;
    for (let i = 0; i < mean.length; i++) this.sensorPositions[coordinate[i]] = mean[i] + this.offset[i];
    this.rows.predict(this.target, point, 0, this.sensorPositions);
  }

  /** A Kalman filter over the links, a batch at a time. Most targets have one batch, and no update of P. */
  private filter(quadratic: Float64Array): void {
    const { rows, batchSize, covariance } = this;
    clear(this.states, 0, this.states.length);
    if (rows.end - rows.first > batchSize) covariance.set(this.cavity.covariance);
    for (let first = rows.first; first < rows.end; first += batchSize) {
      const count = Math.min(batchSize, rows.end - first);
      if (!this.factorBatch(first, count, first === rows.first ? this.cavity.covariance : covariance)) {
        quadratic[CHI_SQUARE] = Infinity;
        return;
      }
      this.absorbBatch(first, count, quadratic);
      if (first + count < rows.end) this.updateCovariance(count);
    }
  }

  /** gains = Jθ P, and the factor of noise + Jθ P Jθᵀ. That fails only by rounding. */
  private factorBatch(first: number, count: number, covariance: Float64Array): boolean {
    const { rows, gains, factor } = this;
    for (let i = 0; i < count; i++) {
      factor[i * count + i] =
        covarianceTimesLink(rows, first + i, covariance, gains[i]) + 1 / this.problem.links.weight[first + i];
      for (let j = 0; j < i; j++) factor[i * count + j] = rows.dotSensors(first + j, gains[i], 0);
    }
    return factorCholesky(factor, count);
  }

  private absorbBatch(first: number, count: number, quadratic: Float64Array): void {
    const { rows, factor, states, whitened } = this;
    const { size } = this.cavity;
    const { dim, links } = this.problem;
    for (let link = first; link < first + count; link++) {
      this.innovationMetres[link - rows.first] =
        rows.residualMetres(link) + rows.dotSensors(link, this.offset, 0);
      for (let k = 0; k <= dim; k++) {
        const raw =
          k === 0 ? this.innovationMetres[link - rows.first] : rows.values[rows.at(link) + BY_TARGET + k - 1];
        whitened[k][link - first] = raw - rows.dotSensors(link, states, k * size);
      }
    }
    for (let k = 0; k <= dim; k++) solveLower(factor, count, whitened[k]);
    const [residual, x, y, z] = whitened;
    for (let i = 0; i < count; i++) {
      quadratic[CHI_SQUARE] += residual[i] * residual[i];
      for (let axis = 0; axis < dim; axis++) quadratic[PULL + axis] += residual[i] * whitened[1 + axis][i];
      addOuter(quadratic, INFORMATION, 1, x[i], y[i], z[i]);
      quadratic[LOG_NOISE_VOLUME] += Math.log(factor[i * count + i] ** 2 * links.weight[first + i]);
    }
    // The gradients' states serve only a later batch.
    for (let k = 0; k <= (first + count < rows.end ? dim : 0); k++) {
      solveUpper(factor, count, whitened[k]);
      for (let i = 0; i < count; i++) addScaled(whitened[k][i], this.gains[i], 0, states, k * size, size);
    }
  }

  /** P −= (L⁻¹ gains)ᵀ (L⁻¹ gains). */
  private updateCovariance(count: number): void {
    const { gains, factor } = this;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < i; j++)
        addScaled(-factor[i * count + j] / factor[j * count + j], gains[j], 0, gains[i], 0, this.cavity.size);
      subtractOuter(this.covariance, gains[i], 1 / factor[i * count + i] ** 2);
    }
  }
}
