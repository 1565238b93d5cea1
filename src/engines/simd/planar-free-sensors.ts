import { copy } from '../../math/arrays.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import type { Cavity } from '../cluster/cavity.ts';
import { addLinkCurvature, type Objective, QUADRATIC_SIZE } from '../target/objective.ts';
import type { PlanarKernel } from './planar-kernel.ts';

/** The twin of `target/free-sensors.ts`. It is valid until the next is made with the same kernel. */
export class PlanarFreeSensors implements Objective {
  readonly problem: Problem;
  readonly target: number;
  readonly sensorPositions: Float64Array;
  private readonly kernel: PlanarKernel;
  private readonly rows: LinkRows;
  private readonly cavity: Cavity;

  constructor(
    kernel: PlanarKernel,
    rows: LinkRows,
    target: number,
    cavity: Cavity,
    sensorPositions: Float64Array,
  ) {
    this.problem = kernel.problem;
    this.target = target;
    this.sensorPositions = sensorPositions;
    this.kernel = kernel;
    this.rows = rows;
    this.cavity = cavity;
    kernel.arrays.cavityMean.set(cavity.mean);
    kernel.arrays.cavityCovariance.set(cavity.covariance);
  }

  evaluate(point: Float64Array, quadratic: Float64Array): void {
    const { kernel, target, sensorPositions } = this;
    const { weight, cavityOffset, freeModel } = kernel.arrays;
    const { first } = this.problem.links;
    const { mean, coordinate } = this.cavity;
    // A robust solve tries one set of weights after another.
    copy(this.problem.links.weight, first[target], weight, first[target], first[target + 1] - first[target]);
    kernel.calls().evaluateFree(target, point[0], point[1]);
    copy(freeModel, 0, quadratic, 0, QUADRATIC_SIZE);
    for (let i = 0; i < mean.length; i++) sensorPositions[coordinate[i]] = mean[i] + cavityOffset[i];
    this.rows.count(target);
  }

  addCurvature(point: Float64Array, hessian: Float64Array): void {
    this.evaluate(point, this.kernel.arrays.freeModel);
    this.rows.predict(this.target, point, 0, this.sensorPositions);
    addLinkCurvature(this.rows, this.problem.links.weight, hessian, 0);
  }
}
