// A whole run of scans in one request.
import { Associations } from '../../tracking/associations.ts';
import { enforce, type LimitOptions, type Limits, withDefaults } from '../limits.ts';
import { enforceListLengths } from '../request/read.ts';
import { withMeta } from '../schemas/common.ts';
import type { Lenient } from '../schemas/lenient.ts';
import type { Geodetic, Position } from '../schemas/position.ts';
import { type TrackRequest, trackRequestSchema } from '../schemas/track-request.ts';
import type { Report, TrackResult, TrackWarning } from '../schemas/track-result.ts';
import { validator } from '../validate.ts';
import { enforceDeliveryLengths } from './read-delivery.ts';
import { Session, type TrackHooks } from './session.ts';
import { writeSensorCalibration } from './write.ts';

/** As JSON, at most. */
const TRACK_BYTES = 800;

const validate = validator(trackRequestSchema);

/**
 * Tracks the targets in a run of scans, as `POST /track` does.
 * @throws ProblemError if the request is not valid (400) or is past a limit (413).
 */
export function track(request: Lenient<TrackRequest>, options?: LimitOptions): TrackResult;
export function track(
  request: Lenient<TrackRequest<Geodetic>>,
  options?: LimitOptions,
): TrackResult<Geodetic>;
export function track(request: unknown, options?: LimitOptions): TrackResult<Position> {
  return runTrack(request, withDefaults(options?.limits));
}

export function runTrack(input: unknown, limits: Limits, hooks: TrackHooks = {}): TrackResult<Position> {
  enforceListLengths(input, limits);
  enforceDeliveryLengths(input, limits);
  const { scans, ...network } = validate(input);
  const { include = [], references } = network;
  const beganMs = performance.now();
  const session = new Session(network, limits, hooks);
  const { schedule } = session;
  const associations = (session.associations = include.includes('associations')
    ? new Associations()
    : undefined);
  const earliest = schedule.horizon;
  const read = session.take({ scans, references }, input, !include.includes('state'));

  const reports: Report<Position>[] = [];
  const ids = new Set<string>();
  let reported = 0;
  session.run((report) => {
    enforce(
      limits,
      'resultBytes',
      TRACK_BYTES * (reported += report.tracks.length + (report.details?.references.length ?? 0)),
      '/scans',
    );
    for (const { id } of report.tracks) ids.add(id);
    reports.push(report);
  });
  const state = include.includes('state') ? session.state() : undefined;
  const isHeld = !state && schedule.newest - schedule.horizon > 0 && schedule.scans.length > 0;
  session.finish();

  const used = read.scans.filter(({ time }) => time >= earliest);
  const { warnings, ...status } = session.status(-Infinity);
  const result: TrackResult<Position> = {
    reports,
    ...status,
    summary: {
      scans: used.length,
      lateScans: session.lateScans,
      detections: used.reduce((sum, { detections }) => sum + detections.length, 0),
      tracks: ids.size,
      solveMs: 0,
    },
    warnings: isHeld ? [...warnings, heldWarning()] : warnings,
  };
  if (associations)
    result.associations = read.detections.map((own) =>
      own.map((detection) => (detection ? associations.idOf(detection) : null)),
    );
  if (include.includes('calibration'))
    result.calibration = writeSensorCalibration(session.scene, session.tracker.context, limits);
  if (state) result.state = state;
  result.summary.solveMs = performance.now() - beganMs;
  return withMeta(result, network.meta);
}

function heldWarning(): TrackWarning {
  const message =
    'The reports of the last `maxDelay` seconds wait for later scans. Ask for `state` and send more, or set `maxDelay` to 0 in the last request.';
  return { code: 'held_scans', message, ids: [] };
}
