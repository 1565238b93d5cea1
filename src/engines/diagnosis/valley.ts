// Where χ² is not a parabola along some direction, the posterior's spread is measured instead of
// derived: walk the valley's floor both ways, and weigh each step by exp(−Δχ²/2).
import { copy3, copyOf, distance, dot3, floats } from '../../math/arrays.ts';
import { stepAcross } from '../target/descend.ts';
import type { Minimum } from '../target/minima.ts';
import { CHI_SQUARE, type Objective, QUADRATIC_SIZE } from '../target/objective.ts';

const END_CHI_SQUARE = 14;
/** A drop of this much means that the walk has crossed a ridge into another solution's basin. */
const RIDGE_CHI_SQUARE = 0.03;
const MAX_TRIES = 160;
const MAX_CORRECTIONS = 4;
/** The floor may turn by about 20° a step. */
const LEAST_TURN_COSINE = 0.94;

export interface ValleyPoint {
  readonly point: Float64Array;
  /** χ² above the minimum's. */
  readonly rise: number;
}

/** Points on the floor, from one end of the valley through the minimum to the other. */
export function walkValley(
  objective: Objective,
  minimum: Minimum,
  direction: Float64Array,
  sigmaMetres: number,
): ValleyPoint[] {
  const backward = walk(
    objective,
    minimum,
    direction.map((value) => -value),
    sigmaMetres,
  );
  const forward = walk(objective, minimum, copyOf(direction), sigmaMetres);
  return [...backward.reverse(), { point: minimum.point, rise: 0 }, ...forward];
}

function walk(
  objective: Objective,
  minimum: Minimum,
  direction: Float64Array,
  sigmaMetres: number,
): ValleyPoint[] {
  const reach = objective.problem.reachMetres[objective.target];
  const quadratic = floats(QUADRATIC_SIZE);
  const point = floats(3);
  const chord = floats(3);
  const floor: ValleyPoint[] = [];
  let last: ValleyPoint = { point: minimum.point, rise: 0 };
  let highest = 0;
  let stride = Math.min(sigmaMetres / 2, reach / 16);
  // At a kink no stride is short enough, so after a few halvings the step is taken as it comes.
  let halvings = -20;
  for (let tries = 0; tries < MAX_TRIES && last.rise < END_CHI_SQUARE; tries++) {
    for (let i = 0; i < 3; i++) point[i] = last.point[i] + stride * direction[i];
    objective.evaluate(point, quadratic);
    for (let i = 0; i < MAX_CORRECTIONS; i++) {
      if (stepAcross(objective, point, quadratic, direction, stride) < 0.01) break;
    }
    const rise = quadratic[CHI_SQUARE] - minimum.quadratic[CHI_SQUARE];
    const length = distance(point, 0, last.point, 0);
    if (!(length > 0)) break;
    for (let i = 0; i < 3; i++) chord[i] = (point[i] - last.point[i]) / length;
    const turnCosine = dot3(chord, 0, direction, 0);
    const allowed = 0.5 + 0.8 * Math.sqrt(Math.max(0, last.rise)) + 0.2 * last.rise;
    if (!(rise - last.rise < allowed && turnCosine > LEAST_TURN_COSINE) && halvings++ < 4) {
      stride /= 2;
      continue;
    }
    const isComingRound = distance(point, 0, minimum.point, 0) < distance(last.point, 0, minimum.point, 0);
    if (!(rise > highest - RIDGE_CHI_SQUARE) || isComingRound) break;
    if (rise - last.rise < allowed / 2 && 1 - turnCosine < (1 - LEAST_TURN_COSINE) / 2) stride *= 1.4;
    halvings = 0;
    highest = Math.max(highest, rise);
    copy3(chord, 0, direction, 0);
    floor.push((last = { point: copyOf(point), rise }));
  }
  return floor;
}

/** Each point's share of ∫ exp(−Δχ²/2) ds along the floor, in metres, by the trapezium rule. */
export function valleyWeights(floor: readonly ValleyPoint[]): number[] {
  return floor.map(({ point, rise }, i) => {
    const before = distance(point, 0, floor[Math.max(i - 1, 0)].point, 0);
    const after = distance(point, 0, floor[Math.min(i + 1, floor.length - 1)].point, 0);
    return (Math.exp(-rise / 2) * (before + after)) / 2;
  });
}

/** Whether the floor passes through a point, which is then part of this solution and not another. */
export function passesThrough(floor: readonly ValleyPoint[], point: Float64Array): boolean {
  return floor.some((end, i) => {
    if (i === 0) return false;
    const begin = floor[i - 1];
    const length = distance(begin.point, 0, end.point, 0);
    // A walk round a ring stops up to a step short of closing it.
    const slack = i === 1 || i === floor.length - 1 ? 1.6 : 1.2;
    return distance(point, 0, begin.point, 0) + distance(point, 0, end.point, 0) <= slack * length;
  });
}
