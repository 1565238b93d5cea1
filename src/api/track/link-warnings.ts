// Warnings about the links: too few, at odds with one another, or noisier than stated.
import {
  expectedLooks,
  heardShare,
  isActive,
  type LinkRecord,
  noiseScaleOf,
} from '../../tracking/links/link-record.ts';
import { CHECKING_LINKS, HEALTH } from '../../tracking/model/thresholds.ts';
import type { TrackWarning } from '../schemas/track-result.ts';
import { aboutLinks, type Check } from './findings.ts';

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

const untrackedLabels: Check = ({ tracker: { context } }) => {
  const tracked = new Set(context.tracks.map(({ label }) => label));
  const tried = context.listeners.flatMap(({ tracklets }) =>
    tracklets.filter(({ attempts }) => attempts >= HEALTH.failedSearches),
  );
  const ids = [
    ...new Set(tried.flatMap(({ label }) => (label === undefined || tracked.has(label) ? [] : label))),
  ];
  if (ids.length === 0) return undefined;
  const message = `These labelled targets have no track. Each needs ranges that agree from ${context.volume.linksNeeded} links at about the same time, and a position in \`region\`.`;
  return { code: 'too_few_links', message, ids };
};

const impossibleLinks: Check = (findings) =>
  aboutLinks(
    findings,
    'link_disagrees',
    findings.shortRanges.listLinks(),
    (names) =>
      `Many ranges of ${names} are far shorter than the baseline, which no \`bistatic\` range can be. If the baseline has been subtracted, set \`rangeKind\` to \`excess\`; otherwise check the unit of range and the positions.`,
  );

const refutedLinks: Check = (findings) => {
  const { linkCheck, context } = findings.tracker;
  const wrong = context.listeners.flatMap((_, link) => (linkCheck.residualOf(link)?.isWrong ? [link] : []));
  return aboutLinks(
    findings,
    'link_disagrees',
    wrong,
    (names) =>
      `The ranges of ${names} do not agree with the references. Check the positions of the receiver and the transmitter, and the clock.`,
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
      : `The targets heard on ${names} do not agree with the other links. Check the positions, the clock, the unit of range, and the sign and unit of the range rates; or state \`sigma\`, \`biasSigma\` or \`timeSigma\`, so that they are calibrated.`,
  );
};

/** Three links cannot show which of them is wrong, and with more, a wrong one may have spoilt the calibration. */
const disagreeingNetwork: Check = (findings) => {
  const { listeners, network, cluster, time } = findings.tracker.context;
  const isFar = (column: number) =>
    column >= 0 && cluster.mean[column] ** 2 > HEALTH.farSigmas ** 2 * cluster.priorVarianceOf(column);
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

export const LINK_CHECKS: readonly Check[] = [
  (findings) => tooFewLinks(findings) ?? untrackedLabels(findings),
  (findings) =>
    impossibleLinks(findings) ??
    refutedLinks(findings) ??
    disagreeingLinks(findings) ??
    disagreeingNetwork(findings),
  understatedNoise,
];
