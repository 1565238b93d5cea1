import type { FastifyInstance } from 'fastify';
import type { z } from 'zod';
import {
  boundMapRequestSchema,
  boundMapResultSchema,
  boundRequestSchema,
  boundResultSchema,
  simulateRequestSchema,
  simulationSchema,
} from '../../api/schemas/analysis.ts';
import { publishQuerySchema } from '../../api/schemas/frames.ts';
import { batchRequestSchema, localizeRequestSchema } from '../../api/schemas/request.ts';
import { batchResultSchema, localizeResultSchema } from '../../api/schemas/result.ts';
import type { Task } from '../../runtime/task.ts';
import { jsonResponse, problemResponses } from '../documents/openapi.ts';
import { refuse, sendProblem } from '../problems.ts';
import type { Service } from '../service.ts';

const ROUTES: Record<Task['kind'], { url: string; summary: string; body: z.ZodType; answer: z.ZodType }> = {
  localize: {
    url: '/localize',
    summary: 'Locate targets and refine sensors',
    body: localizeRequestSchema,
    answer: localizeResultSchema,
  },
  batch: {
    url: '/localize/batch',
    summary: 'Solve many independent requests',
    body: batchRequestSchema,
    answer: batchResultSchema,
  },
  bound: {
    url: '/bound',
    summary: 'How accurate can this scene be?',
    body: boundRequestSchema,
    answer: boundResultSchema,
  },
  boundMap: {
    url: '/bound/map',
    summary: 'Where is this layout accurate?',
    body: boundMapRequestSchema,
    answer: boundMapResultSchema,
  },
  simulate: {
    url: '/simulate',
    summary: 'Draw a noisy request from a true scene',
    body: simulateRequestSchema,
    answer: simulationSchema,
  },
};

type SolveRoute = { Querystring: z.infer<typeof publishQuerySchema>; Body: Buffer | undefined };

export function registerSolving(app: FastifyInstance, service: Service): void {
  for (const kind of Object.keys(ROUTES) as Task['kind'][]) {
    const { url, summary, body, answer } = ROUTES[kind];
    const isWatchable = kind === 'localize';
    const schema = {
      operationId: kind,
      summary,
      body,
      ...(isWatchable && { querystring: publishQuerySchema }),
      response: {
        200: jsonResponse(answer.description ?? summary, answer),
        ...problemResponses(400, 413, 415, 503, 504),
      },
    };
    app.post<SolveRoute>(
      url,
      { schema },
      async ({ body = Buffer.alloc(0), id, log, query: { channel } }, reply) => {
        if (channel !== undefined && !isWatchable)
          return refuse(reply, 400, `${url} cannot be watched. Leave out \`channel\`.`);
        const running = service.submit({ kind, body, id, log, channel });
        reply.raw.once('close', () => running.cancel());
        const outcome = await running.outcome;
        if (outcome.type === 'cancelled') return reply.hijack();
        if (!service.isReady) reply.header('connection', 'close');
        if (outcome.type === 'error') return sendProblem(reply, outcome.problem);
        return reply.type('application/json; charset=utf-8').send(outcome.json);
      },
    );
  }
}
