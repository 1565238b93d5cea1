// An error ellipse as RFC 7946 wants a polygon: closed, counter-clockwise, and cut at the antimeridian.
import { fromLocal, type Geodetic } from '../../model/wgs84.ts';
import type { Ellipse } from '../schemas/result.ts';

export type Corner = [lon: number, lat: number];

/** With 72 sides, a side lies within 0.1% of the curve. */
const SIDES_PER_HALF = 36;
/** A GIS draws a side straight in longitude and latitude, which near a pole is far from straight. */
const LONGEST_SIDE_DEG = 2;
const MOST_HALVINGS = 16;
/** A polygon needs some area to be valid, even where one axis is exact. */
const LEAST_AXIS_METRES = 1e-4;
const LEAST_AXIS_RATIO = 1e-6;

/** One ring, or two if the antimeridian cuts it. */
export function outlineEllipse(centre: Geodetic, ellipse: Ellipse): Corner[][] {
  const corners = trace(centre, ellipse);
  // Longitudes run on past ±180, so that no side jumps.
  const path: Corner[] = [corners[0]];
  for (const [lon, lat] of [...corners.slice(1), corners[0]]) {
    const [last] = path[path.length - 1];
    path.push([lon + 360 * Math.round((last - lon) / 360), lat]);
  }
  const turns = Math.round((path[path.length - 1][0] - path[0][0]) / 360);
  const pieces = turns === 0 ? [0, -360, 360].map((by) => shift(path, by)) : [capOver(path, turns)];
  return pieces
    .map((piece) => clip(clip(piece, 1), -1))
    .filter((ring) => ring.some(([lon]) => Math.abs(lon) < 180))
    .map(close);
}

/** The corners, counter-clockwise. The two halves mirror each other, so a thin ellipse never crosses itself. */
function trace(centre: Geodetic, { semiMajor, semiMinor, orientationDeg }: Ellipse): Corner[] {
  const majorMetres = Math.max(semiMajor, LEAST_AXIS_METRES);
  const minorMetres = Math.max(semiMinor, LEAST_AXIS_METRES, LEAST_AXIS_RATIO * semiMajor);
  const cos = Math.cos((orientationDeg * Math.PI) / 180);
  const sin = Math.sin((orientationDeg * Math.PI) / 180);
  const pairAt = (angle: number): Corner[] =>
    [1, -1].map((side) => {
      const along = majorMetres * Math.cos(angle);
      const across = side * minorMetres * Math.sin(angle);
      const { lon, lat } = fromLocal(centre, along * cos - across * sin, along * sin + across * cos);
      return [lon, lat];
    });

  const pairs = [pairAt(0)];
  const advance = (from: number, to: number, halvings: number): void => {
    const next = pairAt(to);
    const isShort = pairs[pairs.length - 1].every(([lon], side) => {
      const stepDeg = Math.abs(next[side][0] - lon);
      return Math.min(stepDeg, 360 - stepDeg) <= LONGEST_SIDE_DEG;
    });
    if (isShort || halvings === MOST_HALVINGS) return void pairs.push(next);
    advance(from, (from + to) / 2, halvings + 1);
    advance((from + to) / 2, to, halvings + 1);
  };
  const step = Math.PI / SIDES_PER_HALF;
  for (let side = 0; side < SIDES_PER_HALF; side++) advance(side * step, (side + 1) * step, 0);
  const back = pairs.slice(1, -1).reverse();
  return [...pairs.map(([left]) => left), ...back.map(([, right]) => right)];
}

const shift = (path: Corner[], byDeg: number): Corner[] => path.map(([lon, lat]) => [lon + byDeg, lat]);

/** The area between a pole and a path right round it: eastward round the north pole, westward round the south. */
function capOver(path: Corner[], turns: number): Corner[] {
  const laps = [-360 * turns, 0, 360 * turns].flatMap((by) => shift(path.slice(1), by));
  return [...laps, [laps[laps.length - 1][0], 90 * turns], [laps[0][0], 90 * turns]];
}

/** The part of a ring that is not beyond longitude 180 × side. */
function clip(ring: Corner[], side: 1 | -1): Corner[] {
  const edge = 180 * side;
  return ring.flatMap(([lon, lat], index) => {
    const [lastLon, lastLat] = ring[(index || ring.length) - 1];
    const kept: Corner[] = side * lon <= 180 ? [[lon, lat]] : [];
    if ((lastLon - edge) * (lon - edge) >= 0) return kept;
    return [[edge, lastLat + ((lat - lastLat) * (edge - lastLon)) / (lon - lastLon)], ...kept];
  });
}

function close(ring: Corner[]): Corner[] {
  const distinct = ring.filter(([lon, lat], index) => {
    const [nextLon, nextLat] = ring[(index + 1) % ring.length];
    return lon !== nextLon || lat !== nextLat;
  });
  return [...distinct, distinct[0]];
}
