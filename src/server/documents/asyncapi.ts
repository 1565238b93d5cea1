import { z } from 'zod';
import {
  cancelFrameSchema,
  cancelledFrameSchema,
  errorFrameSchema,
  iterationFrameSchema,
  publishQuerySchema,
  resultFrameSchema,
  solveFrameSchema,
  watchQuerySchema,
} from '../../api/schemas/frames.ts';
import { lenient } from '../../api/schemas/lenient.ts';
import {
  askStateFrameSchema,
  openedFrameSchema,
  openFrameSchema,
  reportFrameSchema,
  scansFrameSchema,
  stateFrameSchema,
  trackErrorFrameSchema,
  trackQuerySchema,
} from '../../api/schemas/track-frames.ts';
import { completeSchema, INFO } from './components.ts';
import { FRAME_EXAMPLES } from './examples.ts';

const { request } = solveFrameSchema.shape;
const [labelled, unlabelled] = request.options;
const noDetection = z.null().optional().describe('Absent or null in a labelled request. Default: none.');
const eitherRequest = z
  .union([labelled.extend({ detection: noDetection }).describe(labelled.description ?? ''), unlabelled])
  .describe(request.description ?? '');
const solve = solveFrameSchema
  .extend({ request: eitherRequest })
  .describe(solveFrameSchema.description ?? '');

const CLIENT_FRAMES = { solve: lenient(solve), cancel: cancelFrameSchema };
const SERVER_FRAMES = {
  iteration: iterationFrameSchema,
  result: resultFrameSchema,
  error: errorFrameSchema,
  cancelled: cancelledFrameSchema,
};
const TRACK_CLIENT_FRAMES = {
  open: lenient(openFrameSchema),
  scans: lenient(scansFrameSchema),
  askState: askStateFrameSchema,
};
const TRACK_SERVER_FRAMES = {
  opened: openedFrameSchema,
  report: reportFrameSchema,
  state: stateFrameSchema,
  trackError: trackErrorFrameSchema,
};
const WATCHED_FRAMES = { ...SERVER_FRAMES, report: reportFrameSchema };

/** The AsyncAPI 3.0 document of the sockets, from the service's side. */
export function asyncApiDocument() {
  const solveFrames = { ...CLIENT_FRAMES, ...SERVER_FRAMES };
  const trackFrames = { ...TRACK_CLIENT_FRAMES, ...TRACK_SERVER_FRAMES };
  return {
    asyncapi: '3.0.0',
    info: { ...INFO, description: 'Belief propagation as it runs, and live tracking, in JSON text frames.' },
    defaultContentType: 'application/json',
    channels: {
      localize: channel(
        '/ws/localize',
        "The client's own solves, several at once.",
        publishQuerySchema,
        solveFrames,
      ),
      watch: channel(
        '/ws/watch',
        "Other clients' solves, reports and refusals on one channel.",
        watchQuerySchema,
        WATCHED_FRAMES,
      ),
      track: channel(
        '/ws/track',
        'One tracker, for as long as the socket lives.',
        trackQuerySchema,
        trackFrames,
      ),
    },
    operations: {
      receiveSolves: operation('receive', 'localize', CLIENT_FRAMES),
      sendOwnFrames: operation('send', 'localize', SERVER_FRAMES),
      sendWatchedFrames: operation('send', 'watch', WATCHED_FRAMES),
      receiveScans: operation('receive', 'track', TRACK_CLIENT_FRAMES),
      sendReports: operation('send', 'track', TRACK_SERVER_FRAMES),
    },
    components: {
      messages: Object.fromEntries(
        Object.entries({ ...solveFrames, ...trackFrames }).map(([name, schema]) => [
          name,
          message(name, schema),
        ]),
      ),
    },
  };
}

function message(name: string, schema: z.ZodType) {
  const payload = FRAME_EXAMPLES[name];
  return { name, payload: toJsonSchema(schema), ...(payload && { examples: [{ payload }] }) };
}

function channel(address: string, description: string, query: z.ZodType, frames: object) {
  const messages = Object.keys(frames).map(
    (name) => [name, { $ref: `#/components/messages/${name}` }] as const,
  );
  return {
    address,
    description,
    bindings: { ws: { query: toJsonSchema(query) } },
    messages: Object.fromEntries(messages),
  };
}

function operation(action: 'send' | 'receive', channelName: string, frames: object) {
  const $ref = `#/channels/${channelName}`;
  return {
    action,
    channel: { $ref },
    messages: Object.keys(frames).map((name) => ({ $ref: `${$ref}/messages/${name}` })),
  };
}

function toJsonSchema(schema: z.ZodType) {
  return { ...z.toJSONSchema(schema, { target: 'draft-7', override: completeSchema }), $schema: undefined };
}
