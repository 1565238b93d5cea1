// A report as the two files of the ADS-B decoder readsb that tar1090 and others read.
import { z } from 'zod';
import { ProblemError } from '../errors.ts';
import type { Geodetic, Position } from '../schemas/position.ts';
import type { NetworkStatus, Report, Track } from '../schemas/track-result.ts';

export const METRES_PER_FOOT = 0.3048;
export const METRES_PER_SECOND_PER_KNOT = 1852 / 3600;
/** The format cannot show doubt, so only tracks that are more likely than this are in it. */
const LEAST_EXISTENCE = 0.5;
const REFRESH_MS = 1000;
/** Half of the 24-bit addresses number the tracker's own ids, and the other half are hashes of any other id. */
const HALF_OF_ADDRESSES = 2 ** 23;

const aircraftSchema = z.object({
  hex: z.string().describe("Made from the track's id. The leading `~` says that it is no ICAO address."),
  type: z.literal('other').describe('Always `other`, so that it is not shown as ADS-B.'),
  flight: z
    .string()
    .describe('Its `reference`, or else its id, with `_` for all but letters, digits, spaces, `.` and `-`.'),
  lat: z.number().describe('In degrees.'),
  lon: z.number().describe('In degrees.'),
  alt_geom: z.int().describe('In feet above the WGS84 ellipsoid.'),
  gs: z.number().describe('Ground speed, in knots.'),
  track: z.number().describe('Its course, in degrees clockwise from true north.'),
  geom_rate: z.int().describe('Its climb, in feet a minute.'),
  seen: z.number().describe('Seconds since its latest detection.'),
  seen_pos: z.number().describe('Always 0: the position is the estimate for `now`.'),
});

export const aircraftFileSchema = z
  .object({
    now: z.number().describe("The report's time, in seconds."),
    messages: z.int().describe('How many scans the tracker has used.'),
    aircraft: z.array(aircraftSchema).describe(`The tracks whose \`existence\` is above ${LEAST_EXISTENCE}.`),
  })
  .describe("A channel's latest report, as readsb's aircraft.json.");

export const receiverFileSchema = z
  .object({
    version: z.string().describe("The service's name and version."),
    refresh: z.int().describe('How often to fetch aircraft.json, in milliseconds.'),
    history: z.int().describe('Always 0: there are no history files.'),
    lat: z.number().describe('Of the first receiver, to a hundredth of a degree.'),
    lon: z.number().describe('The same.'),
  })
  .describe("What tar1090 reads before it starts, as readsb's receiver.json.");

type WholeReport = Report<Position> & NetworkStatus<Position>;

export const toPlaces = (value: number, places: number) => Number(value.toFixed(places));

/** Of a velocity east and north, in m/s. */
export function toSpeedAndCourse(east: number, north: number): { gs: number; track: number } {
  return {
    gs: toPlaces(Math.hypot(east, north) / METRES_PER_SECOND_PER_KNOT, 1),
    track: toPlaces((Math.atan2(east, north) * 180) / Math.PI + (east < 0 ? 360 : 0), 2) % 360,
  };
}

/** @throws ProblemError (406) if the report is Cartesian. */
export function toAircraftFile(report: WholeReport): z.infer<typeof aircraftFileSchema> {
  const { time, tracks, links, receivers } = report;
  onEarth(receivers[0].mean);
  return {
    now: time,
    messages: links.reduce((sum, { scans }) => sum + scans, 0),
    aircraft: tracks
      .filter(({ existence }) => existence > LEAST_EXISTENCE)
      .map((one) => toAircraft(one, time)),
  };
}

/** @throws ProblemError (406) if the report is Cartesian. */
export function toReceiverFile(
  { receivers }: WholeReport,
  version: string,
): z.infer<typeof receiverFileSchema> {
  const { lat, lon } = onEarth(receivers[0].mean);
  return { version, refresh: REFRESH_MS, history: 0, lat: toPlaces(lat, 2), lon: toPlaces(lon, 2) };
}

function toAircraft(track: Track<Position>, now: number): z.infer<typeof aircraftSchema> {
  const { lat, lon, alt } = onEarth(track.mean);
  const [east, north, up] = track.velocity;
  return {
    hex: `~${addressOf(track.id).toString(16).padStart(6, '0')}`,
    type: 'other',
    // Readers expect a callsign here, and need not escape it.
    flight: (track.reference ?? track.id).replace(/[^\p{L}\p{N} .-]/gu, '_'),
    lat: toPlaces(lat, 6),
    lon: toPlaces(lon, 6),
    alt_geom: Math.round(alt / METRES_PER_FOOT),
    ...toSpeedAndCourse(east, north),
    geom_rate: Math.round((60 * up) / METRES_PER_FOOT),
    seen: toPlaces(Math.max(0, now - track.lastHeard), 1),
    seen_pos: 0,
  };
}

function addressOf(id: string): number {
  if (/^u[1-9]\d{0,14}$/.test(id)) return Number(id.slice(1)) % HALF_OF_ADDRESSES;
  // FNV-1a.
  let hash = 0x811c9dc5;
  for (let at = 0; at < id.length; at++) hash = Math.imul(hash ^ id.charCodeAt(at), 0x01000193);
  return HALF_OF_ADDRESSES + ((hash >>> 0) % HALF_OF_ADDRESSES);
}

function onEarth(position: Position): Geodetic {
  if (!Array.isArray(position)) return position;
  throw new ProblemError(
    406,
    "readsb's files need latitudes and longitudes, and this channel's positions are Cartesian.",
  );
}
