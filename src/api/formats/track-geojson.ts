// Tracks as RFC 7946 GeoJSON.
import type { Position } from '../schemas/position.ts';
import type { NetworkStatus, Report, Track, TrackResult } from '../schemas/track-result.ts';
import type { GeoJsonFeature } from './geojson-schema.ts';
import { cartesianRefusal, drawSolutions } from './geojson.ts';
import { listSolutions } from './solutions.ts';
import { followTracks, type TrackHistory } from './track-histories.ts';

type Vertex = [lon: number, lat: number, alt: number];

/** What a track's features have beside those of any solution. All are as of its latest report, at `time`. */
interface TrackProperties extends Pick<
  Track,
  'status' | 'existence' | 'since' | 'lastHeard' | 'links' | 'reference'
> {
  time: number;
  velocityEast: number;
  velocityNorth: number;
  velocityUp: number;
}

export interface TrajectoryFeature {
  type: 'Feature';
  /** In several parts if it crosses the antimeridian. */
  geometry:
    { type: 'LineString'; coordinates: Vertex[] } | { type: 'MultiLineString'; coordinates: Vertex[][] };
  /** `times` has one entry for each vertex, in seconds. */
  properties: TrackProperties & { shape: 'trajectory'; role: 'target'; id: string; times: number[] };
}

export interface TrackFeature extends Omit<GeoJsonFeature, 'properties'> {
  properties: Omit<GeoJsonFeature['properties'], 'status'> & TrackProperties;
}

export interface TrackGeoJson extends Omit<TrackResult, 'reports' | 'receivers' | 'transmitters'> {
  type: 'FeatureCollection';
  /** The ellipses, the trajectories, then the points, which so are drawn on top. */
  features: (GeoJsonFeature | TrackFeature | TrajectoryFeature)[];
}

/**
 * A geodetic result as a feature collection: each track's trajectory, latest position and ellipse, and the sensors.
 * @throws ProblemError (406) if the result is Cartesian.
 */
export function tracksToGeoJson(result: TrackResult<Position>): TrackGeoJson {
  const { reports, receivers, transmitters, ...foreignMembers } = result;
  const features = drawFeatures(reports, { receivers, transmitters });
  return { type: 'FeatureCollection', features, ...foreignMembers } as TrackGeoJson;
}

/** The same for one report of a live tracker, which has no trajectories. */
export function reportToGeoJson(report: Report<Position> & NetworkStatus<Position>) {
  const { time, links, warnings } = report;
  return { type: 'FeatureCollection', features: drawFeatures([report], report), time, links, warnings };
}

function drawFeatures(
  reports: Report<Position>[],
  { receivers, transmitters }: Pick<NetworkStatus<Position>, 'receivers' | 'transmitters'>,
): TrackGeoJson['features'] {
  const sensors = drawSolutions(listSolutions({ targets: [], receivers, transmitters }));
  const tracks = followTracks(reports).map(drawTrack);
  return [
    ...tracks.flatMap(({ ellipses }) => ellipses),
    ...sensors.ellipses,
    ...tracks.flatMap(({ trajectories }) => trajectories),
    ...tracks.flatMap(({ points }) => points),
    ...sensors.points,
  ];
}

function drawTrack(history: TrackHistory) {
  const { id, mean, covariance, ellipse, velocity, status, existence, since, lastHeard, links, reference } =
    history.latest;
  const [velocityEast, velocityNorth, velocityUp] = velocity;
  const own: TrackProperties = {
    time: history.times[history.times.length - 1],
    ...{ status, existence, velocityEast, velocityNorth, velocityUp, since, lastHeard, links },
    ...(reference !== undefined && { reference }),
  };
  const { ellipses, points } = drawSolutions([{ role: 'target', id, rank: 1, mean, covariance, ellipse }]);
  const mark = (feature: GeoJsonFeature): TrackFeature => ({
    ...feature,
    properties: { ...feature.properties, ...own },
  });
  const { parts, times } = traceTrajectory(history);
  const trajectory: TrajectoryFeature = {
    type: 'Feature',
    geometry:
      parts.length === 1
        ? { type: 'LineString', coordinates: parts[0] }
        : { type: 'MultiLineString', coordinates: parts },
    properties: { shape: 'trajectory', role: 'target', id, ...own, times },
  };
  // A line needs two positions.
  return {
    ellipses: ellipses.map(mark),
    trajectories: times.length > 1 ? [trajectory] : [],
    points: points.map(mark),
  };
}

/** A step across the antimeridian ends one part there and begins the next. */
function traceTrajectory(history: TrackHistory): { parts: Vertex[][]; times: number[] } {
  const parts: Vertex[][] = [[]];
  const times: number[] = [];
  for (const [index, mean] of history.means.entries()) {
    if (Array.isArray(mean)) throw cartesianRefusal();
    const [part, time] = [parts[parts.length - 1], history.times[index]];
    const { lon, lat, alt } = mean;
    const last = part.at(-1);
    if (last && Math.abs(lon - last[0]) > 180) {
      const edge = 180 * Math.sign(last[0]);
      const share = (edge - last[0]) / (lon + 2 * edge - last[0]) || 0;
      const between = (from: number, to: number) => from + share * (to - from);
      const [edgeLat, edgeAlt] = [between(last[1], lat), between(last[2], alt)];
      const edgeTime = between(history.times[index - 1], time);
      part.push([edge, edgeLat, edgeAlt]);
      parts.push([[-edge, edgeLat, edgeAlt]]);
      times.push(edgeTime, edgeTime);
    }
    parts[parts.length - 1].push([lon, lat, alt]);
    times.push(time);
  }
  return { parts, times };
}
