// Which tracklets seed a search in this scan, and what becomes of the candidates.
import type { Tracklet } from '../links/tracklet.ts';
import { BIRTH, EXISTENCE, TRACKLETS } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';
import { weighTracks } from '../tracks/existence.ts';
import type { Hypothesis } from '../tracks/track.ts';
import { admit } from './admit.ts';
import type { Candidate } from './candidates.ts';
import { Fitter } from './fit.ts';
import { SeedSearch } from './search.ts';
import { Sightings } from './sightings.ts';
import { startHypothesis } from './start.ts';

/** Crossing one seed with the other links costs about as much as this many fits. */
const FITS_PER_SEED = 20;

/** A seed that has failed before waits for the end of a round, when all such share the cost of predicting the tracklets. */
export function startTracks(context: Context, endsRound: boolean): void {
  const isFree = ({ serial }: Tracklet) => (context.claims.get(serial) ?? 0) < EXISTENCE.sure;
  const seeds: { tracklet: Tracklet; link: number }[] = [];
  context.listeners.forEach(({ tracklets }, link) => {
    for (const tracklet of tracklets)
      if (tracklet.waitScans === 0 && tracklet.existence > TRACKLETS.established && isFree(tracklet))
        seeds.push({ tracklet, link });
  });
  if (!seeds.some(({ tracklet }) => endsRound || tracklet.attempts === 0)) return;

  const sightings = new Sightings(context);
  const fitter = new Fitter(context);
  let hasBegun = false;
  for (const { tracklet, link } of seeds.sort((a, b) => a.tracklet.attempts - b.tracklet.attempts)) {
    if (fitter.count > BIRTH.fitsPerScan) break;
    const seed = isFree(tracklet) && sightings.on(link).find((sighting) => sighting.tracklet === tracklet);
    if (!seed) continue;
    fitter.count += FITS_PER_SEED;
    const known = context.tracks.flatMap(({ hypotheses }) =>
      hypotheses.filter(({ contacts }) => contacts[link].tracklet === tracklet.serial),
    );
    const fresh = new SeedSearch(context, sightings, fitter, seed)
      .run()
      .filter((candidate) => !known.some((other) => holdsAll(other, candidate)));
    tracklet.waitScans = Math.min(BIRTH.mostWaitScans, 2 ** Math.floor(tracklet.attempts++ / 2));
    for (const candidate of fresh) admit(context, startHypothesis(context, candidate), candidate.label);
    // Until the tracks are weighed, one that is sure by itself holds its tracklets.
    if (fresh.length === 1 && fresh[0].merit > EXISTENCE.rivalEvidence)
      for (const member of fresh[0].members) context.claims.set(member.tracklet.serial, 1);
    hasBegun ||= fresh.length > 0;
  }
  if (hasBegun) weighTracks(context);
}

function holdsAll({ contacts }: Hypothesis, { members }: Candidate): boolean {
  return members.every(({ link, tracklet }) => contacts[link].tracklet === tracklet.serial);
}
