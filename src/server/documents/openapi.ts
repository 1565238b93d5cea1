import fastifySwagger from '@fastify/swagger';
import fastifySwaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import { createJsonSchemaTransform, createJsonSchemaTransformObject } from 'fastify-type-provider-zod';
import type { z } from 'zod';
import { problemSchema } from '../../api/schemas/problem.ts';
import { PROBLEM_JSON } from '../problems.ts';
import { asyncApiDocument } from './asyncapi.ts';
import { completeSchema, INFO, namedSchemas } from './components.ts';

const REFUSALS = {
  400: 'Not JSON, or not a valid request; `errors` points at the fields.',
  401: 'The service has `API_KEYS`, and none of them was sent.',
  406: 'Only GeoJSON is accepted, and the positions are Cartesian.',
  413: 'Past a limit, which `detail` names.',
  415: 'Not sent as `application/json`.',
  429: 'Past `RATE_LIMIT_PER_MINUTE`; see `Retry-After`.',
  503: 'The queue is full, or the service is shutting down; see `Retry-After`.',
  504: 'Not finished within `SOLVE_TIMEOUT_MS`.',
};

export function jsonResponse(description: string, schema: z.ZodType) {
  return { description, content: { 'application/json': { schema } } };
}

export function problemResponses(...statuses: (keyof typeof REFUSALS)[]) {
  const content = { [PROBLEM_JSON]: { schema: problemSchema } };
  return Object.fromEntries(statuses.map((status) => [status, { description: REFUSALS[status], content }]));
}

/** `/openapi.json`, `/asyncapi.json` and `/docs`. Only routes added after this are described. */
export async function registerDocuments(app: FastifyInstance, basePath: string): Promise<void> {
  const options = { schemaRegistry: namedSchemas(), zodToJsonConfig: { override: completeSchema } };
  const addComponents = createJsonSchemaTransformObject(options);
  await app.register(fastifySwagger, {
    openapi: {
      openapi: '3.1.0',
      servers: [{ url: basePath || '/' }],
      components: {
        securitySchemes: {
          apiKey: { type: 'http', scheme: 'bearer', description: 'One of `API_KEYS`, if that is set.' },
        },
      },
      info: {
        ...INFO,
        description:
          'Multistatic localisation: the posterior of each target and sensor, from ranges. Lengths are metres and ' +
          'times seconds. The WebSocket routes, `/ws/localize` and `/ws/watch`, are described in `/asyncapi.json`.',
      },
    },
    transform: createJsonSchemaTransform(options),
    transformObject: (document) => dropUnusedSchemas(addComponents(document)),
  });
  await app.register(fastifySwaggerUi, {
    routePrefix: '/docs',
    indexPrefix: basePath,
    theme: { title: 'echofix API' },
  });
  app.get('/openapi.json', { schema: { hide: true } }, () => app.swagger());
  app.get('/asyncapi.json', { schema: { hide: true } }, () => asyncApiDocument());
}

/** The provider writes each named schema twice, as input and as output; only one of the two is used. */
function dropUnusedSchemas<Document extends object>(document: Document): Document {
  const text = JSON.stringify(document);
  const { schemas } = (document as { components: { schemas: Record<string, unknown> } }).components;
  for (const name of Object.keys(schemas))
    if (!text.includes(`"#/components/schemas/${name}"`)) delete schemas[name];
  return document;
}
