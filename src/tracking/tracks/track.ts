// A track is one or more hypotheses of where one target is. Hypotheses of different tracks compete for tracklets.
import type { Filter } from '../filter/filter.ts';
import { CHECKING_LINKS } from '../model/thresholds.ts';

/** What a hypothesis has of one link. */
export interface Contact {
  /** The serial of the tracklet that it holds, or zero. */
  tracklet: number;
  /** The evidence that it would lose with that tracklet. */
  stake: number;
  /** In a row, while it was audible. */
  misses: number;
  heardAt: number;
  /** As of then: the range's innovation in standard deviations, its slow offset (`wander.ts`), and the share of that offset's variance that is known. */
  innovation: number;
  wander: number;
  wanderKnown: number;
}

export interface Hypothesis {
  readonly filter: Filter;
  /** ln of the odds that its tracklets are one target's, against their standing alone. */
  evidence: number;
  /** What the floor and the ceiling add to that. It is replaced at each step, so that it counts once. */
  heightEvidence: number;
  /** `evidence` as it was when it last held enough tracklets to check one another. It cannot grow until it does again. */
  checkedEvidence: number;
  /** The probability that the target has not left, if it was real. */
  alive: number;
  lastHeard: number;
  /** When its modes were last mixed, and its height linearised. */
  tendedAt: number;
  readonly contacts: Contact[];
  /** Its detections since its last segment closed, for the calibration: see `calibration/segment.ts`. */
  looks: number[];
}

export interface Track {
  /** From its first report on. */
  id: string | undefined;
  label: string | undefined;
  since: number;
  /** The best first. */
  hypotheses: Hypothesis[];
  /** The probability that it is real, given its rivals. */
  belief: number;
  /** When it was last more likely than not. */
  likelyAt: number;
  /** Whether its mirror image has been among its hypotheses since it was last near the sensors' plane. */
  hasHadMirror: boolean;
  reference: { id: string; time: number; squaredSigmas: number } | undefined;
}

export function newContact(): Contact {
  return { tracklet: 0, stake: 0, misses: 0, heardAt: -Infinity, innovation: 0, wander: 0, wanderKnown: 0 };
}

export function newTrack(hypothesis: Hypothesis, label: string | undefined, time: number): Track {
  return {
    id: undefined,
    label,
    since: time,
    hypotheses: [hypothesis],
    belief: 0,
    likelyAt: -Infinity,
    hasHadMirror: false,
    reference: undefined,
  };
}

export function logWeightOf({ evidence, heightEvidence, alive }: Hypothesis): number {
  return evidence + heightEvidence + Math.log(alive);
}

export function existenceOf({ label, belief, hypotheses }: Track): number {
  return label === undefined ? belief * hypotheses[0].alive : 1;
}

export function heldCount({ contacts }: Hypothesis): number {
  let count = 0;
  for (const { tracklet } of contacts) if (tracklet > 0) count++;
  return count;
}

/** Whether it holds enough tracklets for them to check one another, or all that the network has. */
export function isChecked(hypothesis: Hypothesis): boolean {
  return heldCount(hypothesis) >= Math.min(CHECKING_LINKS, hypothesis.contacts.length);
}

/** The tracklets that both hold, each with at least that stake. */
export function sharedCount(a: Hypothesis, b: Hypothesis, leastStake = 0): number {
  let count = 0;
  for (let link = 0; link < a.contacts.length; link++) {
    const own = a.contacts[link];
    const other = b.contacts[link];
    if (own.tracklet > 0 && own.tracklet === other.tracklet && Math.min(own.stake, other.stake) >= leastStake)
      count++;
  }
  return count;
}
