// What the residuals say of the noise itself: is it as large as stated, and is each target's its own?
import { isImprobable } from '../../math/chi-square.ts';
import { IDENTITY, sandwich, trace } from '../../math/sym3.ts';
import { degreesOfFreedom } from '../../model/problem.ts';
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
  const { links, sensors, cluster } = problem;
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

  let sharing = 1;
  for (
    let cellMetres = CELL_SIGMAS * sigmas.sort((a, b) => a - b)[sigmas.length >> 1];
    cellMetres < Infinity;
    cellMetres *= 2
  ) {
    const cells = new Map<string, number>();
    const batches = new Map<number, { sum: number; count: number }>();
    let squares = 0;
    for (const target of voters) {
      const name = [0, 1, 2].map((i) => Math.round(estimate.targets[3 * target + i] / cellMetres)).join();
      const cell = cells.get(name) ?? cells.set(name, cells.size).size - 1;
      for (let link = links.first[target]; link < links.first[target + 1]; link++) {
        const key = (cell * sensors.count + links.receiver[link]) * sensors.count + links.transmitter[link];
        const batch = batches.get(key) ?? { sum: 0, count: 0 };
        batches.set(key, { sum: batch.sum + residuals[link], count: batch.count + 1 });
        squares += residuals[link] ** 2;
      }
    }
    if (cells.size < LEAST_CELLS || !(squares > 0)) break;
    let batchSquares = 0;
    let squaredCounts = 0;
    for (const { sum, count } of batches.values()) {
      batchSquares += sum * sum;
      squaredCounts += count * count;
    }
    // Batches of unequal size vary as fewer equal ones would (Satterthwaite).
    sharing = Math.max(sharing, provenRatio(batchSquares / squares, (degrees * linkCount) / squaredCounts));
  }
  return sharing;
}

/** A ratio of variances that is 1 unless it is shown to be more. */
function provenRatio(ratio: number, degrees: number): number {
  return ratio > LEAST_RATIO && isImprobable(ratio * degrees, degrees, REFUTING_P_VALUE) ? ratio : 1;
}
