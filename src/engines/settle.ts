import { LinkRows } from '../model/link-rows.ts';
import type { Problem } from '../model/problem.ts';
import { ClusterTree } from './cluster/tree.ts';
import { copyEstimate, type Estimate } from './estimate.ts';
import { gaussian } from './gaussian.ts';

const MAX_ITERATIONS = 60;

/** A tree of its own, taken downhill from `estimate` with no diagnosis and no one watching. */
export function settleTree(
  problem: Problem,
  estimate: Estimate,
  { members, voice, rows }: Pick<ClusterTree, 'members' | 'voice' | 'rows'>,
): ClusterTree {
  const tree = new ClusterTree(problem, new LinkRows(problem, rows.checkpoint));
  copyEstimate(estimate, tree.estimate);
  tree.members.set(members);
  tree.voice.set(voice);
  const beliefs = gaussian.iterate({ tree }, gaussian.defaults());
  for (let iteration = 0; iteration < MAX_ITERATIONS && !beliefs.next().done; iteration++) rows.checkpoint();
  if (!tree.isExact) tree.inward(false);
  return tree;
}
