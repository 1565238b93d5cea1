// One node's mean, covariance and ellipse, in the request's coordinates.
import type { Cloud } from '../../engines/engine.ts';
import type { Covariances, Positions } from '../../engines/estimate.ts';
import { CHI_SQUARE_95_PLANE } from '../../math/chi-square.ts';
import { type Dimension, PACKED } from '../../math/sym3.ts';
import { PRIOR } from '../../model/problem.ts';
import type { Scene } from '../request/read.ts';
import type { Ellipse } from '../schemas/result.ts';

interface Belief {
  mean: number[];
  covariance: number[][];
}

/** The belief at place `at` of the arrays, for one of the scene's targets. */
export function targetBelief(
  { dim, origin, problem, request }: Scene,
  target: number,
  means: Float64Array,
  covariances: Float64Array,
  at: number,
): Belief {
  const x = origin[0] + means[3 * at];
  const y = origin[1] + means[3 * at + 1];
  const mean = dim === 2 ? [x, y] : [x, y, origin[2] + means[3 * at + 2]];
  const covariance = unpack(covariances, 6 * at, dim);
  const given = problem.targets.given[target] === PRIOR ? request.targets?.[target].position : undefined;
  // The engines leave a coordinate that is known exactly a trace of freedom; the result leaves it none.
  for (let axis = 0; given && axis < dim; axis++) {
    if (problem.targets.covariance[6 * target + PACKED[4 * axis]] > 0) continue;
    mean[axis] = given[axis];
    for (let other = 0; other < dim; other++) covariance[axis][other] = covariance[other][axis] = 0;
  }
  return { mean, covariance };
}

/** The given position plus the move, so that an exact sensor comes back to the last digit. */
export function sensorBelief(
  scene: Scene,
  sensor: number,
  means: Positions,
  covariances: Covariances,
): Belief {
  const prior = scene.problem.sensors.position;
  return {
    mean: scene.sensors[sensor].position.map(
      (given, axis) => given + (means.sensors[3 * sensor + axis] - prior[3 * sensor + axis]),
    ),
    covariance: unpack(covariances.sensors, 6 * sensor, scene.dim),
  };
}

/** Adds a node's particles to its belief, if it has any and the request asks for them. */
export function addCloud(
  node: { particles?: number[][]; weights?: number[] },
  { dim, origin, request }: Scene,
  cloud: Cloud | undefined,
): void {
  if (!cloud || !request.include?.includes('particles')) return;
  node.particles = Array.from(cloud.weights, (_, j) =>
    Array.from({ length: dim }, (_, axis) => origin[axis] + cloud.positions[3 * j + axis]),
  );
  node.weights = Array.from(cloud.weights);
}

/** The 95% ellipse of the first two coordinates. */
export function ellipseOf(covariance: number[][]): Ellipse {
  const xx = covariance[0][0];
  const xy = covariance[0][1];
  const yy = covariance[1][1];
  const radius = Math.sqrt(((xx - yy) * (xx - yy)) / 4 + xy * xy);
  const degrees = (Math.atan2(2 * xy, xx - yy) * 90) / Math.PI;
  return {
    semiMajor: Math.sqrt(CHI_SQUARE_95_PLANE * Math.max(0, (xx + yy) / 2 + radius)),
    semiMinor: Math.sqrt(CHI_SQUARE_95_PLANE * Math.max(0, (xx + yy) / 2 - radius)),
    orientationDeg: (degrees + 180) % 180,
    confidence: 0.95,
  };
}

/** Adding zero turns −0, which JSON cannot carry, into 0. */
function unpack(packed: Float64Array, at: number, dim: Dimension): number[][] {
  const xx = packed[at] + 0;
  const xy = packed[at + 1] + 0;
  const yy = packed[at + 3] + 0;
  if (dim === 2) {
    return [
      [xx, xy],
      [xy, yy],
    ];
  }
  const xz = packed[at + 2] + 0;
  const yz = packed[at + 4] + 0;
  return [
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, packed[at + 5] + 0],
  ];
}
