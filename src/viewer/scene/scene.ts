// A true scene that the user can change. The service draws noisy requests from it.
import { greatest, min } from 'd3-array';
import type { BoundRequest } from '../../api/schemas/bound.ts';
import type { SimulateRequest } from '../../api/schemas/simulate.ts';
import { Random } from '../../math/random.ts';
import { statedSpeedOf } from '../display/arrivals.ts';
import { boxAround, distanceMetres, type Point, pointOf } from '../display/geometry.ts';
import { mapLists, type Named, named, type NodeKey, type Role, ROLES } from '../display/nodes.ts';
import type { Position, Region, Space } from '../display/space.ts';

const ID_PREFIXES: Readonly<Record<Role, string>> = { transmitter: 'tx', receiver: 'r', target: 't' };
const CANDIDATE_PLACES = 40;
const LEAST_SPAN_METRES = 20;

export interface Site {
  readonly id: string;
  readonly position: Position;
}

export interface Detectability {
  readonly probability: number;
  readonly clutterPerLink: number;
}

export interface Scene extends Readonly<Record<`${Role}s`, readonly Site[]>> {
  /** Stays as the sensors move, so that the ground does not slide under a drag. */
  readonly space: Space;
  readonly rangeKind?: BoundRequest['rangeKind'];
  readonly emission?: BoundRequest['emission'];
  /** In metres a second. Light's, unless it is given. */
  readonly propagationSpeed?: number;
  readonly speedSigmaPercent?: number;
  readonly region?: Region;
  readonly rangeSigmaMetres: number;
  readonly receiverSigmaMetres: number;
  readonly offsetSigmaMetres?: number;
  readonly outlierShare?: number;
  /** Makes the ranges unlabelled. It needs a `region`. */
  readonly detection?: Detectability;
  /** An edit keeps the seed, so a drag shows the effect of the move and not of new noise. */
  readonly seed: number;
}

export function truthOf(scene: Scene): Map<NodeKey, Point> {
  return new Map(
    mapLists(scene, ({ position }: Site, { key }) => [key, scene.space.toPoint(position)] as const),
  );
}

/** Direct ranges have no transmitter. */
export function rolesOf(scene: Scene): Role[] {
  return ROLES.filter((role) => scene[`${role}s`].length > 0);
}

/** The body of `/bound`. */
export function describeScene(scene: Scene): BoundRequest<Position> {
  const { receiverSigmaMetres: sigma, offsetSigmaMetres: biasSigma, rangeKind, region } = scene;
  const { emission, propagationSpeed, speedSigmaPercent } = scene;
  return {
    transmitters: scene.transmitters.length > 0 ? [...scene.transmitters] : undefined,
    // Only one engine takes an offset, even one of zero.
    receivers: scene.receivers.map((site) => ({ ...site, sigma, ...(!!biasSigma && { biasSigma }) })),
    targets: [...scene.targets],
    rangeSigma: scene.rangeSigmaMetres,
    rangeKind,
    region,
    emission,
    propagationSpeed,
    propagationSpeedSigma: speedSigmaPercent ? (speedSigmaPercent * statedSpeedOf(scene)) / 100 : undefined,
  };
}

/** The body of `/simulate`. */
export function describeDraw(scene: Scene): SimulateRequest<Position> {
  const { seed, detection, outlierShare: probability } = scene;
  return { ...describeScene(scene), seed, detection, outliers: probability ? { probability } : undefined };
}

export function siteOf(scene: Scene, { role, key }: Named): Site | undefined {
  return scene[`${role}s`].find(({ id }) => named(role, id).key === key);
}

export function moveSite(scene: Scene, node: Named, position: Position): Scene {
  const moved = siteOf(scene, node);
  const sites = scene[`${node.role}s`].map((site) => (site === moved ? { ...site, position } : site));
  return { ...scene, [`${node.role}s`]: sites };
}

/** A scene keeps one of each kind, without which there is nothing to measure. */
export function canRemove(scene: Scene, node: Named): boolean {
  return scene[`${node.role}s`].length > 1 && siteOf(scene, node) !== undefined;
}

export function removeSite(scene: Scene, node: Named): Scene {
  if (!canRemove(scene, node)) return scene;
  const removed = siteOf(scene, node);
  return { ...scene, [`${node.role}s`]: scene[`${node.role}s`].filter((site) => site !== removed) };
}

/** The new site goes where there is most room among the others. */
export function addSite(scene: Scene, role: Role): { scene: Scene; added: Named } {
  const sites = scene[`${role}s`];
  const ids = new Set(sites.map(({ id }) => id));
  let number = sites.length + 1;
  while (ids.has(ID_PREFIXES[role] + number)) number++;
  const id = ID_PREFIXES[role] + number;

  const { space } = scene;
  const taken = [...truthOf(scene).values()];
  const sibling = space.toPoint(sites[sites.length - 1].position);
  const box = boxAround(taken) ?? { min: sibling, max: sibling };
  const random = new Random(taken.length);
  const candidates = Array.from({ length: CANDIDATE_PLACES }, () =>
    pointOf((axis) => {
      if (axis === 2) return sibling[2];
      const spanMetres = Math.max(box.max[axis] - box.min[axis], LEAST_SPAN_METRES);
      return (box.min[axis] + box.max[axis]) / 2 + spanMetres * random.between(-0.4, 0.4);
    }),
  );
  const place =
    greatest(candidates, (point) => min(taken, (other) => distanceMetres(point, other))) ?? sibling;
  return {
    scene: { ...scene, [`${role}s`]: [...sites, { id, position: space.dragged(sibling, place, 1, 1) }] },
    added: named(role, id),
  };
}
