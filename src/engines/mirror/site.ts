// A part of a scene that shares no uncertain position with the rest, and so can be reflected alone.
import { copy3, dot } from '../../math/arrays.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import type { RigidGroups } from '../diagnosis/rigid-groups.ts';
import type { RigidMotion } from '../diagnosis/rigid-motion.ts';
import { type Positions, squaredSigmas } from '../estimate.ts';
import type { Solution } from '../solution.ts';

/** In squared standard deviations: a nearer place is the same solution. */
export const SAME_PLACE = 9;

export interface Site {
  readonly sensors: readonly number[];
  readonly targets: readonly number[];
  /** Those of the targets that pull on the sensors. */
  readonly members: readonly number[];
}

export function listSites(
  { problem, members }: ClusterTree,
  groups: RigidGroups,
  motions: readonly RigidMotion[],
): Site[] {
  const targetsOf = new Map<RigidMotion | undefined, number[]>(motions.map((motion) => [motion, []]));
  for (let target = 0; target < members.length; target++)
    if (problem.surplus[target] >= 0) targetsOf.get(groups.ofTarget(target))?.push(target);
  return motions.map((motion) => {
    const targets = targetsOf.get(motion) ?? [];
    return {
      sensors: [...new Set(motion.sensors)],
      targets,
      members: targets.filter((target) => members[target] === 1),
    };
  });
}

export function takeSite({ sensors, targets }: Site, from: Positions, to: Positions): void {
  for (const sensor of sensors) copy3(from.sensors, 3 * sensor, to.sensors, 3 * sensor);
  for (const target of targets) copy3(from.targets, 3 * target, to.targets, 3 * target);
}

/** The site's part of the tree's cost, at its last inward pass. */
export function costOf(
  { problem, estimate, messages, voice }: ClusterTree,
  { sensors, members }: Site,
): number {
  const { sensorColumn, biasColumn } = problem.cluster;
  const { whitened } = estimate;
  const priorCost = (column: number, count: number) =>
    column < 0 ? 0 : dot(whitened, column, whitened, column, count);
  let cost = 0;
  for (const target of members) cost += voice[target] * messages.chiSquare[target];
  for (const sensor of sensors)
    cost += priorCost(sensorColumn[sensor], problem.dim) + priorCost(biasColumn[sensor], 1);
  return cost;
}

export function isElsewhere(
  { tree, means, covariances }: Solution,
  { members }: Site,
  other: Positions,
): boolean {
  return members.some(
    (target) =>
      squaredSigmas(tree.problem.dim, other.targets, means.targets, covariances.targets, target) > SAME_PLACE,
  );
}

/** The members that the region would rule out there. */
export function countOutside(
  { tree, covariances }: Solution,
  { members }: Site,
  { targets }: Positions,
): number {
  const { region } = tree.problem;
  return members.filter((target) => region?.rulesOut(targets, 3 * target, covariances.targets, 6 * target))
    .length;
}
