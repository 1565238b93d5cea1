// Gives a new hypothesis to the track whose target it is, or to a new one.
import { squaredSigmasBetween } from '../filter/distance.ts';
import { labelsAgree } from '../links/tracklet.ts';
import { CHECKING_LINKS, EXISTENCE } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';
import { pruneHypotheses } from '../tracks/prune.ts';
import {
  existenceOf,
  heldCount,
  type Hypothesis,
  isChecked,
  logWeightOf,
  newTrack,
  sharedCount,
  type Track,
} from '../tracks/track.ts';

export function admit(context: Context, hypothesis: Hypothesis, label: string | undefined): void {
  const home = findHome(context, hypothesis, label);
  if (!home) {
    if (makeRoom(context)) context.tracks.push(newTrack(hypothesis, label, context.time));
    return;
  }
  home.label ??= label;
  const [best] = home.hypotheses;
  // It takes over the past of a track that its links no longer fix.
  if (heldCount(best) < context.volume.linksNeeded)
    hypothesis.evidence = Math.max(hypothesis.evidence, logWeightOf(best) + 1 - hypothesis.heightEvidence);
  home.hypotheses.push(hypothesis);
  pruneHypotheses(home);
}

/** The track with its label, or else with its tracklets, or else a lost one that was going its way. */
function findHome(
  { tracks, network }: Context,
  hypothesis: Hypothesis,
  label: string | undefined,
): Track | undefined {
  const { acceleration, manoeuvreSeconds } = network.motion;
  const missedSeconds = EXISTENCE.missedManoeuvres * manoeuvreSeconds;
  const slack = [acceleration * missedSeconds ** 2, acceleration * missedSeconds];
  const continues = (track: Track) => {
    const [best] = track.hypotheses;
    const isLost = track.id !== undefined && (!isChecked(best) || existenceOf(track) < 0.5);
    return isLost && squaredSigmasBetween(best.filter, hypothesis.filter, slack) < EXISTENCE.continuingGate;
  };
  const enough = Math.min(CHECKING_LINKS, heldCount(hypothesis));
  const open = tracks.filter((track) => labelsAgree(track.label, label));
  return (
    open.find((track) => label !== undefined && track.label === label) ??
    open.find(({ hypotheses: [best] }) => sharedCount(best, hypothesis) >= enough) ??
    open.find(continues)
  );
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
