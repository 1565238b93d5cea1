// Where the map looks. It frames the network and its traffic, until the user takes over.
import { signal } from '@preact/signals';
import { latLngBounds, type Map as LeafletMap, point } from 'leaflet';
import { boxAround, type Point } from '../../display/geometry.ts';
import type { Sky } from '../model/sky.ts';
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

/** The tracks, or while there are none, the references. */
export function frameAll(map: LeafletMap, { ground, report, flights }: Sky): void {
  const sensors = [...report.receivers, ...report.transmitters].map(({ mean }) => ground.chart(mean));
  const traffic =
    flights.size > 0
      ? [...flights.values()].map(({ at }) => at)
      : (report.details?.references.map(({ position }) => ground.chart(position)) ?? []);
  frame(map, [...sensors, ...traffic], LONE_SPAN_METRES[ground.isEarth ? 'earth' : 'plane']);
}

/** Pans only if the point is out of sight. */
export function reveal(map: LeafletMap, at: Point): void {
  if (!viewOf(map).shows(at, -20))
    map.panTo(map.options.crs!.unproject(point(at[0], at[1])), { animate: false });
}
