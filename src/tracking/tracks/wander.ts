// A real target is no point, and its echo on one link runs long or short for a while. The tracklets follow that at no
// cost, so a hypothesis must be allowed it too: a slow offset on each link, which its evidence pays for once.
import type { Prediction } from '../model/likelihood.ts';
import { NOISE } from '../model/thresholds.ts';
import type { Contact } from './track.ts';

/** Adds the offset to the predictions, `manoeuvres` after it was last measured. */
export function allowForWander(
  contact: Contact,
  predictions: readonly Prediction[],
  noiseVariance: number,
  manoeuvres: number,
): Wander {
  const kept = Math.exp(-manoeuvres);
  const mean = kept * contact.wander;
  const variance = NOISE.wanderShare * noiseVariance * (1 - kept * kept * contact.wanderKnown);
  for (const predicted of predictions) {
    predicted.range += mean;
    predicted.rangeVariance += variance;
  }
  return { mean, variance };
}

export interface Wander {
  readonly mean: number;
  readonly variance: number;
}

/** `innovation` and its `variance` allow for the offset. */
export function measureWander(
  contact: Contact,
  wander: Wander,
  noiseVariance: number,
  innovation: number,
  variance: number,
): void {
  const gain = wander.variance / variance;
  contact.wander = wander.mean + gain * innovation;
  contact.wanderKnown = Math.max(0, 1 - ((1 - gain) * wander.variance) / (NOISE.wanderShare * noiseVariance));
}
