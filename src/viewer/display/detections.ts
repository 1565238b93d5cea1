// An unlabelled request's ranges link by link, each with the target that it went to.
import { group, sort } from 'd3-array';
import type { Node, NodeKey } from './nodes.ts';
import type { Range } from './ranges.ts';

export interface Detection {
  readonly range: Range;
  /** None for clutter. */
  readonly target: Node | undefined;
  /** Whether the truth is known, and says otherwise. */
  readonly isMistaken: boolean;
}

/** For each measurement, the target whose echo it is. */
export type Sources = readonly (NodeKey | undefined)[];

export function detectionsOf(
  ranges: readonly Range[],
  nodes: readonly Node[],
  sources: Sources | undefined,
): Detection[] {
  const owners = new Map(
    nodes.flatMap((node) => node.finding?.indices.map((index) => [index, node] as const) ?? []),
  );
  return ranges.map((range) => {
    const target = owners.get(range.index);
    return { range, target, isMistaken: sources !== undefined && sources[range.index] !== target?.key };
  });
}

/** Links in the order of their sensors, and each link's ranges rising. */
export function byLink(detections: readonly Detection[], nodes: readonly Node[]): Detection[][] {
  const places = new Map(nodes.map(({ key }, place) => [key, place]));
  const rankOf = ({ range: { receiver, transmitter = receiver } }: Detection) =>
    (places.get(transmitter.key) ?? 0) * nodes.length + (places.get(receiver.key) ?? 0);
  return [...group(detections, rankOf)]
    .sort(([a], [b]) => a - b)
    .map(([, members]) => sort(members, ({ range }) => range.measuredMetres));
}
