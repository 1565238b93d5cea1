// The terms of a tuple's likelihood ratio that do not depend on where it lies. Targets are a Poisson
// process of mean ν; a link detects each with probability p, and adds clutter of density c a metre:
//   w = ν ∫ prior(x) Π_hits p N(z; h(x)) / c · Π_misses (1 − p) dx
import { floats } from '../math/arrays.ts';
import type { Scan } from './scan.ts';
import type { Span } from './survey.ts';

/** Even at `probability` 1, a gate or a glitch loses a detection this often. It then counts as clutter. */
const LEAST_MISS = 1e-3;
/** Tuples shorter than all but this share of the targets' are not formed. */
const RARE_SHARE = 1e-5;
/** Nor are those with no range to spare, which are many, unless this share of the targets' are such. */
const RARE_BARE_SHARE = 2e-3;
/** A span is at least this many times the noise. */
const LEAST_SPAN_SIGMAS = 6;

export interface Odds {
  /** ν, by the number of detections alone. */
  readonly targetCount: number;
  /** The same if none of them were clutter. */
  readonly mostTargets: number;
  /** The shortest tuple, and the chance that a target gives one at least that long. */
  readonly leastHits: number;
  readonly listedShare: number;
  /** For each link, ln(1 − p); and the sum over all links. */
  readonly logMiss: Float64Array;
  readonly logSilence: number;
  /** For each link, the mean number of detections that are clutter or belong to a target with no tuple. */
  readonly strays: Float64Array;
  /** For each link, ln(p / c). */
  readonly logHit: Float64Array;
  /** The same with the density of all its detections for c: a hit against chance, with other targets about. */
  readonly logHitInCrowd: Float64Array;
}

export function workOutOdds(scan: Scan, spans: readonly Span[], freeAxes: number): Odds {
  const { links, first } = scan;
  const chances = links.map(({ probability }) => Math.min(probability, 1 - LEAST_MISS));
  const expectedHits = chances.reduce((sum, chance) => sum + chance, 0);
  const clutter = links.reduce((sum, { clutterCount }) => sum + clutterCount, 0);
  const targetCount = Math.max(1, (scan.count - clutter) / Math.max(1, expectedHits));

  const shares = hitDistribution(chances);
  let leastHits = 0;
  let unlistedShare = 0;
  let unlistedHits = 0;
  const isRare = (share: number) => share < (leastHits === freeAxes ? RARE_BARE_SHARE : RARE_SHARE);
  for (
    ;
    leastHits <= links.length && (leastHits < freeAxes || isRare(unlistedShare + shares[leastHits]));
    leastHits++
  ) {
    unlistedShare += shares[leastHits];
    unlistedHits += leastHits * shares[leastHits];
  }

  const logMiss = Float64Array.from(chances, (chance) => Math.log1p(-chance));
  const [strays, logHit, logHitInCrowd] = [0, 1, 2].map(() => floats(links.length));
  links.forEach(({ clutterCount }, link) => {
    const { lowMetres, highMetres } = spans[link];
    const spanMetres = Math.max(highMetres - lowMetres, LEAST_SPAN_SIGMAS * scan.coarsestMetres[link]);
    strays[link] = clutterCount + targetCount * (LEAST_MISS + (chances[link] * unlistedHits) / expectedHits);
    logHit[link] = Math.log((chances[link] * spanMetres) / strays[link]);
    logHitInCrowd[link] = Math.log((chances[link] * spanMetres) / Math.max(1, first[link + 1] - first[link]));
  });
  return {
    targetCount,
    mostTargets: (scan.count + 1) / expectedHits,
    leastHits,
    listedShare: Math.max(0, 1 - unlistedShare),
    logMiss,
    logSilence: logMiss.reduce((sum, value) => sum + value, 0),
    strays,
    logHit,
    logHitInCrowd,
  };
}

/** The chance of each number of hits, from none to all. */
function hitDistribution(chances: readonly number[]): Float64Array {
  const shares = floats(chances.length + 1);
  shares[0] = 1;
  chances.forEach((chance, link) => {
    for (let hits = link + 1; hits > 0; hits--) shares[hits] += chance * (shares[hits - 1] - shares[hits]);
    shares[0] *= 1 - chance;
  });
  return shares;
}
