// The result of /track.
import { z } from 'zod';
import { RANGE_KINDS } from '../../model/measurements/index.ts';
import { TRACK_STATUSES } from '../../tracking/status.ts';
import type { InForm, Position } from './position.ts';
import { localizeResultSchema } from './result.ts';
import { trackerStateSchema } from './tracker-state.ts';

const solved = localizeResultSchema.shape;
const sensor = solved.receivers.element.omit({ particles: true, weights: true });

export const trackSchema = z
  .object({
    id: z.string().describe("Its detections' `target`, or else `u1`, `u2` and so on, never used again."),
    existence: z.number().describe('The probability that a target is there, from 0 to 1.'),
    status: z
      .enum(TRACK_STATUSES)
      .describe(
        'The first that applies. `coasting`: no link hears it, and this is a prediction. `ambiguous`: another ' +
          'path fits the same detections. `weak_geometry`: the links that hear it do not fix its position. `ok`: none of these.',
      ),
    mean: sensor.shape.mean,
    covariance: sensor.shape.covariance.describe(
      'Of `mean`, in square metres, with what is unknown of the sensors; east, north and up there if geodetic.',
    ),
    ellipse: sensor.shape.ellipse,
    velocity: z.array(z.number()).describe('In m/s; east, north and up at the track if geodetic.'),
    velocityCovariance: z.array(z.array(z.number())).describe('Of `velocity`, in m²/s².'),
    since: z.number().describe('When it was first found, in seconds.'),
    lastHeard: z.number().describe('The time of its latest detection, in seconds.'),
    links: z.int().describe('How many links hear it.'),
    heardBy: z
      .array(z.int())
      .optional()
      .describe("Their places in the result's `links`. Only with `details`."),
    reference: z
      .string()
      .optional()
      .describe('The id of the one of `references` that it agrees with, if any.'),
  })
  .describe('One target at one time.');

const linkIndex = z.int().describe('Its place in `links`.');
const trackId = z.string().nullable();

const detailedScan = z.object({
  time: z.number().describe('In seconds.'),
  link: linkIndex,
  detections: z
    .array(
      z.object({
        range: z.number().describe('In metres.'),
        rangeRate: z.number().optional().describe('In m/s, if it was measured.'),
        track: trackId.describe('The track that took it, or null.'),
      }),
    )
    .describe('By rising range.'),
});

const detailedReference = z.object({
  id: z.string().describe('As it was given.'),
  time: z.number().describe('When it last spoke, in seconds.'),
  position: sensor.shape.mean.describe(
    "Where it said it was, moved on by its velocity to the report's time.",
  ),
  velocity: z.array(z.number()).optional().describe('As it was given.'),
  track: trackId.describe('The track that agrees with it, or null.'),
  error: z
    .number()
    .nullable()
    .describe("That track's horizontal distance from `position`, in metres, or null."),
  meta: solved.meta.describe('Its latest `meta`, if it had one.'),
});

const details = z.object({
  rangeKind: z.enum(RANGE_KINDS).describe("What the links' ranges measure."),
  scans: z.array(detailedScan).describe('Those used since the report before.'),
  references: z.array(detailedReference).describe('The targets that have spoken within `coastSeconds`.'),
});

export const reportSchema = z
  .object({
    time: z.number().describe('A whole multiple of `reportEvery`, in seconds. No later scan is used.'),
    tracks: z.array(trackSchema).describe('The oldest first.'),
    details: details.optional().describe('What a display needs. Only if `include` asks for it.'),
  })
  .describe('The tracks at one time.');

const offset = (unit: string, sign: string) =>
  z.object({
    mean: z.number().describe(`In ${unit}; positive where ${sign}.`),
    sigma: z.number().describe(`Its standard deviation, in ${unit}.`),
  });

export const linkResultSchema = z
  .object({
    receiver: z.string().describe('As in the request.'),
    transmitter: z.string().optional().describe('As in the request; absent for `direct` ranges.'),
    bias: offset('metres', 'its ranges run long').optional().describe('Only if it has `biasSigma`.'),
    clock: offset('seconds', 'its times run late').optional().describe('Only if it has `timeSigma`.'),
    scans: z.int().describe('How many of its scans have been used.'),
    heardShare: z
      .number()
      .nullable()
      .describe('The share of the expected detections that it gave, lately. Null until some were expected.'),
    clutterPerScan: z
      .number()
      .nullable()
      .describe('Its false detections a scan, lately. Null until it has sent one.'),
    noiseScale: z
      .number()
      .nullable()
      .describe(
        'Its recent errors over those expected: about 1 if the stated noise is right. Null with no track.',
      ),
    residual: z
      .object({
        range: z.number().describe('The median of measured minus expected, in metres.'),
        rangeRate: z.number().nullable().describe('The same in m/s. Null without rates or velocities.'),
        count: z.int().describe('How many recent detections that is of.'),
      })
      .optional()
      .describe(
        'How its detections differ from what `references` imply, after calibration. Absent until some have been paired.',
      ),
  })
  .describe('What is known of one link, and its measured health.');

export const TRACK_WARNING_CODES = [
  'too_few_links',
  'link_disagrees',
  'understated_noise',
  'late_scans',
  'time_jump',
  'sparse_scans',
  'held_scans',
  'crowded',
  'calibration_mismatch',
  'unmatched_references',
  'missed_ranges',
] as const;

const warning = solved.warnings.element.extend({
  code: z.enum(TRACK_WARNING_CODES).describe('Each code appears at most once.'),
  ids: z.array(z.string()).describe('The receivers or targets concerned; empty for the whole network.'),
});

/** What a tracker knows of its network. */
export const networkStatusSchema = z.object({
  receivers: z.array(sensor).describe('In request order.'),
  transmitters: z.array(sensor).describe('In request order.'),
  links: z.array(linkResultSchema).describe('In the order of `detection.links`, or else of the sensors.'),
  warnings: z.array(warning).describe('What to know before trusting the tracks.'),
});

const summary = z.object({
  scans: z.int().describe("How many of this request's scans were used."),
  lateScans: z.int().describe('How many were not, since their times were out of step.'),
  detections: z.int().describe('In the scans that were used.'),
  tracks: z.int().describe('How many different tracks the reports hold.'),
  solveMs: z.number().describe('The tracking time, from the checked request to the result, in milliseconds.'),
});

const { receivers, transmitters, links, warnings } = networkStatusSchema.shape;

export const trackResultSchema = z
  .object({
    reports: z.array(reportSchema).describe('One for each report time that the scans have passed.'),
    receivers,
    transmitters,
    links,
    summary: summary.describe('How the run went.'),
    warnings,
    associations: z
      .array(z.array(z.string().nullable()))
      .optional()
      .describe(
        "For each of the request's scans and each of its detections, its track's id or null. Only if `include` asks for them.",
      ),
    calibration: solved.calibration,
    state: trackerStateSchema
      .optional()
      .describe(`${trackerStateSchema.description} Only if \`include\` asks for it.`),
    meta: solved.meta,
  })
  .describe('The tracks over time, and the network as it is known after the last scan.');

export type Track<Point extends Position = number[]> = InForm<z.infer<typeof trackSchema>, Point>;
export type Report<Point extends Position = number[]> = InForm<z.infer<typeof reportSchema>, Point>;
export type NetworkStatus<Point extends Position = number[]> = InForm<
  z.infer<typeof networkStatusSchema>,
  Point
>;
export type TrackResult<Point extends Position = number[]> = InForm<z.infer<typeof trackResultSchema>, Point>;
export type LinkResult = z.infer<typeof linkResultSchema>;
export type TrackWarning = z.infer<typeof warning>;
