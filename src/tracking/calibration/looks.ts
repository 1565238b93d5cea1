// A hypothesis's recent detections, packed in one list of numbers.
import type { Detection, Reference } from '../model/network.ts';
import type { Hypothesis } from '../tracks/track.ts';

/** `state` is the position and the velocity at which the filter was linearised. */
export const LOOK = {
  time: 0,
  link: 1,
  range: 2,
  rangeVariance: 3,
  rate: 4,
  rateVariance: 5,
  state: 6,
  size: 12,
} as const;

/** A reference's look has its position in `state`, and its horizontal and vertical variances for those of range and rate. */
export const REFERENCE_LINK = -1;

export function keepDetection(
  { looks }: Hypothesis,
  time: number,
  link: number,
  detection: Detection,
  point: Float64Array,
): void {
  looks.push(time, link, detection.range, detection.rangeVariance, detection.rate, detection.rateVariance);
  for (let i = 0; i < LOOK.size - LOOK.state; i++) looks.push(point[i]);
}

export function keepReference(
  { looks }: Hypothesis,
  { time, position, covariance }: Reference,
  leastVariance: number,
): void {
  const [level, vertical] = [Math.max(covariance[0], covariance[3]), covariance[5]];
  if (looks.length === 0 || time < looks[LOOK.time]) return;
  looks.push(
    time,
    REFERENCE_LINK,
    0,
    level + leastVariance,
    0,
    vertical + leastVariance,
    ...position,
    0,
    0,
    0,
  );
}

export function secondsOf(looks: readonly number[]): number {
  return looks.length === 0 ? 0 : looks[looks.length - LOOK.size + LOOK.time] - looks[LOOK.time];
}

/** With REFERENCE_LINK, if there is a reference. */
export function linksOf(looks: readonly number[]): Set<number> {
  const links = new Set<number>();
  for (let at = 0; at < looks.length; at += LOOK.size) links.add(looks[at + LOOK.link]);
  return links;
}
