import { z } from 'zod';
import { STATUSES } from '../../diagnosis/conclusion.ts';
import { ENGINE_NAMES } from '../../engines/index.ts';
import { TERMINATIONS } from '../../pipeline/solution.ts';
import { calibrationSchema } from './calibration.ts';
import { meta } from './common.ts';
import { type InForm, pointSchema, type Position } from './position.ts';
import { problemSchema } from './problem.ts';

const id = z.string().describe('As in the request.');
const mean = pointSchema.describe("The most probable position, in the request's form.");
const covariance = z
  .array(z.array(z.number()))
  .describe('The marginal covariance of `mean`, in square metres; east, north and up there if geodetic.');
const nodeMeta = meta.describe("The node's `meta`, if the request gave it one.");

const cloud = {
  particles: z
    .array(pointSchema)
    .optional()
    .describe("An uncertain node's particles, if `include` asks for them."),
  weights: z.array(z.number()).optional().describe('One for each of `particles`; they add up to 1.'),
};

const ellipse = z
  .object({
    semiMajor: z.number().describe('Half the long axis, in metres.'),
    semiMinor: z.number().describe('Half the short axis, in metres.'),
    orientationDeg: z
      .number()
      .describe('Of the long axis, in degrees counter-clockwise from +x (east), in [0, 180).'),
    confidence: z.number().describe('The probability that the ellipse holds the truth: 0.95.'),
  })
  .describe('The horizontal error ellipse about `mean`.');

const orNull = <Schema extends z.ZodType>(schema: Schema) =>
  schema.nullable().describe(`${schema.description} Null for an underdetermined target.`);

const emitted = {
  offset: z
    .object({
      mean: z
        .number()
        .describe(
          'Measured minus geometric range, in metres; a `toa` counts at the stated `propagationSpeed`.',
        ),
      sigma: z.number().describe('Its standard deviation, in metres.'),
    })
    .optional()
    .describe("What all of a located target's ranges share, where its `emission` is `unknown`."),
  emissionTime: z
    .string()
    .optional()
    .describe(
      'The same offset as a time that keeps every digit, where the ranges are `toa`: ISO 8601 in UTC if they are, or else decimal seconds.',
    ),
};

const alternative = z.object({
  mean: mean.describe('Another position that fits.'),
  covariance,
  ...emitted,
  probability: z.number().describe("This solution's share, from 0 to 1."),
});

const targetResult = z.object({
  id,
  status: z
    .enum(STATUSES)
    .describe(
      'The first that applies. `underdetermined`: too few distinct ranges for a point. `poor_fit`: its ranges ' +
        'disagree beyond their noise (p < 0.001), or no solution lies in `region`. `ambiguous`: it has `alternatives`. `weak_geometry`: a direction ' +
        'is not fixed to first order, and the covariance is the measured spread of the posterior. `ok`: none of these.',
    ),
  mean: orNull(mean),
  covariance: orNull(covariance),
  ellipse: orNull(ellipse),
  ...emitted,
  probability: z
    .number()
    .describe('The share of the solution in `mean`, from 0 to 1; 0 where there is none.'),
  alternatives: z.array(alternative).describe('The other solutions above 1%, most probable first.'),
  ...cloud,
  meta: nodeMeta,
});

const biasSchema = z
  .object({
    mean: z.number().describe('In metres; positive where its ranges run long.'),
    sigma: z.number().describe('Its standard deviation, in metres.'),
  })
  .optional()
  .describe('The offset of a receiver that has `biasSigma`, or a calibrated one.');

const sensorResult = z.object({ id, mean, covariance, ellipse, bias: biasSchema, ...cloud, meta: nodeMeta });

const sensorBelief = z.object({ id, mean, covariance, ...cloud });

export const iterationSchema = z
  .object({
    iteration: z.int().describe('0 is the starting belief; the last has the means of the result.'),
    targets: z
      .array(z.object({ id, mean: orNull(mean), covariance: orNull(covariance), ...cloud }))
      .describe('As in the result.'),
    receivers: z.array(sensorBelief).describe('In request order.'),
    transmitters: z.array(sensorBelief).describe('In request order.'),
    change: z
      .number()
      .describe('No node moved by more than this many of its standard deviations; 0 at the start.'),
  })
  .describe("Every node's belief at one iteration.");

const fit = z.object({
  chiSquare: z
    .number()
    .describe('Squared normalised residuals, summed over the located targets and the priors.'),
  degreesOfFreedom: z.int().describe('Ranges and prior coordinates, less the unknown coordinates.'),
  pValue: z
    .number()
    .nullable()
    .describe('The chance of a `chiSquare` this high. Null with no degree of freedom.'),
  noiseScale: z
    .number()
    .nullable()
    .describe(
      '√(chiSquare / degreesOfFreedom): about 1 if the stated noise is right. Null with no degree of freedom.',
    ),
  errorSharing: z
    .number()
    .optional()
    .describe(
      'Under `robust`: this many neighbouring targets were found to share their errors, and so to teach the sensors as much as one. 1 for independent noise.',
    ),
});

const summary = z.object({
  engine: z.enum(ENGINE_NAMES).describe('The engine that ran.'),
  iterations: z.int().describe('How many it took, not counting the start.'),
  converged: z.boolean().describe('Whether `change` came within `tolerance`.'),
  termination: z.enum(TERMINATIONS).describe('Why it stopped. `stalled`: no step improved the fit any more.'),
  change: z.number().describe("The last iteration's `change`, in standard deviations."),
  tolerance: z.number().describe('The threshold for `change`, in standard deviations.'),
  solveMs: z.number().describe('Time from the checked request to the result, in milliseconds.'),
  fit: fit.describe('How well the joint optimum explains the ranges, whichever engine ran.'),
});

/** Typed as patterns, which a program's `Record<Warning['code'], …>` need not list. */
export const MISSED_RANGES = 'missed_ranges' as `missed_${string}`;
export const BEARING_ONLY = 'bearing_only' as `bearing_${string}`;
export const SUSPECT_SPEED = 'suspect_speed' as `suspect_${string}`;
export const SUSPECT_EMISSION = 'suspect_emission' as `suspect_${string}`;

const warning = z.object({
  code: z
    .enum([
      ...STATUSES.filter((status) => status !== 'ok'),
      'no_redundancy',
      'range_below_baseline',
      'outside_region',
      'outliers',
      'unchecked_ranges',
      'noise_widened',
      'calibration_mismatch',
      'receiver_moved',
      'transmitter_moved',
      'understated_noise',
      'overconfident_covariance',
      'off_optimum',
      'not_converged',
      'too_few_links',
      'crowded',
      'excess_clutter',
      MISSED_RANGES,
      BEARING_ONLY,
      SUSPECT_SPEED,
      SUSPECT_EMISSION,
    ])
    .describe('Each code appears at most once.'),
  message: z.string().describe('What it means, and what to do about it.'),
  ids: z
    .array(z.string())
    .describe('The targets concerned, or the sensors that the code names; empty for the whole solve.'),
});

const residual = z.object({
  residual: z
    .number()
    .nullable()
    .describe('Measured minus fitted, in metres. Null for a miss, and for an underdetermined target.'),
  normalized: z.number().nullable().describe("`residual` over the measurement's sigma. Null where that is."),
  outlier: z
    .boolean()
    .describe(
      'Whether noise gives a residual this large less than once in a thousand; under `robust`, whether the range was set aside.',
    ),
});

export const localizeResultSchema = z
  .object({
    targets: z
      .array(targetResult)
      .describe("In the order of the request's `targets`, then of first mention."),
    receivers: z.array(sensorResult).describe('In request order.'),
    transmitters: z.array(sensorResult).describe('In request order.'),
    propagationSpeed: z
      .object({
        mean: z.number().describe('In metres a second.'),
        sigma: z.number().describe('Its standard deviation, in metres a second.'),
      })
      .optional()
      .describe('The speed, if the request has `propagationSpeedSigma` or a `calibration` with a speed.'),
    summary: summary.describe('How the solve went.'),
    warnings: z.array(warning).describe('What to know before trusting the result.'),
    residuals: z.array(residual).optional().describe('In measurement order, if `include` asks for them.'),
    history: z.array(iterationSchema).optional().describe('Every iteration, if `include` asks for it.'),
    calibration: calibrationSchema
      .optional()
      .describe(`${calibrationSchema.description} Only if \`include\` asks for it.`),
    meta: meta.describe("The request's `meta`, if it had one."),
  })
  .describe('The posterior of every target and sensor.');

export const batchResultSchema = z.object({
  results: z
    .array(z.union([z.object({ result: localizeResultSchema }), z.object({ error: problemSchema })]))
    .describe("One for each request, in order. An error's pointers are into its own request."),
});

type Estimate = 'mean' | 'covariance' | 'ellipse';

/** Splits each target in two by its `status`, so that a check of that shows the compiler that it has an estimate. */
export type ByStatus<Value> = Value extends readonly (infer Item)[]
  ? ByStatus<Item>[]
  : Value extends Record<'status' | Estimate, unknown>
    ? Located<Value> | Unlocated<Value>
    : Value extends object
      ? { [Key in keyof Value]: ByStatus<Value[Key]> }
      : Value;

type Located<Target> = {
  [Key in keyof Target]: Key extends 'status' | Estimate
    ? Exclude<Target[Key], 'underdetermined' | null>
    : Target[Key];
};
type Unlocated<Target> = { [Key in keyof Target]: Key extends 'status' ? 'underdetermined' : Target[Key] };

export type LocalizeResult<Point extends Position = number[]> = InForm<
  ByStatus<z.infer<typeof localizeResultSchema>>,
  Point
>;
export type TargetResult<Point extends Position = number[]> = InForm<
  ByStatus<z.infer<typeof targetResult>>,
  Point
>;
export type SensorResult<Point extends Position = number[]> = InForm<z.infer<typeof sensorResult>, Point>;
/** In whichever form the positions have. */
export type AnyResult = LocalizeResult<Position>;
export type Ellipse = z.infer<typeof ellipse>;
export type Iteration<Point extends Position = number[]> = InForm<z.infer<typeof iterationSchema>, Point>;
export type Warning = z.infer<typeof warning>;
export type Residual = z.infer<typeof residual>;
