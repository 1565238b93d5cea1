import { clear, copy, floats } from '../../math/arrays.ts';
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

const MAX_PASSES = 6;
/** In χ²: how far the ranges may be from their linear prediction when the sensors count as settled. */
const LINEARISATION_ERROR = 1e-6;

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
  private readonly sensorPositions: Float64Array;
  private readonly covariance: Float64Array;
  private readonly gain: Float64Array;
  /** The sensors' offset from the cavity's mean at the linearisation. */
  private readonly offset: Float64Array;
  /** The Kalman states of the innovations, then of the gradient by each of the target's axes. */
  private readonly states: Float64Array;
  private readonly innovationMetres: Float64Array;
  private readonly whitened = floats(4);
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
    this.covariance = floats(cavity.size ** 2);
    this.gain = floats(cavity.size);
    this.offset = floats(cavity.size);
    this.states = floats(4 * cavity.size);
    this.innovationMetres = floats(problem.links.first[target + 1] - problem.links.first[target]);
  }

  evaluate(point: Float64Array, quadratic: Float64Array): void {
    const { problem, rows } = this;
    const { weight } = problem.links;
    clear(this.offset, 0, this.offset.length);
    this.predict(point);
    for (let pass = 1; ; pass++) {
      beginWithPrior(problem, this.target, point, 0, quadratic);
      this.filter(quadratic);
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

  private filter(quadratic: Float64Array): void {
    const { rows, covariance, gain, states, whitened } = this;
    const { size } = this.cavity;
    const { dim, links } = this.problem;
    covariance.set(this.cavity.covariance);
    clear(states, 0, states.length);
    for (let link = rows.first; link < rows.end; link++) {
      const innovation = rows.residualMetres(link) + rows.dotSensors(link, this.offset, 0);
      this.innovationMetres[link - rows.first] = innovation;
      const sensorVariance = covarianceTimesLink(rows, link, covariance, gain);
      // Rounding can take a variance that is all but zero below it.
      if (!(sensorVariance > 0)) clear(gain, 0, size);
      const variance = 1 / links.weight[link] + Math.max(0, sensorVariance);
      for (let k = 0; k <= dim; k++) {
        const raw = k === 0 ? innovation : rows.values[rows.at(link) + BY_TARGET + k - 1];
        whitened[k] = raw - rows.dotSensors(link, states, k * size);
        const scale = whitened[k] / variance;
        for (let i = 0; i < size; i++) states[k * size + i] += scale * gain[i];
      }
      subtractOuter(covariance, gain, 1 / variance);
      quadratic[CHI_SQUARE] += (whitened[0] * whitened[0]) / variance;
      for (let axis = 0; axis < dim; axis++)
        quadratic[PULL + axis] += (whitened[0] * whitened[1 + axis]) / variance;
      addOuter(quadratic, INFORMATION, 1 / variance, whitened[1], whitened[2], whitened[3]);
      quadratic[LOG_NOISE_VOLUME] += Math.log(variance * links.weight[link]);
    }
  }
}
