// Where a position lies on the chart: Web Mercator for a geodetic network, and its own x and y for a Cartesian one.
import type { Geodetic, Position } from '../../../api/schemas/position.ts';
import type { Track } from '../../../api/schemas/track-result.ts';
import { fromLocal, SEMI_MAJOR_METRES, toLocal } from '../../../model/wgs84.ts';
import { type Ellipse, type Point, pointOf } from '../../display/geometry.ts';

export const RADIANS_PER_DEGREE = Math.PI / 180;
/** Where Web Mercator's square ends. */
const MOST_LATITUDE = 85.0511;

export interface Ground {
  readonly isEarth: boolean;
  /** On the chart, in its metres. */
  chart(position: Position): Point;
  /** The chart's metres to one true metre there. */
  stretch(position: Position): number;
  /** East, north and up from `origin`, in true metres. */
  offset(origin: Position, position: Position): Point;
  moved(origin: Position, eastMetres: number, northMetres: number): Position;
}

export const PLANE: Ground = {
  isEarth: false,
  chart: ([x, y]: number[]) => [x, y, 0],
  stretch: () => 1,
  offset: (origin: number[], position: number[]) =>
    pointOf((axis) => (position[axis] ?? 0) - (origin[axis] ?? 0)),
  moved: ([x, y, ...height]: number[], east, north) => [x + east, y + north, ...height],
};

const onChart = (lat: number) => Math.max(-MOST_LATITUDE, Math.min(MOST_LATITUDE, lat)) * RADIANS_PER_DEGREE;

export function mercator(lon: number, lat: number): Point {
  return [
    SEMI_MAJOR_METRES * lon * RADIANS_PER_DEGREE,
    SEMI_MAJOR_METRES * Math.asinh(Math.tan(onChart(lat))),
    0,
  ];
}

export function degreesAt(x: number, y: number): Pick<Geodetic, 'lat' | 'lon'> {
  const lat = Math.atan(Math.sinh(y / SEMI_MAJOR_METRES)) / RADIANS_PER_DEGREE;
  return { lat, lon: x / SEMI_MAJOR_METRES / RADIANS_PER_DEGREE };
}

/** The same meridian, numbered within 180° of `nearLon`. */
export function unwrapped(lon: number, nearLon: number): number {
  return lon - 360 * Math.round((lon - nearLon) / 360);
}

/** Longitudes are numbered about `home`, so that a network on the date line stays in one piece. */
export function groundOf(home: Position): Ground {
  if (Array.isArray(home)) return PLANE;
  return {
    isEarth: true,
    chart: ({ lat, lon }: Geodetic) => mercator(unwrapped(lon, home.lon), lat),
    stretch: ({ lat }: Geodetic) => 1 / Math.cos(onChart(lat)),
    offset: (origin: Geodetic, position: Geodetic) => toLocal(origin, position),
    moved: (origin: Geodetic, east, north) => fromLocal(origin, east, north),
  };
}

/** None in a flat network. */
export function heightOf(position: Position): number | undefined {
  return Array.isArray(position) ? position.at(2) : position.alt;
}

/** Mercator keeps angles, so a small ellipse only grows. */
export function chartEllipse(ground: Ground, mean: Position, ellipse: Track['ellipse']): Ellipse {
  const stretch = ground.stretch(mean);
  return {
    at: ground.chart(mean),
    majorMetres: stretch * ellipse.semiMajor,
    minorMetres: stretch * ellipse.semiMinor,
    angleRadians: ellipse.orientationDeg * RADIANS_PER_DEGREE,
  };
}
