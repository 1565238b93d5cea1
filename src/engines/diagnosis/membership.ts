// Which targets may pull on the sensors. One that is ambiguous, diffuse or at odds with its own ranges
// is located against the sensors' posterior but has no say in it.
import { isImprobable } from '../../math/chi-square.ts';
import { columnCount, degreesOfFreedom, type Problem } from '../../model/problem.ts';
import { misfitRatio, POOR_FIT_P_VALUE, testedDegrees } from './fit.ts';

/** With this many members, no single one can make the typical one look bad. */
const CROWD = 12;
const LEAST_MAJORITY = 3;
const MAX_WITHDRAWALS = 2;
/** After this many rounds of admissions, another must add this share to the members. */
const FREE_ADMISSIONS = 2;
const WORTHWHILE_SHARE = 0.1;

/** Judges the targets' misfits, and withdraws those that stand out. */
export class Membership {
  readonly members: Int32Array;
  /** The targets that touch an uncertain sensor: only their membership matters. */
  readonly coupled: number[] = [];
  private readonly problem: Problem;
  private readonly withdrawals = new Map<number, number>();
  /** By how much χ² runs high for all targets alike: understated noise is no one target's fault. */
  private varianceScale = 1;
  private beforeTrial: Int32Array | undefined;
  private hasHadTrial = false;
  private admissions = 0;

  constructor(problem: Problem, members: Int32Array) {
    this.problem = problem;
    this.members = members;
    for (let target = 0; target < members.length; target++) {
      if (problem.surplus[target] >= 0 && columnCount(problem, target) > 0) this.coupled.push(target);
    }
  }

  /** The level is shared among the targets, so that one sound request in a thousand loses a member. */
  isMisfit(target: number, chiSquare: number, scale = this.varianceScale): boolean {
    const level = POOR_FIT_P_VALUE / this.coupled.length;
    return isImprobable(chiSquare / scale, testedDegrees(this.problem, target), level);
  }

  mayJoin(target: number): boolean {
    return (this.withdrawals.get(target) ?? 0) < MAX_WITHDRAWALS;
  }

  /** Admits those of the candidates that fit, if they are worth another run. True if it did. */
  admit(candidates: number[], chiSquare: Float64Array): boolean {
    const joining = candidates.filter(
      (target) => this.mayJoin(target) && !this.isMisfit(target, chiSquare[target]),
    );
    const worthwhile = this.admissions < FREE_ADMISSIONS ? 0 : WORTHWHILE_SHARE * this.voters().length;
    if (joining.length <= worthwhile) return false;
    this.admissions++;
    for (const target of joining) this.members[target] = 1;
    return true;
  }

  /** Withdraws a target for good. */
  bar(target: number): void {
    this.members[target] = 0;
    this.withdrawals.set(target, Infinity);
  }

  withdraw(target: number): void {
    this.members[target] = 0;
    this.withdrawals.set(target, (this.withdrawals.get(target) ?? 0) + 1);
  }

  /** Withdraws the members that stand out, given each one's χ². True if the membership changed. */
  withdrawMisfits(chiSquare: Float64Array, priorCost: number): boolean {
    if (this.beforeTrial && this.endTrial(chiSquare, priorCost)) return true;
    const failing = this.coupled.filter(
      (target) => this.members[target] === 1 && this.isMisfit(target, chiSquare[target]),
    );
    if (failing.length === 0) return false;
    const voters = this.voters();
    const crowdScale = this.typicalRatio(voters, chiSquare);
    let leaving = failing.filter((target) => this.isMisfit(target, chiSquare[target], crowdScale));
    if (leaving.length === 0 && voters.length < CROWD && !this.hasHadTrial) {
      // Among few targets, one bad one drags the sensors far enough to make all look bad. Try without it.
      leaving = this.bestFirst(failing, chiSquare).slice(-1);
    }
    if (leaving.length === 0) this.varianceScale = crowdScale;
    for (const target of leaving) this.withdraw(target);
    return leaving.length > 0;
  }

  /**
   * When most targets are out as misfits the fault may be common to all: a misplaced sensor, or
   * understated noise. Lets the better three quarters in on trial, once. True if it did.
   */
  beginTrial(misfits: number[], chiSquare: Float64Array): boolean {
    if (misfits.length === 0) return false;
    const total = misfits.length + this.voters().length;
    if (this.hasHadTrial || total < LEAST_MAJORITY || 2 * misfits.length <= total) return false;
    this.hasHadTrial = true;
    this.beforeTrial = this.members.slice();
    const better = this.bestFirst(misfits, chiSquare).slice(0, misfits.length - Math.floor(total / 4));
    for (const target of better) this.members[target] = 1;
    return true;
  }

  /** The trial stands if the targets now agree, or the sensors kept to their priors. True if undone. */
  private endTrial(chiSquare: Float64Array, priorCost: number): boolean {
    const before = this.beforeTrial ?? this.members;
    this.beforeTrial = undefined;
    const voters = this.voters();
    const agreeing = voters.filter((target) => !this.isMisfit(target, chiSquare[target], 1));
    if (2 * agreeing.length > voters.length) return false;
    if (!isImprobable(priorCost, this.problem.cluster.size, POOR_FIT_P_VALUE)) return false;
    this.members.set(before);
    return true;
  }

  /** The members whose fit says something. */
  private voters(): number[] {
    return this.coupled.filter(
      (target) => this.members[target] === 1 && degreesOfFreedom(this.problem, target) > 0,
    );
  }

  private bestFirst(targets: number[], chiSquare: Float64Array): number[] {
    const ratio = (target: number) => misfitRatio(this.problem, target, chiSquare[target]);
    return targets.toSorted((a, b) => ratio(a) - ratio(b));
  }

  /** The median misfit ratio, and at least 1. */
  private typicalRatio(targets: number[], chiSquare: Float64Array): number {
    if (targets.length === 0) return 1;
    const median = this.bestFirst(targets, chiSquare)[(targets.length - 1) >> 1];
    return Math.max(1, misfitRatio(this.problem, median, chiSquare[median]));
  }
}
