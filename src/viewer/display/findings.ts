// Targets that were found among unlabelled ranges, set against the true ones.
import { distanceMetres, type Point } from './geometry.ts';
import { type Finding, isDeclared, type Named, named, type Node } from './nodes.ts';

export interface TrueTarget extends Named {
  readonly at: Point;
  /** What is found within this of it may be it. */
  readonly reachMetres: number;
}

/** One to one and nearest first, but a doubtful target never takes the place of a declared one. */
function pairUp(found: readonly Node[], truth: readonly TrueTarget[]): Map<TrueTarget, Node> {
  const pairs = found.flatMap((node) =>
    truth.flatMap((real) => {
      const metres = node.belief ? distanceMetres(node.belief.at, real.at) : Infinity;
      const rank = node.finding && isDeclared(node.finding) ? 0 : 1;
      return metres <= real.reachMetres ? { node, real, metres, rank } : [];
    }),
  );
  const paired = new Map<TrueTarget, Node>();
  const taken = new Set<Node>();
  for (const { node, real } of pairs.sort((a, b) => a.rank - b.rank || a.metres - b.metres)) {
    if (paired.has(real) || taken.has(node)) continue;
    paired.set(real, node);
    taken.add(node);
  }
  return paired;
}

/**
 * The service numbers its targets afresh in each solve. Here each takes the name, the place in the list and the
 * colour of the true one, and so keeps them through a drag. A true target that none is near has a node too.
 */
export function matchToTruth(nodes: readonly Node[], truth: readonly TrueTarget[]): Node[] {
  const found = nodes.filter(({ finding }) => finding);
  const paired = pairUp(found, truth);
  const taken = new Set(paired.values());
  const renamed = (node: Node, { key, id }: Named, order: number, match: Finding['match']): Node => ({
    ...node,
    key,
    id,
    finding: { existence: 0, indices: [], ...node.finding, order, match },
  });
  return [
    ...nodes.filter(({ finding }) => !finding),
    ...truth.map((real, order) => {
      const node = paired.get(real);
      const missed = { ...named('target', real.id), belief: undefined, cloud: undefined };
      return renamed(node ?? missed, real, order, node ? 'real' : 'missed');
    }),
    ...found
      .filter((node) => !taken.has(node))
      .map((node, index) => renamed(node, named('target', `g${index + 1}`), truth.length + index, 'ghost')),
  ];
}

/** The beliefs of an earlier frame, under the names and in the order that the result's nodes have. */
export function namedAs(final: readonly Node[], earlier: readonly Node[]): Node[] {
  const byKey = new Map(earlier.map((node) => [node.key, node]));
  return final.map(({ key, role, id, finding }) => {
    const resultId = finding ? finding.resultId : id;
    const node = resultId === undefined ? undefined : byKey.get(named(role, resultId).key);
    return { key, role, id, finding, belief: node?.belief, cloud: node?.cloud };
  });
}
