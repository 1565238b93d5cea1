// The JSON text frames of /ws/track.
import { z } from 'zod';
import { frameType, watchQuerySchema } from './frames.ts';
import type { InForm, Position, RequestInForm } from './position.ts';
import { problemSchema } from './problem.ts';
import { deliverySchema, networkSchema } from './track-request.ts';
import { networkStatusSchema, reportSchema } from './track-result.ts';
import { trackerStateSchema } from './tracker-state.ts';

export const trackQuerySchema = z.object({
  channel: watchQuerySchema.shape.channel
    .optional()
    .describe('Sends the reports to everyone on `/ws/watch` with this channel too. Default: none.'),
});

export const openFrameSchema = z
  .strictObject({ type: frameType('open'), network: networkSchema })
  .describe("Makes the socket's one tracker, afresh or from the network's `state`.");

export const scansFrameSchema = z
  .strictObject({ type: frameType('scans'), ...deliverySchema.shape })
  .describe('Gives the tracker scans and references. If any is invalid, none is used.');

export const askStateFrameSchema = z
  .strictObject({ type: frameType('state') })
  .describe('Asks for the state, which comes after the answers to all earlier frames.');

export const openedFrameSchema = z
  .object({ type: frameType('opened') })
  .describe('The tracker is open. A client need not wait for this before it sends scans.');

export const reportFrameSchema = z
  .object({ type: frameType('report'), ...reportSchema.shape, ...networkStatusSchema.shape })
  .describe('The tracks and the network at one time. A slow watcher loses some of these; their owner, none.');

export const stateFrameSchema = z
  .object({
    type: frameType('state'),
    frame: z
      .int()
      .describe(
        "The last of the client's frames that it takes in, counted from 1. Later ones are not in it.",
      ),
    state: trackerStateSchema,
  })
  .describe('Sent when asked for, and before a service that shuts down closes the socket with 1001.');

export const trackErrorFrameSchema = z
  .object({
    type: frameType('error'),
    frame: z
      .int()
      .optional()
      .describe("Which of the client's frames it answers, counted from 1. Absent if the tracker was lost."),
    error: problemSchema,
  })
  .describe(
    'A frame was refused or late, and the tracks live on; or the tracker was lost, and 1011 follows.',
  );

export type TrackClientFrame<Point extends Position = number[]> = RequestInForm<
  z.infer<typeof openFrameSchema | typeof scansFrameSchema | typeof askStateFrameSchema>,
  Point
>;
export type TrackServerFrame<Point extends Position = number[]> = InForm<
  z.infer<
    | typeof openedFrameSchema
    | typeof reportFrameSchema
    | typeof stateFrameSchema
    | typeof trackErrorFrameSchema
  >,
  Point
>;
