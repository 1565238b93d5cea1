// What can be said of each target at a graph's optimum. It holds findings only: `pipeline/` acts on them.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { copyOf, distance, floats, integers } from '../math/arrays.ts';
import { applyFloor } from '../math/mixture.ts';
import { trace } from '../math/sym3.ts';
import type { Start } from '../model/estimate.ts';
import { isCoupled } from '../model/problem.ts';
import type { Components } from './components.ts';
import { hasCloseRival, isAmbiguous, ModeSearch, type TargetModes } from './mode-search.ts';
import type { Mode } from './modes.ts';
import { Screening } from './screening.ts';
import { mayMeetAtOtherSpeed } from './target-view.ts';
import { MODES, SCREENING } from './thresholds.ts';

export class Diagnosis {
  /**
   * For each target, how much the joint χ² would fall without it; only a lower bound if the fit is clearly fine. An
   * excluded target keeps its earlier value until its modes are searched for.
   */
  readonly chiSquare: Float64Array;
  /** Of each active target, as in `Screening.hiddenShare`. */
  readonly hiddenShare: Float64Array;
  /** Of the targets that needed a search. */
  readonly modes = new Map<number, TargetModes>();
  /** 1 for each active target whose linear marginal may mislead: its ranges curve across it, or it left the region. */
  private readonly isSuspect: Int32Array;
  private search: ModeSearch | undefined;

  /** Screens the active targets. The graph must be current. */
  constructor(
    readonly graph: FactorGraph,
    readonly components: Components,
    earlier?: Diagnosis,
  ) {
    const { active } = graph;
    const screening = new Screening(graph);
    this.chiSquare = earlier ? copyOf(earlier.chiSquare) : floats(active.length);
    this.hiddenShare = floats(active.length);
    this.isSuspect = integers(active.length);
    this.search = earlier?.search;
    for (let target = 0; target < active.length; target++) {
      if (active[target] === 0) continue;
      this.isSuspect[target] = screening.isGaussian(target, components.gaugeOfTarget(target)) ? 0 : 1;
      this.chiSquare[target] = screening.leaveOneOutChiSquare(target);
      this.hiddenShare[target] = screening.hiddenShare(target);
    }
  }

  /** Searches are costly, so this first part takes only the targets whose modes may well change the active set. */
  searchLikelyRivals(start: Start, mayBecomeActive: (target: number) => boolean): void {
    const { problem, active } = this.graph;
    // Just enough ranges cross twice as a rule, and crossings that were one at the start can part as the sensors move.
    const mayHaveRival = (target: number) =>
      start.margin[target] <= SCREENING.safeMarginChiSquare ||
      (problem.redundancy[target] === 0 && isCoupled(problem, target)) ||
      mayMeetAtOtherSpeed(problem, target);
    for (let target = 0; target < active.length; target++)
      if (active[target] === 1 ? mayHaveRival(target) : mayBecomeActive(target)) this.searchModes(target);
  }

  searchTheRest(): void {
    const { active } = this.graph;
    for (let target = 0; target < active.length; target++)
      if (active[target] === 0 || this.isSuspect[target] === 1) this.searchModes(target);
  }

  /** Those of the targets that use an uncertain sensor. */
  coupledModes(): TargetModes[] {
    return [...this.modes.values()].filter(({ target }) => isCoupled(this.graph.problem, target));
  }

  /** Whether an active target's estimate lies at a lesser mode than the most probable one. */
  isInLesserMode({ target, modes }: TargetModes): boolean {
    const { problem, estimate } = this.graph;
    const { block, region } = problem;
    const away = ({ mean }: Mode) => distance(mean, 0, estimate.targets, block.size * target);
    const [best] = modes;
    const isBetter =
      best.chiSquare < this.chiSquare[target] - MODES.betterFitChiSquare ||
      (region?.rulesOut(estimate.targets, block.size * target, best.covariance, 0) === true &&
        !region.rulesOut(best.mean, 0, best.covariance, 0));
    return (
      (isBetter && away(best) ** 2 > trace(best.covariance, 0)) ||
      modes.some((mode) => away(mode) < away(best))
    );
  }

  /**
   * Where most targets are ambiguous, the sensors have hardly been refined. A target that still seems sure of its
   * side may owe that to the errors of their stated positions, so its close rival gets the floor.
   */
  floorCloseRivals(coupledCount: number): void {
    if (this.modes.size === 0) return;
    const all = this.coupledModes();
    if (2 * all.filter(isAmbiguous).length <= coupledCount) return;
    for (const found of all)
      if (hasCloseRival(found) && !isAmbiguous(found)) applyFloor(found.modes[0], found.modes[1]);
  }

  private searchModes(target: number): void {
    const { graph } = this;
    if (graph.problem.redundancy[target] < 0 || this.modes.has(target)) return;
    const found = (this.search ??= new ModeSearch(graph)).findModes(
      target,
      this.components.gaugeOfTarget(target),
    );
    this.modes.set(target, found);
    if (graph.active[target] === 0) this.chiSquare[target] = found.modes[0].chiSquare;
  }
}
