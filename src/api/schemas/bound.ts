// The body and the result of /bound.
import { z } from 'zod';
import { BOUND_STATUSES } from '../../analysis/bound.ts';
import { meta, metres } from './common.ts';
import { type InForm, type Position, positionSchema } from './position.ts';
import { localizeRequestSchema, measurementSchema, targetSchema } from './request.ts';
import { MISSED_RANGES } from './result.ts';

const {
  receivers,
  transmitters,
  rangeSigma,
  rangeKind,
  propagationSpeed,
  propagationSpeedSigma,
  emission,
  defaultAlt,
  altitude,
  region,
  noise,
} = localizeRequestSchema.shape;

export const layout = {
  receivers: receivers.describe(
    'The receivers, at their true positions. `sigma` or `covariance` says how well each is known.',
  ),
  transmitters,
  rangeKind,
  emission,
  propagationSpeedSigma: propagationSpeedSigma.describe(
    'How well `propagationSpeed` is known, in metres a second. Every link that states no `range` is then a `toa`. Default: it is exact.',
  ),
  meta: localizeRequestSchema.shape.meta,
};

export const trueTarget = targetSchema
  .extend({
    position: positionSchema.describe('The true position. `sigma` or `covariance` gives it a prior.'),
  })
  .describe('A target at its true position.');

export const link = measurementSchema
  .extend({
    target: measurementSchema.shape.target.describe('The id of one of `targets`.'),
    range: metres
      .optional()
      .describe(
        'Not needed, and its value is not used: the true positions give the range. Null is a miss, which is left out, unless every link has null. Default: none.',
      ),
    toa: measurementSchema.shape.toa.describe('As `range`. Default: none.'),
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
          offsetSigma: z
            .number()
            .optional()
            .describe("The bound on an `ok` target's offset, in metres, where its `emission` is `unknown`."),
          meta: returnedMeta,
        }),
      )
      .describe('In request order.'),
    receivers: z.array(sensorBound).describe('In request order.'),
    transmitters: z.array(sensorBound).describe('In request order.'),
    propagationSpeedSigma: z
      .number()
      .optional()
      .describe('The bound on the speed, in metres a second, if the request has the same field.'),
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

export type BoundRequest<Point extends Position = number[]> = InForm<
  z.infer<typeof boundRequestSchema>,
  Point
>;
export type BoundResult = z.infer<typeof boundResultSchema>;
