// What the OpenAPI and AsyncAPI documents share, and the schemas that have a name of their own.
import { z } from 'zod';
import { geoJsonReportSchema, geoJsonResultSchema } from '../../api/formats/geojson-schema.ts';
import { aircraftFileSchema, receiverFileSchema } from '../../api/formats/readsb.ts';
import { boundRequestSchema, boundResultSchema } from '../../api/schemas/bound.ts';
import { boundMapRequestSchema, boundMapResultSchema } from '../../api/schemas/bound-map.ts';
import { simulateRequestSchema, simulationSchema } from '../../api/schemas/simulate.ts';
import { calibrationSchema } from '../../api/schemas/calibration.ts';
import { lenient } from '../../api/schemas/lenient.ts';
import { problemSchema } from '../../api/schemas/problem.ts';
import {
  batchRequestSchema,
  localizeRequestSchema,
  measurementSchema,
  targetSchema,
} from '../../api/schemas/request.ts';
import { batchResultSchema, localizeResultSchema } from '../../api/schemas/result.ts';
import { reportFrameSchema } from '../../api/schemas/track-frames.ts';
import { referenceSchema, scanSchema, trackRequestSchema } from '../../api/schemas/track-request.ts';
import {
  linkResultSchema,
  reportSchema,
  trackResultSchema,
  trackSchema,
} from '../../api/schemas/track-result.ts';
import { trackerStateSchema } from '../../api/schemas/tracker-state.ts';
import {
  foundTargetSchema,
  unlabelledRequestSchema,
  unlabelledResultSchema,
} from '../../api/schemas/unlabelled.ts';
import { VERSION } from '../../runtime/version.ts';
import { EXAMPLES } from './examples.ts';

export const INFO = { title: 'echofix', version: VERSION, license: { name: 'MIT' } };

const request = localizeRequestSchema.shape;
const result = localizeResultSchema.shape;

/** What clients send, each with its example if it is a route's body. */
const INPUTS: Record<string, readonly [schema: z.ZodType, example?: object]> = {
  LocalizeRequestInput: [localizeRequestSchema, EXAMPLES.localize],
  UnlabelledRequestInput: [unlabelledRequestSchema, EXAMPLES.unlabelled],
  BatchRequest: [batchRequestSchema, EXAMPLES.batch],
  TrackRequest: [trackRequestSchema, EXAMPLES.track],
  BoundRequest: [boundRequestSchema, EXAMPLES.bound],
  BoundMapRequest: [boundMapRequestSchema, EXAMPLES.boundMap],
  SimulateRequest: [simulateRequestSchema, EXAMPLES.simulate],
  Sensor: [request.receivers.element],
  Transmitter: [request.transmitters.unwrap().element],
  Target: [targetSchema],
  Measurement: [measurementSchema],
  Detection: [unlabelledRequestSchema.shape.measurements.element],
  Scan: [scanSchema],
  Reference: [referenceSchema],
  CalibrationInput: [calibrationSchema],
};

/** What the service sends. The two requests are in the form that /simulate draws, with no nulls. */
const OUTPUTS: Record<string, z.ZodType> = {
  LocalizeResult: localizeResultSchema,
  UnlabelledResult: unlabelledResultSchema,
  GeoJsonResult: geoJsonResultSchema,
  BatchResult: batchResultSchema,
  TrackResult: trackResultSchema,
  LatestReport: reportFrameSchema,
  GeoJsonReport: geoJsonReportSchema,
  AircraftFile: aircraftFileSchema,
  ReceiverFile: receiverFileSchema,
  BoundResult: boundResultSchema,
  BoundMapResult: boundMapResultSchema,
  Simulation: simulationSchema,
  LocalizeRequest: localizeRequestSchema,
  UnlabelledRequest: unlabelledRequestSchema,
  TargetResult: result.targets.element,
  FoundTarget: foundTargetSchema,
  SensorResult: result.receivers.element,
  Warning: result.warnings.element,
  Residual: result.residuals.unwrap().element,
  Report: reportSchema,
  Track: trackSchema,
  LinkResult: linkResultSchema,
  TrackerState: trackerStateSchema,
  Calibration: calibrationSchema,
  Problem: problemSchema,
};

const referTo = (name: string) => `#/components/schemas/${name}`;

export function namedOutputs() {
  const registry = z.registry<z.GlobalMeta>();
  for (const [id, schema] of Object.entries(OUTPUTS)) registry.add(schema, { ...schema.meta(), id });
  return registry;
}

/** A route's body, by its name. */
export function referToBody(body: unknown): { $ref: string } {
  const name = Object.keys(INPUTS).find((key) => INPUTS[key][0] === body && INPUTS[key][1]);
  if (!name) throw new Error('Every body needs a name and an example in INPUTS.');
  return { $ref: referTo(name) };
}

export function componentSchemas(): Record<string, object> {
  const inputs = z.registry<z.GlobalMeta>();
  for (const [id, [schema, example]] of Object.entries(INPUTS))
    inputs.add(lenient(schema), { id, ...(example && { examples: [example] }) });
  const convert = (registry: typeof inputs, io: 'input' | 'output') =>
    Object.entries(
      z.toJSONSchema(registry, { io, metadata: registry, uri: referTo, override: completeSchema }).schemas,
    );
  const schemas = [...convert(inputs, 'input'), ...convert(namedOutputs(), 'output')];
  for (const [, schema] of schemas) for (const key of ['$schema', '$id', 'id']) delete schema[key];
  return Object.fromEntries(schemas);
}

/** Descriptions are kept in zod's global registry. And later releases may add fields to what they send. */
export function completeSchema({
  zodSchema,
  jsonSchema,
}: {
  zodSchema: z.core.$ZodType;
  jsonSchema: z.core.JSONSchema.BaseSchema;
}): void {
  const description = z.globalRegistry.get(zodSchema)?.description;
  if (description !== undefined) jsonSchema.description = description;
  if (zodSchema instanceof z.ZodObject && zodSchema.def.catchall === undefined)
    delete jsonSchema.additionalProperties;
  if (zodSchema === result.targets.element || zodSchema === foundTargetSchema)
    jsonSchema.oneOf = casesOfStatus();
}

/** Lets a generated client tell from a target's `status` that it has a `mean`. */
function casesOfStatus(): z.core.JSONSchema.JSONSchema[] {
  const { status, mean, covariance, ellipse } = result.targets.element.shape;
  const located = z.object({
    status: status.exclude(['underdetermined']).describe('It was located.'),
    mean: mean.unwrap(),
    covariance: covariance.unwrap(),
    ellipse: ellipse.unwrap(),
  });
  const unlocated = z.object({ status: status.extract(['underdetermined']).describe('It was not located.') });
  return [located, unlocated].map((schema) => {
    const { type, properties, required } = z.toJSONSchema(schema, { io: 'input' });
    return { type, properties, required };
  });
}
