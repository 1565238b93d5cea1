// A true scene that the user can change. The service draws noisy requests from it.
import { greatest, min } from 'd3-array';
import type { BoundRequest } from '../../api/schemas/analysis.ts';
import { Random } from '../../math/random.ts';
import { boxAround, distanceMetres, type Point, pointOf } from '../display/geometry.ts';
import { mapLists, type Named, named, type NodeKey, type Role } from '../display/nodes.ts';
import { type Position, type Space, spaceOf } from '../display/space.ts';

const ID_PREFIXES: Readonly<Record<Role, string>> = { transmitter: 'tx', receiver: 'r', target: 't' };
const CANDIDATE_PLACES = 40;
const LEAST_SPAN_METRES = 20;

export interface Site {
  readonly id: string;
  readonly position: Position;
}

export interface Scene extends Readonly<Record<`${Role}s`, readonly Site[]>> {
  readonly rangeSigmaMetres: number;
  readonly receiverSigmaMetres: number;
  /** An edit keeps the seed, so a drag shows the effect of the move and not of new noise. */
  readonly seed: number;
}

export function spaceOfScene(scene: Scene): Space {
  return spaceOf(scene.transmitters[0].position);
}

export function truthOf(scene: Scene): Map<NodeKey, Point> {
  const space = spaceOfScene(scene);
  return new Map(mapLists(scene, ({ position }: Site, { key }) => [key, space.toPoint(position)] as const));
}

/** The body of `/bound`, and with a seed of `/simulate`. */
export function describeScene(scene: Scene): BoundRequest {
  return {
    transmitters: [...scene.transmitters],
    receivers: scene.receivers.map((site) => ({ ...site, sigma: scene.receiverSigmaMetres })),
    targets: [...scene.targets],
    rangeSigma: scene.rangeSigmaMetres,
  };
}

export function moveSite(scene: Scene, { role, id }: Named, to: Point): Scene {
  const position = spaceOfScene(scene).toPosition(to);
  const sites = scene[`${role}s`].map((site) => (site.id === id ? { id, position } : site));
  return { ...scene, [`${role}s`]: sites };
}

/** A scene keeps one of each kind, without which there is nothing to measure. */
export function canRemove(scene: Scene, role: Role): boolean {
  return scene[`${role}s`].length > 1;
}

export function removeSite(scene: Scene, { role, id }: Named): Scene {
  if (!canRemove(scene, role)) return scene;
  return { ...scene, [`${role}s`]: scene[`${role}s`].filter((site) => site.id !== id) };
}

/** The new site goes where there is most room among the others. */
export function addSite(scene: Scene, role: Role): { scene: Scene; added: Named } {
  const sites = scene[`${role}s`];
  const ids = new Set(sites.map(({ id }) => id));
  let number = sites.length + 1;
  while (ids.has(ID_PREFIXES[role] + number)) number++;
  const id = ID_PREFIXES[role] + number;

  const space = spaceOfScene(scene);
  const taken = [...truthOf(scene).values()];
  const sibling = space.toPoint(sites[sites.length - 1].position);
  const box = boxAround(taken) ?? { min: sibling, max: sibling };
  const random = new Random(taken.length);
  const candidates = Array.from({ length: CANDIDATE_PLACES }, () =>
    pointOf((axis) => {
      if (axis === 2) return sibling[2];
      const spanMetres = Math.max(box.max[axis] - box.min[axis], LEAST_SPAN_METRES);
      return Math.round((box.min[axis] + box.max[axis]) / 2 + spanMetres * random.between(-0.4, 0.4));
    }),
  );
  const place =
    greatest(candidates, (point) => min(taken, (other) => distanceMetres(point, other))) ?? sibling;
  return {
    scene: { ...scene, [`${role}s`]: [...sites, { id, position: space.toPosition(place) }] },
    added: named(role, id),
  };
}
