// Groups that share two detections, or a few that vie for the same ones, make short loops, round which belief
// propagation lets the likelier take all. So the serious rivals are summed exactly, web by web, and the many
// slight ones keep their say through their messages.
import type { Budget } from '../budget.ts';
import type { Tuple } from '../candidates/pool.ts';
import { sumExactly } from './exact.ts';
import type { Propagation } from './propagate.ts';

/** The belief that makes a group a serious rival. A web too large to sum is tried again with the next. */
const SERIOUS = [0.003, 0.03, 0.15];
/** A tuple of such a group counts if it has reached this share of that belief. */
const TUPLE_SHARE = 0.1;
/** With no more tuples than this, all are tried first. */
const FEW_TUPLES = 300;

export interface Beliefs {
  readonly tuples: readonly Tuple[];
  readonly groups: readonly (readonly number[])[];
  readonly propagation: Propagation;
  /** For each tuple, the highest belief that it has had. */
  readonly peak: Float64Array;
  readonly logTargetCount: number;
}

interface Rival {
  readonly group: number;
  readonly members: readonly number[];
}

/** Overwrites the propagation's beliefs where it can do better. */
export function correctLoops(
  { tuples, groups, propagation, peak, logTargetCount }: Beliefs,
  budget: Budget,
): void {
  let rivals: Rival[] = groups.map((members, group) => ({ group, members }));
  for (const least of tuples.length <= FEW_TUPLES ? [0, ...SERIOUS] : SERIOUS) {
    const serious = rivals
      .filter(({ members }) => members.reduce((sum, index) => sum + peak[index], 0) >= least)
      .map(({ group, members }) => ({
        group,
        members: members.filter((index) => peak[index] >= TUPLE_SHARE * least),
      }));
    // Two groups in different webs share no detection, so one reckoning of the other groups' claims serves all.
    const isInWeb = new Uint8Array(groups.length);
    for (const { group } of serious) isInWeb[group] = 1;
    const logFree = propagation.logFreeWithout(isInWeb);
    const logWeightOf = (index: number): number =>
      tuples[index].detections.reduce(
        (sum, at) => sum + logFree[at],
        tuples[index].logWeight + logTargetCount,
      );
    rivals = splitWebs(tuples, serious).flatMap((web) => {
      const isSummed = sumExactly(
        tuples,
        web.map(({ members }) => members),
        logWeightOf,
        propagation.belief,
        budget,
      );
      return isSummed ? [] : web;
    });
    if (rivals.length === 0) return;
  }
}

/** The sets of rivals that shared detections join, each in breadth-first order, which keeps neighbours close. */
function splitWebs(tuples: readonly Tuple[], rivals: readonly Rival[]): Rival[][] {
  const wanted = (rival: Rival) => new Set(rival.members.flatMap((index) => tuples[index].detections));
  const rivalsAt = new Map<number, Rival[]>();
  for (const rival of rivals) {
    for (const detection of wanted(rival))
      if (!rivalsAt.get(detection)?.push(rival)) rivalsAt.set(detection, [rival]);
  }
  const unplaced = new Set(rivals);
  const webs: Rival[][] = [];
  for (const seed of unplaced) {
    const web = [seed];
    unplaced.delete(seed);
    for (const rival of web) {
      for (const detection of wanted(rival)) {
        for (const other of rivalsAt.get(detection) ?? []) if (unplaced.delete(other)) web.push(other);
        rivalsAt.delete(detection);
      }
    }
    webs.push(web);
  }
  return webs;
}
