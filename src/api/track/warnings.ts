// What a tracker's user should know, each with its cause.
import { HEALTH } from '../../tracking/model/thresholds.ts';
import { LIMITS } from '../limits.ts';
import type { TrackWarning } from '../schemas/track-result.ts';
import { aboutLinks, type Check, type Findings } from './findings.ts';
import { LINK_CHECKS } from './link-warnings.ts';
import { describeSeconds } from './times.ts';

const scans = (count: number) => (count === 1 ? '1 scan' : `${count} scans`);

const lateScans: Check = (findings) => {
  const { late } = findings.schedule;
  return aboutLinks(
    findings,
    'late_scans',
    late.links,
    (names) =>
      `${scans(late.count)} of ${names} came too late to be used: time ran backwards by up to ${describeSeconds(late.worstSeconds)}. Raise \`maxDelay\`, or check the clock.`,
  );
};

const timeJump: Check = (findings) => {
  const { ahead, resumed, doubted, newest } = findings.schedule;
  const waiting = doubted.map(({ link }) => link);
  const seconds = Math.max(ahead.worstSeconds, ...doubted.map(({ time }) => time - newest));
  return (
    aboutLinks(
      findings,
      'time_jump',
      new Set([...ahead.links, ...waiting]),
      (names) =>
        `${scans(ahead.count + doubted.length)} of ${names} jumped ahead by up to ${describeSeconds(seconds)}, and no other scans bore that out, so they were not used. Check the clock.`,
    ) ??
    aboutLinks(
      findings,
      'time_jump',
      resumed.links,
      (names) =>
        `Time jumped ahead by up to ${describeSeconds(resumed.worstSeconds)}, first on ${names}. Every track ended, and a long run of empty reports is left out. If the network did not pause, check that times are in seconds, not milliseconds.`,
    )
  );
};

const sparseScans: Check = (findings) => {
  const { listeners, network } = findings.tracker.context;
  const intervals = listeners.map(({ record }) => (record.scans > 2 ? record.intervalSeconds : 0));
  const sparse = intervals.flatMap((seconds, link) =>
    seconds > network.motion.manoeuvreSeconds ? [link] : [],
  );
  return aboutLinks(
    findings,
    'sparse_scans',
    sparse,
    (names) =>
      `Scans of ${names} are up to ${describeSeconds(Math.max(...intervals))} apart, too far to follow targets that manoeuvre in ${network.motion.manoeuvreSeconds} s. If times are in milliseconds, divide them by 1000; or else choose another \`motion\`.`,
  );
};

const crowded: Check = ({ tracker, since }) => {
  if (tracker.context.crowdedAt === -Infinity || tracker.context.crowdedAt < since) return undefined;
  const limit = `${tracker.context.network.mostTracks} (${LIMITS.tracks.setting})`;
  return {
    code: 'crowded',
    message: `There were more possible tracks than the limit of ${limit}, so some were not begun.`,
    ids: [],
  };
};

const calibrationMismatch: Check = ({ scene: { calibrated, sensors }, moved }) => {
  const displaced = calibrated?.displaced ?? [];
  const ids = [...new Set([...displaced, ...moved])].flatMap((sensor) =>
    sensor < sensors.length ? String(sensors[sensor].id) : [],
  );
  if (ids.length === 0) return undefined;
  const message =
    displaced.length > 0
      ? 'These sensors are stated to be far from where `calibration` has them, and the calibration was used. If they have moved, leave it out.'
      : 'These sensors are stated to be elsewhere than when `state` was made. Its tracks go on, but its calibration began anew.';
  return { code: 'calibration_mismatch', message, ids };
};

const unmatchedReferences: Check = ({ tracker: { context, references }, referenceCount }) => {
  const isSettled = context.listeners.some(({ record }) => record.scans >= HEALTH.settledScans);
  if (
    referenceCount === 0 ||
    references.matches > 0 ||
    !isSettled ||
    context.tracks.every(({ id }) => id === undefined)
  )
    return undefined;
  const message = `None of the ${referenceCount} references agrees with a track. Check that their times have the scans' epoch, and that their heights are in metres, on the sensors' datum; or raise their \`sigma\`.`;
  return { code: 'unmatched_references', message, ids: [] };
};

const missedRanges: Check = (findings) =>
  aboutLinks(
    findings,
    'missed_ranges',
    findings.misses.links,
    (names) => `${findings.misses.count} of the detections of ${names} had a null range, and were left out.`,
  );

const CHECKS = [
  ...LINK_CHECKS,
  lateScans,
  timeJump,
  sparseScans,
  crowded,
  calibrationMismatch,
  unmatchedReferences,
  missedRanges,
];

export function listWarnings(findings: Findings): TrackWarning[] {
  return CHECKS.flatMap((check) => check(findings) ?? []);
}
