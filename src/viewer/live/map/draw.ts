// The network and its traffic, from the ground up.
import { group } from 'd3-array';
import type { Point } from '../../display/geometry.ts';
import type { Ink } from '../../plot/marks.ts';
import type { Pen, Stroke } from '../../plot/pen.ts';
import { chartEllipse } from '../model/ground.ts';
import type { Hearing } from '../model/range-curves.ts';
import { type Flight, headingRadians, type Sky } from '../model/sky.ts';
import { drawLabels } from './labels.ts';
import { DART, PLANE, REFERENCE_RADIUS_PIXELS } from './shapes.ts';

/** More tracks than this in view are drawn smaller and fainter. */
export const CROWD = 60;
const SELECTION_RADIUS_PIXELS = 16;
const LEAST_SEGMENT_PIXELS = 5;

export interface Picture {
  readonly sky: Sky;
  readonly layers: Readonly<Record<'trails' | 'ellipses' | 'labels' | 'references', boolean>>;
  readonly selected: Flight | undefined;
  readonly hearings: readonly Hearing[];
}

function drawLine(pen: Pen, points: readonly Point[], leastPixels = 0): void {
  const { context, view } = pen;
  let [lastX, lastY] = [Infinity, Infinity];
  context.beginPath();
  points.forEach((point, index) => {
    const [x, y] = [view.x(point), view.y(point)];
    if (index < points.length - 1 && Math.abs(x - lastX) + Math.abs(y - lastY) < leastPixels) return;
    context.lineTo((lastX = x), (lastY = y));
  });
  context.stroke();
}

function drawRing({ context, view }: Pen, at: Point, radiusPixels: number): void {
  if (!view.shows(at, radiusPixels)) return;
  context.beginPath();
  context.arc(view.x(at), view.y(at), radiusPixels, 0, 2 * Math.PI);
  context.stroke();
}

function drawTrail(pen: Pen, { trail, at, ink }: Flight, stroke: Omit<Stroke, 'ink'>): void {
  pen.use({ ink, ...stroke });
  drawLine(pen, [...trail.map((point) => point.at), at], LEAST_SEGMENT_PIXELS);
}

function drawHearings(pen: Pen, { at, ink }: Flight, hearings: readonly Hearing[]): void {
  pen.use({ ink, opacity: 0.55, widthPixels: 1.25 });
  for (const { curve } of hearings) if (curve) drawLine(pen, curve);
  // A canvas lays out every dash, also those far off the screen.
  const isNear = hearings.every(({ ends }) => ends.every((end) => pen.view.shows(end, 4000)));
  pen.use({ ink: 'muted', opacity: 0.7, dash: isNear ? [2, 4] : [] });
  for (const end of new Map(hearings.flatMap(({ ends }) => ends.map((one) => [one.join(), one]))).values())
    drawLine(pen, [end, at]);
}

function drawSensors(pen: Pen, { ground, report, firstReceivers }: Sky): void {
  const ellipsesOf = (sensors: Iterable<(typeof report.receivers)[number]>) =>
    [...sensors].map(({ mean, ellipse }) => chartEllipse(ground, mean, ellipse));
  pen.ellipses(ellipsesOf(firstReceivers.values()), { ink: 'receiver', opacity: 0.7, dash: [3, 4] });
  for (const [role, sensors] of [
    ['transmitter', report.transmitters],
    ['receiver', report.receivers],
  ] as const) {
    pen.ellipses(ellipsesOf(sensors), { ink: role, fillOpacity: 0.15 });
    pen.marks(
      role,
      sensors.map(({ mean }) => ground.chart(mean)),
    );
  }
}

function drawReferences(pen: Pen, { ground, report, flights }: Sky, scale: number): void {
  pen.use({ ink: 'text', opacity: 0.5 });
  for (const { position, track } of report.details?.references ?? []) {
    const at = ground.chart(position);
    drawRing(pen, at, scale * REFERENCE_RADIUS_PIXELS * (track === null ? 0.5 : 1));
    const flight = track === null ? undefined : flights.get(track);
    if (flight && pen.view.shows(at) && !isWithinRing(pen, at, flight.at)) drawLine(pen, [at, flight.at]);
  }
}

function isWithinRing({ view }: Pen, centre: Point, at: Point): boolean {
  return Math.hypot(view.x(at) - view.x(centre), view.y(at) - view.y(centre)) < REFERENCE_RADIUS_PIXELS / 2;
}

/** Solid if it is `ok`, and otherwise hollow. */
function drawCraft(pen: Pen, { at, ink, track }: Flight, shape: Path2D, scale: number): void {
  const { context, view, palette } = pen;
  const isSolid = track.status === 'ok';
  const outline: Ink = isSolid ? 'paper' : track.status === 'coasting' ? 'muted' : ink;
  context.save();
  context.translate(view.x(at), view.y(at));
  context.rotate(headingRadians(track.velocity));
  context.scale(scale, scale);
  context.strokeStyle = palette[outline];
  context.fillStyle = palette[isSolid ? ink : 'paper'];
  if (!isSolid || scale >= 1) context.stroke(shape);
  context.fill(shape);
  context.restore();
}

export function drawTraffic(pen: Pen, picture: Picture): void {
  const { sky, layers, selected, hearings } = picture;
  const { ground } = sky;
  const all = [...sky.flights.values()];
  const shown = all.filter(({ at }) => pen.view.shows(at, SELECTION_RADIUS_PIXELS));
  const isCrowd = shown.length > CROWD;
  const scale = isCrowd ? 0.75 : 1;
  pen.context.lineJoin = 'round';

  if (selected) drawHearings(pen, selected, hearings);
  if (layers.trails) {
    // A line of one pixel is several times quicker to draw than a wider one.
    const stroke = { opacity: selected || isCrowd ? 0.35 : 0.55, widthPixels: isCrowd ? 1 : 1.75 };
    for (const flight of all)
      if (shown.includes(flight) || flight.trail.some(({ at }) => pen.view.shows(at)))
        drawTrail(pen, flight, stroke);
  }
  if (selected) drawTrail(pen, selected, { widthPixels: 2.25 });
  for (const [ink, flights] of group(layers.ellipses ? all : selected ? [selected] : [], ({ ink }) => ink))
    pen.ellipses(
      flights.map(({ track }) => chartEllipse(ground, track.mean, track.ellipse)),
      { ink, opacity: 0.6, fillOpacity: 0.12 },
    );
  drawSensors(pen, sky);
  if (layers.references) drawReferences(pen, sky, scale);

  const shape = new Path2D(ground.isEarth ? PLANE : DART);
  pen.use({ ink: 'paper', widthPixels: 2.5 });
  for (const flight of shown) drawCraft(pen, flight, shape, scale);
  if (selected) {
    pen.use({ ink: selected.ink, widthPixels: 2 });
    drawRing(pen, selected.at, SELECTION_RADIUS_PIXELS);
  }
  drawLabels(pen, picture, shown, isCrowd);
}
