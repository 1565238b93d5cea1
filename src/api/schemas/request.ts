import { z } from 'zod';
import { SPECIAL_DEFAULTS } from '../../engines/engine.ts';
import { DEFAULT_ENGINE, ENGINE_NAMES, ENGINES } from '../../engines/index.ts';
import { MEASUREMENT_MODELS, RANGE_KINDS } from '../../model/measurements/index.ts';
import { calibrationSchema } from './calibration.ts';
import { inputId, MAX_METRES, meta, metres, MIN_SIGMA_METRES } from './common.ts';
import {
  cornerSchema,
  defaultAltSchema,
  type InForm,
  type Position,
  positionSchema as position,
  type RequestInForm,
} from './position.ts';

export const SPEED_OF_LIGHT_METRES_PER_SECOND = 299_792_458;
export const DEFAULT_TRANSMITTER_ID = 'tx';
export const EMISSIONS = ['known', 'unknown'] as const;

const priorSigma = z.number().min(0).max(MAX_METRES);
const noiseSigma = z.number().positive({ abort: true }).min(MIN_SIGMA_METRES).max(MAX_METRES);
const rangeKind = z.enum(RANGE_KINDS);
const emission = z.enum(EMISSIONS);
const covarianceRow = z
  .array(
    z
      .number()
      .min(-(MAX_METRES ** 2))
      .max(MAX_METRES ** 2),
  )
  .min(2)
  .max(3);

const sigmas = z.union(
  [priorSigma, z.array(priorSigma).min(2).max(3)],
  'must be a number or one number per axis, none below zero',
);

const altitude = z.strictObject({
  mean: metres.describe('In metres: z, or the height above the WGS84 ellipsoid.'),
  sigma: priorSigma.describe('Its standard deviation, in metres. Zero means exact.'),
});

const uncertainty = {
  sigma: sigmas
    .optional()
    .describe(
      'Standard deviation of `position`, in metres: one number, or one per axis (east, north and up if geodetic). Zero means exact. Default: none.',
    ),
  covariance: z
    .array(covarianceRow)
    .min(2)
    .max(3)
    .optional()
    .describe('Covariance of `position`, in square metres, in place of `sigma`. Default: none.'),
  meta: meta.describe('Any JSON up to 4 KiB, returned on this node in the result. Default: none.'),
};

const sensor = z
  .strictObject({
    id: inputId.describe('Unique in its list. An integer is returned as a string.'),
    position: position.describe(
      'Where it is believed to be: [x, y] or [x, y, z] in metres, or {lat, lon, alt}.',
    ),
    ...uncertainty,
  })
  .describe('A transmitter. With neither `sigma` nor `covariance` it is known exactly.');

const receiver = sensor
  .extend({
    biasSigma: priorSigma
      .optional()
      .describe(
        'Standard deviation, in metres, of one unknown offset that it adds to each of its ranges. Default: no offset.',
      ),
  })
  .describe('A receiver. With neither `sigma` nor `covariance` its position is known exactly.');

const target = z
  .strictObject({
    id: inputId.describe('Unique among the targets. An integer is returned as a string.'),
    position: position
      .optional()
      .describe('With `sigma` or `covariance`, a prior; alone, only a hint for the start. Default: none.'),
    ...uncertainty,
    altitude: altitude.optional().describe("A prior on its height alone. Default: the request's `altitude`."),
    emission: emission.optional().describe("This target's own. Default: the request's `emission`."),
  })
  .describe('A target that has a prior, a hint or a `meta`, or whose place in the result matters.');

const measurement = z
  .strictObject({
    target: inputId.describe('The target that was seen. It need not be listed in `targets`.'),
    receiver: inputId.describe('The id of one of `receivers`.'),
    transmitter: inputId.optional().describe('The id of one of `transmitters`. Default: the only one.'),
    range: metres
      .optional()
      .describe(
        'In metres; noise may make it zero or negative. Give this or `toa`. Null, with no `toa`, is a miss.',
      ),
    toa: z
      .union([z.number(), z.string()], 'must be a number of seconds, or a string that holds a time')
      .optional()
      .describe(
        'The range as a travel time, in seconds. Give this or `range`. Null, with no `range`, is a miss. Where `emission` is ' +
          '`unknown` it is the time of arrival on any clock, and may be a string that keeps every digit: decimal seconds, or ISO 8601.',
      ),
    sigma: noiseSigma
      .optional()
      .describe('Standard deviation of the noise, in metres. Default: `rangeSigma`.'),
    toaSigma: z
      .number()
      .positive()
      .optional()
      .describe('The noise in seconds, in place of `sigma`. Default: none.'),
    kind: rangeKind.optional().describe('What this range measures. Default: `rangeKind`.'),
    meta: meta.describe('Any JSON up to 4 KiB, for your own records. Default: none.'),
  })
  .describe(
    'One range. Links may be missing, repeated and in any order. A miss needs no noise: it is left out, and counted in a `missed_ranges` warning.',
  );

const listed = (items: readonly { name: string; description: string }[]): string =>
  items.map(({ name, description }) => `\`${name}\`: ${description}.`).join(' ');

const engine = z.strictObject({
  name: z
    .enum(ENGINE_NAMES)
    .optional()
    .describe(`${listed(Object.values(ENGINES))} Default: \`${DEFAULT_ENGINE}\`.`),
  maxIterations: z
    .int()
    .min(1)
    .max(100_000)
    .optional()
    .describe(
      `Stop after this many iterations, converged or not. Default: 200, or 1,000 under \`robust\`; 40 for \`particle\`; for \`parametric\`, 2e7 over the number of measurements, within 100 to 50,000.`,
    ),
  tolerance: z
    .number()
    .min(0)
    .optional()
    .describe(
      `Stop once no node moves by more than this many of its standard deviations. Default: 0.01; 0.1 for \`particle\`; 0.0001 for \`parametric\`.`,
    ),
  covariance: z
    .enum(['marginal', 'belief'])
    .optional()
    .describe(
      "For `parametric` and `particle`: `marginal` reports the exact marginals at the engine's estimate, and `belief` " +
        `the engine's own, which are often too small. Default: \`${SPECIAL_DEFAULTS.covariance}\`.`,
    ),
  particles: z
    .int()
    .min(4)
    .optional()
    .describe(
      `For \`particle\`: how many each uncertain node has. Time grows with the square. Default: ${SPECIAL_DEFAULTS.particles}.`,
    ),
  psoIterations: z
    .int()
    .min(0)
    .optional()
    .describe(
      `For \`particle\`: the swarm's steps before a draw; 0 turns it off. Default: ${SPECIAL_DEFAULTS.psoIterations}.`,
    ),
  seed: z
    .int()
    .optional()
    .describe(`For \`particle\`: the same seed gives the same result. Default: ${SPECIAL_DEFAULTS.seed}.`),
});

export const localizeRequestSchema = z
  .strictObject({
    receivers: z
      .array(receiver)
      .min(1)
      .describe('The receivers. All positions in a request are 2-D, or all 3-D, or all geodetic.'),
    transmitters: z
      .array(sensor)
      .optional()
      .describe(
        `The transmitters. Default: one, \`${DEFAULT_TRANSMITTER_ID}\`, exactly at the origin; none if geodetic.`,
      ),
    targets: z
      .array(target)
      .optional()
      .describe('What is known of the targets beforehand. Default: nothing.'),
    measurements: z.array(measurement).describe('The ranges.'),
    rangeSigma: noiseSigma
      .optional()
      .describe(
        'Noise of the measurements that state none, in metres. No default: each needs one or the other.',
      ),
    rangeKind: rangeKind.optional().describe(`${listed(MEASUREMENT_MODELS)} Default: \`${RANGE_KINDS[0]}\`.`),
    propagationSpeed: z
      .number()
      .positive()
      .optional()
      .describe(
        `Turns \`toa\` into range, in metres a second. Default: that of \`calibration\` if it has one, or else ${SPEED_OF_LIGHT_METRES_PER_SECOND}.`,
      ),
    propagationSpeedSigma: priorSigma
      .optional()
      .describe(
        'Makes the speed one more unknown, with this standard deviation about `propagationSpeed`, in metres a second. It bears on `toa` alone. Default: the speed is exact.',
      ),
    emission: emission
      .optional()
      .describe(
        "`unknown`: all of one target's ranges share an unknown offset, of any size, as time differences of arrival and pseudoranges do. Default: `known`.",
      ),
    defaultAlt: defaultAltSchema
      .optional()
      .describe(
        'The `alt` of each geodetic position that has none, in metres above the WGS84 ellipsoid. No default: each needs one or the other.',
      ),
    altitude: altitude
      .optional()
      .describe('A prior on the height of every target that states none. Default: none.'),
    region: z
      .strictObject({
        min: cornerSchema
          .optional()
          .describe('The lower corner; `null` leaves a coordinate open. Default: open.'),
        max: cornerSchema
          .optional()
          .describe("The upper corner. A `lon` below `min`'s runs east across the date line. Default: open."),
      })
      .optional()
      .describe('Where targets can be. It rules solutions out; it does not move them. Default: anywhere.'),
    noise: z
      .enum(['gaussian', 'robust'])
      .optional()
      .describe(
        '`robust` sets outliers aside, and widens the ellipses where the ranges show that their noise is larger ' +
          'than stated or is shared between targets. Default: `gaussian`.',
      ),
    calibration: calibrationSchema
      .optional()
      .describe(
        "An earlier result's, as returned. It replaces the priors of the sensors that it names. Default: none.",
      ),
    calibrationDrift: z
      .strictObject({
        sigma: sigmas
          .optional()
          .describe('Of each position, in metres: one number, or one per axis. Default: 0.'),
        biasSigma: priorSigma.optional().describe('Of each offset, in metres. Default: 0.'),
        propagationSpeedSigma: priorSigma
          .optional()
          .describe('Of the speed, in metres a second. Default: 0.'),
      })
      .optional()
      .describe('How far the sensors may have wandered since `calibration` was made. Default: not at all.'),
    engine: engine.optional().describe('The engine and its options. Default: the default of each.'),
    include: z
      .array(z.enum(['residuals', 'history', 'particles', 'calibration']))
      .optional()
      .describe(
        'Extras in the result: `residuals`; `history`, the iteration frames; `calibration`; and with that engine `particles`, in the frames too. Default: none.',
      ),
    meta: meta.describe('Any JSON up to 4 KiB, returned unchanged in the result. Default: none.'),
  })
  .describe(
    'Ranges, and what is known of the sensors that measured them. Null in an optional field means that it is absent.',
  );

export { measurement as measurementSchema, target as targetSchema };

export const batchRequestSchema = z.strictObject({
  requests: z
    .array(localizeRequestSchema)
    .describe('Independent requests. One that is invalid spoils no other.'),
});

export type LocalizeRequest<Point extends Position = number[]> = RequestInForm<AnyRequest, Point>;
export type Sensor<Point extends Position = number[]> = InForm<AnySensor, Point>;
export type Target<Point extends Position = number[]> = InForm<AnyTarget, Point>;
export type Measurement = InForm<AnyMeasurement, number[]>;

/** The same, in whichever form the positions have. */
export type AnyRequest = z.infer<typeof localizeRequestSchema>;
export type AnySensor = z.infer<typeof receiver>;
export type AnyTarget = z.infer<typeof target>;
export type AnyMeasurement = z.infer<typeof measurement>;
