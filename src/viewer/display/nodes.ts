// Frames and results, turned into what the plot and the table show.
import type { BoundResult } from '../../api/schemas/analysis.ts';
import type { Iteration, LocalizeResult, TargetResult } from '../../api/schemas/result.ts';
import type { Belief, Point } from './geometry.ts';
import type { Position, Space } from './space.ts';

export const ROLES = ['transmitter', 'receiver', 'target'] as const;
export type Role = (typeof ROLES)[number];
export type Status = TargetResult['status'];
/** Tells nodes apart: a receiver and a transmitter may share an id. */
export type NodeKey = `${Role}:${string}`;

export interface Named {
  readonly key: NodeKey;
  readonly role: Role;
  readonly id: string;
}

export interface Alternative extends Belief {
  readonly probability: number;
}

export interface Cloud {
  readonly points: readonly Point[];
  readonly weights: readonly number[];
}

export interface Node extends Named {
  /** None for an underdetermined target. */
  readonly belief: Belief | undefined;
  readonly cloud: Cloud | undefined;
  /** Only a result's targets have one. */
  readonly verdict?: {
    readonly status: Status;
    readonly probability: number;
    readonly alternatives: readonly Alternative[];
  };
}

export function named(role: Role, id: string | number): Named {
  return { key: `${role}:${id}`, role, id: String(id) };
}

/** One value for each item of the three lists that scenes, frames, results and bounds all have. */
export function mapLists<Item extends { readonly id: string | number }, Value>(
  lists: { readonly [List in `${Role}s`]?: readonly Item[] },
  map: (item: Item, name: Named) => Value,
): Value[] {
  return ROLES.flatMap((role) => lists[`${role}s`]?.map((item) => map(item, named(role, item.id))) ?? []);
}

type WireNode = Iteration['targets'][number] | TargetResult;

export function nodesOf(space: Space, wire: Iteration | LocalizeResult): Node[] {
  return mapLists<WireNode, Node>(wire, (node, { key, role, id }) => ({
    key,
    role,
    id,
    belief: node.mean && node.covariance ? space.toBelief(node.mean, node.covariance) : undefined,
    cloud: node.particles && {
      points: node.particles.map((particle: Position) => space.toPoint(particle)),
      weights: node.weights ?? [],
    },
    verdict: 'status' in node ? verdictOf(space, node) : undefined,
  }));
}

export function boundsOf(bound: BoundResult): Map<NodeKey, number | undefined> {
  type Sized = { id: string; rmse: number | null };
  return new Map(
    mapLists<Sized, [NodeKey, number | undefined]>(bound, ({ rmse }, { key }) => [key, rmse ?? undefined]),
  );
}

function verdictOf(space: Space, { status, probability, alternatives }: TargetResult): Node['verdict'] {
  return {
    status,
    probability,
    alternatives: alternatives.map((other) => ({
      ...space.toBelief(other.mean, other.covariance),
      probability: other.probability,
    })),
  };
}
