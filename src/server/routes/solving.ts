import { Transform } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest, preParsingHookHandler } from 'fastify';
import type { z } from 'zod';
import { ProblemError } from '../../api/errors.ts';
import { geoJsonResultSchema } from '../../api/formats/geojson-schema.ts';
import { boundRequestSchema, boundResultSchema } from '../../api/schemas/bound.ts';
import { boundMapRequestSchema, boundMapResultSchema } from '../../api/schemas/bound-map.ts';
import { simulateRequestSchema, simulationSchema } from '../../api/schemas/simulate.ts';
import { publishQuerySchema } from '../../api/schemas/frames.ts';
import { batchRequestSchema, localizeRequestSchema } from '../../api/schemas/request.ts';
import { batchResultSchema, localizeResultSchema } from '../../api/schemas/result.ts';
import { trackRequestSchema } from '../../api/schemas/track-request.ts';
import { trackResultSchema } from '../../api/schemas/track-result.ts';
import { unlabelledRequestSchema, unlabelledResultSchema } from '../../api/schemas/unlabelled.ts';
import type { Outcome } from '../../runtime/outcome.ts';
import { isOneSolve, type Operation } from '../../runtime/task.ts';
import { GEO_JSON, readAccept, varyByAccept } from '../accept.ts';
import type { Access } from '../access.ts';
import { SMALL_BYTES } from '../byte-budget.ts';
import { jsonResponse, problemResponses, type Tag } from '../documents/openapi.ts';
import { mayBeRetried } from '../gateway-retry.ts';
import { refuse, sendProblem } from '../problems.ts';
import type { Service } from '../service.ts';
import { createTurns } from '../turns.ts';

const ROUTES: Record<
  Operation,
  { url: string; tag: Tag; summary: string; body: z.ZodType; answer: z.ZodType }
> = {
  localize: {
    url: '/localize',
    tag: 'Solving',
    summary: 'Locate targets and refine sensors',
    body: localizeRequestSchema,
    answer: localizeResultSchema,
  },
  unlabelled: {
    url: '/localize/unlabelled',
    tag: 'Solving',
    summary: 'Find targets among unlabelled detections',
    body: unlabelledRequestSchema,
    answer: unlabelledResultSchema,
  },
  batch: {
    url: '/localize/batch',
    tag: 'Solving',
    summary: 'Solve many independent requests',
    body: batchRequestSchema,
    answer: batchResultSchema,
  },
  track: {
    url: '/track',
    tag: 'Tracking',
    summary: 'Follow moving targets through a run of scans',
    body: trackRequestSchema,
    answer: trackResultSchema,
  },
  bound: {
    url: '/bound',
    tag: 'Planning',
    summary: 'How accurate can this scene be?',
    body: boundRequestSchema,
    answer: boundResultSchema,
  },
  boundMap: {
    url: '/bound/map',
    tag: 'Planning',
    summary: 'Where is this layout accurate?',
    body: boundMapRequestSchema,
    answer: boundMapResultSchema,
  },
  simulate: {
    url: '/simulate',
    tag: 'Planning',
    summary: 'Draw a noisy request from a true scene',
    body: simulateRequestSchema,
    answer: simulationSchema,
  },
};

type SolveRoute = { Querystring: z.infer<typeof publishQuerySchema>; Body: Buffer | undefined };

export function registerSolving(app: FastifyInstance, service: Service, access: Access): void {
  const joinTurn = createTurns();
  /** From there on, the service itself tells the watchers. */
  const submitted = new WeakSet<FastifyRequest>();
  const tellWatchers = service.refusals.hook((request) => !submitted.has(request) && access.hasKey(request));

  /** Refuses before the body is read if there is no room for it, and as it arrives if room runs out. */
  const admit: preParsingHookHandler = (request, reply, payload, done) => {
    const declared = Number(request.headers['content-length'] ?? NaN);
    const refused = service.findRefusal(declared <= service.settings.maxBodyBytes ? declared : 0);
    if (refused?.type === 'error') return void sendProblem(reply, refused.problem);
    if (declared <= SMALL_BYTES) return done();
    const claim = service.arriving.claim();
    const counted = new Transform({
      transform: (chunk: Buffer, _encoding, next) =>
        next(claim.add(chunk.length) ? null : new ProblemError(503, service.arriving.refusalDetail), chunk),
    });
    const release = () => claim.release();
    counted.once('end', release);
    reply.raw.once('close', release);
    // The body's parser reports an error; once it has given up, a second one has no one to tell.
    counted.on('error', release);
    done(null, payload.on('error', (error) => counted.destroy(error)).pipe(counted));
  };

  for (const kind of Object.keys(ROUTES) as Operation[]) {
    const { url, tag, summary, body, answer } = ROUTES[kind];
    const isLocalize = isOneSolve(kind);
    const { description, content } = jsonResponse(answer.description ?? summary, answer);
    const schema = {
      operationId: kind,
      tags: [tag],
      summary,
      body,
      security: [{}, { apiKey: [] }] as Record<string, string[]>[],
      ...(isLocalize && { querystring: publishQuerySchema }),
      response: {
        200: {
          description,
          content: { ...content, ...(isLocalize && { [GEO_JSON]: { schema: geoJsonResultSchema } }) },
        },
        ...(isLocalize && problemResponses(406)),
        ...problemResponses(400, 401, 408, 413, 415, 429, 431, 503, 504),
      },
    };
    app.post<SolveRoute>(
      url,
      { schema, onRequest: access.hooks, preParsing: admit, onSend: tellWatchers },
      async (request, reply) => {
        const { body = Buffer.alloc(0), id, log, arrivedMs } = request;
        const { channel } = request.query;
        if (channel !== undefined && !isLocalize)
          return refuse(reply, 400, `${url} cannot be watched. Leave out \`channel\`.`);
        if (isLocalize) varyByAccept(reply);
        const geoJson = isLocalize ? readAccept(request.headers.accept) : undefined;
        await joinTurn();
        if (reply.raw.destroyed) return reply.hijack();
        if (channel !== undefined) submitted.add(request);
        const isRetriable = mayBeRetried(reply.raw);
        const running = service.submit({ kind, body, geoJson, id, log, channel, arrivedMs, isRetriable });
        if (!running.known) reply.raw.once('close', () => running.stop());
        return respond(service, reply, await running.outcome);
      },
    );
  }
}

function respond(service: Service, reply: FastifyReply, outcome: Outcome): FastifyReply {
  if (outcome.type === 'cancelled') return reply.hijack();
  if (!service.isReady) reply.header('connection', 'close');
  if (outcome.type === 'error') return sendProblem(reply, outcome.problem);
  const bytes = outcome.geoJson ?? outcome.json;
  if (!service.holdAnswer(reply.raw, bytes.length)) return refuse(reply, 503, service.leaving.refusalDetail);
  return reply.type(outcome.geoJson ? GEO_JSON : 'application/json; charset=utf-8').send(bytes);
}
