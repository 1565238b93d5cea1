// The sensors' belief as a later request can build on it. That request cannot look at these ranges again,
// so whatever might have turned out otherwise is left out, or it would be locked in as if certain.
import { clear, copyOf } from '../math/arrays.ts';
import { traceOfProduct } from '../math/sym3.ts';
import { TARGET_RECEIVER, TARGET_TRANSMITTER } from '../model/ranges/range-model.ts';
import type { ClusterTree } from './cluster/tree.ts';
import { RigidGroups } from './diagnosis/rigid-groups.ts';
import { settleTree } from './settle.ts';
import type { Solution } from './solution.ts';

/** A bend's square has a heavy tail, which this many times its mean covers. */
const BEND_COVER = 4;
/** A bend that adds less than this many times the noise's variance is left out. */
const NOTABLE_SHARE = 1;

const shape = new Float64Array(6);

/** The solution's own tree, unless it has doubtful targets or ranges that bend. */
export function treeToCarry({ tree, doubtful }: Solution): ClusterTree {
  const { problem, estimate, voice, rows } = tree;
  const weight = weighBends(tree);
  const members = tree.members.slice();
  for (const target of doubtful) members[target] = 0;
  const isSame =
    weight.every((value, link) => value === problem.links.weight[link]) &&
    members.every((value, target) => value === tree.members[target]);
  if (isSame) return tree;
  return settleTree({ ...problem, links: { ...problem.links, weight } }, estimate, {
    members,
    voice,
    rows,
  });
}

/**
 * Across what is still unknown of the scene's shape, Σ, a leg with curvature K leaves its tangent by δᵀKδ/2,
 * whose mean square is 3 tr(KΣ)²/4 at most. That counts as noise.
 */
function weighBends(tree: ClusterTree): Float64Array {
  const { problem, estimate, members, rows } = tree;
  const { links } = problem;
  const weight = copyOf(links.weight);
  const marginals = tree.marginals();
  const groups = new RigidGroups(problem, estimate);
  for (let target = 0; target < members.length; target++) {
    if (members[target] === 0) continue;
    const rigid = groups.ofTarget(target);
    rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
    for (let link = rows.first; link < rows.end; link++) {
      rows.bend(link);
      let twiceBend = 0;
      for (const leg of [TARGET_RECEIVER, TARGET_TRANSMITTER]) {
        const sensor = leg === TARGET_RECEIVER ? links.receiver[link] : links.transmitter[link];
        clear(shape, 0, 6);
        rigid?.addTo(estimate.targets, 3 * target, shape);
        rigid?.addTo(estimate.sensors, 3 * sensor, shape);
        for (let i = 0; i < 6; i++)
          shape[i] = marginals.targets[6 * target + i] + marginals.sensors[6 * sensor + i] - shape[i];
        twiceBend += Math.max(0, traceOfProduct(rows.curvature, leg, shape, 0));
      }
      const share = BEND_COVER * 0.75 * twiceBend * twiceBend * weight[link];
      if (share > NOTABLE_SHARE) weight[link] /= 1 + share - NOTABLE_SHARE;
    }
  }
  return weight;
}
