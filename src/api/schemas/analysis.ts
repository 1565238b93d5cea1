// The bodies of /bound, /bound/map and /simulate.
import { z } from 'zod';
import { BOUND_STATUSES } from '../../analysis/bound.ts';
import { inputId, meta, metres } from './common.ts';
import {
  type Geodetic,
  geodeticSchema,
  type InForm,
  pointSchema,
  type Position,
  positionSchema,
} from './position.ts';
import { localizeRequestSchema, measurementSchema, targetSchema } from './request.ts';
import { MISSED_RANGES } from './result.ts';
import { type DetectionModel, detectionSchema, markedUnlabelledSchema } from './unlabelled.ts';

export const DEFAULT_GRID_SIZE = 64;
export const DEFAULT_SEED = 0;
export const DEFAULT_OUTLIER_SIGMAS = [15, 60];

const {
  receivers,
  transmitters,
  rangeSigma,
  rangeKind,
  propagationSpeed,
  defaultAlt,
  altitude,
  region,
  noise,
} = localizeRequestSchema.shape;

const layout = {
  receivers: receivers.describe(
    'The receivers, at their true positions. `sigma` or `covariance` says how well each is known.',
  ),
  transmitters,
  rangeKind,
  meta: localizeRequestSchema.shape.meta,
};

const trueTarget = targetSchema
  .extend({
    position: positionSchema.describe('The true position. `sigma` or `covariance` gives it a prior.'),
  })
  .describe('A target at its true position.');

const link = measurementSchema
  .extend({
    target: measurementSchema.shape.target.describe('The id of one of `targets`.'),
    range: metres
      .optional()
      .describe(
        'Not needed, and its value is not used: the true positions give the range. Null is a miss, which is left out, unless every link has null. Default: none.',
      ),
    toa: z.number().optional().describe('As `range`. Default: none.'),
  })
  .describe('One link that is measured.');

export const boundRequestSchema = z
  .strictObject({
    ...layout,
    targets: z.array(trueTarget).describe('The targets.'),
    measurements: z
      .array(link)
      .optional()
      .describe('The links. Default: every target by every transmitter and receiver, once.'),
    rangeSigma,
    propagationSpeed,
    defaultAlt,
    altitude,
    region: region.describe('No part of the bound; /simulate passes it on. Default: none.'),
    noise: noise.describe('No part of the bound; /simulate passes it on. Default: none.'),
  })
  .describe('A true scene.');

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

const CORNER_FORM = 'must be [x, y] in metres, or {lat, lon}';
const { lat, lon } = geodeticSchema.shape;
const corner = z
  .union([z.array(metres, CORNER_FORM).length(2, CORNER_FORM), z.strictObject({ lat, lon })], CORNER_FORM)
  .optional();
const AROUND =
  'Default: that of `region` if it is closed, or else of a square about the sensors and `targets`, twice as wide as they are spread.';

const grid = z.strictObject({
  min: corner.describe(`The lower corner: [x, y] in metres, or {lat, lon} if geodetic. ${AROUND}`),
  max: corner.describe(
    `The upper corner. A \`lon\` below \`min\`'s runs east across the date line. ${AROUND}`,
  ),
  size: z
    .array(z.int().min(2))
    .length(2, 'must be [columns, rows]')
    .optional()
    .describe(
      `Points along x (east) and along y (north), corners included. Default: ${DEFAULT_GRID_SIZE} each.`,
    ),
  z: metres
    .optional()
    .describe(
      "The target's height, in metres, above the WGS84 ellipsoid if geodetic. A 2-D layout has none. Default: the mean height of `targets`, or else `altitude.mean`; without either, a 3-D layout needs it.",
    ),
});

const mappedLink = z
  .strictObject({
    receiver: link.shape.receiver,
    transmitter: link.shape.transmitter,
    sigma: link.shape.sigma,
  })
  .describe('One link that hears the target.');

const NOT_MAPPED = 'No part of the map; a true scene may have it. Default: none.';

export const boundMapRequestSchema = z
  .strictObject({
    ...layout,
    rangeSigma: rangeSigma.unwrap().describe('The noise of every range, in metres.'),
    targets: z
      .array(trueTarget)
      .optional()
      .describe('Only their positions are used, to place the default grid. Default: none.'),
    region: region.describe('Only used to place the default grid. Default: none.'),
    propagationSpeed: propagationSpeed.describe(NOT_MAPPED),
    defaultAlt,
    altitude: altitude.describe("A prior on the target's height. Default: none."),
    links: z
      .array(mappedLink)
      .min(1)
      .optional()
      .describe('The links that exist. Default: every transmitter with every receiver.'),
    include: z
      .array(z.enum(['horizontal']))
      .optional()
      .describe('`horizontal` adds `horizontalRmse` to the result. Default: none.'),
    noise: noise.describe(NOT_MAPPED),
    grid: grid.optional().describe('Where to put the target. Default: the default of each field.'),
  })
  .describe('A layout of sensors, and a grid of places for one target that every link hears.');

const id = z.string().describe('As in the request.');
const returnedMeta = meta.describe('As in the request, if it had one.');
const covariance = z.array(z.array(z.number()));
const sensorBound = z.object({
  id,
  covariance: covariance.describe('The bound, in square metres.'),
  rmse: z.number().describe('The root of its trace, in metres.'),
  biasSigma: z
    .number()
    .optional()
    .describe("The bound on a receiver's offset, in metres, if it has `biasSigma`."),
  meta: returnedMeta,
});

export const boundResultSchema = z
  .object({
    targets: z
      .array(
        z.object({
          id,
          status: z
            .enum(BOUND_STATUSES)
            .describe(
              '`underdetermined`: too few distinct ranges. `singular`: they say nothing of one direction.',
            ),
          covariance: covariance
            .nullable()
            .describe('The bound, in square metres. Null unless `status` is `ok`.'),
          rmse: z.number().nullable().describe('The root of its trace, in metres. Null where that is.'),
          meta: returnedMeta,
        }),
      )
      .describe('In request order.'),
    receivers: z.array(sensorBound).describe('In request order.'),
    transmitters: z.array(sensorBound).describe('In request order.'),
    warnings: z
      .array(
        z.object({
          code: z
            .enum([...BOUND_STATUSES.filter((status) => status !== 'ok'), MISSED_RANGES])
            .describe('A status that some target has, or `missed_ranges`.'),
          message: z.string().describe('What to do about it.'),
          ids: z.array(z.string()).describe('The targets that have it.'),
        }),
      )
      .describe('One for each status other than `ok`, and one for the links that were left out as misses.'),
    meta: returnedMeta,
  })
  .describe('The Bayesian Cramér-Rao bound of every node.');

export const boundMapResultSchema = z
  .object({
    x: z
      .array(z.number())
      .describe(
        "The columns' x, in metres, or their longitudes if geodetic. They always rise, so they pass 180 at the date line.",
      ),
    y: z.array(z.number()).describe("The rows' y, in metres, or their latitudes if geodetic."),
    z: z.number().optional().describe('The height, in metres, of a 3-D or geodetic map.'),
    rmse: z
      .array(z.array(z.number().nullable()))
      .describe(
        '`rmse[row][column]`: the root of the trace of the bound there, in metres. Null where there is no bound.',
      ),
    horizontalRmse: z
      .array(z.array(z.number().nullable()))
      .optional()
      .describe('As `rmse`, of x and y alone, or of east and north at each point. Only if `include` asks.'),
    meta: returnedMeta,
  })
  .describe('How accurate a layout can be, place by place.');

const truePositions = z
  .array(
    z.object({
      id,
      position: pointSchema.describe("In the request's form."),
      bias: z.number().optional().describe('The offset of a receiver with `biasSigma`, in metres.'),
    }),
  )
  .describe('In request order.');

const truth = z.object({
  targets: truePositions,
  receivers: truePositions,
  transmitters: truePositions,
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

export type BoundRequest<Point extends Position = number[]> = InForm<
  z.infer<typeof boundRequestSchema>,
  Point
>;
export type BoundResult = z.infer<typeof boundResultSchema>;
type AnyMapRequest = z.infer<typeof boundMapRequestSchema>;
type CornerFor<Point> = Point extends Geodetic ? Pick<Geodetic, 'lat' | 'lon'> : number[];
export type BoundMapRequest<Point extends Position = number[]> = InForm<
  Omit<AnyMapRequest, 'grid'>,
  Point
> & {
  grid?:
    | (Omit<z.infer<typeof grid>, 'min' | 'max'> & {
        min?: CornerFor<Point> | undefined;
        max?: CornerFor<Point> | undefined;
      })
    | undefined;
};
export type BoundMapResult = z.infer<typeof boundMapResultSchema>;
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
