// The WGS84 ellipsoid: geodetic coordinates to earth-centred ones (ECEF) and back, and the local axes.

export const SEMI_MAJOR_METRES = 6_378_137;
const FLATTENING = 1 / 298.257223563;
const SEMI_MINOR_METRES = SEMI_MAJOR_METRES * (1 - FLATTENING);
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);
const SECOND_ECCENTRICITY_SQUARED = ECCENTRICITY_SQUARED / (1 - ECCENTRICITY_SQUARED);
const RADIANS_PER_DEGREE = Math.PI / 180;

/** Degrees, and metres above the ellipsoid. */
export interface Geodetic {
  lat: number;
  lon: number;
  alt: number;
}

/** The coordinates that change along east, north and up. */
export const GEODETIC_KEYS = ['lon', 'lat', 'alt'] as const;

export type Vector = [number, number, number];

export function toEcef({ lat, lon, alt }: Geodetic): Vector {
  const sin = Math.sin(lat * RADIANS_PER_DEGREE);
  const primeVertical = SEMI_MAJOR_METRES / Math.sqrt(1 - ECCENTRICITY_SQUARED * sin * sin);
  const fromAxis = (primeVertical + alt) * Math.cos(lat * RADIANS_PER_DEGREE);
  return [
    fromAxis * Math.cos(lon * RADIANS_PER_DEGREE),
    fromAxis * Math.sin(lon * RADIANS_PER_DEGREE),
    (primeVertical * (1 - ECCENTRICITY_SQUARED) + alt) * sin,
  ];
}

/**
 * The height of an ECEF point above the ellipsoid. Writes the unit vector up, which is its gradient.
 * Two rounds of Bowring's formula, with no trigonometry, reach rounding error from 1,000 km below the
 * surface to beyond the geostationary orbit.
 */
export function heightMetres(x: number, y: number, z: number, up: Float64Array | number[]): number {
  const fromAxis = Math.sqrt(x * x + y * y);
  let sin = z;
  let cos = fromAxis * (1 - ECCENTRICITY_SQUARED);
  for (let round = 0; round < 2; round++) {
    // From the latitude to the reduced latitude, and on to a better latitude.
    sin *= 1 - FLATTENING;
    const scale = 1 / (Math.sqrt(sin * sin + cos * cos) || 1);
    sin *= scale;
    cos *= scale;
    sin = z + SECOND_ECCENTRICITY_SQUARED * SEMI_MINOR_METRES * sin * sin * sin;
    cos = Math.max(fromAxis - ECCENTRICITY_SQUARED * SEMI_MAJOR_METRES * cos * cos * cos, 0);
  }
  const length = Math.sqrt(sin * sin + cos * cos);
  sin = length > 0 ? sin / length : 1;
  cos = length > 0 ? cos / length : 0;
  up[0] = fromAxis > 0 ? (cos * x) / fromAxis : 0;
  up[1] = fromAxis > 0 ? (cos * y) / fromAxis : 0;
  up[2] = sin;
  return fromAxis * cos + z * sin - SEMI_MAJOR_METRES * Math.sqrt(1 - ECCENTRICITY_SQUARED * sin * sin);
}

/** The longitude is in [−180, 180]. */
export function toGeodetic(x: number, y: number, z: number): Geodetic {
  const up = [NaN, NaN, NaN];
  const alt = heightMetres(x, y, z, up);
  return {
    lat: Math.atan2(up[2], Math.sqrt(up[0] * up[0] + up[1] * up[1])) / RADIANS_PER_DEGREE,
    lon: Math.atan2(y, x) / RADIANS_PER_DEGREE,
    alt,
  };
}

/** Writes the unit vectors east, north and up at a place, in ECEF, one a row. At a pole they follow its longitude. */
export function writeLocalAxes(
  { lat, lon }: Pick<Geodetic, 'lat' | 'lon'>,
  out: Float64Array | number[],
): void {
  const sinLat = Math.sin(lat * RADIANS_PER_DEGREE);
  const cosLat = Math.cos(lat * RADIANS_PER_DEGREE);
  const sinLon = Math.sin(lon * RADIANS_PER_DEGREE);
  const cosLon = Math.cos(lon * RADIANS_PER_DEGREE);
  out[0] = -sinLon;
  out[1] = cosLon;
  out[2] = 0;
  out[3] = -sinLat * cosLon;
  out[4] = -sinLat * sinLon;
  out[5] = cosLat;
  out[6] = cosLat * cosLon;
  out[7] = cosLat * sinLon;
  out[8] = sinLat;
}

/** The same as three vectors. */
export function localAxes(place: Pick<Geodetic, 'lat' | 'lon'>): [Vector, Vector, Vector] {
  const axes: number[] = [];
  writeLocalAxes(place, axes);
  const row = (at: number): Vector => [axes[at], axes[at + 1], axes[at + 2]];
  return [row(0), row(3), row(6)];
}

/** The point that lies these metres east, north and up of `origin`, in its tangent plane's axes. */
export function fromLocal(origin: Geodetic, eastMetres: number, northMetres: number, upMetres = 0): Geodetic {
  const [east, north, zenith] = localAxes(origin);
  const [x, y, z] = toEcef(origin).map(
    (value, axis) => value + eastMetres * east[axis] + northMetres * north[axis] + upMetres * zenith[axis],
  );
  return toGeodetic(x, y, z);
}

/** The inverse of `fromLocal`. */
export function toLocal(origin: Geodetic, point: Geodetic): Vector {
  const [x0, y0, z0] = toEcef(origin);
  const [x, y, z] = toEcef(point);
  return localAxes(origin).map(
    (axis) => axis[0] * (x - x0) + axis[1] * (y - y0) + axis[2] * (z - z0),
  ) as Vector;
}
