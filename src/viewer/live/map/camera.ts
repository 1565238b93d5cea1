// Where the map looks. It frames the network and its traffic, until the user takes over.
import { signal } from '@preact/signals';
import { latLngBounds, type Map as LeafletMap, point } from 'leaflet';
import { boxAround, type Point } from '../../display/geometry.ts';
import type { Sky } from '../model/sky.ts';
import { sky } from '../state/store.ts';
import { viewOf } from './overlay.ts';

const PADDING_SHARE = 0.06;
/** What a network of one point is given, in the chart's metres. */
const LONE_SPAN_METRES = { earth: 40_000, plane: 10 };
/** The first tracks come one by one, and are framed for this long. */
const SETTLING_MS = 15_000;

export const shownMap = signal<LeafletMap>();

export function frame(map: LeafletMap, points: readonly Point[], loneSpanMetres: number): void {
  const box = boxAround(points);
  if (!box) return;
  const reach = box.max.every((metres, axis) => metres === box.min[axis]) ? loneSpanMetres / 2 : 0;
  const corner = ([x, y]: Point, by: number) => map.options.crs!.unproject(point(x + by, y + by));
  const padding = map.getSize().multiplyBy(PADDING_SHARE);
  map.fitBounds(latLngBounds(corner(box.min, -reach), corner(box.max, reach)), { padding, animate: false });
}

/** The tracks, or while there are none, the references. */
export function frameAll(map: LeafletMap, { ground, report, flights }: Sky): void {
  const sensors = [...report.receivers, ...report.transmitters].map(({ mean }) => ground.chart(mean));
  const traffic =
    flights.size > 0
      ? [...flights.values()].map(({ at }) => at)
      : (report.details?.references.map(({ position }) => ground.chart(position)) ?? []);
  frame(map, [...sensors, ...traffic], LONE_SPAN_METRES[ground.isEarth ? 'earth' : 'plane']);
}

/** Keeps all in sight while the page and the first tracks settle, unless the user moves the map first. */
export function frameAtFirst(map: LeafletMap): () => void {
  let untilMs = Infinity;
  let isFraming = false;
  function reframe(): void {
    const shown = sky.peek();
    if (!shown || performance.now() > untilMs) return;
    isFraming = true;
    frameAll(map, shown);
    isFraming = false;
  }
  map.on('dragstart zoomstart keydown', () => isFraming || (untilMs = -Infinity));
  map.on('resize', reframe);
  reframe();
  return sky.subscribe((shown) => {
    if (!shown?.flights.size || performance.now() > untilMs) return;
    const view = viewOf(map);
    if (untilMs === Infinity) untilMs = performance.now() + SETTLING_MS;
    else if ([...shown.flights.values()].every(({ at }) => view.shows(at))) return;
    reframe();
  });
}

/** Pans only if the point is out of sight. */
export function reveal(map: LeafletMap, at: Point): void {
  if (!viewOf(map).shows(at, -20))
    map.panTo(map.options.crs!.unproject(point(at[0], at[1])), { animate: false });
}
