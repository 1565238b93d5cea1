// The body and the result of /simulate.
import { z } from 'zod';
import { boundRequestSchema, boundResultSchema } from './bound.ts';
import { inputId } from './common.ts';
import { type InForm, pointSchema, type Position } from './position.ts';
import { localizeRequestSchema } from './request.ts';
import { type DetectionModel, detectionSchema, markedUnlabelledSchema } from './unlabelled.ts';

export const DEFAULT_SEED = 0;
export const DEFAULT_OUTLIER_SIGMAS = [15, 60];

export const simulateRequestSchema = boundRequestSchema
  .extend({
    seed: z.int().optional().describe(`The same seed gives the same draw. Default: ${DEFAULT_SEED}.`),
    outliers: z
      .strictObject({
        probability: z.number().min(0).max(1).describe('That a range is one.'),
        sigmas: z
          .array(z.number().min(-1e6).max(1e6))
          .length(2, 'must be [least, most]')
          .optional()
          .describe(
            `How much too long, [least, most], in its standard deviations. Default: [${DEFAULT_OUTLIER_SIGMAS.join(', ')}].`,
          ),
      })
      .optional()
      .describe('Makes some ranges far too long, as multipath does. Default: none.'),
    detection: detectionSchema
      .optional()
      .describe(
        'Makes the request one for /localize/unlabelled, with misses and clutter, shuffled. Needs `region`. Default: none.',
      ),
    labelled: z
      .array(inputId)
      .optional()
      .describe(
        'With `detection`: the targets whose ranges keep their `target` and are never missed. Default: none.',
      ),
  })
  .describe('A true scene, and a seed for its noise.');

const truePositions = z
  .array(
    z.object({
      id: z.string().describe('As in the request.'),
      position: pointSchema.describe("In the request's form."),
      bias: z.number().optional().describe('The offset of a receiver with `biasSigma`, in metres.'),
      offset: z
        .number()
        .optional()
        .describe('The offset of a target whose `emission` is `unknown`, in metres.'),
    }),
  )
  .describe('In request order.');

const truth = z.object({
  targets: truePositions,
  receivers: truePositions,
  transmitters: truePositions,
  propagationSpeed: z
    .number()
    .optional()
    .describe('The true speed, in metres a second, with `propagationSpeedSigma`.'),
  outliers: z
    .array(z.int())
    .optional()
    .describe('The indices of the measurements that are outliers, if any were asked for.'),
});

const warnings = boundResultSchema.shape.warnings
  .optional()
  .describe('A `missed_ranges` warning, if links were left out as misses.');

const labelledSimulation = z
  .object({ request: localizeRequestSchema, truth: truth.describe('Where everything really was.'), warnings })
  .describe('Ready for /localize.');

const unlabelledSimulation = z
  .object({
    request: markedUnlabelledSchema,
    truth: truth
      .extend({
        measurements: z
          .array(z.string().nullable())
          .describe('For each measurement, the id of the target that gave it, or null for clutter.'),
      })
      .describe('Where everything really was, and what gave each detection.'),
    warnings,
  })
  .describe('With `detection`: ready for /localize/unlabelled.');

export const simulationSchema = z
  .union([labelledSimulation, unlabelledSimulation])
  .describe('One noisy observation of a true scene, and its truth.');

export type SimulateRequest<Point extends Position = number[]> = InForm<
  z.infer<typeof simulateRequestSchema>,
  Point
>;
export type Simulation<Point extends Position = number[]> = InForm<z.infer<typeof labelledSimulation>, Point>;
export type UnlabelledSimulateRequest<Point extends Position = number[]> = SimulateRequest<Point> & {
  detection: DetectionModel;
};
export type UnlabelledSimulation<Point extends Position = number[]> = InForm<
  z.infer<typeof unlabelledSimulation>,
  Point
>;
