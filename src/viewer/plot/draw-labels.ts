// Names beside their ellipses, each where it covers nothing. One with no room is left out.
import { type Belief, ELLIPSE_SIGMAS } from '../display/geometry.ts';
import { beliefsOf, type Node } from '../display/nodes.ts';
import { percent, shortened, signed, STATUS_NAMES } from '../display/words.ts';
import type { View } from './camera.ts';
import { type Ink, lookOf, markOf } from './marks.ts';
import { FONT_FAMILY, type Pen } from './pen.ts';
import { type Picture, shownBelief } from './picture.ts';

export const SELECTION_GAP_PIXELS = 4;
/** An outlier's badge is to the left of its target, since the name stands to the right. */
export const BADGE_PIXELS = 13;
const GAP_PIXELS = 4;
const AVOIDED_TRAIL_POINTS = 12;
const SURE_EXISTENCE = 0.95;
const FAINTEST_TEXT = 0.7;
const MAX_LABELS = 60;
export const MAX_ID_LENGTH = 22;
const HEIGHT_PIXELS = 14;
const MARK_PIXELS = 12;
/** The axes' numbers run along the left and the bottom. */
const EDGE_PIXELS = 22;
const [LEAST_REACH_PIXELS, MOST_REACH_PIXELS] = [9, 60];
/** Directions from the mark, in degrees with y upward, best first. */
const SIDES = [0, 180, 45, -45, 135, -135, 90, -90];

interface Label {
  /** The first that has room is drawn. */
  readonly texts: readonly string[];
  readonly belief: Belief;
  readonly ink: Ink;
  readonly opacity: number;
  readonly isSelected: boolean;
}

/** Given by its centre. */
interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** How far a mark and its ellipse reach toward `angleRadians`. A large ellipse has room for a name inside. */
export function reachPixels(view: View, { spread }: Belief, angleRadians: number): number {
  const [cos, sin] = [Math.cos(angleRadians), Math.sin(angleRadians)];
  const variance = cos * cos * spread[0] + 2 * cos * sin * spread[view.up] + sin * sin * spread[4 * view.up];
  const pixels = ELLIPSE_SIGMAS * Math.sqrt(Math.max(variance, 0)) * view.pixelsPerMetre;
  return Math.min(MOST_REACH_PIXELS, Math.max(LEAST_REACH_PIXELS, pixels));
}

/** What follows the name, where there is something to say. */
function notesOn(node: Node): string[] {
  const { verdict, offset, finding } = node;
  const mark = markOf(node);
  if (offset?.sigma) return [`offset ${signed(offset.mean, 10 * offset.sigma)} m`];
  if (mark === 'missed') return [mark];
  const doubt = finding && finding.existence < SURE_EXISTENCE ? [`${percent(finding.existence)} sure`] : [];
  if (mark === 'ghost') return [mark, ...doubt];
  if (!verdict || verdict.status === 'ok') return doubt;
  const { status, probability } = verdict;
  if (verdict.hasBearingOnly) return ['bearing only', ...doubt];
  return [status === 'ambiguous' ? percent(probability) : STATUS_NAMES[status].toLowerCase(), ...doubt];
}

function labelsOf(node: Node, picture: Picture): Label[] {
  const belief = shownBelief(node, picture);
  if (!belief) return [];
  const name = shortened(node.id, MAX_ID_LENGTH);
  const { ink, opacity } = lookOf(node);
  const style = { ink, opacity: Math.max(opacity, FAINTEST_TEXT), isSelected: node === picture.selected };
  return [
    { texts: [...new Set([[name, ...notesOn(node)].join(' · '), name])], belief, ...style },
    ...(node.verdict?.alternatives ?? []).map((other) => ({
      texts: [`${name} · ${percent(other.probability)}`],
      belief: other,
      ...style,
    })),
  ];
}

function overlap(a: Rectangle, b: Rectangle): boolean {
  return 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
}

/** The places that a label could take. Those across a long ellipse come first, being nearest to the mark. */
function spotsFor(view: View, { belief, isSelected }: Label, width: number): Rectangle[] {
  const gapPixels = GAP_PIXELS + (isSelected ? SELECTION_GAP_PIXELS : 0);
  // The corners of the selected node are taken.
  return SIDES.filter((degrees) => !isSelected || degrees % 90 === 0)
    .map((degrees) => (degrees * Math.PI) / 180)
    .map((angle, rank) => ({ angle, rank, pixels: reachPixels(view, belief, angle) + gapPixels }))
    .sort((a, b) => a.pixels + 1.5 * a.rank - (b.pixels + 1.5 * b.rank))
    .map(({ angle, pixels }) => ({
      x: view.x(belief.at) + Math.cos(angle) * pixels + (Math.round(Math.cos(angle)) * width) / 2,
      y: view.y(belief.at) - Math.sin(angle) * pixels - (Math.round(Math.sin(angle)) * HEIGHT_PIXELS) / 2.5,
      width,
      height: HEIGHT_PIXELS,
    }))
    .filter(
      ({ x, y }) =>
        x - width / 2 > EDGE_PIXELS &&
        x + width / 2 < view.width &&
        y > HEIGHT_PIXELS / 2 &&
        y < view.height - EDGE_PIXELS,
    );
}

/** In a crowd, only the selected target and those with something wrong are named. */
export function drawLabels(pen: Pen, picture: Picture, isCrowded: boolean): void {
  const { context, view } = pen;
  const { nodes, selected, truth, rivalTargets, layers } = picture;
  const others = nodes.filter(
    (node) => layers.labels && node !== selected && !(isCrowded && markOf(node) === 'ok'),
  );
  const labels = [...(selected ? [selected] : []), ...others]
    .filter((node) =>
      [shownBelief(node, picture), ...beliefsOf(node)].some((belief) => belief && view.shows(belief.at)),
    )
    .slice(0, MAX_LABELS)
    .flatMap((node) => labelsOf(node, picture));
  const marked = isCrowded
    ? labels.map(({ belief }) => belief.at)
    : [...[...nodes, ...rivalTargets].flatMap(beliefsOf).map(({ at }) => at), ...(truth?.values() ?? [])];
  const recent =
    isCrowded || !layers.paths
      ? []
      : [...(picture.trails?.values() ?? [])].flatMap(({ places }) => places.slice(-AVOIDED_TRAIL_POINTS));
  const badges = nodes.flatMap(({ verdict, belief }) =>
    verdict?.hasOutliers && belief ? [view.shifted(belief.at, -BADGE_PIXELS, 0)] : [],
  );
  const taken: Rectangle[] = [...marked, ...badges, ...recent.filter((at) => at !== undefined)]
    .filter((at) => view.shows(at))
    .map((at) => ({ x: view.x(at), y: view.y(at), width: MARK_PIXELS, height: MARK_PIXELS }));

  context.font = `600 12px ${FONT_FAMILY}`;
  context.textAlign = 'center';
  context.textBaseline = 'middle';
  for (const label of labels) {
    const spot = label.texts
      .flatMap((text) =>
        spotsFor(view, label, context.measureText(text).width).map((box) => ({ ...box, text })),
      )
      .find((box) => !taken.some((other) => overlap(box, other)));
    if (!spot) continue;
    taken.push(spot);
    if (isCrowded) {
      pen.use({ ink: 'paper', opacity: 0.85 });
      context.fillRect(spot.x - spot.width / 2 - 2, spot.y - spot.height / 2, spot.width + 4, spot.height);
    }
    pen.text(spot.text, spot.x, spot.y, label.ink, label.opacity);
  }
}
