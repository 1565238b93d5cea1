// One set of a target's outliers: its evidence, and the sets next to it.
import { logEvidence, type MixtureComponent } from '../math/mixture.ts';
import { distancePrior } from '../model/emission.ts';
import { degreesOfFreedom, type Problem } from '../model/problem.ts';
import { outlierCost } from './outlier-model.ts';
import { OUTLIER_SETS } from './thresholds.ts';

/** Where the other ranges put the target. */
export interface InlierFit {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  /** Of the inliers. */
  readonly chiSquare: number;
  /** For each of the target's rows, its residual in standard deviations of the noise. */
  readonly sigmas: Float64Array;
  /** ln of the volume of the posterior of the target and its sensors, up to a constant of the search. */
  readonly logVolume: number;
}

export interface OutlierHypothesis extends MixtureComponent, Pick<InlierFit, 'chiSquare' | 'sigmas'> {
  /** Rows, ascending. */
  readonly outliers: readonly number[];
  readonly evidence: number;
}

/** Undefined if one of the outliers fits well. `predictionSigmas` is as for `outlierCost`. */
export function weighOutliers(
  problem: Problem,
  target: number,
  outliers: readonly number[],
  { mean, covariance, chiSquare, sigmas, logVolume }: InlierFit,
  predictionSigmas: (row: number) => number,
): OutlierHypothesis | undefined {
  const first = problem.measurements.first[target];
  let cost = chiSquare;
  for (const row of outliers) {
    if (Math.abs(sigmas[row - first]) < OUTLIER_SETS.leastDoubtfulSigmas) return undefined;
    cost += outlierCost(sigmas[row - first], predictionSigmas(row));
  }
  const inside = Math.max(
    problem.region?.shareInside(mean, 0, covariance, 0) ?? 1,
    OUTLIER_SETS.leastRegionShare,
  );
  // Outside the region, a fit earns no credit for being better than a sound one needs to be.
  const degrees = Math.max(1, degreesOfFreedom(problem, target) - outliers.length);
  if (inside === OUTLIER_SETS.leastRegionShare)
    cost += Math.max(0, degrees + 3 * Math.sqrt(2 * degrees) - chiSquare);
  // Far from the array, the volume of time differences grows as the distance to the power dim + 1.
  const logPrior = ((problem.dim + 1) / 2) * Math.log(distancePrior(problem, target, mean));
  const evidence = logEvidence(cost, logVolume + logPrior, inside);
  return Number.isFinite(evidence)
    ? { outliers, mean, covariance, chiSquare, sigmas, evidence, probability: 1 }
    : undefined;
}

export function haveSameRows(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((row, i) => row === b[i]);
}

/** Among hundreds of ranges, one at a time would be too slow. Undefined unless many inliers stand far out from the rest. */
export function withAllFarOff(
  { outliers, sigmas }: OutlierHypothesis,
  firstRow: number,
): number[] | undefined {
  const isFarOff = (size: number) => Math.abs(size) > OUTLIER_SETS.mostDoubtfulSigmas;
  if (!sigmas.some(isFarOff)) return undefined;
  const median = sigmas.map(Math.abs).sort()[sigmas.length >> 1];
  const least = OUTLIER_SETS.mostDoubtfulSigmas * Math.max(1, median);
  const rows = new Set(outliers);
  sigmas.forEach((size, i) => Math.abs(size) > least && rows.add(firstRow + i));
  return rows.size > outliers.length + OUTLIER_SETS.maxNeighbours
    ? [...rows].sort((a, b) => a - b)
    : undefined;
}

/** The sets that differ from this one in one doubtful range, the most doubtful first. */
export function neighboursOf(
  { outliers, sigmas, chiSquare }: OutlierHypothesis,
  firstRow: number,
): number[][] {
  // Uncertain sensors absorb most of an outlier, so in a bad fit even a small residual is doubtful.
  const least = chiSquare > sigmas.length - outliers.length + 4 ? 0 : 1;
  const doubt = (row: number) => {
    const size = Math.abs(sigmas[row - firstRow]);
    return outliers.includes(row)
      ? OUTLIER_SETS.mostDoubtfulSigmas / size
      : size / OUTLIER_SETS.leastDoubtfulSigmas;
  };
  const doubtful: number[] = [];
  for (let row = firstRow; row < firstRow + sigmas.length; row++) if (doubt(row) > least) doubtful.push(row);
  return doubtful
    .sort((a, b) => doubt(b) - doubt(a))
    .slice(0, OUTLIER_SETS.maxNeighbours)
    .map((row) => toggled(outliers, row));
}

/** The set without this row if it has it, and else with it. */
export function toggled(outliers: readonly number[], row: number): number[] {
  return outliers.includes(row)
    ? outliers.filter((other) => other !== row)
    : [...outliers, row].sort((a, b) => a - b);
}
