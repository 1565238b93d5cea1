import { z } from 'zod';
import { localizeResultSchema } from '../schemas/result.ts';
import { networkStatusSchema, reportSchema, trackSchema } from '../schemas/track-result.ts';
import { foundTargetSchema, unlabelledResultSchema } from '../schemas/unlabelled.ts';
import { ROLES } from './solutions.ts';

const typed = <Name extends string>(name: Name) => z.literal(name).describe(`Always \`${name}\`.`);
const ring = z.array(z.array(z.number()));
const optionalNumber = (description: string) => z.number().optional().describe(description);

const geometry = z.union([
  z.object({
    type: typed('Point'),
    coordinates: z.array(z.number()).describe('Longitude, latitude, and metres above the WGS84 ellipsoid.'),
  }),
  z.object({
    type: typed('Polygon'),
    coordinates: z.array(ring).describe('One closed counter-clockwise ring of longitudes and latitudes.'),
  }),
  z.object({
    type: typed('MultiPolygon'),
    coordinates: z.array(z.array(ring)).describe('The two parts of an ellipse that the antimeridian cuts.'),
  }),
]);

const target = localizeResultSchema.shape.targets.element.shape;

const properties = z.object({
  shape: z.enum(['point', 'ellipse']).describe('A solution has a point and, unless it is exact, an ellipse.'),
  role: z.enum(ROLES).describe('What kind of node it is.'),
  id: target.id,
  rank: z.int().describe("1 for the most probable solution, then 2 and up for a target's alternatives."),
  status: target.status.optional().describe("A target's `status`."),
  probability: optionalNumber("This solution's share of a target, from 0 to 1."),
  existence: foundTargetSchema.shape.existence
    .optional()
    .describe('That an unlabelled target is there, from 0 to 1.'),
  measurements: foundTargetSchema.shape.measurements
    .optional()
    .describe("The indices of an unlabelled target's measurements."),
  sigmaEast: optionalNumber('Standard deviation, in metres.'),
  sigmaNorth: optionalNumber('Standard deviation, in metres.'),
  sigmaUp: optionalNumber('Standard deviation, in metres.'),
  semiMajor: optionalNumber("Half the ellipse's long axis, in metres."),
  semiMinor: optionalNumber('Half its short axis, in metres.'),
  orientationDeg: optionalNumber('Of the long axis, in degrees counter-clockwise from east.'),
  confidence: optionalNumber('The probability that the ellipse holds the truth: 0.95.'),
  covariance: z
    .array(z.array(z.number()))
    .optional()
    .describe('East, north and up at the point, in square metres.'),
  bias: optionalNumber("A receiver's range offset, in metres, if it has a `biasSigma`."),
  biasSigma: optionalNumber('Standard deviation of `bias`, in metres.'),
  offset: optionalNumber("What all of a target's ranges share, in metres, if its `emission` is `unknown`."),
  offsetSigma: optionalNumber('Standard deviation of `offset`, in metres.'),
  emissionTime: target.emissionTime,
  propagationSpeed: optionalNumber('On each target, if the speed is estimated; in metres a second.'),
  propagationSpeedSigma: optionalNumber('Standard deviation of `propagationSpeed`, in metres a second.'),
  meta: target.meta,
});

const feature = z.object({
  type: typed('Feature'),
  geometry: geometry.nullable().describe('Null for an underdetermined target.'),
  properties: properties.describe('The same on a point and on its ellipse, `shape` aside.'),
});

export const geoJsonResultSchema = z
  .object({
    type: typed('FeatureCollection'),
    features: z.array(feature).describe('The ellipses, then the points, which so are drawn on top.'),
    ...localizeResultSchema.omit({ targets: true, receivers: true, transmitters: true }).shape,
    summary: unlabelledResultSchema.shape.summary
      .partial({ association: true })
      .describe('How the solve went.'),
    clutter: unlabelledResultSchema.shape.clutter
      .optional()
      .describe('The unused measurements of an unlabelled request.'),
  })
  .describe('A geodetic result as RFC 7946 GeoJSON. Its other fields are kept as foreign members.');

const trackProperties = trackSchema
  .pick({ status: true, since: true, lastHeard: true, links: true, reference: true })
  .extend({
    time: reportSchema.shape.time,
    velocityEast: z.number().describe('In m/s.'),
    velocityNorth: z.number().describe('In m/s.'),
    velocityUp: z.number().describe('In m/s.'),
  })
  .partial();

const reportFeature = feature.extend({
  geometry: geometry.describe('A point, or the outline of its ellipse.'),
  properties: properties
    .omit({
      probability: true,
      measurements: true,
      offset: true,
      offsetSigma: true,
      emissionTime: true,
      propagationSpeed: true,
      propagationSpeedSigma: true,
    })
    .extend({ ...trackProperties.shape, existence: trackSchema.shape.existence.optional() })
    .describe('Only tracks have `status`, `existence`, times, velocities and `links`.'),
});

export const geoJsonReportSchema = z
  .object({
    type: typed('FeatureCollection'),
    features: z.array(reportFeature).describe("The tracks' and sensors' ellipses, then their points."),
    time: reportSchema.shape.time,
    ...networkStatusSchema.pick({ links: true, warnings: true }).shape,
  })
  .describe('A geodetic report as RFC 7946 GeoJSON.');

export type GeoJsonResult = z.infer<typeof geoJsonResultSchema>;
export type GeoJsonFeature = z.infer<typeof feature>;
