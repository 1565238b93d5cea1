// How tracks gain and lose hypotheses, and how they end.
import { factorCholesky, solveLower } from '../../math/cholesky.ts';
import { COVARIANCE_SIZE, covarianceOf, type Filter, linearisationPoint, meanOf } from '../filter/filter.ts';
import { labelsAgree } from '../links/tracklet.ts';
import { STATE_SIZE, VELOCITY } from '../model/echo.ts';
import { CHECKING_LINKS, EXISTENCE } from '../model/thresholds.ts';
import type { Context } from './context.ts';

import { existenceOf, heldCount, type Hypothesis, logWeightOf, sharedCount, type Track } from './track.ts';

/** Position and velocity. */
const COMPARED = 6;
/** Squared standard deviations within which a new hypothesis continues a track that has lost its links. */
const CONTINUING_GATE = 25;
/** Such a track may have missed a manoeuvre of this share of the usual length. */
const SLIP_MANOEUVRES = 0.25;
/** Hypotheses this many standard deviations apart on one axis need no closer look. */
const FAR_SIGMAS = 6;

/** The squared distance between two filters, in the standard deviations of both together, and of a slack in position and in velocity. */
function squaredSigmasBetween(a: Filter, b: Filter, slack = [0, 0]): number {
  const sumAt = (i: number, j: number) =>
    covarianceOf(a, i, j, a.clusterCovariance) +
    covarianceOf(b, i, j, b.clusterCovariance) +
    (i === j ? slack[i < VELOCITY ? 0 : 1] ** 2 : 0);
  if ((meanOf(a, 0) - meanOf(b, 0)) ** 2 > FAR_SIGMAS ** 2 * sumAt(0, 0)) return Infinity;
  const gap = Float64Array.from({ length: COMPARED }, (_, i) => meanOf(a, i) - meanOf(b, i));
  gap[2] = a.anchorZ - b.anchorZ;
  const sum = new Float64Array(COMPARED * COMPARED);
  for (let i = 0; i < COMPARED; i++) for (let j = 0; j <= i; j++) sum[i * COMPARED + j] = sumAt(i, j);
  if (!factorCholesky(sum, COMPARED)) return Infinity;
  solveLower(sum, COMPARED, gap);
  return gap.reduce((total, value) => total + value * value, 0);
}

/** For a cluster that is known: its errors are no reason to end a track. */
function levelVariance({ covariances, manoeuvring }: Filter): number {
  const inMode = (at: number) => covariances[at] + covariances[at + STATE_SIZE + 1];
  return (1 - manoeuvring) * inMode(0) + manoeuvring * inMode(COVARIANCE_SIZE);
}

/** Gives a new hypothesis to the track whose target it is, or to a new one. */
export function admit(context: Context, hypothesis: Hypothesis, label: string | undefined): void {
  const { tracks, volume, time } = context;
  const { acceleration, manoeuvreSeconds } = context.network.motion;
  const slipSeconds = SLIP_MANOEUVRES * manoeuvreSeconds;
  const slack = [acceleration * slipSeconds ** 2, acceleration * slipSeconds];
  const isLost = (track: Track) =>
    heldCount(track.hypotheses[0]) < Math.min(CHECKING_LINKS, hypothesis.contacts.length) ||
    existenceOf(track) < 0.5;
  const continues = (track: Track) =>
    track.id !== undefined &&
    isLost(track) &&
    squaredSigmasBetween(track.hypotheses[0].filter, hypothesis.filter, slack) < CONTINUING_GATE;
  const open = tracks.filter((track) => labelsAgree(track.label, label));
  const home =
    open.find((track) => label !== undefined && track.label === label) ??
    open.find(
      ({ hypotheses: [best] }) =>
        sharedCount(best, hypothesis) >= Math.min(CHECKING_LINKS, heldCount(hypothesis)),
    ) ??
    open.find(continues);
  if (!home) {
    if (!makeRoom(context)) return;
    context.tracks.push({
      id: undefined,
      label,
      since: time,
      hypotheses: [hypothesis],
      belief: 0,
      likelyAt: -Infinity,
      hasHadMirror: false,
      reference: undefined,
    });
    return;
  }
  home.label ??= label;
  const [best] = home.hypotheses;
  // It takes over the past of a track that it continues.
  if (isLost(home) && heldCount(best) < volume.linksNeeded)
    hypothesis.evidence = Math.max(hypothesis.evidence, logWeightOf(best) + 1 - hypothesis.heightEvidence);
  home.hypotheses.push(hypothesis);
  pruneHypotheses(home);
}

/** At the limit, a new track takes the place of an unlikely one, or is refused. */
function makeRoom(context: Context): boolean {
  const { tracks, network } = context;
  if (tracks.length < network.mostTracks) return true;
  context.crowdedAt = context.time;
  const unlikely = tracks.findIndex(
    (track) => track.belief > 0 && existenceOf(track) < network.leastExistence,
  );
  if (unlikely >= 0) tracks.splice(unlikely, 1);
  return unlikely >= 0;
}

/** Puts the best first, and drops those that are far behind it or the same as a better one. */
function pruneHypotheses(track: Track): void {
  if (track.hypotheses.length > 1) {
    const ranked = track.hypotheses.sort((a, b) => logWeightOf(b) - logWeightOf(a));
    const least = logWeightOf(ranked[0]) - EXISTENCE.rivalEvidence;
    track.hypotheses = [];
    for (const rival of ranked) {
      const isSame = (better: Hypothesis) =>
        squaredSigmasBetween(better.filter, rival.filter) < EXISTENCE.sameGate;
      if (!(logWeightOf(rival) < least) && !track.hypotheses.some(isSame)) track.hypotheses.push(rival);
    }
  }
  const [best] = track.hypotheses;
  const held = heldCount(best);
  const isChecked = held >= Math.min(CHECKING_LINKS, best.contacts.length);
  const most = isChecked ? EXISTENCE.evidencePerTracklet * held : best.checkedEvidence;
  const excess =
    best.evidence - Math.max(track.label === undefined ? -Infinity : 0, Math.min(most, best.evidence));
  for (const hypothesis of track.hypotheses) hypothesis.evidence -= excess;
  if (isChecked) best.checkedEvidence = best.evidence;
}

/** Two tracks that have come to hold the same tracklets are one, and the older goes on. */
export function mergeTwins(context: Context): void {
  const holders = new Map<number, Track>();
  context.tracks = context.tracks.filter((track) => {
    const best = track.hypotheses[0];
    for (const { tracklet } of best.contacts) {
      const elder = holders.get(tracklet);
      if (
        tracklet === 0 ||
        !elder ||
        !labelsAgree(elder.label, track.label) ||
        !areTwins(elder.hypotheses[0], best)
      )
        continue;
      const isSupplanted = track.id !== undefined && existenceOf(elder) < 0.5 && existenceOf(track) > 0.5;
      if (elder.id === undefined || isSupplanted) [elder.id, elder.since] = [track.id, track.since];
      elder.label ??= track.label;
      elder.belief = Math.max(elder.belief, track.belief);
      elder.hypotheses.push(...track.hypotheses);
      pruneHypotheses(elder);
      return false;
    }
    for (const { tracklet } of best.contacts)
      if (!holders.has(tracklet) || existenceOf(track) > 0.5) holders.set(tracklet, track);
    return true;
  });
}

function areTwins(a: Hypothesis, b: Hypothesis): boolean {
  return sharedCount(a, b, EXISTENCE.firmStake) >= Math.min(CHECKING_LINKS, a.contacts.length);
}

export function pruneAllHypotheses(context: Context): void {
  for (const track of context.tracks) pruneHypotheses(track);
}

/** Ends the tracks that are improbable, unheard for too long, lost, or outside the volume. */
export function endTracks(context: Context): void {
  const { network, volume, time } = context;
  const point = new Float64Array(STATE_SIZE);
  const lostMetres = EXISTENCE.lostManoeuvres * network.motion.manoeuvreSeconds * network.motion.speed;
  const goesOn = (track: Track) => {
    const best = track.hypotheses[0];
    const { lastHeard, filter, evidence } = best;
    return (
      (existenceOf(track) > EXISTENCE.least ||
        time - track.likelyAt < EXISTENCE.dormantManoeuvres * network.motion.manoeuvreSeconds) &&
      Number.isFinite(evidence) &&
      time - lastHeard <= network.motion.coastSeconds &&
      volume.covers(linearisationPoint(filter, point)) &&
      (track.label !== undefined ||
        heldCount(best) >= volume.linksNeeded ||
        levelVariance(filter) < lostMetres * lostMetres)
    );
  };
  for (const track of context.tracks) if (existenceOf(track) > 0.5) track.likelyAt = time;
  context.tracks = context.tracks.filter(goesOn);
}
