import fastifySwagger from '@fastify/swagger';
import fastifySwaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import { createJsonSchemaTransform } from 'fastify-type-provider-zod';
import type { z } from 'zod';
import { problemSchema } from '../../api/schemas/problem.ts';
import { PROBLEM_JSON } from '../problems.ts';
import { asyncApiDocument } from './asyncapi.ts';
import { completeSchema, componentSchemas, INFO, namedOutputs, referToBody } from './components.ts';

const REFUSALS = {
  400: 'Not valid HTTP, gzip or JSON, or not a valid request; `errors` points at the fields.',
  401: 'The service has `API_KEYS`, and none of them was sent.',
  404: 'The channel has had no report within `REPORT_TTL_MS`.',
  406: 'The form asked for needs latitudes and longitudes, and the positions are Cartesian.',
  408: 'The request was still arriving at the deadline.',
  413: 'Past a limit, which `detail` names.',
  415: 'Not sent as `application/json`, or sent with a `Content-Encoding` other than gzip.',
  429: 'Past `RATE_LIMIT_PER_MINUTE`; see `Retry-After`.',
  431: 'The headers are too long.',
  503: 'The service is full, is shutting down, or needs Redis and cannot reach it; see `Retry-After`.',
  504: 'Not finished within `SOLVE_TIMEOUT_MS`.',
};

const TAGS = {
  Solving: 'Positions from measured ranges.',
  Tracking: 'Tracks from scans of range and Doppler.',
  Planning: 'The accuracy of a layout, and simulated ranges, from a true scene.',
  Operations: 'Health and metrics.',
};
export type Tag = keyof typeof TAGS;
const OTHER_ROUTES: Tag = 'Operations';

export function jsonResponse(description: string, schema: z.ZodType) {
  return { description, content: { 'application/json': { schema } } };
}

export function problemResponses(...statuses: (keyof typeof REFUSALS)[]) {
  const content = { [PROBLEM_JSON]: { schema: problemSchema } };
  return Object.fromEntries(statuses.map((status) => [status, { description: REFUSALS[status], content }]));
}

/** `/openapi.json`, `/asyncapi.json` and `/docs`. Only routes added after this are described. */
export async function registerDocuments(app: FastifyInstance, basePath: string): Promise<void> {
  const toJsonSchemas = createJsonSchemaTransform({
    schemaRegistry: namedOutputs(),
    zodToJsonConfig: { override: completeSchema },
  });
  await app.register(fastifySwagger, {
    openapi: {
      openapi: '3.1.0',
      servers: [{ url: basePath || '/' }],
      tags: Object.entries(TAGS).map(([name, description]) => ({ name, description })),
      components: {
        schemas: componentSchemas(),
        securitySchemes: {
          apiKey: { type: 'http', scheme: 'bearer', description: 'One of `API_KEYS`, if that is set.' },
        },
      },
      info: {
        ...INFO,
        description:
          'Multistatic localisation: the posterior of each target and sensor, from ranges. Lengths are metres and ' +
          'times seconds. Null in an optional field of a request means that it is absent. ' +
          'The WebSocket routes, `/ws/localize`, `/ws/track` and `/ws/watch`, are described in `/asyncapi.json`.',
      },
    },
    transform: (route) => {
      const { body, ...rest } = route.schema ?? {};
      const { schema, url } = toJsonSchemas({ ...route, schema: rest });
      return {
        url,
        schema: { tags: [OTHER_ROUTES], ...schema, ...(body !== undefined && { body: referToBody(body) }) },
      };
    },
  });
  await app.register(fastifySwaggerUi, {
    routePrefix: '/docs',
    indexPrefix: basePath,
    // The bar above the page holds only a logo.
    uiConfig: { layout: 'BaseLayout' },
    theme: { title: 'echofix API' },
  });
  app.get('/openapi.json', { schema: { hide: true } }, () => app.swagger());
  app.get('/asyncapi.json', { schema: { hide: true } }, () => asyncApiDocument());
}
