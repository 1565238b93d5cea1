import { type Conclusion, mixtureOf, reportMixture } from '../diagnosis/conclusion.ts';
import { FactorGraph } from '../graph/factor-graph.ts';
import { copyOf, floats, integers } from '../math/arrays.ts';
import type { Block } from '../math/block.ts';
import { isAlternative, type MixtureComponent, reduceMixture } from '../math/mixture.ts';
import { buildProblem } from '../model/build-problem.ts';
import type { Positions } from '../model/estimate.ts';
import { type Measurements, withoutRows } from '../model/measurement-table.ts';
import { degreesOfFreedom, measurementCount, type Problem } from '../model/problem.ts';
import { reviseProblem, reweighProblem } from '../model/revise.ts';
import { haveSameRows, type OutlierHypothesis } from './outlier-hypothesis.ts';
import { findNearbyHypotheses, OutlierSearch } from './outlier-sets.ts';
import { OUTLIER_SETS } from './thresholds.ts';

/** What a robust solve believes of the ranges so far, and the plain problem that this makes. */
export class InlierSet {
  /** Of each target that has been searched, most probable first. */
  readonly hypotheses = new Map<number, readonly OutlierHypothesis[]>();
  /** The ranges' real noise over their stated noise. */
  noiseScale = 1;
  errorSharing = 1;
  /** For each row, a further factor on its sigma, where nothing can check it. */
  inflation: Float64Array | undefined;

  constructor(
    readonly problem: Problem,
    private readonly checkpoint: (() => void) | undefined,
  ) {}

  outliersOf(target: number): readonly number[] {
    return this.hypotheses.get(target)?.[0].outliers ?? [];
  }

  allOutliers(): number[] {
    return [...this.hypotheses.values()].flatMap(([best]) => best.outliers);
  }

  /** 1 for each row that is an outlier. */
  markOutliers(): Int32Array {
    const marks = integers(this.problem.measurements.count);
    for (const row of this.allOutliers()) marks[row] = 1;
    return marks;
  }

  /** Whether another set of outliers would put the target at another solution. */
  hasRivals(target: number): boolean {
    const hypotheses = this.hypotheses.get(target) ?? [];
    if (hypotheses.length < 2) return false;
    const best = { ...hypotheses[0], covariance: copyOf(hypotheses[0].covariance) };
    return reduceOutlierSets(this.problem.block, [best], hypotheses).length > 1;
  }

  /** Whether the target's last search left this set too improbable to report. */
  hasRuledOut(target: number, outliers: readonly number[]): boolean {
    return !this.hypotheses
      .get(target)
      ?.some((one) => haveSameRows(one.outliers, outliers) && isAlternative(one));
  }

  /** The problem without its outliers. The targets that have rivals are excluded in it. */
  plainProblem(): Problem {
    const excluded = [
      ...this.problem.excluded,
      ...[...this.hypotheses.keys()].filter((target) => this.hasRivals(target)),
    ];
    const plain = this.isAsStated() ? this.problem : buildProblem(this.problem, this.inlierMeasurements());
    return reviseProblem(plain, { excluded, errorSharing: this.errorSharing });
  }

  /** Whether every range counts, and with the noise that was stated. */
  isAsStated(): boolean {
    return this.noiseScale === 1 && !this.inflation && this.allOutliers().length === 0;
  }

  /** A graph at these positions that has every measurement, the outliers all but weightless. */
  graphAt({ targets, sensors }: Positions, active?: Int32Array, targetWeight?: Float64Array): FactorGraph {
    const { problem, noiseScale } = this;
    const sigmaMetres = floats(problem.measurements.count);
    const weight = floats(problem.measurements.count);
    for (let row = 0; row < weight.length; row++) {
      sigmaMetres[row] = noiseScale * problem.measurements.sigmaMetres[row];
      weight[row] = 1 / (sigmaMetres[row] * sigmaMetres[row]);
    }
    for (const row of this.allOutliers()) weight[row] *= OUTLIER_SETS.keptWeightShare;
    const graph = new FactorGraph(reweighProblem(problem, weight, sigmaMetres), this.checkpoint);
    graph.estimate.targets.set(targets);
    graph.estimate.sensors.set(sensors);
    if (active) graph.active.set(active);
    if (targetWeight) graph.targetWeight.set(targetWeight);
    graph.collect();
    return graph;
  }

  /**
   * Searches for the suspects' outliers, and returns the targets that now have other outliers than before. `isPlain`
   * says of a target that the graph's linear marginal describes it, so that nearby sets are tried first.
   */
  classify(
    graph: FactorGraph,
    isSuspect: (target: number) => boolean,
    isPlain?: (target: number) => boolean,
  ): number[] {
    const { problem, hypotheses } = this;
    let search: OutlierSearch | undefined;
    const changed: number[] = [];
    for (let target = 0; target < problem.targets.count; target++) {
      if (problem.redundancy[target] < 0 || degreesOfFreedom(problem, target) < 1) continue;
      const present = this.outliersOf(target);
      if (!isSuspect(target)) {
        const known = hypotheses.get(target);
        if (known) hypotheses.set(target, [{ ...known[0], probability: 1 }]);
        continue;
      }
      const nearby = isPlain?.(target) ? findNearbyHypotheses(graph, target, present) : undefined;
      const found = nearby ?? (search ??= new OutlierSearch(graph)).findHypotheses(target, present);
      if (found.length === 0) continue;
      hypotheses.set(target, found);
      if (!haveSameRows(present, found[0].outliers)) changed.push(target);
    }
    return changed;
  }

  /** The plain problem takes the best sets as certain. This puts the others back into its conclusion. */
  addHypothesesTo(conclusion: Conclusion): void {
    const { problem } = this;
    for (const [target, hypotheses] of this.hypotheses) {
      reportMixture(
        conclusion,
        target,
        reduceOutlierSets(problem.block, mixtureOf(problem.block, conclusion, target), hypotheses),
      );
      // With nothing left to check the rest by, or most ranges gone, all that is known is that they disagree.
      const count = hypotheses[0].outliers.length;
      if (
        count > 0 &&
        (degreesOfFreedom(problem, target) <= count || 2 * count > measurementCount(problem, target))
      )
        conclusion.statuses[target] = 'poor_fit';
    }
  }

  private inlierMeasurements(): Measurements {
    const { measurements } = this.problem;
    const kept = withoutRows(measurements, this.allOutliers());
    const { noiseScale, inflation } = this;
    if (noiseScale === 1 && !inflation) return kept;
    const marks = this.markOutliers();
    for (let row = 0, at = 0; row < measurements.count; row++)
      if (marks[row] === 0) kept.sigmaMetres[at++] *= noiseScale * (inflation?.[row] ?? 1);
    return kept;
  }
}

/** `known` are the solutions under the best set, and are overwritten. */
function reduceOutlierSets(
  block: Block,
  known: MixtureComponent[],
  hypotheses: readonly OutlierHypothesis[],
): MixtureComponent[] {
  const sum = (list: readonly MixtureComponent[]) =>
    list.reduce((total, { probability }) => total + probability, 0);
  const rivals = hypotheses.filter(({ outliers }) => !haveSameRows(outliers, hypotheses[0].outliers));
  const shares = known.map(({ probability }) => probability / sum(known));
  const share = (total: number) =>
    known.forEach((component, index) => (component.probability = total * shares[index]));
  share(Math.max(0, 1 - sum(rivals)));
  // The plain solve searched for its solutions with more care, so among them its odds stand.
  return reduceMixture(block, known, rivals, () => share(sum(known)));
}
