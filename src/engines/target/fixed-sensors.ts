import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import { addLinkCurvature, addLinks, beginWithPrior, type Objective } from './objective.ts';

/** A target's χ² with the sensors held where they are. One instance serves every target in turn. */
export class FixedSensors implements Objective {
  readonly problem: Problem;
  target: number;
  readonly sensorPositions: Float64Array;
  /** 1 / variance of each link. */
  readonly weight: Float64Array;
  private readonly rows: LinkRows;

  constructor(
    problem: Problem,
    rows: LinkRows,
    sensorPositions: Float64Array,
    weight: Float64Array,
    target = 0,
  ) {
    this.target = target;
    this.problem = problem;
    this.rows = rows;
    this.sensorPositions = sensorPositions;
    this.weight = weight;
  }

  evaluate(point: Float64Array, quadratic: Float64Array): void {
    this.rows.predict(this.target, point, 0, this.sensorPositions);
    beginWithPrior(this.problem, this.target, point, 0, quadratic);
    addLinks(this.problem, this.rows, this.weight, quadratic);
  }

  addCurvature(point: Float64Array, hessian: Float64Array): void {
    this.rows.predict(this.target, point, 0, this.sensorPositions);
    addLinkCurvature(this.rows, this.weight, hessian, 0);
  }
}
