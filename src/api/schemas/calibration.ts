import { z } from 'zod';
import { FORMS } from '../../model/frame.ts';
import { MAX_METRES, metres } from './common.ts';
import { wholePositionSchema } from './position.ts';

/** Every version is read. The lowest that can hold a calibration is written, so that earlier releases read it too. */
export const CALIBRATION_VERSIONS = { sensors: 1, withSpeed: 2 } as const;

const calibratedSensor = z.strictObject({
  role: z.enum(['receiver', 'transmitter']).describe('Which list its id belongs to.'),
  id: z.string().describe('As in the request.'),
  position: wholePositionSchema
    .optional()
    .describe("The posterior's mean. Default: the position is not calibrated."),
  bias: metres.optional().describe("The mean of a receiver's offset, in metres. Default: it has none."),
});

export const calibrationSchema = z
  .strictObject({
    version: z
      .literal(Object.values(CALIBRATION_VERSIONS), 'must be 1 or 2; a higher version needs a later release')
      .describe('Of this format: 2 with `propagationSpeed`, and otherwise 1.'),
    form: z.enum(FORMS).describe('Of the positions; a request must have the same.'),
    sensors: z.array(calibratedSensor).describe('The uncertain sensors, the most recently seen first.'),
    propagationSpeed: z
      .number()
      .positive()
      .optional()
      .describe('The mean of the speed, in metres a second. Default: the speed is not calibrated.'),
    covariance: z
      .array(
        z.array(
          z
            .number()
            .min(-(MAX_METRES ** 2))
            .max(MAX_METRES ** 2),
        ),
      )
      .describe(
        "The lower triangle of the joint covariance, row by row, in square metres: each sensor's position, then its offset. The speed's row, in metres a second, is the last.",
      ),
    checksum: z.string().describe('Of all the above, so that damage cannot pass for knowledge.'),
  })
  .describe("The sensors' joint posterior. Hand it back unchanged as the next request's `calibration`.");

export type Calibration = z.infer<typeof calibrationSchema>;
export type CalibratedSensor = z.infer<typeof calibratedSensor>;
