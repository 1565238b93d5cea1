// The body of /track.
import { z } from 'zod';
import { DEFAULT_MOTION, MOTION_NAMES } from '../../tracking/motion.ts';
import { inputId, MAX_METRES, MIN_SIGMA_METRES } from './common.ts';
import { type Position, positionSchema, type RequestInForm } from './position.ts';
import { localizeRequestSchema, measurementSchema } from './request.ts';
import { trackerStateSchema } from './tracker-state.ts';
import { DETECTION_DEFAULTS, detectionSchema } from './unlabelled.ts';

export const TRACK_DEFAULTS = { reportEvery: 1, maxDelay: 0, referenceSigma: 30 } as const;
const MAX_METRES_PER_SECOND = 1e9;
const MAX_SECONDS = 1e7;

const shared = localizeRequestSchema.shape;
const measured = measurementSchema.shape;
const rate = z.number().min(-MAX_METRES_PER_SECOND).max(MAX_METRES_PER_SECOND);
const positiveRate = z.number().positive({ abort: true }).min(MIN_SIGMA_METRES).max(MAX_METRES_PER_SECOND);
const duration = z.number().positive({ abort: true }).min(1e-6).max(MAX_SECONDS);
const time = z.union([z.number(), z.string()], 'must be a number of seconds, or an ISO 8601 string');
const figure = (schema: z.ZodNumber, text: string) =>
  schema.optional().describe(`${text} Default: the preset's.`);

const motionFigures = z
  .strictObject({
    preset: z
      .enum(MOTION_NAMES)
      .optional()
      .describe(`Gives the figures that are left out. Default: \`${DEFAULT_MOTION}\`.`),
    speed: figure(positiveRate, 'Standard deviation of the velocity along each horizontal axis, in m/s.'),
    climbRate: figure(positiveRate, 'Standard deviation of the vertical velocity, in m/s.'),
    acceleration: figure(
      positiveRate,
      'Standard deviation along each horizontal axis in a manoeuvre, in m/s².',
    ),
    verticalAcceleration: figure(positiveRate, 'The same vertically, in m/s².'),
    manoeuvreSeconds: figure(duration, 'How long an acceleration lasts.'),
    coastSeconds: figure(duration, 'A track that no link hears for this long ends.'),
  })
  .describe('The figures that a preset stands for.');

const link = detectionSchema.shape.links
  .unwrap()
  .element.extend({
    maxRange: z
      .number()
      .positive()
      .max(MAX_METRES)
      .optional()
      .describe('It hears no longer range than this, in metres. Default: no limit.'),
    minRangeRate: rate
      .min(0)
      .optional()
      .describe('It is blind to range rates of a smaller magnitude, in m/s. Default: 0.'),
    maxRangeRate: positiveRate
      .optional()
      .describe('It is blind to range rates of a larger magnitude, in m/s. Default: no limit.'),
    frequency: z
      .number()
      .positive()
      .optional()
      .describe('Of the carrier, in Hz. No default: `doppler` needs it.'),
    biasSigma: z
      .number()
      .min(0)
      .max(MAX_METRES)
      .optional()
      .describe("Standard deviation, in metres, of one unknown offset of this link's ranges. Default: 0."),
    timeSigma: z
      .number()
      .min(0)
      .max(MAX_SECONDS)
      .optional()
      .describe("Standard deviation, in seconds, of one unknown offset of this link's clock. Default: 0."),
  })
  .describe('A link that may send scans.');

const detection = z
  .strictObject({
    range: measured.range,
    toa: z
      .number()
      .optional()
      .describe(
        'The range as a travel time, in seconds. Give this or `range`. Null, with no `range`, is a miss.',
      ),
    rangeRate: rate.optional().describe('In m/s, positive as the path grows. Default: not measured.'),
    doppler: z
      .number()
      .optional()
      .describe('In Hz, in place of `rangeRate`: −rangeRate × frequency ÷ speed. Default: not measured.'),
    sigma: measured.sigma,
    toaSigma: measured.toaSigma,
    rangeRateSigma: positiveRate
      .optional()
      .describe("Noise of the range rate, in m/s. Default: the request's `rangeRateSigma`."),
    target: inputId
      .optional()
      .describe("The target, if that is known; it is then the track's id. Default: it is to be found."),
    meta: measured.meta,
  })
  .describe('One detection, true or false.');

export const scanSchema = z
  .strictObject({
    time: time.describe('Seconds from any epoch, or an ISO 8601 string, which counts from 1970.'),
    receiver: measured.receiver,
    transmitter: link.shape.transmitter,
    detections: z.array(detection).describe('All that the link heard. An empty list is evidence too.'),
    meta: measured.meta,
  })
  .describe('One look of one link.');

export const referenceSchema = z
  .strictObject({
    time: scanSchema.shape.time,
    id: inputId.describe('What the target calls itself. A track that agrees carries it as `reference`.'),
    position: positionSchema.describe("Where it says it is, in the sensors' form."),
    velocity: z
      .array(rate)
      .min(2)
      .max(3)
      .optional()
      .describe('In m/s, one number an axis: east, north and up if geodetic. Default: not stated.'),
    sigma: shared.receivers.element.shape.sigma.describe(
      `Standard deviation of \`position\`, in metres: one number, or one per axis. Default: ${TRACK_DEFAULTS.referenceSigma}.`,
    ),
    meta: measured.meta,
  })
  .describe('What a target says of itself, as by ADS-B.');

const references = z
  .array(referenceSchema)
  .optional()
  .describe('What targets say of themselves, in any order. Default: none.');

export const networkSchema = z
  .strictObject({
    receivers: shared.receivers,
    transmitters: shared.transmitters,
    rangeKind: shared.rangeKind,
    rangeSigma: shared.rangeSigma,
    rangeRateSigma: positiveRate
      .optional()
      .describe('Noise of the range rates that state none, in m/s. No default: each needs one or the other.'),
    propagationSpeed: shared.propagationSpeed,
    defaultAlt: shared.defaultAlt,
    altitude: shared.altitude.describe("A prior on every target's height. Default: none."),
    region: shared.region.describe(
      'Where targets can be; a track outside it is not reported. Default: anywhere, if every detection has a `target`.',
    ),
    calibration: shared.calibration,
    calibrationDrift: shared.calibrationDrift,
    motion: z
      .union([z.enum(MOTION_NAMES), motionFigures], `must be one of ${MOTION_NAMES.join(', ')}, or an object`)
      .optional()
      .describe(`How the targets move: a preset, or its figures. Default: \`${DEFAULT_MOTION}\`.`),
    detection: detectionSchema
      .extend({
        clutterPerLink: detectionSchema.shape.clutterPerLink.describe(
          `The mean number of false detections in one scan. Default: ${DETECTION_DEFAULTS.clutterPerLink}.`,
        ),
        links: z
          .array(link)
          .optional()
          .describe('The links that may send scans. Default: every transmitter with every receiver.'),
        minExistence: detectionSchema.shape.minExistence.describe(
          `A less certain track is left out of a report. Default: ${DETECTION_DEFAULTS.minExistence}.`,
        ),
      })
      .optional()
      .describe(
        'How the links miss and invent detections, until the tracker has measured it. Default: the default of each.',
      ),
    references,
    calibrateFromReferences: z
      .boolean()
      .optional()
      .describe('Whether `references` refine the sensors and links. Default: false.'),
    reportEvery: duration
      .optional()
      .describe(
        `Reports fall on whole multiples of this, in seconds. Default: ${TRACK_DEFAULTS.reportEvery}.`,
      ),
    maxDelay: z
      .number()
      .min(0)
      .max(MAX_SECONDS)
      .optional()
      .describe(
        'How many seconds late a scan may come and still be put in order; reports wait as long. ' +
          `Scans that are sent together may be in any order. Default: ${TRACK_DEFAULTS.maxDelay}.`,
      ),
    include: z
      .array(z.enum(['state', 'calibration', 'associations', 'details']))
      .optional()
      .describe(
        'Extras: `details` in each report, for a display; the others in the result of /track. Default: none.',
      ),
    state: trackerStateSchema
      .optional()
      .describe("An earlier result's, as returned. Links may be added or dropped. Default: a new tracker."),
    meta: shared.meta,
  })
  .describe('A radar network and how to track with it: a /track request without its scans.');

const scans = z.array(scanSchema).describe('In any order. Links need not be in step.');

export const trackRequestSchema = networkSchema
  .extend({ scans })
  .describe('A radar network and a run of its scans. Null in an optional field means that it is absent.');

/** What an open tracker takes at one time. */
export const deliverySchema = z.strictObject({
  scans: scans.optional().describe(`${scans.description} Default: none.`),
  references,
});

export type AnyNetwork = z.infer<typeof networkSchema>;
export type AnyTrackRequest = z.infer<typeof trackRequestSchema>;
export type AnyReference = z.infer<typeof referenceSchema>;
export type AnyDelivery = z.infer<typeof deliverySchema>;

export type Scan = z.infer<typeof scanSchema>;
export type TrackNetwork<Point extends Position = number[]> = RequestInForm<AnyNetwork, Point>;
export type TrackRequest<Point extends Position = number[]> = RequestInForm<AnyTrackRequest, Point>;
export type Reference<Point extends Position = number[]> = RequestInForm<AnyReference, Point>;
export type Delivery<Point extends Position = number[]> = RequestInForm<AnyDelivery, Point>;
