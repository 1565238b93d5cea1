import { z } from 'zod';

/** A release that changes the format raises this, and goes on reading every earlier version. */
export const STATE_VERSION = 1;

export const trackerStateSchema = z
  .strictObject({
    version: z
      .literal(STATE_VERSION, `must be ${STATE_VERSION}; a higher version needs a later release`)
      .describe('Of this format.'),
    data: z.string().describe('The tracker, packed as text so that no JSON library rounds its numbers.'),
    checksum: z.string().describe('Of all the above, so that damage cannot pass for knowledge.'),
  })
  .describe("All that a tracker knows. Hand it back unchanged as the next request's `state`.");

export type TrackerState = z.infer<typeof trackerStateSchema>;
