// Where a network of passive radars can hear aircraft.
import type { AnyNetwork } from '../../api/schemas/track-request.ts';
import { type Geodetic, SEMI_MAJOR_METRES } from '../../model/wgs84.ts';
import { metresBetween } from './places.ts';

const CEILING_METRES = 14e3;
const DEGREES_PER_METRE = 180 / Math.PI / SEMI_MAJOR_METRES;

type Region = NonNullable<AnyNetwork['region']>;

/** A link hears what is inside an ellipse. */
interface Reach {
  readonly foci: readonly [Geodetic, Geodetic];
  readonly excessMetres: number;
}

const wrap = (degrees: number) => degrees - 360 * Math.round(degrees / 360);

/** A box about every link's ellipse. A side that is stated is kept. */
export function regionAround(reaches: readonly Reach[], stated: Region | undefined): Region {
  const meridian = reaches[0].foci[0].lon;
  const circles = reaches.map(({ foci: [a, b], excessMetres }) => {
    const lat = (a.lat + b.lat) / 2;
    const radius = ((metresBetween(a, b) + excessMetres) / 2) * DEGREES_PER_METRE;
    const east = wrap(a.lon - meridian) + wrap(b.lon - a.lon) / 2;
    return { lat, radius, east, width: radius / Math.cos((lat * Math.PI) / 180) };
  });
  const south = Math.min(...circles.map(({ lat, radius }) => lat - radius));
  const north = Math.max(...circles.map(({ lat, radius }) => lat + radius));
  const west = Math.min(...circles.map(({ east, width }) => east - width));
  const east = Math.max(...circles.map(({ east, width }) => east + width));
  const isRound = east - west >= 360 || north >= 90 || south <= -90;
  const floor = Math.min(0, ...reaches.map(({ foci }) => foci[0].alt));
  const around = {
    min: { lat: Math.max(south, -90), lon: isRound ? null : wrap(meridian + west), alt: floor },
    max: { lat: Math.min(north, 90), lon: isRound ? null : wrap(meridian + east), alt: CEILING_METRES },
  };
  const side = (name: 'min' | 'max') => {
    const corner = stated?.[name];
    return Array.isArray(corner) ? corner : { ...around[name], ...corner };
  };
  return { min: side('min'), max: side('max') };
}
