// What a fitted plot must show.
import {
  type Belief,
  type Box,
  boxAround,
  distanceMetres,
  ELLIPSE_SIGMAS,
  type Point,
  pointOf,
} from './geometry.ts';
import { beliefsOf, hasBearingOnly, type Node } from './nodes.ts';

/** How far from the sensors' middle a bare bearing is followed, in widths of their array. */
const BEARING_WIDTHS = 1.5;

/** Of the box about the receivers. Its width is its diagonal. */
export function arrayOf(nodes: readonly Node[]): { middle: Point; widthMetres: number } | undefined {
  const box = boxAround(
    nodes.flatMap(({ role, belief }) => (role === 'receiver' && belief ? [belief.at] : [])),
  );
  return (
    box && {
      middle: pointOf((axis) => (box.min[axis] + box.max[axis]) / 2),
      widthMetres: distanceMetres(box.min, box.max),
    }
  );
}

/**
 * Gives a node's solutions where the view should look for them. A target with only a bearing may be put hundreds of
 * widths out, where the array would shrink to a dot, so it is brought in along that bearing.
 */
export function framedBeliefsAmong(nodes: readonly Node[]): (node: Node) => Belief[] {
  const array = arrayOf(nodes);
  if (!array) return beliefsOf;
  const { middle, widthMetres } = array;
  function broughtIn({ at, spread }: Belief): Belief {
    const share = Math.min(1, (BEARING_WIDTHS * widthMetres) / distanceMetres(at, middle) || 1);
    return { at: pointOf((axis) => middle[axis] + share * (at[axis] - middle[axis])), spread };
  }
  return (node) => (hasBearingOnly(node) ? beliefsOf(node).map(broughtIn) : beliefsOf(node));
}

/** An ellipse that dwarfs the scene is left to run off the edge. */
export function extentOf(
  nodes: readonly Node[],
  priors: Iterable<Belief> = [],
  truth: Iterable<Point> = [],
): Box | undefined {
  const beliefs = [...nodes.flatMap(framedBeliefsAmong(nodes)), ...priors];
  const core = boxAround([...beliefs.map(({ at }) => at), ...truth]);
  if (!core) return undefined;
  const limitMetres = Math.max(...core.max.map((metres, axis) => metres - core.min[axis])) / 4;
  const corners = beliefs.flatMap(({ at, spread }) => {
    const reach = (axis: number) => Math.min(ELLIPSE_SIGMAS * Math.sqrt(spread[4 * axis]), limitMetres);
    return [-1, 1].map((side) => pointOf((axis) => at[axis] + side * reach(axis)));
  });
  return boxAround([core.min, core.max, ...corners]);
}
