// What a tracker's user should know, each with its cause.
import {
  expectedLooks,
  heardShare,
  isActive,
  type LinkRecord,
  noiseScaleOf,
} from '../../tracking/links/link-record.ts';
import { CHECKING_LINKS, HEALTH } from '../../tracking/model/thresholds.ts';
import type { Schedule, Tally } from '../../tracking/schedule.ts';
import type { Tracker } from '../../tracking/tracker.ts';
import { quote } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { TrackWarning } from '../schemas/track-result.ts';
import type { TrackScene } from './read-network.ts';
import { describeSeconds } from './times.ts';

/** A message names no more links than this. */
const MOST_NAMED = 5;

export interface Findings {
  readonly scene: TrackScene;
  readonly tracker: Tracker;
  readonly schedule: Schedule;
  /** Detections whose range was null. */
  readonly misses: Tally;
  /** How many references have been given. */
  readonly referenceCount: number;
  /** The sensors that `state` had elsewhere. */
  readonly moved: readonly number[];
  /** Events before this time are no longer warned of. */
  readonly since: number;
}

type Check = (findings: Findings) => TrackWarning | undefined;

function aboutLinks(
  { scene }: Findings,
  code: TrackWarning['code'],
  links: Iterable<number>,
  say: (names: string) => string,
): TrackWarning | undefined {
  const all = [...links].map((link) => scene.links.entries[link].names);
  if (all.length === 0) return undefined;
  const names = all
    .slice(0, MOST_NAMED)
    .map(
      ({ receiver, transmitter }) =>
        quote(receiver) + (transmitter === undefined ? '' : ` with ${quote(transmitter)}`),
    );
  const more = all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : '';
  const message = say(`${all.length === 1 ? 'link' : 'links'} ${names.join(', ')}${more}`);
  return { code, message, ids: [...new Set(all.map(({ receiver }) => receiver))] };
}

const recent = ({ since }: Findings, tally: Tally) =>
  tally.count > 0 && tally.seenAt >= since ? tally.links : [];
const scans = (count: number) => (count === 1 ? '1 scan' : `${count} scans`);

const tooFewLinks: Check = ({ scene, tracker: { context } }) => {
  const { listeners, time, volume, network, tracks } = context;
  const hasRun = listeners.some(({ record }) => record.scans >= HEALTH.leastScans);
  // When all pause together, none has failed.
  const total = listeners.reduce((sum, { record }) => sum + record.scans, 0);
  const isOvertaken = ({ scansOfAll }: LinkRecord) => total - scansOfAll >= HEALTH.leastScans;
  const active = listeners.filter(
    ({ record }) => !hasRun || isActive(record, time, network.motion) || !isOvertaken(record),
  );
  const needed = volume.linksNeeded;
  const counted = `${active.length} of ${listeners.length} links ${active.length === 1 ? 'is' : 'are'} sending`;
  const ids = [
    ...new Set(
      listeners.flatMap((own, link) =>
        active.includes(own) ? [] : scene.links.entries[link].names.receiver,
      ),
    ),
  ];
  const warn = (message: string): TrackWarning => ({ code: 'too_few_links', message, ids });
  if (active.length < needed)
    return warn(
      `Only ${counted}, and a position needs ${needed}, so no track can begin. Add links${needed === 3 ? ', or give `altitude`' : ''}.`,
    );
  const hasCheck = active.length > needed || (needed === 3 && active.every(({ record }) => record.hasRates));
  const isLabelled =
    !network.region || (tracks.length > 0 && tracks.every(({ label }) => label !== undefined));
  if (hasCheck || isLabelled || !hasRun) return undefined;
  return warn(
    `Only ${counted}, which is just enough for a position, so a target cannot be told from a ghost that mixes the ranges of several. ` +
      `Add a link${needed === 3 ? ', or send Doppler' : ''}, or label the detections.`,
  );
};

const disagreeingLinks: Check = (findings) => {
  const records = findings.tracker.context.listeners.map(({ record }) => record);
  const judged = records.flatMap((record, link) =>
    expectedLooks(record) >= HEALTH.leastLooks ? [link] : [],
  );
  const stated = (link: number) => heardShare(records[link]) / findings.scene.network.links[link].probability;
  const usual = judged.map(stated).sort((a, b) => a - b)[judged.length >> 1];
  const poor = judged.filter((link) => stated(link) < HEALTH.disagreeingShare * usual);
  const isDeaf = poor.every((link) => records[link].loneTracklets < 1);
  return aboutLinks(findings, 'link_disagrees', poor, (names) =>
    isDeaf
      ? `The tracks of the other links are seldom heard on ${names}, where little else moves as a target would. Check the antenna, the stated limits, and the sign and unit of the range rates.`
      : `The targets heard on ${names} do not agree with the other links. Check the positions, the clock and the unit of range; or state \`sigma\`, \`biasSigma\` or \`timeSigma\`, so that they are calibrated.`,
  );
};

/** Three links cannot show which of them is wrong, and with more, a wrong one may have spoilt the calibration. */
const disagreeingNetwork: Check = (findings) => {
  const { listeners, network, cluster, time } = findings.tracker.context;
  const isFar = (column: number) =>
    column >= 0 &&
    cluster.mean[column] ** 2 > HEALTH.farSigmas ** 2 * network.prior.covariance[column * (cluster.size + 1)];
  const strained = cluster.links.flatMap(({ columns }, link) => (columns.some(isFar) ? [link] : []));
  const active = listeners.flatMap(({ record }, link) =>
    isActive(record, time, network.motion) ? [link] : [],
  );
  const isUnexplained = (link: number) => {
    const { scans, loneTracklets, heldTracklets } = listeners[link].record;
    return scans >= HEALTH.settledScans && loneTracklets > Math.max(HEALTH.leastLone, heldTracklets);
  };
  const unexplained = active.length >= CHECKING_LINKS && active.every(isUnexplained) ? active : [];
  return (
    aboutLinks(
      findings,
      'link_disagrees',
      strained,
      (names) =>
        `To agree with the others, ${names} had to be calibrated far beyond the stated uncertainty. Check the positions and the clock.`,
    ) ??
    aboutLinks(
      findings,
      'link_disagrees',
      unexplained,
      (names) =>
        `Most of what moves on ${names} fits no target that the others hear. One of them may have a wrong position, clock or unit, and then the tracks are wrong too. Otherwise these are multipath echoes, or targets outside \`region\`.`,
    )
  );
};

const understatedNoise: Check = (findings) => {
  const scales = findings.tracker.context.listeners.map(({ record }) =>
    record.ranges.count >= HEALTH.leastLooks ? noiseScaleOf(record) : 0,
  );
  const noisy = scales.flatMap((scale, link) => (scale > HEALTH.understatedScale ? [link] : []));
  return aboutLinks(
    findings,
    'understated_noise',
    noisy,
    (names) =>
      `Errors on ${names} are up to ${Math.max(...scales).toFixed(1)} times what the stated noise allows, so ellipses may be too small. Raise the noise, or state what is unknown of the sensors.`,
  );
};

const lateScans: Check = (findings) => {
  const { late } = findings.schedule;
  return aboutLinks(
    findings,
    'late_scans',
    recent(findings, late),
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
      new Set([...recent(findings, ahead), ...waiting]),
      (names) =>
        `${scans(ahead.count + doubted.length)} of ${names} jumped ahead by up to ${describeSeconds(seconds)}, and no other scans bore that out, so they were not used. Check the clock.`,
    ) ??
    aboutLinks(
      findings,
      'time_jump',
      recent(findings, resumed),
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
    recent(findings, findings.misses),
    (names) => `${findings.misses.count} of the detections of ${names} had a null range, and were left out.`,
  );

const CHECKS = [
  tooFewLinks,
  (findings: Findings) => disagreeingLinks(findings) ?? disagreeingNetwork(findings),
  understatedNoise,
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
