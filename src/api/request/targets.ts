// What a request says of where its targets are: hints, priors, altitudes and the region.
import { floats, integers } from '../../math/arrays.ts';
import type { Frame } from '../../model/frame.ts';
import { type Altitudes, HINT, PRIOR, type Targets } from '../../model/problem.ts';
import { Region } from '../../model/region.ts';
import { GEODETIC_KEYS } from '../../model/wgs84.ts';
import type { Faults } from '../errors.ts';
import type { AnyRequest } from '../schemas/request.ts';
import { findUnknownEmission, isEmissionUnknown } from './arrivals.ts';
import { FORM_NEEDS, nodeArrays, type NodeArrays } from './nodes.ts';

/** The listed targets, followed by those that only measurements name. */
export function allTargets(
  request: AnyRequest,
  frame: Frame,
  listed: NodeArrays,
  count: number,
  faults: Faults,
): Targets {
  const { position, covariance } = lengthen(listed, count);
  const given = integers(count);
  request.targets?.forEach((target, index) => {
    if (target.position) given[index] = target.sigma === undefined && !target.covariance ? HINT : PRIOR;
  });
  return {
    count,
    given,
    position,
    covariance,
    altitudes: readAltitudes(request, frame, count, faults),
    isEmissionUnknown: findUnknownEmission(request)
      ? integers(count).map((_, target) => +isEmissionUnknown(request, target))
      : undefined,
  };
}

function lengthen(nodes: NodeArrays, count: number): NodeArrays {
  if (nodes.position.length === 3 * count) return nodes;
  const longer = nodeArrays(count);
  longer.position.set(nodes.position);
  longer.covariance.set(nodes.covariance);
  return longer;
}

function readAltitudes(
  { altitude, targets = [] }: AnyRequest,
  { dim }: Frame,
  count: number,
  faults: Faults,
): Altitudes | undefined {
  if (!altitude && !targets.some((target) => target.altitude)) return undefined;
  const refuseIn2D = (pointer: string) =>
    dim === 2 && faults.add(pointer, 'has no meaning, as the positions are 2-D');
  if (altitude) refuseIn2D('/altitude');
  const meanMetres = floats(count).fill(altitude?.mean ?? 0);
  const sigmaMetres = floats(count).fill(altitude?.sigma ?? Infinity);
  targets.forEach(({ altitude: own }, index) => {
    if (!own) return;
    refuseIn2D(`/targets/${index}/altitude`);
    meanMetres[index] = own.mean;
    sigmaMetres[index] = own.sigma;
  });
  return { meanMetres, sigmaMetres };
}

export function readRegion(
  { region }: Pick<AnyRequest, 'region'>,
  frame: Frame,
  faults: Faults,
): Region | undefined {
  if (!region) return undefined;
  const isGeodetic = frame.form === 'geodetic';
  const [low, high] = (['min', 'max'] as const).map((side) => {
    const corner = region[side] ?? (isGeodetic ? {} : [null, null, null].slice(0, frame.dim));
    const values = Array.isArray(corner) ? corner : GEODETIC_KEYS.map((axis) => corner[axis]);
    if (Array.isArray(corner) === isGeodetic || values.length !== frame.dim)
      faults.add(`/region/${side}`, FORM_NEEDS[frame.form]);
    return values.map((value) => value ?? (side === 'min' ? -Infinity : Infinity));
  });
  if (isGeodetic && (low[0] > -Infinity || high[0] < Infinity)) {
    // An open side ends where the numbering of longitudes does; a region may run east across it.
    if (low[0] === -Infinity) low[0] = high[0] > 180 ? 0 : -180;
    if (high[0] === Infinity) high[0] = low[0] > 180 ? 360 : 180;
    while (high[0] < low[0]) high[0] += 360;
  }
  low.forEach((value, axis) => {
    if (value > high[axis])
      faults.add(
        `/region/max/${isGeodetic ? GEODETIC_KEYS[axis] : axis}`,
        `must be at least ${value}, as in \`min\``,
      );
  });
  return new Region(frame, low, high);
}
