import type { LinkRows } from '../../model/link-rows.ts';
import type { Problem } from '../../model/problem.ts';
import { addPlanarCurvature, addPlanarLinks } from './planar-links.ts';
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
    const { problem, rows, target, sensorPositions, weight } = this;
    const { planar, links } = problem;
    beginWithPrior(problem, target, point, 0, quadratic);
    if (planar && addPlanarLinks(planar, links, target, point, 0, sensorPositions, weight, quadratic))
      return rows.count(target);
    rows.predict(target, point, 0, sensorPositions);
    addLinks(problem, rows, weight, quadratic);
  }

  addCurvature(point: Float64Array, hessian: Float64Array): void {
    const { rows, target, sensorPositions, weight } = this;
    const { planar, links } = this.problem;
    if (planar && addPlanarCurvature(planar, links, target, point, sensorPositions, weight, hessian)) return;
    rows.predict(target, point, 0, sensorPositions);
    addLinkCurvature(rows, weight, hessian, 0);
  }
}
