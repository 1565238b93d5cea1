// Which of one target's ranges are outliers? Each plausible set is fitted against the leave-one-out posterior of the
// sensors, and weighed by its evidence.
import { Components } from '../diagnosis/components.ts';
import { TargetView } from '../diagnosis/target-view.ts';
import { Descent } from '../graph/descent.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { type Objective, writeCovariance } from '../graph/objective.ts';
import { FIT, MINIMA } from '../graph/thresholds.ts';
import { START } from '../initialize/thresholds.ts';
import { copyOf, floats } from '../math/arrays.ts';
import type { Block } from '../math/block.ts';
import { isImprobable } from '../math/chi-square.ts';
import { MIXTURE, probabilitiesOf } from '../math/mixture.ts';
import { Quadratic } from '../math/quadratic.ts';
import { degreesOfFreedom, measurementCount, rangesNeeded } from '../model/problem.ts';
import { RankCounter } from '../model/rank.ts';
import { LinearFits } from './linear-fits.ts';
import {
  haveSameRows,
  neighboursOf,
  type OutlierHypothesis,
  toggled,
  weighOutliers,
  withAllFarOff,
} from './outlier-hypothesis.ts';
import { Ransac } from './ransac.ts';
import { LINEAR_FITS, OUTLIER_SETS } from './thresholds.ts';

/** Searches everywhere: RANSAC proposes, and each set is taken downhill. */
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

    const sets = new FittedSets(block, first, (outliers, point) => this.fit(objective, point, outliers));
    try {
      for (const { point, outliers } of this.ransac.propose(guess)) sets.consider(point, outliers);
      sets.consider(guess, present);
      if (sets.found.length === 0) sets.consider(guess, []);
      sets.climb();
    } finally {
      measurements.weight.set(weights, first);
      this.graph.kernel?.adoptWeights(target);
    }
    const { found } = sets;
    for (const { mean, covariance } of found) gauge?.addCovariance(mean, 0, covariance);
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
    const { block } = problem;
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
    const [mean, covariance] = [copyOf(model.point), floats(block.packedSize)];
    writeCovariance(objective, model, covariance);
    const logVolume = block.logVolume() - model.logNoiseVolume / 2;
    return weighOutliers(
      problem,
      target,
      outliers,
      { mean, covariance, chiSquare, sigmas, logVolume },
      (row) => 1 / (sigmaMetres[row] * Math.sqrt(widened[row])),
    );
  }
}

/**
 * As `OutlierSearch.findHypotheses`, for a target whose ranges are linear about the graph's optimum. Undefined unless the
 * best set lies near and leaves many ranges that agree, so that a solution elsewhere would have to give up most of them.
 */
export function findNearbyHypotheses(
  graph: FactorGraph,
  target: number,
  present: readonly number[],
): OutlierHypothesis[] | undefined {
  const { problem, rows } = graph;
  const { block, measurements } = problem;
  const fits = new LinearFits(graph, target, present);
  if (!fits.isValid) return undefined;
  const predictionSigmas = (row: number) =>
    Math.sqrt(1 + rows.sensorVariance(row, graph.marginals().cluster) / measurements.sigmaMetres[row] ** 2);
  const sets = new FittedSets(block, measurements.first[target], (outliers) => {
    const fit = fits.fit(outliers);
    return fit && weighOutliers(problem, target, outliers, fit, predictionSigmas);
  });
  const guess = copyOf(graph.estimate.targets, block.size * target, block.size);
  const standing = present.filter(
    (row) =>
      Math.abs(rows.residualMetres(row)) >= OUTLIER_SETS.leastDoubtfulSigmas * measurements.sigmaMetres[row],
  );
  sets.consider(guess, standing);
  sets.consider(guess, toggled(standing, fits.worstInlier()));
  const found = sets.climb();
  if (!fits.isValid || found.length === 0) return undefined;
  const [{ outliers, chiSquare, mean, covariance }] = found;
  const degrees = degreesOfFreedom(problem, target) - outliers.length;
  const isSettled =
    degrees >= LINEAR_FITS.leastDegrees + outliers.length &&
    !isImprobable(chiSquare, degrees, outliers.length > 0 ? LINEAR_FITS.settledPValue : FIT.poorFitPValue) &&
    block.squaredMahalanobis(covariance, 0, mean, guess) <= MIXTURE.sameSolution;
  return isSettled ? found : undefined;
}

/** One target's distinct sets so far, the best first. */
class FittedSets {
  readonly found: OutlierHypothesis[] = [];

  constructor(
    private readonly block: Block,
    private readonly firstRow: number,
    private readonly fit: (outliers: readonly number[], start: Float64Array) => OutlierHypothesis | undefined,
  ) {}

  consider(point: Float64Array, outliers: readonly number[]): void {
    const fitted = this.isKnown(point, outliers) ? undefined : this.fit(outliers, point);
    if (!fitted || this.isKnown(fitted.mean, outliers)) return;
    this.found.push(fitted);
    this.found.sort((a, b) => b.evidence - a.evidence);
  }

  /** Tries the best set's neighbours until none is better, and gives each set its probability. */
  climb(): OutlierHypothesis[] {
    const { found, firstRow } = this;
    let movesLeft = found.length > 0 ? OUTLIER_SETS.maxMovesPerRange * found[0].sigmas.length : 0;
    for (let best: OutlierHypothesis | undefined; movesLeft > 0 && best !== found[0]; movesLeft--) {
      best = found[0];
      const many = withAllFarOff(best, firstRow);
      if (many) this.consider(best.mean, many);
      if (best !== found[0]) continue;
      for (const outliers of neighboursOf(best, firstRow)) this.consider(best.mean, outliers);
    }
    probabilitiesOf(found.map(({ evidence }) => evidence)).forEach(
      (probability, index) => (found[index].probability = probability),
    );
    return found;
  }

  private isKnown(point: Float64Array, outliers: readonly number[]): boolean {
    return this.found.some(
      (known) =>
        haveSameRows(known.outliers, outliers) &&
        this.block.squaredMahalanobis(known.covariance, 0, known.mean, point) <= MINIMA.sameMinimum,
    );
  }
}
