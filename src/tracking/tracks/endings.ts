// How tracks end: by merging into another, or alone.
import { COVARIANCE_SIZE, type Filter, linearisationPoint } from '../filter/filter.ts';
import { labelsAgree } from '../links/tracklet.ts';
import { STATE_SIZE } from '../model/echo.ts';
import { CHECKING_LINKS, EXISTENCE } from '../model/thresholds.ts';
import type { Context } from './context.ts';
import { pruneHypotheses } from './prune.ts';
import { existenceOf, heldCount, sharedCount, type Track } from './track.ts';

/** Two tracks that have come to hold the same tracklets are one, and the older goes on. */
export function mergeTwins(context: Context): void {
  const holders = new Map<number, Track>();
  context.tracks = context.tracks.filter((track) => {
    const { contacts } = track.hypotheses[0];
    for (const { tracklet } of contacts) {
      const elder = holders.get(tracklet);
      if (!elder || !areTwins(elder, track)) continue;
      absorb(elder, track);
      return false;
    }
    for (const { tracklet } of contacts)
      if (tracklet > 0 && (!holders.has(tracklet) || existenceOf(track) > 0.5)) holders.set(tracklet, track);
    return true;
  });
}

function areTwins(a: Track, b: Track): boolean {
  const [first, second] = [a.hypotheses[0], b.hypotheses[0]];
  const enough = Math.min(CHECKING_LINKS, first.contacts.length);
  return labelsAgree(a.label, b.label) && sharedCount(first, second, EXISTENCE.firmStake) >= enough;
}

/** The id that users have been seeing is the one that goes on. */
function absorb(elder: Track, twin: Track): void {
  const isSupplanted = twin.id !== undefined && existenceOf(elder) < 0.5 && existenceOf(twin) > 0.5;
  if (elder.id === undefined || isSupplanted) [elder.id, elder.since] = [twin.id, twin.since];
  elder.label ??= twin.label;
  elder.belief = Math.max(elder.belief, twin.belief);
  elder.hypotheses.push(...twin.hypotheses);
  pruneHypotheses(elder);
}

/** Ends the tracks that are improbable, lost, or outside the volume. */
export function endTracks(context: Context): void {
  const { network, volume, time } = context;
  const { manoeuvreSeconds, speed } = network.motion;
  const point = new Float64Array(STATE_SIZE);
  const lostMetres = EXISTENCE.lostManoeuvres * manoeuvreSeconds * speed;
  context.tracks = context.tracks.filter((track) => {
    const best = track.hypotheses[0];
    const existence = existenceOf(track);
    if (existence > 0.5) track.likelyAt = time;
    const isPossible =
      existence > EXISTENCE.least || time - track.likelyAt < EXISTENCE.dormantManoeuvres * manoeuvreSeconds;
    const isFixed =
      track.label !== undefined ||
      heldCount(best) >= volume.linksNeeded ||
      levelVariance(best.filter) < lostMetres * lostMetres;
    return (
      isPossible &&
      isFixed &&
      Number.isFinite(best.evidence) &&
      volume.covers(linearisationPoint(best.filter, point))
    );
  });
}

/** For a cluster that is known: its errors are no reason to end a track. */
function levelVariance({ covariances, manoeuvring }: Filter): number {
  const inMode = (at: number) => covariances[at] + covariances[at + STATE_SIZE + 1];
  return (1 - manoeuvring) * inMode(0) + manoeuvring * inMode(COVARIANCE_SIZE);
}
