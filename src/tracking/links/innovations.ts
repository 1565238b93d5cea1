// A link's noise, as the innovations of its sure tracks show it. Errors that are larger than stated, or that last
// from scan to scan, average out more slowly than a filter would believe.
import { LEARNING } from '../model/thresholds.ts';

/** An outlier counts as no more than this many standard deviations. */
const MOST_SIGMAS = 4;
const MOST_CORRELATION = 0.9;
/** A measured excess is believed only beyond this many of its own standard errors. */
const DOUBT_SIGMAS = 3;

/** Fading sums over innovations, each in its standard deviations. */
export class Innovations {
  count = 0;
  magnitudes = 0;
  squares = 0;
  /** Of each with the same track's one before. */
  products = 0;
}

export function fadeInnovations(noise: Innovations): void {
  const kept = 1 - 1 / LEARNING.memoryScans;
  noise.count *= kept;
  noise.magnitudes *= kept;
  noise.squares *= kept;
  noise.products *= kept;
}

/** Returns the innovation as it was counted, for the next call's `previous`. */
export function noteInnovation(noise: Innovations, sigmas: number, previous: number): number {
  const counted = Math.max(-MOST_SIGMAS, Math.min(MOST_SIGMAS, sigmas));
  noise.count++;
  noise.magnitudes += Math.abs(counted);
  noise.squares += counted * counted;
  noise.products += counted * previous;
  return counted;
}

/** The mean magnitude of a normal variable is √(2/π), and outliers sway it less than a variance. NaN with no innovation. */
export function noiseScale({ magnitudes, count }: Innovations): number {
  return (Math.sqrt(Math.PI / 2) * magnitudes) / count;
}

/** What a stated variance is multiplied by. Errors that correlate by ρ count as (1 − ρ) / (1 + ρ) as many. */
export function varianceFactor(noise: Innovations): number {
  if (!(noise.squares > 0)) return 1;
  const doubt = DOUBT_SIGMAS / Math.sqrt(noise.count);
  const correlation = Math.max(0, Math.min(MOST_CORRELATION, noise.products / noise.squares - doubt));
  return Math.max(1, (Math.max(0, noiseScale(noise) - doubt) ** 2 * (1 + correlation)) / (1 - correlation));
}
