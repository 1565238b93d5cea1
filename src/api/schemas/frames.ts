// The JSON text frames of /ws/localize and /ws/watch.
import { z } from 'zod';
import type { InForm, Position, RequestInForm } from './position.ts';
import { problemSchema } from './problem.ts';
import { localizeRequestSchema } from './request.ts';
import { type ByStatus, iterationSchema, localizeResultSchema } from './result.ts';
import { markedUnlabelledSchema, unlabelledResultSchema } from './unlabelled.ts';

const MAX_NAME_LENGTH = 256;

export const solveIdSchema = z
  .union(
    [z.string().max(MAX_NAME_LENGTH), z.int()],
    `must be an integer or a string of up to ${MAX_NAME_LENGTH} characters`,
  )
  .describe("Tells solves apart: the client's own choice, returned as given, or the request id of a POST.");

const channel = z.string().min(1).max(MAX_NAME_LENGTH);

export const publishQuerySchema = z.object({
  channel: channel
    .optional()
    .describe('Shows the solve to everyone on `/ws/watch` with this channel. Default: none.'),
});

export const watchQuerySchema = z.object({
  channel: channel.describe('The channel whose solves and reports to show.'),
});

export const frameType = <Name extends string>(name: Name) => z.literal(name).describe(`Always \`${name}\`.`);

export const solveFrameSchema = z
  .strictObject({
    type: frameType('solve'),
    id: solveIdSchema,
    request: z
      .union([localizeRequestSchema, markedUnlabelledSchema])
      .describe('As for /localize or, if it has `detection`, for /localize/unlabelled.'),
  })
  .describe('Starts a solve. Its `id` must not be that of one still under way on this socket.');

export const cancelFrameSchema = z
  .strictObject({ type: frameType('cancel'), id: solveIdSchema })
  .describe('Stops a solve. It is ignored if the solve has already ended.');

export const iterationFrameSchema = z
  .object({ type: frameType('iteration'), id: solveIdSchema, ...iterationSchema.shape })
  .describe("Every node's belief, sent while the solve runs. A slow reader loses some of these.");

export const resultFrameSchema = z
  .object({
    type: frameType('result'),
    id: solveIdSchema,
    result: z
      .union([localizeResultSchema, unlabelledResultSchema])
      .describe('As from /localize, or from /localize/unlabelled.'),
  })
  .describe('The last frame of a solve that succeeded.');

export const errorFrameSchema = z
  .object({
    type: frameType('error'),
    id: solveIdSchema
      .nullable()
      .describe(
        "The solve's id, or null if the frame had none that could be read, or a watcher is told of a refused frame.",
      ),
    error: problemSchema,
  })
  .describe(
    'The last frame of a solve that failed, or a refusal on a watched channel. The socket stays open.',
  );

export const cancelledFrameSchema = z
  .object({ type: frameType('cancelled'), id: solveIdSchema })
  .describe('The last frame of a solve that was cancelled, or whose client left.');

export type SolveId = z.infer<typeof solveIdSchema>;
export type ClientFrame<Point extends Position = number[]> = RequestInForm<
  z.infer<typeof solveFrameSchema | typeof cancelFrameSchema>,
  Point
>;
export type ServerFrame<Point extends Position = number[]> = InForm<
  ByStatus<
    z.infer<
      | typeof iterationFrameSchema
      | typeof resultFrameSchema
      | typeof errorFrameSchema
      | typeof cancelledFrameSchema
    >
  >,
  Point
>;
