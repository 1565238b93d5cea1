// Where the map looks. It frames the network and its traffic, until the user takes over.
import { signal } from '@preact/signals';
import { latLngBounds, type Map as LeafletMap, point } from 'leaflet';
import { type Box, boxAround, type Point } from '../../display/geometry.ts';
import type { Sky } from '../model/sky.ts';
import { sky } from '../state/store.ts';
import { viewOf } from './overlay.ts';

const PADDING_SHARE = 0.06;
/** What a network of one point is given, in the chart's metres. */
const LONE_SPAN_METRES = { earth: 40_000, plane: 10 };

export const shownMap = signal<LeafletMap>();

export function frame(map: LeafletMap, points: readonly Point[], loneSpanMetres: number): void {
  const box = boxAround(points);
  if (!box) return;
  const reach = box.max.every((metres, axis) => metres === box.min[axis]) ? loneSpanMetres / 2 : 0;
  const corner = ([x, y]: Point, by: number) => map.options.crs!.unproject(point(x + by, y + by));
  const padding = map.getSize().multiplyBy(PADDING_SHARE);
  map.fitBounds(latLngBounds(corner(box.min, -reach), corner(box.max, reach)), { padding, animate: false });
}

/** The sensors and the tracks, or while there are no tracks, the references. */
function pointsOf({ ground, report, flights }: Sky): Point[] {
  const sensors = [...report.receivers, ...report.transmitters].map(({ mean }) => ground.chart(mean));
  const traffic =
    flights.size > 0
      ? [...flights.values()].map(({ at }) => at)
      : (report.details?.references.map(({ position }) => ground.chart(position)) ?? []);
  return [...sensors, ...traffic];
}

export function frameAll(map: LeafletMap, shown: Sky, also: readonly Point[] = []): void {
  frame(map, [...pointsOf(shown), ...also], LONE_SPAN_METRES[shown.ground.isEarth ? 'earth' : 'plane']);
}

/** Widens the view to every place where a track has been, so that it soon holds still. It ends when the user moves it. */
export function keepFramed(map: LeafletMap): () => void {
  let reached: Box | undefined;
  let isTakenOver = false;
  let isFraming = false;
  function reframe(): void {
    const shown = sky.peek();
    if (!shown || isTakenOver) return;
    isFraming = true;
    frameAll(map, shown, reached && [reached.min, reached.max]);
    isFraming = false;
  }
  map.on('dragstart zoomstart keydown', () => (isTakenOver ||= !isFraming));
  map.on('resize', reframe);
  reframe();
  return sky.subscribe((shown) => {
    if (!shown?.flights.size || isTakenOver) return;
    const places = [...shown.flights.values()].map(({ at }) => at);
    const view = viewOf(map);
    const isFramed = reached && places.every((at) => view.shows(at));
    reached = boxAround(reached ? [...places, reached.min, reached.max] : places);
    if (!isFramed) reframe();
  });
}

/** Pans only if the point is out of sight. */
export function reveal(map: LeafletMap, at: Point): void {
  if (!viewOf(map).shows(at, -20))
    map.panTo(map.options.crs!.unproject(point(at[0], at[1])), { animate: false });
}
