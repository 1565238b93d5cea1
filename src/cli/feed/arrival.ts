// One answer to one poll: what the feed works from, and a line of a recording.
import { z } from 'zod';

const answer = {
  /** When it came, in Unix seconds by the feed's clock. */
  at: z.number(),
  /** As it was sent, or else why there is none. */
  body: z.string().optional(),
  error: z.string().optional(),
};
const receiver = z.int().min(0);

export const arrivalSchema = z.discriminatedUnion('from', [
  z.object({ from: z.literal('config'), receiver, ...answer }),
  z.object({ from: z.literal('detection'), receiver, ...answer }),
  z.object({ from: z.literal('adsb'), ...answer }),
]);

export type Arrival = z.infer<typeof arrivalSchema>;
