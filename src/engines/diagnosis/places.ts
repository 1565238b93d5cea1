// A target's solutions, as further explanations of its ranges are weighed in.
import { copy, copy3, copyOf } from '../../math/arrays.ts';
import { addOuter } from '../../math/sym3.ts';
import type { Conclusion } from './conclude.ts';
import type { Place } from './modes.ts';

const LUCKY_RIVAL_PROBABILITY = 0.02;

/** Copies, with the reported one first. */
export function placesOf(
  { means, covariances, probability, alternatives }: Conclusion,
  target: number,
): Place[] {
  return [
    {
      mean: copyOf(means.targets, 3 * target, 3),
      covariance: copyOf(covariances.targets, 6 * target, 6),
      probability: probability[target],
    },
    ...(alternatives.get(target) ?? []).map((place) => ({ ...place, covariance: copyOf(place.covariance) })),
  ];
}

export function leadWith(best: Place, { means, covariances, probability }: Conclusion, target: number): void {
  copy3(best.mean, 0, means.targets, 3 * target);
  copy(best.covariance, 0, covariances.targets, 6 * target, 6);
  probability[target] = Math.min(1, best.probability);
}

/** `near` keeps its mean, and takes the second moment of both about it. */
export function absorb(near: Place, { mean, covariance, probability }: Place): void {
  const part = probability / (near.probability += probability) || 0;
  for (let i = 0; i < 6; i++) near.covariance[i] += part * (covariance[i] - near.covariance[i]);
  addOuter(near.covariance, 0, part, mean[0] - near.mean[0], mean[1] - near.mean[1], mean[2] - near.mean[2]);
}

/** Gives a rival that seems ruled out only by luck enough of the best one's probability to be an alternative. */
export function keepOnShow(best: Place, rival: Place): void {
  const owed = Math.max(0, LUCKY_RIVAL_PROBABILITY - rival.probability);
  best.probability -= owed;
  rival.probability += owed;
}
