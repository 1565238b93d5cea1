// What the residuals say of the noise itself: is it as large as stated, and is each target's its own?
import type { FactorGraph } from '../graph/factor-graph.ts';
import { dot, floats, integers } from '../math/arrays.ts';
import { isImprobable } from '../math/chi-square.ts';
import { degreesOfFreedom, measurementCount, type Problem } from '../model/problem.ts';
import { Cells } from './cells.ts';
import { typicalSigmaMetres } from './crowding.ts';
import { NOISE } from './thresholds.ts';

/** The real noise over the stated noise, or 1, from each target's χ² under the noise multiplied by `noiseScale`. */
export function measureNoiseScale(
  problem: Problem,
  chiSquare: Float64Array,
  noiseScale: number,
  outlierCount: (target: number) => number,
): number {
  let sum = 0;
  let degrees = 0;
  for (let target = 0; target < problem.targets.count; target++) {
    const own = degreesOfFreedom(problem, target) - outlierCount(target);
    if (problem.redundancy[target] < 0 || own < 1) continue;
    sum += Math.min(chiSquare[target], NOISE.mostMisfitRatio * own) * noiseScale ** 2;
    degrees += own;
  }
  return degrees >= NOISE.leastDegrees ? Math.sqrt(provenRatio(sum / degrees, degrees)) : 1;
}

/**
 * Multipath and antenna patterns give targets at nearly the same place nearly the same error, so that k of
 * them teach the sensors no more than one would. This finds k by batch means: over the targets in a cell,
 * (Σ residuals)² / Σ residuals² is 1 for independent errors, and k once the cell spans their correlation.
 */
export function measureErrorSharing(graph: FactorGraph): number {
  const { problem, active, estimate } = graph;
  const { measurements, cluster } = problem;
  const redundant: number[] = [];
  let degrees = 0;
  let rowCount = 0;
  for (let target = 0; target < active.length; target++) {
    if (active[target] === 0 || degreesOfFreedom(problem, target) <= 0) continue;
    redundant.push(target);
    degrees += degreesOfFreedom(problem, target);
    rowCount += measurementCount(problem, target);
  }
  if (cluster.size === 0 || redundant.length < NOISE.leastTargets) return 1;
  const residuals = floats(measurements.count);
  for (const target of redundant) writeResidualSigmas(graph, target, residuals);
  const squares = dot(residuals, 0, residuals, 0, measurements.count);
  const batches = new Batches(problem, residuals);
  const cells = new Cells(redundant, problem.targets.count);
  let sharing = 1;
  const smallestMetres = NOISE.smallestCellSigmas * typicalSigmaMetres(graph, redundant);
  for (let cellMetres = smallestMetres; cellMetres < Infinity; cellMetres *= 2) {
    cells.sort(estimate.targets, problem.block.size, cellMetres);
    if (cells.count < NOISE.leastCells || !(squares > 0)) break;
    const { batchSquares, squaredCounts } = batches.sumOver(cells);
    // Batches of unequal size vary as fewer equal ones would (Satterthwaite, 1946).
    sharing = Math.max(sharing, provenRatio(batchSquares / squares, (degrees * rowCount) / squaredCounts));
  }
  return sharing;
}

function writeResidualSigmas(graph: FactorGraph, target: number, out: Float64Array): void {
  const { first, sigmaMetres } = graph.problem.measurements;
  const residuals = graph.residualsOf(target);
  for (let row = first[target], end = first[target + 1]; row < end; row++)
    out[row] = residuals[row] / sigmaMetres[row];
}

/** A batch is a cell's residuals on one link. */
class Batches {
  private readonly first: Int32Array;
  private readonly linkOfRow: Int32Array;
  /** For each link. */
  private readonly sums: Float64Array;
  private readonly counts: Int32Array;
  /** The links that the cell in hand has used. */
  private readonly used: Int32Array;
  /** For each target, what it adds where it has a cell to itself, as most do in small cells. 0 until that is known. */
  private readonly loneSquares: Float64Array;
  private readonly loneCounts: Float64Array;

  constructor(
    { measurements, sensors, targets }: Problem,
    private readonly residuals: Float64Array,
  ) {
    const { receiver, transmitter } = measurements;
    const links = new Map<number, number>();
    // A receiver mostly keeps to one transmitter, which spares the map.
    const [lastTransmitter, lastLink] = [integers(sensors.count).fill(-1), integers(sensors.count)];
    this.first = measurements.first;
    this.linkOfRow = integers(measurements.count);
    for (let row = 0; row < measurements.count; row++) {
      if (lastTransmitter[receiver[row]] !== transmitter[row]) {
        const key = receiver[row] * sensors.count + transmitter[row];
        lastTransmitter[receiver[row]] = transmitter[row];
        lastLink[receiver[row]] = links.get(key) ?? links.set(key, links.size).size - 1;
      }
      this.linkOfRow[row] = lastLink[receiver[row]];
    }
    this.sums = floats(links.size);
    this.counts = integers(links.size);
    this.used = integers(links.size);
    this.loneSquares = floats(targets.count);
    this.loneCounts = floats(targets.count);
  }

  /** The sums of the batches' squared sums, and of their squared sizes. */
  sumOver({ count, head, next }: Cells) {
    const { first, residuals, linkOfRow, sums, counts, used, loneSquares, loneCounts } = this;
    let batchSquares = 0;
    let squaredCounts = 0;
    for (let cell = 0; cell < count; cell++) {
      const leader = head[cell];
      const isLone = next[leader] < 0;
      if (isLone && loneCounts[leader] > 0) {
        batchSquares += loneSquares[leader];
        squaredCounts += loneCounts[leader];
        continue;
      }
      let usedCount = 0;
      for (let target = leader; target >= 0; target = next[target]) {
        for (let row = first[target], end = first[target + 1]; row < end; row++) {
          const link = linkOfRow[row];
          sums[link] += residuals[row];
          if (counts[link]++ === 0) used[usedCount++] = link;
        }
      }
      let ownSquares = 0;
      let ownCounts = 0;
      for (let i = 0; i < usedCount; i++) {
        const link = used[i];
        ownSquares += sums[link] * sums[link];
        ownCounts += counts[link] * counts[link];
        sums[link] = counts[link] = 0;
      }
      batchSquares += ownSquares;
      squaredCounts += ownCounts;
      if (!isLone) continue;
      loneSquares[leader] = ownSquares;
      loneCounts[leader] = ownCounts;
    }
    return { batchSquares, squaredCounts };
  }
}

/** A ratio of variances that is 1 unless it is shown to be more. */
function provenRatio(ratio: number, degrees: number): number {
  return ratio > NOISE.leastVarianceRatio && isImprobable(ratio * degrees, degrees, NOISE.refutingPValue)
    ? ratio
    : 1;
}
