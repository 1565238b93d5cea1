import type { Geodetic } from '../../model/wgs84.ts';
import { ProblemError } from '../errors.ts';
import { withMeta } from '../schemas/common.ts';
import type { AnyRequest } from '../schemas/request.ts';
import type { Ellipse, AnyResult } from '../schemas/result.ts';
import { outlineEllipse } from './ellipse-outline.ts';
import type { GeoJsonFeature, GeoJsonResult } from './geojson-schema.ts';
import { listSolutions, type NodeSolution } from './solutions.ts';

/** The size of an ellipse's feature as JSON, away from the poles. */
export const ELLIPSE_FEATURE_BYTES = 4000;

export function isGeodetic({ receivers }: AnyRequest): boolean {
  return !Array.isArray(receivers[0].position);
}

export function cartesianRefusal(): ProblemError {
  return new ProblemError(
    406,
    'GeoJSON holds WGS84 positions only, and these are Cartesian. Give `lat`, `lon` and `alt`, or ask for JSON.',
  );
}

/**
 * A geodetic result as an RFC 7946 feature collection: a point and an error ellipse for every solution.
 * @throws ProblemError (406) if the result is Cartesian.
 */
export function toGeoJson(result: AnyResult): GeoJsonResult {
  const { targets, receivers, transmitters, ...foreignMembers } = result;
  const { ellipses, points } = drawSolutions(
    listSolutions({ ...foreignMembers, targets, receivers, transmitters }),
  );
  return { type: 'FeatureCollection', features: [...ellipses, ...points], ...foreignMembers };
}

/** A point for each solution, and an ellipse for each that is not exact. */
export function drawSolutions(
  solutions: readonly NodeSolution[],
): Record<'ellipses' | 'points', GeoJsonFeature[]> {
  const ellipses: GeoJsonFeature[] = [];
  const points: GeoJsonFeature[] = [];
  for (const solution of solutions) {
    const { mean, ellipse } = solution;
    if (Array.isArray(mean)) throw cartesianRefusal();
    points.push({
      type: 'Feature',
      geometry: mean && { type: 'Point', coordinates: [mean.lon, mean.lat, mean.alt] },
      properties: propertiesOf('point', solution),
    });
    if (!mean || !ellipse || ellipse.semiMajor === 0) continue;
    ellipses.push({
      type: 'Feature',
      geometry: polygonOf(mean, ellipse),
      properties: propertiesOf('ellipse', solution),
    });
  }
  return { ellipses, points };
}

function polygonOf(centre: Geodetic, ellipse: Ellipse): GeoJsonFeature['geometry'] {
  const rings = outlineEllipse(centre, ellipse);
  return rings.length === 1
    ? { type: 'Polygon', coordinates: rings }
    : { type: 'MultiPolygon', coordinates: rings.map((ring) => [ring]) };
}

/** Flat, so that a GIS can style and filter by each. */
function propertiesOf(
  shape: GeoJsonFeature['properties']['shape'],
  {
    role,
    id,
    rank,
    status,
    probability,
    existence,
    measurements,
    covariance,
    ellipse,
    bias,
    offset,
    emissionTime,
    propagationSpeed: speed,
    meta,
  }: NodeSolution,
): GeoJsonFeature['properties'] {
  const [sigmaEast, sigmaNorth, sigmaUp] = covariance?.map((row, axis) => Math.sqrt(row[axis])) ?? [];
  const properties = {
    shape,
    role,
    id,
    rank,
    ...(status && { status, probability }),
    ...(measurements && { existence, measurements }),
    ...(covariance && { sigmaEast, sigmaNorth, sigmaUp, ...ellipse, covariance }),
    ...(bias && { bias: bias.mean, biasSigma: bias.sigma }),
    ...(offset && { offset: offset.mean, offsetSigma: offset.sigma }),
    ...(emissionTime !== undefined && { emissionTime }),
    ...(speed && { propagationSpeed: speed.mean, propagationSpeedSigma: speed.sigma }),
  };
  return withMeta(properties, meta);
}
