// What is on show: the latest report, and what is remembered of those before it.
import type { Position } from '../../../api/schemas/position.ts';
import type { NetworkStatus, Report, Track } from '../../../api/schemas/track-result.ts';
import type { Point } from '../../display/geometry.ts';
import type { Ink } from '../../plot/marks.ts';
import { type Ground, groundOf } from './ground.ts';
import { followLinks, type Link } from './links.ts';

export const TRAIL_SECONDS = 120;
/** A trail gains a point no more often than this, however often reports come. */
const TRAIL_STEP_SECONDS = 2;
/** A network that appears this far from the last one gets a chart of its own. */
const ELSEWHERE_METRES = 100_000;
const HUES: readonly Ink[] = ['target', 'hue-2', 'hue-3', 'hue-4', 'hue-5', 'hue-6'];

export type LiveReport = Report<Position> & NetworkStatus<Position>;
export type Sensor = LiveReport['receivers'][number];
export type Reference = NonNullable<LiveReport['details']>['references'][number];

export interface Flight {
  readonly track: Track<Position>;
  /** Its callsign, or else its id. */
  readonly name: string;
  readonly ink: Ink;
  readonly at: Point;
  readonly trail: readonly { readonly time: number; readonly at: Point }[];
  readonly reference: Reference | undefined;
}

export interface Sky {
  readonly report: LiveReport;
  readonly ground: Ground;
  /** By the track's id. */
  readonly flights: ReadonlyMap<string, Flight>;
  readonly links: readonly Link[];
  /** Each receiver as it was first seen, by its id. */
  readonly firstReceivers: ReadonlyMap<string, Sensor>;
}

/** The same for one id on every screen, and different for `u1`, `u2` and so on. */
export function inkOf(trackId: string): Ink {
  let hash = 0;
  for (let index = 0; index < trackId.length; index++)
    hash = (31 * hash + trackId.charCodeAt(index)) % 65_521;
  return HUES[hash % HUES.length];
}

function isSameGround({ ground, report }: Sky, home: Position): boolean {
  const earlierHome = report.receivers[0].mean;
  if (Array.isArray(home) !== Array.isArray(earlierHome)) return false;
  return Math.hypot(...ground.offset(earlierHome, home)) < ELSEWHERE_METRES;
}

export function nextSky(last: Sky | undefined, report: LiveReport): Sky {
  const home = report.receivers[0].mean;
  const here = last && isSameGround(last, home) ? last : undefined;
  const ground = here?.ground ?? groundOf(home);
  // A feed that resumes from a state repeats a few times; a replay that begins again leaves nothing behind.
  const earlier = here && here.report.time - report.time < TRAIL_SECONDS ? here : undefined;
  const references = new Map(report.details?.references.map((reference) => [reference.id, reference]));

  const flightOf = (track: Track<Position>): Flight => {
    const at = ground.chart(track.mean);
    const before = earlier?.flights.get(track.id);
    const from = Math.max(track.since, report.time - TRAIL_SECONDS);
    const trail = before?.trail.filter(({ time }) => time >= from && time < report.time) ?? [];
    if (report.time - (trail.at(-1)?.time ?? -Infinity) >= TRAIL_STEP_SECONDS)
      trail.push({ time: report.time, at });
    const reference = track.reference === undefined ? undefined : references.get(track.reference);
    const name = track.reference ?? track.id;
    return { track, name, ink: inkOf(track.id), at, trail, reference };
  };
  return {
    report,
    ground,
    flights: new Map(report.tracks.map((track) => [track.id, flightOf(track)])),
    links: followLinks(earlier?.links ?? [], report),
    firstReceivers: new Map(
      report.receivers.map((one) => [one.id, earlier?.firstReceivers.get(one.id) ?? one]),
    ),
  };
}

export function speedOf({ velocity: [east, north] }: Track<Position>): number {
  return Math.hypot(east, north);
}

/** Clockwise from north, or from +y. */
export function headingRadians([east, north]: readonly number[]): number {
  return (Math.atan2(east, north) + 2 * Math.PI) % (2 * Math.PI);
}
