// Where nodes have been: over the iterations of one solve, and over the results of a channel.
import type { Point } from '../display/geometry.ts';
import type { Node } from '../display/nodes.ts';
import { TRAIL_LENGTH, type Trails } from '../display/trails.ts';
import { lookOf } from './marks.ts';
import type { Pen } from './pen.ts';
import type { Picture } from './picture.ts';

/** A step shorter than this cannot be seen, and a crowd has very many. */
const LEAST_STEP_PIXELS = 2;
const DOTTED_STEP_PIXELS = 5;
const FADE_STEPS = 8;

export function drawPaths(
  pen: Pen,
  { run, iteration, nodes }: Picture,
  isLeftOut: (node: Node) => boolean,
): void {
  const { context, view } = pen;
  const past = run.snapshots.slice(0, run.indexAt(iteration) + 1);
  const pixelsBetween = (a: Point, b: Point) =>
    Math.abs(view.x(a) - view.x(b)) + Math.abs(view.y(a) - view.y(b));
  nodes.forEach((node, place) => {
    if (!node.belief || isLeftOut(node) || !view.shows(node.belief.at, view.width)) return;
    const path = [node.belief.at];
    for (let index = past.length - 1; index >= 0; index--) {
      const at = past[index].nodes[place].belief?.at;
      if (at && pixelsBetween(at, path[path.length - 1]) >= LEAST_STEP_PIXELS) path.push(at);
    }
    if (path.length < 2) return;
    const { ink, opacity } = lookOf(node);
    pen.use({ ink, opacity: 0.75 * opacity, widthPixels: 1.25 });
    context.beginPath();
    for (const at of path) context.lineTo(view.x(at), view.y(at));
    context.stroke();
    for (let index = 1; index < path.length; index++)
      if (pixelsBetween(path[index], path[index - 1]) >= DOTTED_STEP_PIXELS) pen.dot(path[index], 1.8);
  });
}

/** Older stretches are fainter. Each trail is drawn in a few stretches, not in one for every step. */
export function drawTrails(pen: Pen, trails: Trails, isPacked: boolean): void {
  const { context, view } = pen;
  const stretch = TRAIL_LENGTH / FADE_STEPS;
  context.lineCap = 'butt';
  // A crowd's trails would cover the ground, so they end after one stretch.
  for (let age = 0; age < (isPacked ? 1 : FADE_STEPS); age++) {
    const widthPixels = isPacked ? 1 / devicePixelRatio : 2;
    pen.use({ ink: 'target', opacity: 0.7 * (1 - age / FADE_STEPS), widthPixels });
    for (const { places, isOneTarget } of trails.values()) {
      const end = places.length - age * stretch;
      if (!isOneTarget) {
        pen.specks(
          places.slice(Math.max(0, end - stretch), Math.max(0, end)).filter((at) => at !== undefined),
        );
        continue;
      }
      let isDown = false;
      context.beginPath();
      for (let index = Math.max(0, end - stretch - 1); index < end; index++) {
        const at = places[index];
        if (at) context[isDown ? 'lineTo' : 'moveTo'](view.x(at), view.y(at));
        isDown = at !== undefined;
      }
      context.stroke();
    }
  }
  context.lineCap = 'round';
}
