import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { publishQuerySchema } from '../../api/schemas/frames.ts';
import { batchRequestSchema, localizeRequestSchema } from '../../api/schemas/request.ts';
import { batchResultSchema, localizeResultSchema } from '../../api/schemas/result.ts';
import type { Task } from '../../runtime/task.ts';
import { jsonResponse, problemResponses } from '../documents/openapi.ts';
import { refuse, sendProblem } from '../problems.ts';
import type { Service } from '../service.ts';

type SolveRoute = { Querystring: z.infer<typeof publishQuerySchema>; Body: Buffer | undefined };

export function registerLocalize(app: FastifyInstance, service: Service): void {
  const refusals = problemResponses(400, 413, 415, 503, 504);

  async function answer(kind: Task['kind'], request: FastifyRequest<SolveRoute>, reply: FastifyReply) {
    const { body = Buffer.alloc(0), id, log, query } = request;
    const running = service.submit({ kind, body, id, log, channel: query.channel });
    reply.raw.once('close', () => running.cancel());
    const outcome = await running.outcome;
    if (outcome.type === 'cancelled') return reply.hijack();
    if (!service.isReady) reply.header('connection', 'close');
    if (outcome.type === 'error') return sendProblem(reply, outcome.problem);
    return reply.type('application/json; charset=utf-8').send(outcome.json);
  }

  app.post<SolveRoute>(
    '/localize',
    {
      schema: {
        operationId: 'localize',
        summary: 'Locate targets and refine sensors',
        querystring: publishQuerySchema,
        body: localizeRequestSchema,
        response: {
          200: jsonResponse('The posterior. Check each `status`.', localizeResultSchema),
          ...refusals,
        },
      },
    },
    (request, reply) => answer('localize', request, reply),
  );

  app.post<SolveRoute>(
    '/localize/batch',
    {
      schema: {
        operationId: 'localizeBatch',
        summary: 'Solve many independent requests',
        body: batchRequestSchema,
        response: {
          200: jsonResponse('A result or an error for each request.', batchResultSchema),
          ...refusals,
        },
      },
    },
    (request, reply) =>
      request.query.channel === undefined
        ? answer('batch', request, reply)
        : refuse(
            reply,
            400,
            'A batch cannot be watched. Leave out `channel`, or post each request to /localize.',
          ),
  );
}
