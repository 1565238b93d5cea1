// The body and the result of /bound/map.
import { z } from 'zod';
import { boundResultSchema, layout, link, trueTarget } from './bound.ts';
import { metres } from './common.ts';
import { type Geodetic, geodeticSchema, type InForm, type Position } from './position.ts';
import { localizeRequestSchema } from './request.ts';

export const DEFAULT_GRID_SIZE = 64;

const { rangeSigma, propagationSpeed, defaultAlt, altitude, region, noise } = localizeRequestSchema.shape;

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
    propagationSpeed: propagationSpeed.describe(
      'Only used with `propagationSpeedSigma`. Default: the speed of light.',
    ),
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
    meta: boundResultSchema.shape.meta,
  })
  .describe('How accurate a layout can be, place by place.');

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
