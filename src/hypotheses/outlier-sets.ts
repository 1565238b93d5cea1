// Which of one target's ranges are outliers? Each plausible set is fitted against the leave-one-out posterior of the
// sensors, and weighed by its evidence.
import { Components } from '../diagnosis/components.ts';
import { TargetView } from '../diagnosis/target-view.ts';
import { Descent } from '../graph/descent.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { type Objective, writeCovariance } from '../graph/objective.ts';
import { MINIMA } from '../graph/thresholds.ts';
import { START } from '../initialize/thresholds.ts';
import { copyOf, floats } from '../math/arrays.ts';
import { logEvidence, type MixtureComponent, probabilitiesOf } from '../math/mixture.ts';
import { Quadratic } from '../math/quadratic.ts';
import { distancePrior } from '../model/emission.ts';
import { degreesOfFreedom, measurementCount, rangesNeeded } from '../model/problem.ts';
import { RankCounter } from '../model/rank.ts';
import { outlierCost } from './outlier-model.ts';
import { Ransac } from './ransac.ts';
import { OUTLIER_SETS } from './thresholds.ts';

/** One set, and where it puts the target. */
export interface OutlierHypothesis extends MixtureComponent {
  /** Rows, ascending. */
  readonly outliers: readonly number[];
  /** Of the inliers. */
  readonly chiSquare: number;
  /** For each of the target's rows, its residual in standard deviations of the noise. */
  readonly sigmas: Float64Array;
  readonly evidence: number;
}

export class OutlierSearch {
  private readonly components: Components;
  private readonly view: TargetView;
  private readonly ransac: Ransac;
  private readonly ranks: RankCounter;
  private readonly descent: Descent;
  private readonly model: Quadratic;

  /** The graph's problem has every measurement. Its weights, which this changes and restores, say which are outliers. */
  constructor(private readonly graph: FactorGraph) {
    const { problem } = graph;
    this.components = new Components(problem, graph.estimate);
    this.view = new TargetView(graph);
    this.ransac = new Ransac(this.view.locator.objective);
    this.ranks = new RankCounter(problem);
    this.descent = new Descent(problem.block);
    this.model = new Quadratic(problem.block);
  }

  /** Most probable first. `present` lists the outliers so far. */
  findHypotheses(target: number, present: readonly number[]): OutlierHypothesis[] {
    const { problem, estimate } = this.graph;
    const { block, measurements } = problem;
    const first = measurements.first[target];
    const weights = copyOf(measurements.weight, first, measurementCount(problem, target));
    const guess = copyOf(estimate.targets, block.size * target, block.size);
    const { objective, gauge } = this.view.aimAt(target, this.components.gaugeOfTarget(target));

    const found: OutlierHypothesis[] = [];
    const isKnown = (point: Float64Array, outliers: readonly number[]) =>
      found.some(
        (known) =>
          haveSameRows(known.outliers, outliers) &&
          block.squaredMahalanobis(known.covariance, 0, known.mean, point) <= MINIMA.sameMinimum,
      );
    const consider = (point: Float64Array, outliers: readonly number[]): void => {
      const fitted = isKnown(point, outliers) ? undefined : this.fit(objective, point, outliers);
      if (fitted && !isKnown(fitted.mean, outliers)) found.push(fitted);
      found.sort((a, b) => b.evidence - a.evidence);
    };
    for (const { point, outliers } of this.ransac.propose(guess)) consider(point, outliers);
    consider(guess, present);
    if (found.length === 0) consider(guess, []);
    for (let best: OutlierHypothesis | undefined; found.length > 0 && best !== found[0];) {
      best = found[0];
      const many = withAllFarOff(best, first);
      if (many) consider(best.mean, many);
      if (best !== found[0]) continue;
      for (const outliers of neighboursOf(best, first)) consider(best.mean, outliers);
    }
    measurements.weight.set(weights, first);

    probabilitiesOf(found.map(({ evidence }) => evidence)).forEach((probability, index) => {
      found[index].probability = probability;
      gauge?.addCovariance(found[index].mean, 0, found[index].covariance);
    });
    return found;
  }

  /** Undefined if the inliers fix no point, or if one of the outliers fits well. */
  private fit(
    objective: Objective,
    start: Float64Array,
    outliers: readonly number[],
  ): OutlierHypothesis | undefined {
    const { model } = this;
    const { problem, rows } = this.graph;
    const { block, region } = problem;
    const { weight, sigmaMetres } = problem.measurements;
    const { target } = objective;
    const [first, count] = [problem.measurements.first[target], measurementCount(problem, target)];
    const needed = rangesNeeded(problem, target);
    if (this.ranks.count(target, needed, outliers) < needed) return undefined;
    for (let row = first; row < first + count; row++) weight[row] = 1 / sigmaMetres[row] ** 2;
    for (const row of outliers) weight[row] *= OUTLIER_SETS.keptWeightShare;
    this.descent.descend(objective, model.at(start, 0), START.toleranceSigmas);
    objective.evaluate(model);
    rows.predict(target, model.point, 0, objective.sensorState);

    const { chiSquare } = model;
    const widened = this.view.locator.objective.weight;
    const sigmas = floats(count);
    for (let i = 0; i < count; i++) sigmas[i] = rows.residualMetres(first + i) / sigmaMetres[first + i];
    let cost = chiSquare + model.logNoiseVolume;
    for (const row of outliers) {
      if (Math.abs(sigmas[row - first]) < OUTLIER_SETS.leastDoubtfulSigmas) return undefined;
      cost += outlierCost(sigmas[row - first], 1 / (sigmaMetres[row] * Math.sqrt(widened[row])));
    }
    const [mean, covariance] = [copyOf(model.point), floats(block.packedSize)];
    writeCovariance(objective, model, covariance);
    const inside = Math.max(region?.shareInside(mean, 0, covariance, 0) ?? 1, OUTLIER_SETS.leastRegionShare);
    // Outside the region, a fit earns no credit for being better than a sound one needs to be.
    const degrees = Math.max(1, degreesOfFreedom(problem, target) - outliers.length);
    if (inside === OUTLIER_SETS.leastRegionShare)
      cost += Math.max(0, degrees + 3 * Math.sqrt(2 * degrees) - chiSquare);
    // Far from the array, the volume of time differences grows as the distance to the power dim + 1.
    const logPrior = ((problem.dim + 1) / 2) * Math.log(distancePrior(problem, target, mean));
    const evidence = logEvidence(cost, block.logVolume() + logPrior, inside);
    return Number.isFinite(evidence)
      ? { outliers, mean, covariance, chiSquare, sigmas, evidence, probability: 1 }
      : undefined;
  }
}

export function haveSameRows(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((row, i) => row === b[i]);
}

/** Among hundreds of ranges, one at a time would be too slow. Undefined unless many inliers stand far out from the rest. */
function withAllFarOff({ outliers, sigmas }: OutlierHypothesis, firstRow: number): number[] | undefined {
  const median = sigmas.map(Math.abs).sort()[sigmas.length >> 1];
  const least = OUTLIER_SETS.mostDoubtfulSigmas * Math.max(1, median);
  const rows = new Set(outliers);
  sigmas.forEach((size, i) => Math.abs(size) > least && rows.add(firstRow + i));
  return rows.size > outliers.length + OUTLIER_SETS.maxNeighbours
    ? [...rows].sort((a, b) => a - b)
    : undefined;
}

/** The sets that differ from this one in one doubtful range, the most doubtful first. */
function neighboursOf({ outliers, sigmas, chiSquare }: OutlierHypothesis, firstRow: number): number[][] {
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
    .map((row) =>
      outliers.includes(row)
        ? outliers.filter((other) => other !== row)
        : [...outliers, row].sort((a, b) => a - b),
    );
}
