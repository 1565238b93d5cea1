// What the OpenAPI and AsyncAPI documents share.
import { z } from 'zod';
import { geoJsonResultSchema } from '../../api/formats/geojson-schema.ts';
import { problemSchema } from '../../api/schemas/problem.ts';
import { type LocalizeRequest, localizeRequestSchema } from '../../api/schemas/request.ts';
import { localizeResultSchema } from '../../api/schemas/result.ts';
import {
  type UnlabelledRequest,
  unlabelledRequestSchema,
  unlabelledResultSchema,
} from '../../api/schemas/unlabelled.ts';
import { VERSION } from '../../runtime/version.ts';

const EXAMPLE: LocalizeRequest = {
  receivers: [
    { id: 'r1', position: [10, 40], sigma: 3 },
    { id: 'r2', position: [50, 70], sigma: 3 },
    { id: 'r3', position: [40, 10], sigma: 3 },
  ],
  rangeSigma: 1,
  measurements: [
    { target: 't1', receiver: 'r1', range: 70.4 },
    { target: 't1', receiver: 'r2', range: 85.7 },
    { target: 't1', receiver: 'r3', range: 81.9 },
  ],
};

const UNLABELLED_EXAMPLE: UnlabelledRequest = {
  receivers: [...EXAMPLE.receivers, { id: 'r4', position: [70, 50] }].map((receiver) => ({
    ...receiver,
    sigma: 0.3,
  })),
  rangeSigma: 0.3,
  region: { min: [0, 0], max: [100, 100] },
  detection: { probability: 0.9, clutterPerLink: 0.5 },
  measurements: [
    { receiver: 'r1', range: 70.2 },
    { receiver: 'r2', range: 85.9 },
    { receiver: 'r2', range: 151.3 },
    { receiver: 'r3', range: 81.7 },
    { receiver: 'r4', range: 91.1 },
  ],
};

export const INFO = { title: 'echofix', version: VERSION, license: { name: 'MIT' } };

/** The schemas that have a name of their own. A new registry each time, since a document may add to it. */
export function namedSchemas() {
  return z
    .registry<z.GlobalMeta>()
    .add(localizeRequestSchema, {
      ...localizeRequestSchema.meta(),
      id: 'LocalizeRequest',
      examples: [EXAMPLE],
    })
    .add(localizeResultSchema, { ...localizeResultSchema.meta(), id: 'LocalizeResult' })
    .add(unlabelledRequestSchema, {
      ...unlabelledRequestSchema.meta(),
      id: 'UnlabelledRequest',
      examples: [UNLABELLED_EXAMPLE],
    })
    .add(unlabelledResultSchema, { ...unlabelledResultSchema.meta(), id: 'UnlabelledResult' })
    .add(geoJsonResultSchema, { ...geoJsonResultSchema.meta(), id: 'GeoJsonResult' })
    .add(problemSchema, { ...problemSchema.meta(), id: 'Problem' });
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
}
