// What a request states, turned into what the plot shows: priors, and the ranges of a target.
import type { LocalizeRequest, Target } from '../../api/schemas/request.ts';
import { type Belief, distanceMetres, type Point } from './geometry.ts';
import { mapLists, named, type Node, type NodeKey } from './nodes.ts';
import type { Space } from './space.ts';

const SPEED_OF_LIGHT_METRES_PER_SECOND = 299_792_458;

/** A range, as the length of a path from one focus to the other by way of the target. */
export interface RangePath {
  readonly foci: readonly [Point, Point];
  readonly pathMetres: number;
}

export function priorsOf(space: Space, request: LocalizeRequest): Map<NodeKey, Belief> {
  const axes = space.hasHeight ? [0, 1, 2] : [0, 1];
  const priors = new Map<NodeKey, Belief>();
  mapLists<Target, void>(request, ({ position, sigma = 0, covariance }, { key }) => {
    const variance = (axis: number) => (typeof sigma === 'number' ? sigma : sigma[axis]) ** 2;
    const matrix = covariance ?? axes.map((i) => axes.map((j) => (i === j ? variance(i) : 0)));
    if (position && axes.some((axis) => matrix[axis][axis] > 0))
      priors.set(key, space.toBelief(position, matrix));
  });
  return priors;
}

/** The target's ranges, hung on the sensors where `nodes` believe them to be. */
export function rangePathsOf(
  request: LocalizeRequest,
  targetId: string,
  nodes: readonly Node[],
): RangePath[] {
  const sensors = nodes.filter(({ role }) => role !== 'target');
  const places = new Map(sensors.map(({ key, belief }) => [key, belief?.at]));
  const onlyTransmitter = sensors.find(({ role }) => role === 'transmitter');
  const speed = request.propagationSpeed ?? SPEED_OF_LIGHT_METRES_PER_SECOND;
  return request.measurements
    .filter(({ target }) => String(target) === targetId)
    .flatMap(({ receiver, transmitter = onlyTransmitter?.id, range, toa = 0, kind = request.rangeKind }) => {
      const metres = range ?? toa * speed;
      const to = places.get(named('receiver', receiver).key);
      const from = kind === 'direct' ? to : places.get(named('transmitter', transmitter ?? '').key);
      if (!from || !to) return [];
      const extraMetres = kind === 'direct' ? metres : kind === 'excess' ? distanceMetres(from, to) : 0;
      return [{ foci: [from, to] as const, pathMetres: metres + extraMetres }];
    });
}
