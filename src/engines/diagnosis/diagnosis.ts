// Between an engine's runs: judges every target, and says whether the engine must run again.
import { copy, distance, floats, integers } from '../../math/arrays.ts';
import { trace } from '../../math/sym3.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import { copyEstimate, initialEstimate } from '../estimate.ts';
import type { Start } from '../start/start.ts';
import { Membership } from './membership.ts';
import type { Mode } from './modes.ts';
import { type Review, Reviewer } from './review.ts';
import { RigidMotion } from './rigid-motion.ts';
import { type Screening, screenMember } from './screen.ts';

/** A second solution at least this probable is an alternative. */
export const ALTERNATIVE_PROBABILITY = 0.01;
/** In χ². A target whose start leads its rival by less waits for the sensors to be refined without it. */
const CLEAR_LEAD = 16;
/** In χ². A rival further behind than this is under 1% unless it is thousands of times wider. */
const SAFE_LEAD = 25;
/** In χ². Noise takes solutions this far apart for one another about once in a thousand times. */
const CLEAR_SEPARATION = 36;
const MANY_CONTESTED = 10;
const CONTESTED_SHARE = 0.1;
/** A target spread over this share of its reach has no bearing from the sensors to linearise about. */
const DIFFUSE_SHARE = 0.25;
/** In χ². A member is moved to a solution that fits this much better than where it is. */
const BETTER_FIT = 0.5;

export class Diagnosis implements Screening {
  readonly chiSquare: Float64Array;
  readonly isBent: Int32Array;
  readonly shapeWeight: Float64Array;
  /** As of the last `examine`. */
  rigid: RigidMotion | undefined;
  /** Of the targets that needed a closer look. */
  readonly reviews = new Map<number, Review>();
  private readonly tree: ClusterTree;
  private readonly start: Start;
  private readonly membership: Membership;
  private reviewer: Reviewer | undefined;
  private isContested = false;

  /** Chooses the first members, from the start alone. */
  constructor(tree: ClusterTree, start: Start) {
    const { problem, members } = tree;
    this.tree = tree;
    this.start = start;
    this.chiSquare = floats(members.length);
    this.isBent = integers(members.length);
    this.shapeWeight = floats(problem.links.count);
    this.membership = new Membership(problem, members);
    for (let target = 0; target < members.length; target++)
      members[target] = problem.surplus[target] >= 0 ? 1 : 0;
    for (const target of this.membership.coupled) {
      const isDoubtful =
        start.lead[target] < CLEAR_LEAD ||
        this.isDiffuse(target, start.covariance, 6 * target) ||
        this.membership.isMisfit(target, start.chiSquare[target]);
      if (isDoubtful) members[target] = 0;
    }
  }

  /** Judges the tree's estimate. If `mayChange`, it may change the members, and then returns true. */
  examine(mayChange: boolean): boolean {
    const { tree, membership, chiSquare } = this;
    const { members, problem } = tree;
    if (!tree.isExact) tree.inward(false);
    const rigid = (this.rigid = new RigidMotion(problem, tree.estimate));
    for (let target = 0; target < members.length; target++) {
      if (members[target] === 1) screenMember(tree, rigid, target, this);
    }
    if (mayChange && membership.withdrawMisfits(chiSquare, tree.priorCost)) return this.restart();

    this.reviews.clear();
    for (let target = 0; target < members.length; target++) {
      if (problem.surplus[target] < 0) continue;
      const isPlain =
        members[target] === 1 && this.start.lead[target] > SAFE_LEAD && this.isBent[target] === 0;
      if (isPlain) continue;
      const review = (this.reviewer ??= new Reviewer(tree)).review(target, rigid);
      this.reviews.set(target, review);
      if (members[target] === 0) chiSquare[target] = review.modes[0].chiSquare;
    }
    if (!mayChange) return false;
    if (this.applyReviews()) return true;
    const misfits = membership.coupled.filter(
      (target) => members[target] === 0 && membership.isMisfit(target, chiSquare[target]),
    );
    return membership.beginTrial(misfits, chiSquare) && this.restart();
  }

  /** Withdraws the members that turned out unsound, or else admits the sound. True if anything changed. */
  private applyReviews(): boolean {
    const { membership } = this;
    const { members, estimate } = this.tree;
    const reviewed = membership.coupled.flatMap((target) => {
      const review = this.reviews.get(target);
      return review ? [{ target, ...review }] : [];
    });
    // Many targets let in because their noise happened to favour one solution would bend the sensors
    // towards those solutions, and so let in more. Among many, only the geometry may decide.
    const isByGeometry = ({ modes, separation }: Review) => !modes[0].isWeak && separation > CLEAR_SEPARATION;
    const contested = reviewed.filter((review) => !isByGeometry(review)).length;
    this.isContested ||= contested > Math.max(MANY_CONTESTED, CONTESTED_SHARE * membership.coupled.length);
    const isSound = (review: Review & { target: number }) =>
      !isAmbiguous(review.modes) &&
      !this.isDiffuse(review.target, review.modes[0].covariance, 0) &&
      (!this.isContested || isByGeometry(review));

    const leaving = reviewed.filter(
      (review) =>
        members[review.target] === 1 && (!isSound(review) || this.isElsewhere(review.target, review.modes)),
    );
    for (const { target } of leaving) membership.withdraw(target);
    if (leaving.length > 0) return true;

    const joining = reviewed.filter((review) => members[review.target] === 0 && isSound(review));
    const admitted = membership.admit(
      joining.map(({ target }) => target),
      this.chiSquare,
    );
    for (const { target, modes } of joining) copy(modes[0].mean, 0, estimate.targets, 3 * target, 3);
    return admitted;
  }

  /** Whether a member's estimate lies at a lesser solution than the most probable one. */
  isElsewhere(target: number, modes: Mode[]): boolean {
    const away = ({ mean }: Mode) => distance(mean, 0, this.tree.estimate.targets, 3 * target);
    const [best] = modes;
    const isOutside =
      away(best) ** 2 > trace(best.covariance, 0) && best.chiSquare < this.chiSquare[target] - BETTER_FIT;
    return isOutside || modes.some((mode) => away(mode) < away(best));
  }

  private isDiffuse(target: number, covariance: Float64Array, at: number): boolean {
    return trace(covariance, at) > (DIFFUSE_SHARE * this.tree.problem.reachMetres[target]) ** 2;
  }

  /** A bad member may have led the rest into a false minimum, so none of its work is kept. */
  private restart(): true {
    copyEstimate(initialEstimate(this.tree.problem, this.start.mean), this.tree.estimate);
    return true;
  }
}

export function isAmbiguous(modes: readonly Mode[]): boolean {
  return modes.length > 1 && modes[1].probability > ALTERNATIVE_PROBABILITY;
}
