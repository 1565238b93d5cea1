// `noise: "robust"`: classify the ranges, solve the plain problem that the inliers make, classify them again with the
// sensors that it gives, and so on until nothing changes. An outlier that is found thus has no effect at all.
import { measureErrorSharing, measureNoiseScale } from '../diagnosis/noise.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { isPoorFit } from '../graph/goodness-of-fit.ts';
import { InlierSet } from '../hypotheses/inlier-set.ts';
import { UNCHECKED } from '../hypotheses/thresholds.ts';
import { inflateUnchecked } from '../hypotheses/unchecked-ranges.ts';
import { type EarlierStart, findStart } from '../initialize/start.ts';
import { copyOf } from '../math/arrays.ts';
import type { Positions } from '../model/estimate.ts';
import { Linearisation } from '../model/linearisation.ts';
import { degreesOfFreedom, markLocated, type Problem } from '../model/problem.ts';
import { graduateNonConvexity, needsGraduation } from './graduated-non-convexity.ts';
import { type Optimum, type Round, startOf } from './optimise.ts';
import type { Progress } from './progress.ts';
import type { Solution, SolveHooks } from './solution.ts';
import { type Forecast, hasComeTrue, hasDoubtfulResidual, suspectsAtStart } from './suspects.ts';
import { BUDGET, RECLASSIFY } from './thresholds.ts';

export class OutlierRounds {
  private readonly inliers: InlierSet;
  private rounds = 0;
  private earlier: EarlierStart;
  /** Set while a round goes on from the last, with the same noise. */
  private forecast: Forecast | undefined;

  /** Makes the first classification, against the sensors' priors. */
  constructor(
    problem: Problem,
    private readonly progress: Progress,
  ) {
    const inliers = (this.inliers = new InlierSet(problem, progress.hooks.checkpoint));
    const start = findStart(new Linearisation(problem, progress.hooks.checkpoint));
    this.earlier = { measurements: problem.measurements, start };
    const means = { targets: copyOf(start.mean), sensors: problem.sensors.position };
    const hasLaterRounds = progress.options.maxIterations > BUDGET.outlierRoundIterations;
    const suspects = suspectsAtStart(problem, start.chiSquare, hasLaterRounds);
    if (suspects.size > 0) inliers.classify(inliers.graphAt(means), (target) => suspects.has(target));
    if (problem.targets.count >= RECLASSIFY.manyTargets || !needsGraduation(problem)) return;
    this.moveToBestHypotheses(means, inliers.hypotheses.keys());
    const together = inliers.graphAt(means, markLocated(problem));
    graduateNonConvexity(together);
    inliers.classify(together, (target) => hasDoubtfulResidual(together, target, inliers.outliersOf(target)));
  }

  nextRound(resume?: Round['resume']): Round {
    const { progress } = this;
    this.rounds++;
    progress.roundLimit = Math.min(
      progress.options.maxIterations,
      progress.iterations + BUDGET.outlierRoundIterations,
    );
    return { problem: this.inliers.plainProblem(), earlier: this.earlier, resume };
  }

  /** The next round, if the plain problem has changed. */
  reclassify(optimum: Optimum): Round | undefined {
    const { inliers, progress } = this;
    if (inliers.inflation || progress.iterations >= progress.options.maxIterations) return undefined;
    this.earlier = startOf(optimum.activeSet);
    const isSettled =
      this.rounds >= BUDGET.outlierRounds ||
      (this.forecast !== undefined && hasComeTrue(this.forecast, optimum));
    this.forecast = undefined;
    const graph = isSettled ? undefined : this.graphAt(optimum);
    const next = graph && this.classifyAgain(optimum, graph);
    if (next || optimum.diagnosis.hiddenShare.every((share) => share < UNCHECKED.leastHiddenShare))
      return next;
    // The classification is final. One last round allows for the ranges that it could not check.
    inliers.inflation = inflateUnchecked(graph ?? this.graphAt(optimum), inliers.markOutliers());
    return (
      inliers.inflation && this.nextRound({ means: optimum.conclusion.means, activeSet: optimum.activeSet })
    );
  }

  /** A rival set of outliers that moves a target a little widens its covariance; one that moves it far is an alternative. */
  reduceHypotheses(solution: Solution, { observe }: SolveHooks): void {
    const { problem, noiseScale, errorSharing, inflation } = this.inliers;
    const { means, covariances, change } = solution;
    const before = copyOf(means.targets);
    this.inliers.addHypothesesTo(solution);
    // The last frame must have the result's means.
    if (means.targets.some((value, i) => value !== before[i])) {
      const iteration = ++solution.iterations;
      observe?.({ iteration, change, means, covariances });
    }
    const unchecked = new Set<number>();
    inflation?.forEach(
      (factor, row) => factor > UNCHECKED.notableInflation && unchecked.add(problem.measurements.target[row]),
    );
    solution.chiSquare *= noiseScale ** 2;
    solution.robust = { isOutlier: this.inliers.markOutliers(), unchecked, noiseScale, errorSharing };
  }

  private classifyAgain(optimum: Optimum, graph: FactorGraph): Round | undefined {
    const { inliers } = this;
    const { activeSet, diagnosis, conclusion } = optimum;
    const plain = activeSet.graph.problem;
    const before = new Map(inliers.hypotheses);
    // Sensors that give way to a target can absorb an outlier, so only the whole search will do for that one.
    const isPlain = (target: number) =>
      optimum.termination === 'tolerance' &&
      diagnosis.hiddenShare[target] < UNCHECKED.leastHiddenShare &&
      !diagnosis.modes.has(target) &&
      !inliers.hasRivals(target);
    const changed = inliers.classify(
      graph,
      (target) =>
        (inliers.outliersOf(target).length > 0 &&
          (degreesOfFreedom(plain, target) < RECLASSIFY.leastDegrees || inliers.hasRivals(target))) ||
        isPoorFit(plain, target, diagnosis.chiSquare[target], RECLASSIFY.suspectPValue) ||
        hasDoubtfulResidual(graph, target, inliers.outliersOf(target)),
      isPlain,
    );
    const { count } = plain.targets;
    // The first round may hold outliers that the start passed over.
    const isMissed = (target: number) =>
      inliers.hasRivals(target) || inliers.hasRuledOut(target, before.get(target)?.[0].outliers ?? []);
    const isUnsettled =
      changed.length > RECLASSIFY.settledShare * count || (this.rounds === 1 && changed.some(isMissed));
    const chiSquare = copyOf(diagnosis.chiSquare);
    for (const target of changed) chiSquare[target] = inliers.hypotheses.get(target)?.[0].chiSquare ?? 0;
    const isNoiseNew = this.updateNoise(activeSet.graph, chiSquare);
    if (isNoiseNew || isUnsettled) {
      // A wrong range may have led the sensors astray, so as a rule the next round begins afresh.
      if (count < RECLASSIFY.manyTargets || changed.length > RECLASSIFY.fewChangedShare * count)
        return this.nextRound();
      if (!isNoiseNew && changed.every(isPlain))
        this.forecast = { chiSquare, measuredChiSquare: conclusion.chiSquare };
      this.moveToBestHypotheses(conclusion.means, changed);
      return this.nextRound({ means: conclusion.means, activeSet });
    }
    // The few sets that changed are not in the solution, so those that are stay on record.
    for (const target of changed) {
      const earlier = before.get(target);
      if (earlier) inliers.hypotheses.set(target, earlier);
      else inliers.hypotheses.delete(target);
    }
    return undefined;
  }

  /** Only after classifying, or outliers that were just found would pass for noise. True if it changed. */
  private updateNoise(graph: FactorGraph, chiSquare: Float64Array): boolean {
    const { inliers } = this;
    const noiseScale = measureNoiseScale(
      inliers.problem,
      chiSquare,
      inliers.noiseScale,
      (target) => inliers.outliersOf(target).length,
    );
    const errorSharing = Math.max(inliers.errorSharing, measureErrorSharing(graph));
    const isNew =
      Math.abs(Math.log(noiseScale / inliers.noiseScale)) > RECLASSIFY.settledNoiseShare ||
      errorSharing > RECLASSIFY.settledSharingFactor * inliers.errorSharing;
    if (isNew) Object.assign(inliers, { noiseScale, errorSharing });
    return isNew;
  }

  /** With every measurement. The optimum's own graph serves if it has them, and has every node where it was concluded to be. */
  private graphAt({ activeSet: { graph }, diagnosis, conclusion }: Optimum): FactorGraph {
    if (
      this.inliers.isAsStated() &&
      graph.isCurrent &&
      diagnosis.modes.size === 0 &&
      graph.rows.raw === graph.rows
    )
      return graph;
    return this.inliers.graphAt(conclusion.means, graph.active, graph.targetWeight);
  }

  private moveToBestHypotheses(means: Positions, targets: Iterable<number>): void {
    const { hypotheses, problem } = this.inliers;
    for (const target of targets)
      means.targets.set(hypotheses.get(target)?.[0].mean ?? [], problem.block.size * target);
  }
}
