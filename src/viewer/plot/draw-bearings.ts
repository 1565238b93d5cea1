// The way to each target that has only a bearing, whose mark is mostly far out of sight.
import { arrayOf, framedBeliefsAmong } from '../display/extent.ts';
import { distanceMetres, pointOf } from '../display/geometry.ts';
import { hasBearingOnly } from '../display/nodes.ts';
import { shortened } from '../display/words.ts';
import { MAX_ID_LENGTH } from './draw-labels.ts';
import { lookOf } from './marks.ts';
import { FONT_FAMILY, type Pen } from './pen.ts';
import type { Picture } from './picture.ts';

/** More would hide the array. */
const MAX_BEARINGS = 20;
const NAME_RISE_PIXELS = 12;

export function drawBearings(pen: Pen, { nodes, selected, layers }: Picture): void {
  const { context, view } = pen;
  const targets = nodes.filter(hasBearingOnly);
  const middle = targets.length > 0 ? arrayOf(nodes)?.middle : undefined;
  if (!middle) return;
  const framed = framedBeliefsAmong(nodes);
  const sightMetres = Math.hypot(view.width, view.height) / view.pixelsPerMetre;
  context.font = `600 12px ${FONT_FAMILY}`;
  context.textAlign = 'center';
  context.textBaseline = 'middle';
  for (const node of targets.filter((one, index) => index < MAX_BEARINGS || one === selected)) {
    const at = node.belief?.at;
    if (!at) continue;
    const { ink } = lookOf(node);
    // A canvas lays out every dash, so the line starts and ends not far out of sight.
    const [lengthMetres, awayMetres] = [distanceMetres(middle, at), distanceMetres(middle, view.centre)];
    const ends = [awayMetres - sightMetres, awayMetres + sightMetres].map((metres) => {
      const share = Math.min(1, Math.max(0, metres / lengthMetres));
      return pointOf((axis) => middle[axis] + share * (at[axis] - middle[axis]));
    });
    pen.lines([ends], { ink, opacity: 0.8, widthPixels: 1.25, dash: [2, 5] });
    if (view.shows(at) || !(layers.labels || node === selected)) continue;
    const [{ at: near }] = framed(node);
    pen.text(
      `${shortened(node.id, MAX_ID_LENGTH)} · bearing only`,
      view.x(near),
      view.y(near) - NAME_RISE_PIXELS,
      ink,
    );
  }
}
