import type { FastifyInstance, FastifyRequest, onRequestHookHandler } from 'fastify';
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
import type { Access } from '../access.ts';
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

const LARGE_UPLOAD_BYTES = 256 * 1024;

type SolveRoute = { Querystring: z.infer<typeof publishQuerySchema>; Body: Buffer | undefined };

export function registerSolving(app: FastifyInstance, service: Service, access: Access): void {
  const { maxQueueBytes, maxBodyBytes } = service.settings;
  let uploadingBytes = 0;
  const arrivedMs = new WeakMap<FastifyRequest, number>();

  /** Refuses before the body is read, if there is no room for it. */
  const admit: onRequestHookHandler = (request, reply, done) => {
    arrivedMs.set(request, performance.now());
    const declared = Number(request.headers['content-length'] ?? 0);
    const bytes = declared > LARGE_UPLOAD_BYTES && declared <= maxBodyBytes ? declared : 0;
    const refused = service.findRefusal(bytes);
    if (refused?.type === 'error') return void sendProblem(reply, refused.problem);
    if (bytes > 0 && uploadingBytes > 0 && uploadingBytes + bytes > maxQueueBytes) {
      return void refuse(
        reply,
        503,
        `Bodies of ${maxQueueBytes} bytes are already arriving (MAX_QUEUE_BYTES). Try again shortly.`,
      );
    }
    uploadingBytes += bytes;
    if (bytes > 0) request.raw.once('close', () => (uploadingBytes -= bytes));
    done();
  };

  for (const kind of Object.keys(ROUTES) as Task['kind'][]) {
    const { url, summary, body, answer } = ROUTES[kind];
    const isWatchable = kind === 'localize';
    const schema = {
      operationId: kind,
      summary,
      body,
      security: [{}, { apiKey: [] }] as Record<string, string[]>[],
      ...(isWatchable && { querystring: publishQuerySchema }),
      response: {
        200: jsonResponse(answer.description ?? summary, answer),
        ...problemResponses(400, 401, 413, 415, 429, 503, 504),
      },
    };
    app.post<SolveRoute>(url, { schema, onRequest: [...access.hooks, admit] }, async (request, reply) => {
      const { body = Buffer.alloc(0), id, log } = request;
      const { channel } = request.query;
      if (channel !== undefined && !isWatchable)
        return refuse(reply, 400, `${url} cannot be watched. Leave out \`channel\`.`);
      const running = service.submit({
        kind,
        body,
        id,
        log,
        channel,
        ageMs: performance.now() - (arrivedMs.get(request) ?? 0),
      });
      reply.raw.once('close', () => running.stop());
      const outcome = await running.outcome;
      if (outcome.type !== 'result' && outcome.type !== 'error') return reply.hijack();
      if (!service.isReady) reply.header('connection', 'close');
      if (outcome.type === 'error') return sendProblem(reply, outcome.problem);
      return reply.type('application/json; charset=utf-8').send(outcome.json);
    });
  }
}
