// Which of a track's hypotheses it keeps, and how much evidence.
import { squaredSigmasBetween } from '../filter/distance.ts';
import { EXISTENCE } from '../model/thresholds.ts';
import { heldCount, type Hypothesis, isChecked, logWeightOf, type Track } from './track.ts';

/** Puts the best first, and drops those that are far behind it or the same as a better one. */
export function pruneHypotheses(track: Track): void {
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
  boundEvidence(track);
}

/** All its hypotheses move alike. A labelled track is real, so its evidence is never below zero. */
function boundEvidence({ hypotheses, label }: Track): void {
  const best = hypotheses[0];
  const most = isChecked(best) ? EXISTENCE.evidencePerTracklet * heldCount(best) : best.checkedEvidence;
  const least = label === undefined ? -Infinity : 0;
  const excess = best.evidence - Math.max(least, Math.min(most, best.evidence));
  for (const hypothesis of hypotheses) hypothesis.evidence -= excess;
  if (isChecked(best)) best.checkedEvidence = best.evidence;
}
