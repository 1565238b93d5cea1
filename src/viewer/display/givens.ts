// What a request states of its nodes, on the plot's axes.
import type { BoundMapRequest } from '../../api/schemas/bound-map.ts';
import type { AnySensor, AnyTarget, Sensor } from '../../api/schemas/request.ts';
import { emissionOf, statedSpeedOf } from './arrivals.ts';
import type { Belief } from './geometry.ts';
import { mapLists, named, type NodeKey, type Role } from './nodes.ts';
import { isMiss } from './ranges.ts';
import type { Space } from './space.ts';
import type { EitherRequest } from './wire.ts';

type Givens = Omit<EitherRequest, 'measurements'>;
type Heard = Pick<EitherRequest['measurements'][number], 'range' | 'toa' | 'sigma' | 'toaSigma'>;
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

/** A calibration's speed is the last of its rows. */
function speedSigmaOf({
  propagationSpeedSigma,
  calibration,
  calibrationDrift: drift,
}: Givens): number | undefined {
  const variance = calibration?.propagationSpeed && calibration.covariance.at(-1)?.at(-1);
  if (variance === undefined) return propagationSpeedSigma;
  return Math.sqrt(variance + (drift?.propagationSpeedSigma ?? 0) ** 2);
}

/** In metres, if they all state the same. */
function sharedSigmaOf(heard: readonly Heard[], speed: number): number | undefined {
  const sigmas = new Set(heard.map(({ sigma, toaSigma }) => sigma ?? (toaSigma && toaSigma * speed)));
  return sigmas.size === 1 ? [...sigmas][0] : undefined;
}

/**
 * The body of `/bound/map`, on the plot's axes so that its grid is the view's, and with the emission of the target
 * that is named. It needs one noise for all ranges, which a request may not have.
 */
export function layoutOf(
  space: Space,
  request: Givens & { readonly measurements?: readonly Heard[] },
  targetId?: string,
): BoundMapRequest | undefined {
  const { receivers, transmitters, rangeKind, altitude } = request;
  const heard = request.measurements?.filter((measurement) => !isMiss(measurement));
  const propagationSpeed = statedSpeedOf(request);
  const rangeSigma = request.rangeSigma ?? sharedSigmaOf(heard ?? [], propagationSpeed);
  if (rangeSigma === undefined) return undefined;
  // The speed bears on times alone.
  const propagationSpeedSigma = heard?.every(({ toa }) => toa === undefined)
    ? undefined
    : speedSigmaOf(request);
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
    emission: emissionOf(request, targetId),
    ...(!!propagationSpeedSigma && { propagationSpeed, propagationSpeedSigma }),
  };
}
