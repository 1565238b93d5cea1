// Which targets may inform the sensors. One that is ambiguous, diffuse or at odds with its own ranges is excluded: it is
// located against the sensors' posterior, but does not change that. A method returns true if the graph must be
// solved again.
import type { Components } from '../diagnosis/components.ts';
import { findCrowdWeights } from '../diagnosis/crowding.ts';
import type { Diagnosis } from '../diagnosis/diagnosis.ts';
import { hasCloseRival, isAmbiguous, type TargetModes } from '../diagnosis/mode-search.ts';
import type { Gaussian } from '../engines/engine.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { isPoorFit, misfitRatio } from '../graph/goodness-of-fit.ts';
import { FIT } from '../graph/thresholds.ts';
import { floats } from '../math/arrays.ts';
import { isImprobable } from '../math/chi-square.ts';
import { trace } from '../math/sym3.ts';
import { geometryScaleMetres } from '../model/emission.ts';
import { copyEstimate, initialEstimate, type Positions, type Start } from '../model/estimate.ts';
import { degreesOfFreedom, isCoupled, type Problem } from '../model/problem.ts';
import { ACTIVE_SET } from './thresholds.ts';

export class ActiveSet {
  /** The located targets that use an uncertain sensor. Only for these does it matter. */
  readonly coupled: number[] = [];
  hasDownWeighted = false;
  private readonly problem: Problem;
  private readonly active: Int32Array;
  /** For each target, how often it has been excluded. */
  private readonly exclusions: Float64Array;
  /** By how much χ² runs high for all targets alike: understated noise is no one target's fault. */
  private varianceScale = 1;
  private beforeTrial: Int32Array | undefined;
  private hasHadTrial = false;
  private admissions = 0;
  private mostCloseRivals = 0;

  /** Makes the first choice, from the start alone. */
  constructor(
    readonly graph: FactorGraph,
    readonly start: Start,
  ) {
    const problem = (this.problem = graph.problem);
    const active = (this.active = graph.active);
    this.exclusions = floats(active.length);
    for (let target = 0; target < active.length; target++) {
      active[target] = problem.redundancy[target] >= 0 ? 1 : 0;
      if (active[target] === 1 && isCoupled(problem, target)) this.coupled.push(target);
    }
    for (const target of this.coupled) {
      const isDoubtful =
        start.margin[target] < ACTIVE_SET.clearMarginChiSquare ||
        this.isDiffuse(target, start, target) ||
        this.isMisfit(target, start.chiSquare);
      if (isDoubtful) active[target] = 0;
    }
    for (const target of problem.excluded) if (isCoupled(problem, target)) this.exclude(target, Infinity);
  }

  /** Takes another graph's active targets and weights, at these positions. */
  adopt(other: FactorGraph, means: Positions, hasDownWeighted: boolean): void {
    const { estimate, targetWeight } = this.graph;
    estimate.targets.set(means.targets);
    for (const at of this.problem.cluster.coordinate) estimate.sensors[at] = means.sensors[at];
    this.graph.adoptSensors();
    other.targetWeight.forEach(
      (weight, target) => (targetWeight[target] = Math.min(weight, targetWeight[target])),
    );
    for (const target of this.coupled) this.active[target] = this.mayAdmit(target) ? other.active[target] : 0;
    this.hasDownWeighted = hasDownWeighted;
  }

  mayAdmit(target: number): boolean {
    return this.exclusions[target] < ACTIVE_SET.maxExclusions;
  }

  /** Once at most. It needs no converged estimate. */
  downWeightCrowds(components: Components): boolean {
    if (this.hasDownWeighted) return false;
    const { targetWeight } = this.graph;
    findCrowdWeights(this.graph, components, this.start, this.coupled)?.forEach((weight, index) => {
      const target = this.coupled[index];
      this.hasDownWeighted ||= weight < targetWeight[target];
      targetWeight[target] = Math.min(weight, targetWeight[target]);
    });
    return this.hasDownWeighted && this.returnToStart();
  }

  /** Excludes the targets whose χ² stands out from that of the others. */
  excludeMisfits({ chiSquare }: Diagnosis): boolean {
    if (this.undoFailedTrial(chiSquare)) return this.returnToStart();
    const failing = this.coupled.filter(
      (target) => this.active[target] === 1 && this.isMisfit(target, chiSquare),
    );
    if (failing.length === 0) return false;
    const redundant = this.bestFirst(this.redundantTargets(), chiSquare);
    const median = redundant[(redundant.length - 1) >> 1];
    const typicalScale =
      redundant.length > 0 ? Math.max(1, misfitRatio(this.problem, median, chiSquare[median])) : 1;
    let leaving = failing.filter((target) => this.isMisfit(target, chiSquare, typicalScale));
    // Among few targets, one bad one drags the sensors far enough to make all look bad. Try without it.
    if (leaving.length === 0 && redundant.length < ACTIVE_SET.manyTargets && !this.hasHadTrial)
      leaving = this.bestFirst(failing, chiSquare).slice(-1);
    if (leaving.length === 0) this.varianceScale = typicalScale;
    for (const target of leaving) this.exclude(target);
    return leaving.length > 0 && this.returnToStart();
  }

  /**
   * When most targets are excluded as misfits, the fault may be common to all: a misplaced sensor, or understated noise.
   * The better three quarters are then admitted on trial, once.
   */
  admitMajorityOnTrial({ chiSquare }: Diagnosis): boolean {
    const misfits = this.coupled.filter(
      (target) => this.active[target] === 0 && this.isMisfit(target, chiSquare),
    );
    if (misfits.length === 0 || this.hasHadTrial) return false;
    const total = misfits.length + this.redundantTargets().length;
    if (total < ACTIVE_SET.leastMajority || 2 * misfits.length <= total) return false;
    this.hasHadTrial = true;
    this.beforeTrial = this.active.slice();
    for (const target of this.bestFirst(misfits, chiSquare).slice(0, misfits.length - Math.floor(total / 4)))
      this.active[target] = 1;
    return this.returnToStart();
  }

  /** Excludes the active targets that have no single clear mode, or else admits the others that have one. */
  updateByModes(diagnosis: Diagnosis): boolean {
    if (diagnosis.modes.size === 0) return false;
    const { active, graph, problem } = this;
    const all = diagnosis.coupledModes();
    // A target admitted because its noise happened to favour one mode would move the sensors towards that mode, and so
    // let in more. Where that could spread, only the geometry may decide.
    const close = all.filter(hasCloseRival).length;
    if (close > ACTIVE_SET.closeRivalShare * this.coupled.length)
      this.mostCloseRivals = Math.max(this.mostCloseRivals, close);
    const isClear = (found: TargetModes) =>
      !isAmbiguous(found) &&
      !this.isDiffuse(found.target, found.modes[0], 0) &&
      !(this.mostCloseRivals > ACTIVE_SET.fewCloseRivals && hasCloseRival(found)) &&
      !(this.mostCloseRivals > ACTIVE_SET.manyCloseRivals && found.modes[0].valleys.length > 0);

    const leaving = all.filter(
      (found) => active[found.target] === 1 && (!isClear(found) || diagnosis.isInLesserMode(found)),
    );
    for (const { target } of leaving) this.exclude(target);
    if (leaving.length > 0) return true;

    const clear = all.filter((found) => active[found.target] === 0 && isClear(found));
    for (const { target, modes } of clear)
      graph.estimate.targets.set(modes[0].mean, problem.block.size * target);
    const joining = clear.filter(
      ({ target }) => this.mayAdmit(target) && !this.isMisfit(target, diagnosis.chiSquare),
    );
    const isFree = this.admissions < ACTIVE_SET.freeAdmissions;
    if (joining.length <= (isFree ? 0 : ACTIVE_SET.worthwhileShare * this.redundantTargets().length))
      return false;
    this.admissions++;
    for (const { target } of joining) active[target] = 1;
    return true;
  }

  /** A trial stands if the targets now agree, or the sensors kept to their priors. */
  private undoFailedTrial(chiSquare: Float64Array): boolean {
    const before = this.beforeTrial;
    if (!before) return false;
    this.beforeTrial = undefined;
    const redundant = this.redundantTargets();
    if (2 * redundant.filter((target) => !this.isMisfit(target, chiSquare, 1)).length > redundant.length)
      return false;
    if (!isImprobable(this.graph.priorCost, this.problem.cluster.size, FIT.poorFitPValue)) return false;
    this.active.set(before);
    return true;
  }

  private exclude(target: number, times = 1): void {
    this.active[target] = 0;
    this.exclusions[target] += times;
  }

  /** A bad target may have led the rest into a false minimum, so none of that estimate is kept. */
  private returnToStart(): true {
    copyEstimate(initialEstimate(this.problem, this.start.mean), this.graph.estimate);
    return true;
  }

  /** With Bonferroni's correction, so that one sound request in a thousand loses a target. */
  private isMisfit(target: number, chiSquare: Float64Array, scale = this.varianceScale): boolean {
    return isPoorFit(
      this.problem,
      target,
      chiSquare[target] / scale,
      FIT.poorFitPValue / this.coupled.length,
    );
  }

  private isDiffuse(target: number, { mean, covariance }: Gaussian, at: number): boolean {
    const { block } = this.problem;
    const scaleMetres = geometryScaleMetres(this.problem, target, mean, block.size * at);
    return trace(covariance, block.packedSize * at) > (ACTIVE_SET.diffuseShare * scaleMetres) ** 2;
  }

  /** The active targets whose fit says something. */
  private redundantTargets(): number[] {
    return this.coupled.filter(
      (target) => this.active[target] === 1 && degreesOfFreedom(this.problem, target) > 0,
    );
  }

  private bestFirst(targets: number[], chiSquare: Float64Array): number[] {
    const ratio = (target: number) => misfitRatio(this.problem, target, chiSquare[target]);
    return targets.toSorted((a, b) => ratio(a) - ratio(b));
  }
}
