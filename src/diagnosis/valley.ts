// Where χ² is not a parabola along some axis, the posterior's spread is integrated along its profile likelihood: the
// floor of the valley, which is followed both ways by predictor-corrector steps.
import type { Descent } from '../graph/descent.ts';
import type { Minimum } from '../graph/minima.ts';
import type { Objective } from '../graph/objective.ts';
import { copyOf } from '../math/arrays.ts';
import { Quadratic } from '../math/quadratic.ts';
import { distancePrior, geometryScaleMetres } from '../model/emission.ts';
import { VALLEY } from './thresholds.ts';

export interface ValleyPoint {
  readonly point: Float64Array;
  /** χ² above the minimum's. */
  readonly rise: number;
}

/** From one end through the minimum to the other. The weights are ∫ prior · exp(−rise/2) ds by the trapezium rule, in metres. */
export type Valley = readonly (ValleyPoint & { readonly weight: number })[];

export function traceValley(
  objective: Objective,
  descent: Descent,
  minimum: Minimum,
  axis: Float64Array,
  sigmaMetres: number,
): Valley {
  const [backward, forward] = [-1, 1].map((sign) =>
    follow(
      objective,
      descent,
      minimum,
      axis.map((value) => sign * value),
      sigmaMetres,
    ),
  );
  const floor = [...backward.reverse(), { point: copyOf(minimum.point), rise: 0 }, ...forward];
  return floor.map(({ point, rise }, i) => {
    const length =
      apart(point, floor[Math.max(i - 1, 0)].point) +
      apart(point, floor[Math.min(i + 1, floor.length - 1)].point);
    const prior = distancePrior(objective.problem, objective.target, point);
    return { point, rise, weight: (prior * Math.exp(-rise / 2) * length) / 2 };
  });
}

function follow(
  objective: Objective,
  descent: Descent,
  minimum: Minimum,
  direction: Float64Array,
  sigmaMetres: number,
): ValleyPoint[] {
  const { block, reachMetres } = objective.problem;
  const model = new Quadratic(block);
  const { point } = model;
  const floor: ValleyPoint[] = [];
  let last: ValleyPoint = { point: minimum.point, rise: 0 };
  let highest = 0;
  let stride = Math.min(sigmaMetres / 2, reachMetres[objective.target] / 16);
  // At a kink no stride is short enough, so after a few halvings the step is taken as it comes. The first
  // stride is only a guess, and gets more.
  let halvings = -20;
  for (let steps = 0; steps < VALLEY.maxSteps && last.rise < VALLEY.endChiSquare; steps++) {
    stride = Math.min(stride, geometryScaleMetres(objective.problem, objective.target, last.point) / 2);
    block.addScaled(stride, direction, 0, model.at(last.point, 0).point, 0);
    objective.evaluate(model);
    for (let i = 0; i < VALLEY.maxCorrections; i++)
      if (descent.stepAcross(objective, model, direction, stride) < 0.01) break;
    const rise = model.chiSquare - minimum.chiSquare;
    const length = apart(point, last.point);
    if (!(length > 0)) break;
    const chord = block.difference(point, 0, last.point, 0);
    const turnCosine = block.dot(chord, 0, direction, 0) / length;
    const allowed = 0.5 + 0.8 * Math.sqrt(Math.max(0, last.rise)) + 0.2 * last.rise;
    if (!(rise - last.rise < allowed && turnCosine > VALLEY.leastTurnCosine) && halvings++ < 4) {
      stride /= 2;
      continue;
    }
    const isComingRound = apart(point, minimum.point) < apart(last.point, minimum.point);
    if (!(rise > highest - VALLEY.ridgeChiSquare) || isComingRound) break;
    if (rise - last.rise < allowed / 2 && 1 - turnCosine < (1 - VALLEY.leastTurnCosine) / 2) stride *= 1.4;
    halvings = 0;
    highest = Math.max(highest, rise);
    for (let i = 0; i < block.size; i++) direction[i] = chord[i] / length;
    floor.push((last = { point: copyOf(point), rise }));
  }
  return floor;
}

/** Whether the floor passes through a point, which is then part of this mode and not another. */
export function passesThrough(valley: Valley, point: Float64Array): boolean {
  return valley.slice(1).some((end, i) => {
    const begin = valley[i];
    // The path round a ring stops up to a step short of closing it.
    const slack = i === 0 || i === valley.length - 2 ? 1.6 : 1.2;
    return apart(point, begin.point) + apart(point, end.point) <= slack * apart(begin.point, end.point);
  });
}

function apart(a: Float64Array, b: Float64Array): number {
  let square = 0;
  for (let i = 0; i < a.length; i++) square += (a[i] - b[i]) * (a[i] - b[i]);
  return Math.sqrt(square);
}
