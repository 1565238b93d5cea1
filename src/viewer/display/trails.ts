import type { Point } from './geometry.ts';
import { isDeclared, type Node, type NodeKey } from './nodes.ts';
import { isMadeUp } from './wire.ts';

export const TRAIL_LENGTH = 40;

export interface Trail {
  /** Where it was in the last few results, oldest first, with a gap where it was not located. */
  readonly places: readonly (Point | undefined)[];
  /** Not if its name passes from one target to another, as those of a search do. */
  readonly isOneTarget: boolean;
}
export type Trails = ReadonlyMap<NodeKey, Trail>;

export function hasPassingName({ id, finding }: Node): boolean {
  return finding !== undefined && isMadeUp(id);
}

/** A target that has gone loses a point with every result, until nothing of it is left. */
export function extendTrails(trails: Trails, nodes: readonly Node[]): Trails {
  const targets = new Map(
    nodes
      .filter(({ role, finding }) => role === 'target' && (!finding || isDeclared(finding)))
      .map((node) => [node.key, node]),
  );
  const extended = new Map<NodeKey, Trail>();
  for (const key of new Set([...trails.keys(), ...targets.keys()])) {
    const [trail, node] = [trails.get(key), targets.get(key)];
    const places = [...(trail?.places.slice(1 - TRAIL_LENGTH) ?? []), node?.belief?.at];
    const isOneTarget = trail?.isOneTarget !== false && !(node && hasPassingName(node));
    if (places.some(Boolean)) extended.set(key, { places, isOneTarget });
  }
  return extended;
}
