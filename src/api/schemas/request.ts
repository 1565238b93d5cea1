import { z } from 'zod';
import { SPECIAL_DEFAULTS } from '../../engines/engine.ts';
import { DEFAULT_ENGINE, ENGINE_NAMES, ENGINES } from '../../engines/index.ts';
import { RANGE_KINDS, RANGE_MODELS } from '../../model/ranges/index.ts';
import { inputId, MAX_METRES, meta, metres, MIN_SIGMA_METRES } from './common.ts';

export const SPEED_OF_LIGHT_METRES_PER_SECOND = 299_792_458;
export const DEFAULT_TRANSMITTER_ID = 'tx';

const POSITION_FORM = 'must be [x, y] or [x, y, z], in metres';
const position = z.array(metres, POSITION_FORM).min(2, POSITION_FORM).max(3, POSITION_FORM);
const priorSigma = z.number().min(0).max(MAX_METRES);
const noiseSigma = z.number().positive({ abort: true }).min(MIN_SIGMA_METRES).max(MAX_METRES);
const rangeKind = z.enum(RANGE_KINDS);
const covarianceRow = z
  .array(
    z
      .number()
      .min(-(MAX_METRES ** 2))
      .max(MAX_METRES ** 2),
  )
  .min(2)
  .max(3);

const uncertainty = {
  sigma: z
    .union(
      [priorSigma, z.array(priorSigma).min(2).max(3)],
      'must be a number or one number per axis, none below zero',
    )
    .optional()
    .describe(
      'Standard deviation of `position`, in metres: one number, or one per axis. Zero means exact. Default: none.',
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
    position: position.describe('Where it is believed to be: [x, y] or [x, y, z], in metres.'),
    ...uncertainty,
  })
  .describe('A receiver or a transmitter. With neither `sigma` nor `covariance` it is known exactly.');

const target = z
  .strictObject({
    id: inputId.describe('Unique among the targets. An integer is returned as a string.'),
    position: position
      .optional()
      .describe(
        'In metres. With `sigma` or `covariance`, a prior; alone, only a hint for the start. Default: none.',
      ),
    ...uncertainty,
  })
  .describe('A target that has a prior, a hint or a `meta`, or whose place in the result matters.');

const measurement = z
  .strictObject({
    target: inputId.describe('The target that was seen. It need not be listed in `targets`.'),
    receiver: inputId.describe('The id of one of `receivers`.'),
    transmitter: inputId.optional().describe('The id of one of `transmitters`. Default: the only one.'),
    range: metres.optional().describe('In metres; noise may make it zero or negative. Give this or `toa`.'),
    toa: z.number().optional().describe('The range as a travel time, in seconds. Give this or `range`.'),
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
  .describe('One range. Links may be missing, repeated and in any order.');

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
      `Stop after this many iterations, converged or not. Default: 200; 40 for \`particle\`; for \`parametric\`, 2e7 over the number of measurements, within 100 to 50,000.`,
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
      .array(sensor)
      .min(1)
      .describe('The receivers. All positions in a request are 2-D, or all are 3-D.'),
    transmitters: z
      .array(sensor)
      .optional()
      .describe(`The transmitters. Default: one, \`${DEFAULT_TRANSMITTER_ID}\`, exactly at the origin.`),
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
    rangeKind: rangeKind.optional().describe(`${listed(RANGE_MODELS)} Default: \`${RANGE_KINDS[0]}\`.`),
    propagationSpeed: z
      .number()
      .positive()
      .optional()
      .describe(
        `Turns \`toa\` into range, in metres a second. Default: ${SPEED_OF_LIGHT_METRES_PER_SECOND}.`,
      ),
    engine: engine.optional().describe('The engine and its options. Default: the default of each.'),
    include: z
      .array(z.enum(['residuals', 'history', 'particles']))
      .optional()
      .describe(
        'Extras in the result: `residuals`; `history`, the iteration frames; and with that engine `particles`, in the frames too. Default: none.',
      ),
    meta: meta.describe('Any JSON up to 4 KiB, returned unchanged in the result. Default: none.'),
  })
  .describe('Ranges, and what is known of the sensors that measured them.');

export { measurement as measurementSchema, position as positionSchema, target as targetSchema };

export const batchRequestSchema = z.strictObject({
  requests: z
    .array(localizeRequestSchema)
    .describe('Independent requests. One that is invalid spoils no other.'),
});

export type LocalizeRequest = z.infer<typeof localizeRequestSchema>;
export type Sensor = z.infer<typeof sensor>;
export type Target = z.infer<typeof target>;
export type Measurement = z.infer<typeof measurement>;
