import type { Point } from './geometry.ts';
import type { Node, NodeKey } from './nodes.ts';

export const TRAIL_LENGTH = 40;

/** Where each target was in the last few results, oldest first, with a gap where it was not located. */
export type Trails = ReadonlyMap<NodeKey, readonly (Point | undefined)[]>;

/** A target that has gone loses a point with every result, until nothing of it is left. */
export function extendTrails(trails: Trails, nodes: readonly Node[]): Trails {
  const places = new Map(
    nodes.filter(({ role }) => role === 'target').map((node) => [node.key, node.belief?.at]),
  );
  const extended = new Map<NodeKey, (Point | undefined)[]>();
  for (const key of new Set([...trails.keys(), ...places.keys()])) {
    const trail = [...(trails.get(key)?.slice(1 - TRAIL_LENGTH) ?? []), places.get(key)];
    if (trail.some(Boolean)) extended.set(key, trail);
  }
  return extended;
}
