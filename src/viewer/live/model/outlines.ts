// Natural Earth's coasts and borders, as runs of points on the chart.
import { feature, mesh } from 'topojson-client';
import type { GeometryCollection, Topology } from 'topojson-specification';
import type { Box } from '../../display/geometry.ts';
import { mercator, unwrapped } from './ground.ts';

export type Atlas = Topology<{ land: GeometryCollection; countries: GeometryCollection }>;

export interface Outline extends Box {
  /** x, y, x, y and so on. */
  readonly points: Float64Array;
}

export interface Outlines {
  readonly coasts: readonly Outline[];
  readonly borders: readonly Outline[];
}

/** The atlas lets a line leap from 180° to −180°. Here it runs on past the chart's edge. */
export function outlineOf(degrees: readonly number[][], isRing: boolean): Outline {
  let lastLon = degrees[0][0];
  const run = degrees.map(([lon, lat]) => mercator((lastLon = unwrapped(lon, lastLon)), lat));
  // Antarctica goes round the pole, and is closed by way of it.
  if (isRing && Math.abs(lastLon - degrees[0][0]) > 180)
    run.push(mercator(lastLon, -90), mercator(degrees[0][0], -90));
  const points = new Float64Array(2 * run.length);
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  run.forEach(([x, y], index) => {
    points[2 * index] = x;
    points[2 * index + 1] = y;
    west = Math.min(west, x);
    east = Math.max(east, x);
    south = Math.min(south, y);
    north = Math.max(north, y);
  });
  return { points, min: [west, south, 0], max: [east, north, 0] };
}

export function outlinesOf(atlas: Atlas): Outlines {
  const rings = feature(atlas, atlas.objects.land).features.flatMap(({ geometry }) =>
    geometry.type === 'MultiPolygon' ? geometry.coordinates.flat() : [],
  );
  const borders = mesh(atlas, atlas.objects.countries, (one, other) => one !== other).coordinates;
  return {
    coasts: rings.map((ring) => outlineOf(ring, true)),
    borders: borders.map((line) => outlineOf(line, false)),
  };
}
