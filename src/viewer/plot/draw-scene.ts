// One pane, from the back to the front.
import { group } from 'd3-array';
import type { Bands } from '../display/bands.ts';
import { type Belief, errorEllipse, rmsMetres } from '../display/geometry.ts';
import { hasBearingOnly, type Node } from '../display/nodes.ts';
import { FLAT } from '../display/space.ts';
import { drawAxisNumbers, drawGrid } from './draw-axes.ts';
import { drawBearings } from './draw-bearings.ts';
import { drawGround } from './draw-ground.ts';
import { BADGE_PIXELS, drawLabels, reachPixels, SELECTION_GAP_PIXELS } from './draw-labels.ts';
import { drawPaths, drawTrails } from './draw-motion.ts';
import { drawRanges } from './draw-ranges.ts';
import { lookOf } from './marks.ts';
import type { Pen, Stroke } from './pen.ts';
import { type Picture, shownBelief } from './picture.ts';

/** Square pixels of the pane for each target in sight, below which marks shrink and names go. */
const CROWDED_AREA = 25_000;
const PACKED_AREA = 3000;
const FEW_TARGETS = 12;
/** With more in sight, as a moving platform has, receivers are specks with no name, ellipse or path. */
const MANY_RECEIVERS = 100;
const LEAST_DOUBT_PIXELS = 10;
const CORNER_PIXELS = 5;

export function drawPane(
  pen: Pen,
  picture: Picture | undefined,
  bands: Bands | undefined,
  isDark: boolean,
): void {
  const { context, view } = pen;
  const space = picture?.run.space ?? FLAT;
  const region = picture?.request?.fields.region;
  context.lineJoin = context.lineCap = 'round';
  drawGround(pen, region ? space.sidesOf(region, view.up) : [], bands, isDark);
  drawGrid(pen);
  if (!picture) return;
  const isSpeck = specksAmong(pen, picture);
  pen.use({ ink: 'receiver', opacity: 0.8 });
  pen.specks(leadingBeliefs(picture.nodes.filter(isSpeck)).map(({ at }) => at));
  drawScene(pen, picture, isSpeck);
  drawAxisNumbers(pen, space);
}

function specksAmong({ view }: Pen, { nodes, selected }: Picture): (node: Node) => boolean {
  const inSight = nodes.filter(({ role, belief }) => role === 'receiver' && belief && view.shows(belief.at));
  return (node) => inSight.length > MANY_RECEIVERS && node.role === 'receiver' && node !== selected;
}

function drawScene(pen: Pen, whole: Picture, isSpeck: (node: Node) => boolean): void {
  const picture = { ...whole, nodes: whole.nodes.filter((node) => !isSpeck(node)) };
  const { view } = pen;
  const { nodes, rivalTargets, layers, priors, trails, selected } = picture;
  const inSight = nodes.filter(
    ({ role, belief }) => role === 'target' && belief && view.shows(belief.at),
  ).length;
  const area = (view.width * view.height) / inSight;
  const isCrowded = inSight > FEW_TARGETS && area < CROWDED_AREA;
  const isPacked = isCrowded && area < PACKED_AREA;
  const fullScale = view.isNarrow ? 0.85 : 1;
  const scale = fullScale * (isPacked ? 0.4 : isCrowded ? 0.7 : 1);
  // A canvas draws a line of one pixel or less by a much quicker method.
  const widthPixels = isPacked ? 1 / devicePixelRatio : isCrowded ? 1 : 1.4;
  const ellipses = (beliefs: readonly Belief[], stroke: Stroke) =>
    pen.ellipses(
      beliefs.map((belief) => errorEllipse(belief, view.up)),
      { widthPixels, ...stroke },
    );
  const byLook = [...group(nodes, lookOf)].map(([look, members]) => ({
    ...look,
    members,
    alternatives: members.flatMap(({ verdict }) => verdict?.alternatives ?? []),
    isTarget: members[0].role === 'target',
  }));

  drawRanges(pen, whole);
  drawBearings(pen, whole);
  for (const { ink, opacity, members, alternatives, isTarget } of byLook) {
    const stated = layers.priors ? members.flatMap(({ key }) => priors?.get(key) ?? []) : [];
    ellipses(stated, { ink, opacity: 0.6, widthPixels: 1, dash: [3, 4] });
    const isFaint = isPacked && isTarget;
    const outline = { ink, opacity: opacity * (isFaint ? 0.6 : 0.85) };
    const placed = members.filter((node) => !hasBearingOnly(node));
    ellipses(leadingBeliefs(placed), { ...outline, fillOpacity: isFaint ? 0 : opacity * 0.13 });
    // Filled, one of these would tint the whole view.
    ellipses(leadingBeliefs(members.filter(hasBearingOnly)), outline);
    ellipses(alternatives, { ink: 'caution', opacity: opacity * 0.85, fillOpacity: opacity * 0.06 });
    drawClouds(pen, members);
  }
  ellipses(leadingBeliefs(rivalTargets), { ink: 'rival', opacity: 0.85 });
  if (layers.paths && trails) drawTrails(pen, trails, isPacked);
  if (layers.paths && !isPacked) drawPaths(pen, whole, isSpeck);

  const placesOf = (beliefs: readonly Belief[]) => beliefs.map(({ at }) => at);
  if (layers.truth) drawTruth(pen, picture, isPacked, isPacked ? fullScale : scale);
  pen.marks('rival', placesOf(leadingBeliefs(rivalTargets)), scale);
  for (const { alternatives, opacity } of byLook)
    pen.marks('alternative', placesOf(alternatives), scale, { ink: 'caution', opacity });
  for (const { mark, ink, opacity, members, isTarget } of byLook.toReversed()) {
    const places = members.flatMap((node) => shownBelief(node, picture) ?? []).map(({ at }) => at);
    // The few with something wrong keep their full size in any crowd.
    const isCommon = mark === 'ok' || (isTarget && members.length > FEW_TARGETS);
    pen.use({ ink, opacity });
    if (mark === 'ok' && isPacked) pen.specks(places);
    else pen.marks(mark, places, isCommon ? scale : fullScale, { ink, opacity });
  }
  const spoiled = nodes.filter((node) => node.verdict?.hasOutliers && (!isPacked || node === selected));
  const badges = placesOf(leadingBeliefs(spoiled)).map((at) => view.shifted(at, -BADGE_PIXELS, 0));
  pen.marks('outlier', badges, fullScale);
  drawSelection(pen, selected && shownBelief(selected, picture));
  drawLabels(pen, picture, isCrowded);
}

function leadingBeliefs(nodes: readonly Node[]): Belief[] {
  return nodes.map(({ belief }) => belief).filter((belief) => belief !== undefined);
}

/** Not where it would only blot the estimate: on a sensor that is all but exact, or in a packed crowd. */
function drawTruth(
  pen: Pen,
  { nodes, truth, priors, selected }: Picture,
  isPacked: boolean,
  scale: number,
): void {
  const isWorthShowing = ({ key, role, finding }: Node): boolean => {
    if (role === 'target') return finding?.match !== 'missed' && (!isPacked || key === selected?.key);
    const prior = priors?.get(key);
    return prior !== undefined && rmsMetres(prior) * pen.view.pixelsPerMetre > LEAST_DOUBT_PIXELS;
  };
  const places = nodes
    .filter(isWorthShowing)
    .map(({ key }) => truth?.get(key))
    .filter((at) => at !== undefined);
  pen.marks('truth', places, scale);
}

/** Four corners, which cannot be taken for one more ellipse. */
function drawSelection(pen: Pen, belief: Belief | undefined): void {
  const { context, view } = pen;
  if (!belief) return;
  const [x, y] = [view.x(belief.at), view.y(belief.at)];
  const [right, down] = [0, Math.PI / 2].map(
    (angle) => reachPixels(view, belief, angle) + SELECTION_GAP_PIXELS,
  );
  pen.use({ ink: 'text', opacity: 0.65, widthPixels: 1.25 });
  context.beginPath();
  for (const across of [-1, 1]) {
    for (const along of [-1, 1]) {
      context.moveTo(x + across * (right - CORNER_PIXELS), y + along * down);
      context.lineTo(x + across * right, y + along * down);
      context.lineTo(x + across * right, y + along * (down - CORNER_PIXELS));
    }
  }
  context.stroke();
}

/** A particle's area shows its weight. */
function drawClouds(pen: Pen, nodes: readonly Node[]): void {
  for (const node of nodes) {
    if (!node.cloud) continue;
    const { points, weights } = node.cloud;
    pen.use({ ink: lookOf(node).ink, opacity: 0.5 });
    points.forEach((at, index) =>
      pen.dot(at, Math.min(3, 0.7 + 0.8 * Math.sqrt(weights[index] * points.length))),
    );
  }
}
