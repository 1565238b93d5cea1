// From a few tracklets that fit to a candidate: look for the same target on every other link.
import { logNormal } from '../../math/kalman.ts';
import { labelsAgree } from '../links/tracklet.ts';
import { audibility, type Prediction } from '../model/likelihood.ts';
import { firstFrom } from '../model/network.ts';
import { BIRTH } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';
import type { Fit, Fitter, TargetPrior } from './fit.ts';
import type { Sighting, Sightings } from './sightings.ts';

/** A tracklet that another track holds counts against a candidate, but by no more than this: that track may be wrong. */
const LEAST_AVAILABILITY = 1e-3;

export interface Candidate extends Fit {
  readonly label: string | undefined;
  readonly prior: TargetPrior;
  /** Since when some link has heard it. */
  readonly since: number;
  /** ln of the probability that the other links have no tracklet of it. */
  readonly logSilence: number;
  /** The evidence, with that silence and other tracks' claims. */
  readonly merit: number;
}

export function labelOf(members: readonly Sighting[]): string | undefined {
  return members.find(({ tracklet }) => tracklet.label !== undefined)?.tracklet.label;
}

/** Calls `visit` with each of a link's sightings that lies within `gate` of a prediction, and ln of its density. */
export function forEachInGate(
  sightings: Sightings,
  link: number,
  predicted: Prediction,
  gate: number,
  visit: (sighting: Sighting, logDensity: number) => void,
): void {
  const list = sightings.on(link);
  const { range, rate, rangeVariance: ownRange, rateVariance: ownRate, covariance: ownBoth } = predicted;
  const reach = Math.sqrt(gate * (ownRange + sightings.widestOn(link)));
  for (let at = firstFrom(list, range - reach); at < list.length && list[at].range < range + reach; at++) {
    const { now } = list[at];
    const rangeVariance = ownRange + now.rangeVariance;
    const slope = (ownBoth + now.covariance) / rangeVariance;
    const rateVariance = ownRate + now.rateVariance - slope * slope * rangeVariance;
    const square =
      (now.range - range) ** 2 / rangeVariance +
      (now.rate - rate - slope * (now.range - range)) ** 2 / rateVariance;
    if (square < gate) visit(list[at], logNormal(rangeVariance, square) + logNormal(rateVariance));
  }
}

export class Completer {
  constructor(
    private readonly context: Context,
    private readonly sightings: Sightings,
    private readonly fitter: Fitter,
  ) {}

  /** The first tracklet is added alone, since a fit of few links is too vague to choose the others by. */
  complete(first: Fit, prior: TargetPrior): Candidate {
    let { candidate, additions } = this.survey(first, prior);
    for (let isFirst = true; additions.length > 0; isFirst = false) {
      const members = [...candidate.members, ...(isFirst ? additions.slice(0, 1) : additions)];
      const fit = this.fitter.fit(members, candidate.point, prior);
      const next = fit && this.survey(fit, prior);
      if (next && next.candidate.merit > candidate.merit) ({ candidate, additions } = next);
      else additions = isFirst ? additions.slice(1) : additions.slice(0, additions.length >> 1);
    }
    return candidate;
  }

  /** Weighs a fit, and lists the sighting of each other link that would add most to it, the best first. */
  private survey(fit: Fit, prior: TargetPrior): { candidate: Candidate; additions: Sighting[] } {
    const { sightings } = this;
    const { links } = this.context.network;
    const { members, point, covariance, evidence } = fit;
    let label = labelOf(members);
    const since = Math.min(...members.map(({ tracklet }) => tracklet.since));
    const availability = (sighting: Sighting) =>
      Math.max(LEAST_AVAILABILITY, 1 - sightings.claimOf(sighting));
    const logAvailable = Math.log(Math.min(...members.map(availability)));
    const found: { sighting: Sighting; gain: number }[] = [];
    let logSilence = 0;
    for (let link = 0; link < links.length; link++) {
      if (members.some((member) => member.link === link)) continue;
      const predicted = this.fitter.predict(fit, link);
      const silence = Math.log(sightings.silence(link, since, audibility(links[link], predicted)));
      logSilence += silence;
      let best: (typeof found)[number] | undefined;
      forEachInGate(sightings, link, predicted, BIRTH.gate, (sighting, logDensity) => {
        const claimed = Math.min(0, Math.log(availability(sighting)) - logAvailable);
        const gain = logDensity - sighting.logBackground - silence + claimed;
        if (gain > (best?.gain ?? 0) && labelsAgree(label, sighting.tracklet.label))
          best = { sighting, gain };
      });
      if (!best) continue;
      found.push(best);
      label ??= best.sighting.tracklet.label;
    }
    const merit = evidence + logSilence + logAvailable;
    return {
      candidate: {
        members,
        point,
        covariance,
        evidence,
        label: labelOf(members),
        prior,
        since,
        logSilence,
        merit,
      },
      additions: found.sort((a, b) => b.gain - a.gain).map(({ sighting }) => sighting),
    };
  }
}
