// What the residuals say of the noise itself: is it as large as stated, and is each target's its own?
import { dot, floats } from '../../math/arrays.ts';
import { isImprobable } from '../../math/chi-square.ts';
import { IDENTITY, sandwich, trace } from '../../math/sym3.ts';
import { degreesOfFreedom, type Problem } from '../../model/problem.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import type { Sieve } from './sieve.ts';

/** The stated noise stands unless the ranges refute it this firmly, by at least this ratio of variances. */
const [REFUTING_P_VALUE, LEAST_RATIO] = [1e-4, 1.1];
/** With fewer degrees of freedom, wide noise cannot be told from a few outliers. */
const LEAST_DEGREES = 20;
/** A target's χ² counts for no more than this many times its degrees of freedom. */
const MOST_MISFIT = 10;
const [LEAST_TARGETS, LEAST_CELLS] = [30, 8];
/** Of the smallest cell, in a typical target's standard deviations. */
const CELL_SIGMAS = 2;

/** The real noise over the stated noise, or 1, from each target's χ² at the sieve's present scale. */
export function measureNoiseScale(sieve: Sieve, chiSquare: Float64Array): number {
  const { problem, noiseScale } = sieve;
  let sum = 0;
  let degrees = 0;
  for (let target = 0; target < problem.targets.count; target++) {
    const own = degreesOfFreedom(problem, target) - sieve.outliersOf(target).length;
    if (problem.surplus[target] < 0 || own < 1) continue;
    sum += Math.min(chiSquare[target], MOST_MISFIT * own) * noiseScale ** 2;
    degrees += own;
  }
  return degrees >= LEAST_DEGREES ? Math.sqrt(provenRatio(sum / degrees, degrees)) : 1;
}

/**
 * Multipath and antenna patterns give targets at nearly the same place nearly the same error, so that k of
 * them teach the sensors no more than one would. This finds k by batch means: over the targets in a cell,
 * (Σ residuals)² / Σ residuals² is 1 for independent errors, and k once the cell spans their correlation.
 */
export function measureErrorSharing(tree: ClusterTree): number {
  const { problem, members, estimate, rows } = tree;
  const { links, cluster } = problem;
  const voters = [...members.keys()].filter(
    (target) => members[target] === 1 && degreesOfFreedom(problem, target) > 0,
  );
  if (cluster.size === 0 || voters.length < LEAST_TARGETS) return 1;
  const residuals = new Float64Array(links.count);
  const alone = new Float64Array(6);
  let degrees = 0;
  let linkCount = 0;
  const sigmas = voters.map((target) => {
    rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
    for (let link = rows.first; link < rows.end; link++)
      residuals[link] = rows.residualMetres(link) / links.sigmaMetres[link];
    degrees += degreesOfFreedom(problem, target);
    linkCount += rows.end - rows.first;
    sandwich(tree.messages.root, 6 * target, IDENTITY, alone, 0);
    return Math.sqrt(trace(alone, 0));
  });

  const squares = dot(residuals, 0, residuals, 0, links.count);
  const batches = new Batches(problem, residuals);
  let sharing = 1;
  for (
    let cellMetres = CELL_SIGMAS * sigmas.sort((a, b) => a - b)[sigmas.length >> 1];
    cellMetres < Infinity;
    cellMetres *= 2
  ) {
    const cells = new Map<string, number[]>();
    for (const target of voters) {
      const name = [0, 1, 2].map((i) => Math.round(estimate.targets[3 * target + i] / cellMetres)).join();
      if (!cells.get(name)?.push(target)) cells.set(name, [target]);
    }
    if (cells.size < LEAST_CELLS || !(squares > 0)) break;
    const { batchSquares, squaredCounts } = batches.sumOver(cells.values());
    // Batches of unequal size vary as fewer equal ones would (Satterthwaite).
    sharing = Math.max(sharing, provenRatio(batchSquares / squares, (degrees * linkCount) / squaredCounts));
  }
  return sharing;
}

/** A batch is a cell's residuals on one pair of sensors. */
class Batches {
  private readonly first: Int32Array;
  private readonly residuals: Float64Array;
  private readonly pairOfLink: Int32Array;
  private readonly sums: Float64Array;
  private readonly counts: Float64Array;

  constructor({ links, sensors }: Problem, residuals: Float64Array) {
    const pairs = new Map<number, number>();
    this.first = links.first;
    this.residuals = residuals;
    this.pairOfLink = links.receiver.map((receiver, link) => {
      const key = receiver * sensors.count + links.transmitter[link];
      return pairs.get(key) ?? pairs.set(key, pairs.size).size - 1;
    });
    this.sums = floats(pairs.size);
    this.counts = floats(pairs.size);
  }

  /** The sums of the batches' squared sums, and of their squared sizes. */
  sumOver(cells: Iterable<readonly number[]>) {
    const { first, residuals, pairOfLink, sums, counts } = this;
    const totals = { batchSquares: 0, squaredCounts: 0 };
    for (const targets of cells) {
      for (const target of targets) {
        for (let link = first[target]; link < first[target + 1]; link++) {
          sums[pairOfLink[link]] += residuals[link];
          counts[pairOfLink[link]]++;
        }
      }
      for (const target of targets) {
        for (let link = first[target]; link < first[target + 1]; link++) {
          const pair = pairOfLink[link];
          totals.batchSquares += sums[pair] * sums[pair];
          totals.squaredCounts += counts[pair] * counts[pair];
          sums[pair] = counts[pair] = 0;
        }
      }
    }
    return totals;
  }
}

/** A ratio of variances that is 1 unless it is shown to be more. */
function provenRatio(ratio: number, degrees: number): number {
  return ratio > LEAST_RATIO && isImprobable(ratio * degrees, degrees, REFUTING_P_VALUE) ? ratio : 1;
}
