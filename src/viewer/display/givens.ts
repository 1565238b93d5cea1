// What a request states of its nodes, on the plot's axes.
import type { BoundMapRequest } from '../../api/schemas/bound-map.ts';
import type { AnySensor, AnyTarget, Sensor } from '../../api/schemas/request.ts';
import type { Belief } from './geometry.ts';
import { mapLists, named, type NodeKey, type Role } from './nodes.ts';
import type { Space } from './space.ts';
import type { EitherRequest } from './wire.ts';

type Givens = Omit<EitherRequest, 'measurements'>;
type Stated = Pick<AnyTarget, 'position' | 'sigma' | 'covariance'> & Pick<AnySensor, 'biasSigma'>;

const axesOf = ({ hasHeight }: Space) => (hasHeight ? [0, 1, 2] : [0, 1]);

function varianceOf(sigma: Stated['sigma'] = 0, axis: number): number {
  return (typeof sigma === 'number' ? sigma : sigma[axis]) ** 2;
}

/** What a calibration puts in place of each sensor's own prior, with the drift since it was made. */
function calibratedOf(space: Space, { calibration, calibrationDrift: drift }: Givens): Map<NodeKey, Stated> {
  const axes = axesOf(space);
  const { sensors = [], covariance: lower = [] } = calibration ?? {};
  const calibrated = new Map<NodeKey, Stated>();
  let row = 0;
  for (const { role, id, position, bias } of sensors) {
    const stated: Stated = {};
    if (position) {
      const entry = (i: number, j: number) =>
        lower[row + Math.max(i, j)][row + Math.min(i, j)] + (i === j ? varianceOf(drift?.sigma, i) : 0);
      stated.position = position;
      stated.covariance = axes.map((i) => axes.map((j) => entry(i, j)));
      row += axes.length;
    }
    if (bias !== undefined) stated.biasSigma = Math.sqrt(lower[row][row++] + (drift?.biasSigma ?? 0) ** 2);
    calibrated.set(named(role, id).key, stated);
  }
  return calibrated;
}

function beliefOf(space: Space, { position, sigma, covariance }: Stated): Belief | undefined {
  const axes = axesOf(space);
  const matrix = covariance ?? axes.map((i) => axes.map((j) => (i === j ? varianceOf(sigma, i) : 0)));
  return position && space.toBelief(position, matrix);
}

/** Of the nodes that are neither exact nor unknown. */
export function priorsOf(space: Space, request: Givens): Map<NodeKey, Belief> {
  const calibrated = calibratedOf(space, request);
  const priors = new Map<NodeKey, Belief>();
  mapLists<AnyTarget, void>(request, (node, { key }) => {
    const prior = beliefOf(space, { ...node, ...calibrated.get(key) });
    if (prior?.spread.some((entry) => entry > 0)) priors.set(key, prior);
  });
  return priors;
}

/** The body of `/bound/map`, on the plot's axes so that its grid is the view's. It needs one noise for all ranges, which a request may not have. */
export function layoutOf(space: Space, request: Givens): BoundMapRequest | undefined {
  const { receivers, transmitters, rangeKind, rangeSigma, altitude } = request;
  if (rangeSigma === undefined) return undefined;
  const axes = axesOf(space);
  const calibrated = calibratedOf(space, request);
  const onAxes = (role: Role, sensors: readonly AnySensor[]) =>
    sensors.flatMap((sensor): Sensor | [] => {
      const stated = { ...sensor, ...calibrated.get(named(role, sensor.id).key) };
      const prior = beliefOf(space, stated);
      if (!prior) return [];
      return {
        id: sensor.id,
        position: axes.map((axis) => prior.at[axis]),
        covariance: axes.map((i) => axes.map((j) => prior.spread[3 * i + j])),
        biasSigma: stated.biasSigma,
      };
    });
  return {
    receivers: onAxes('receiver', receivers),
    transmitters: transmitters && onAxes('transmitter', transmitters),
    rangeKind,
    rangeSigma,
    altitude,
  };
}
