// A channel's latest report, for clients that poll: as it is, as GeoJSON, and as readsb's files.
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { ProblemError, quote } from '../../api/errors.ts';
import { geoJsonReportSchema } from '../../api/formats/geojson-schema.ts';
import {
  aircraftFileSchema,
  receiverFileSchema,
  toAircraftFile,
  toReceiverFile,
} from '../../api/formats/readsb.ts';
import { reportToGeoJson } from '../../api/formats/track-geojson.ts';
import { watchQuerySchema } from '../../api/schemas/frames.ts';
import { reportFrameSchema } from '../../api/schemas/track-frames.ts';
import { asBuffer, toBytes } from '../../runtime/outcome.ts';
import type { GeoJsonWish } from '../../runtime/task.ts';
import { VERSION } from '../../runtime/version.ts';
import { GEO_JSON, readAccept, varyByAccept } from '../accept.ts';
import type { Access } from '../access.ts';
import { jsonResponse, problemResponses } from '../documents/openapi.ts';
import { refuse } from '../problems.ts';
import type { Service } from '../service.ts';

const JSON_TYPE = 'application/json; charset=utf-8';

const params = z.object({
  channel: watchQuerySchema.shape.channel.describe('As the tracker gave it to `/ws/track`.'),
});
const formatQuery = z.object({
  format: z
    .enum(['json', 'geojson'])
    .optional()
    .describe('For clients that cannot set `Accept`, which it overrides. Default: as `Accept` says.'),
});

type TracksRoute = { Params: z.infer<typeof params>; Querystring: z.infer<typeof formatQuery> };
type Answer = readonly [type: string, body: Uint8Array];

const parse = (json: Uint8Array) =>
  JSON.parse(asBuffer(json).toString()) as z.infer<typeof reportFrameSchema>;

function writeReport(json: Uint8Array, wish: GeoJsonWish | undefined): Answer {
  const report = wish && parse(json);
  if (!report || (wish === 'preferred' && Array.isArray(report.receivers[0].mean))) return [JSON_TYPE, json];
  return [GEO_JSON, toBytes(reportToGeoJson(report))];
}

const ROUTES = [
  {
    url: '/tracks/:channel',
    operationId: 'latestReport',
    summary: "A channel's latest report",
    answer: reportFrameSchema,
    isNegotiated: true,
    write: writeReport,
  },
  {
    url: '/tracks/:channel/data/aircraft.json',
    operationId: 'aircraftFile',
    summary: "A channel's tracks, for tar1090",
    answer: aircraftFileSchema,
    write: (json: Uint8Array): Answer => [JSON_TYPE, toBytes(toAircraftFile(parse(json)))],
  },
  {
    url: '/tracks/:channel/data/receiver.json',
    operationId: 'receiverFile',
    summary: "A channel's place and pace, for tar1090",
    answer: receiverFileSchema,
    write: (json: Uint8Array): Answer => [
      JSON_TYPE,
      toBytes(toReceiverFile(parse(json), `echofix ${VERSION}`)),
    ],
  },
];

export function registerTracks(app: FastifyInstance, service: Service, access: Access): void {
  async function readLatest(channel: string): Promise<Uint8Array> {
    const json = await service.channels.readLatest(channel);
    if (json === 'unknown')
      throw new ProblemError(
        503,
        `This replica has no report of channel ${quote(channel)}, and cannot reach Redis to ask for another's.`,
      );
    if (json) return json;
    throw new ProblemError(
      404,
      `Channel ${quote(channel)} has had no report in the last ${service.settings.reportTtlMs} ms (REPORT_TTL_MS). Reports come from \`echofix feed\`, or from a tracker on /ws/track?channel=NAME.`,
    );
  }

  for (const { url, operationId, summary, answer, isNegotiated, write } of ROUTES) {
    const { description, content } = jsonResponse(summary, answer);
    const schema = {
      operationId,
      tags: ['Tracking'],
      summary,
      params,
      security: [{}, { apiKey: [] }] as Record<string, string[]>[],
      ...(isNegotiated && { querystring: formatQuery }),
      response: {
        200: {
          description,
          content: { ...content, ...(isNegotiated && { [GEO_JSON]: { schema: geoJsonReportSchema } }) },
        },
        ...problemResponses(400, 401, 404, 406, 429, 503),
      },
    };
    app.get<TracksRoute>(url, { schema, onRequest: access.hooks }, async (request, reply) => {
      reply.header('cache-control', 'no-store');
      if (isNegotiated) varyByAccept(reply);
      const { format } = request.query;
      const wish =
        format === 'geojson' ? 'required' : format ? undefined : readAccept(request.headers.accept);
      const [type, body] = write(await readLatest(request.params.channel), wish);
      if (!service.holdAnswer(reply.raw, body.length))
        return refuse(reply, 503, service.leaving.refusalDetail);
      return reply.type(type).send(asBuffer(body));
    });
  }
}
