import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { jsonResponse, problemResponses } from '../documents/openapi.ts';
import { refuse, SHUTTING_DOWN } from '../problems.ts';
import type { Service } from '../service.ts';

const healthSchema = z.object({ status: z.literal('ok').describe('Always `ok`.') });

export function registerOperations(app: FastifyInstance, service: Service): void {
  const healthy = { 200: jsonResponse('Yes.', healthSchema) };

  app.get(
    '/healthz',
    { schema: { operationId: 'health', summary: 'Is the process alive?', response: healthy } },
    () => ({
      status: 'ok',
    }),
  );

  app.get(
    '/readyz',
    {
      schema: {
        operationId: 'ready',
        summary: 'Does it take solves?',
        response: { ...healthy, ...problemResponses(503) },
      },
    },
    (_request, reply) => (service.isReady ? reply.send({ status: 'ok' }) : refuse(reply, 503, SHUTTING_DOWN)),
  );

  const exposition = {
    description: "In Prometheus's text format.",
    content: { 'text/plain': { schema: z.string() } },
  };
  app.get(
    '/metrics',
    { schema: { operationId: 'metrics', summary: 'Metrics for Prometheus', response: { 200: exposition } } },
    async (_request, reply) => reply.type(service.metrics.contentType).send(await service.metrics.render()),
  );
}
