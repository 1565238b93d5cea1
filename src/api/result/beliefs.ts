// One node's mean, covariance and ellipse, in the request's coordinates.
import type { Cloud } from '../../engines/engine.ts';
import { copyOf } from '../../math/arrays.ts';
import { CHI_SQUARE_95_PLANE } from '../../math/chi-square.ts';
import { type Dimension, PACKED, trace, rotateAxes } from '../../math/sym3.ts';
import type { Covariances, Positions } from '../../model/estimate.ts';
import type { Frame, Position } from '../../model/frame.ts';
import { hasAltitude, PRIOR } from '../../model/problem.ts';
import { GEODETIC_KEYS } from '../../model/wgs84.ts';
import type { Scene } from '../request/read.ts';
import type { Ellipse } from '../schemas/result.ts';

interface Belief {
  mean: Position;
  covariance: number[][];
}

/** The belief at place `at` of the arrays, for one of the scene's targets. */
export function targetBelief(
  scene: Scene,
  target: number,
  means: Float64Array,
  covariances: Float64Array,
  at: number,
): Belief {
  const { problem } = scene;
  const { frame, block } = problem;
  const belief = beliefAt(frame, frame.fromScene(means, block.size * at), covariances, block.packedSize * at);
  if (problem.targets.given[target] === PRIOR || hasAltitude(problem, target))
    pinExactAxes(scene, target, belief);
  return belief;
}

/** The engines leave a coordinate that is known exactly a trace of freedom; the result leaves it none. */
function pinExactAxes({ problem, request }: Scene, target: number, { mean, covariance }: Belief): void {
  const { dim, targets } = problem;
  const pin = (axis: number, value: number): void => {
    if (Array.isArray(mean)) mean[axis] = value;
    else mean[GEODETIC_KEYS[axis]] = value;
    for (let other = 0; other < dim; other++) covariance[axis][other] = covariance[other][axis] = 0;
  };
  if (targets.altitudes?.sigmaMetres[target] === 0) pin(2, targets.altitudes.meanMetres[target]);
  const given = targets.given[target] === PRIOR ? request.targets?.[target].position : undefined;
  for (let axis = 0; given && axis < dim; axis++) {
    // One exact axis of a geodetic prior is a plane, along which all three coordinates change.
    if (!Array.isArray(given)) {
      if (trace(targets.covariance, 6 * target) === 0) pin(axis, given[GEODETIC_KEYS[axis]]);
    } else if (targets.covariance[6 * target + PACKED[4 * axis]] === 0) pin(axis, given[axis]);
  }
}

export function sensorBelief(
  { problem, sensors, calibrated }: Scene,
  sensor: number,
  means: Positions,
  covariances: Covariances,
): Belief {
  const { frame } = problem;
  const given = calibrated?.entries.get(sensor)?.position ?? sensors[sensor].position;
  return beliefAt(
    frame,
    frame.move(given, problem.sensors.position, means.sensors, 3 * sensor),
    covariances.sensors,
    6 * sensor,
  );
}

export function beliefAt(frame: Frame, mean: Position, covariances: Float64Array, at: number): Belief {
  const turned = frame.covarianceFromScene(mean, covariances, at);
  return { mean, covariance: unpack(turned ?? covariances, turned ? 0 : at, frame.dim) };
}

/** A packed covariance as rows, along `axes` if they are not the scene's own. */
export function covarianceIn(
  axes: Float64Array | undefined,
  packed: Float64Array,
  at: number,
  dim: Dimension,
): number[][] {
  if (!axes) return unpack(packed, at, dim);
  const turned = copyOf(packed, at, 6);
  rotateAxes(axes, false, turned, 0);
  return unpack(turned, 0, 3);
}

/** Adds a node's particles to its belief, if it has any and the request asks for them. */
export function addCloud(
  node: { particles?: Position[]; weights?: number[] },
  { problem, request }: Scene,
  cloud: Cloud | undefined,
): void {
  if (!cloud || !request.include?.includes('particles')) return;
  node.particles = Array.from(cloud.weights, (_, j) => problem.frame.fromScene(cloud.positions, 3 * j));
  node.weights = Array.from(cloud.weights);
}

/** The 95% ellipse of the first two coordinates. */
export function ellipseOf(covariance: number[][]): Ellipse {
  const xx = covariance[0][0];
  const xy = covariance[0][1];
  const yy = covariance[1][1];
  const radius = Math.sqrt(((xx - yy) * (xx - yy)) / 4 + xy * xy);
  const degrees = 180 + (Math.atan2(2 * xy, xx - yy) * 90) / Math.PI;
  return {
    semiMajor: Math.sqrt(CHI_SQUARE_95_PLANE * Math.max(0, (xx + yy) / 2 + radius)),
    semiMinor: Math.sqrt(CHI_SQUARE_95_PLANE * Math.max(0, (xx + yy) / 2 - radius)),
    orientationDeg: degrees < 180 ? degrees : degrees - 180,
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
