// Frames and results, turned into what the plot and the table show.
import type { BoundResult } from '../../api/schemas/analysis.ts';
import type { AnyRequest } from '../../api/schemas/request.ts';
import type { AnyResult, Iteration, SensorResult, TargetResult } from '../../api/schemas/result.ts';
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

/** What a receiver adds to each of its ranges, in metres. */
export type Offset = NonNullable<SensorResult['bias']>;

/** The least root mean square errors that a node can have. */
export interface Bound {
  readonly placeMetres: number | undefined;
  readonly offsetMetres: number | undefined;
}

export interface Node extends Named {
  /** None for an underdetermined target. */
  readonly belief: Belief | undefined;
  readonly cloud: Cloud | undefined;
  /** Only a result's receivers can have one. */
  readonly offset?: Offset;
  /** Only a result's targets have one. */
  readonly verdict?: {
    readonly status: Status;
    readonly probability: number;
    readonly alternatives: readonly Alternative[];
    readonly hasOutliers: boolean;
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

export type Wire = Iteration<Position> | AnyResult;
type WireNode = Iteration<Position>['targets'][number] | TargetResult<Position> | SensorResult<Position>;

export function nodesOf(space: Space, wire: Wire, request?: AnyRequest): Node[] {
  const withOutliers = new Set('warnings' in wire ? targetsWithOutliers(wire, request) : []);
  return mapLists<WireNode, Node>(wire, (node, { key, role, id }) => ({
    key,
    role,
    id,
    belief: node.mean && node.covariance ? space.toBelief(node.mean, node.covariance) : undefined,
    cloud: node.particles && {
      points: node.particles.map((particle: Position) => space.toPoint(particle)),
      weights: node.weights ?? [],
    },
    offset: 'bias' in node ? node.bias : undefined,
    verdict: 'status' in node ? verdictOf(space, node, withOutliers.has(id)) : undefined,
  }));
}

/** Residuals name no target, so a watcher, who has no request, goes by the warning alone. */
function targetsWithOutliers(
  { warnings, residuals = [] }: AnyResult,
  request: AnyRequest | undefined,
): string[] {
  const flagged = request?.measurements.filter((_, index) => residuals[index]?.outlier) ?? [];
  return [
    ...(warnings.find(({ code }) => code === 'outliers')?.ids ?? []),
    ...flagged.map(({ target }) => String(target)),
  ];
}

export function boundsOf(bound: BoundResult): Map<NodeKey, Bound> {
  type Sized = { id: string; rmse: number | null; biasSigma?: number };
  return new Map(
    mapLists<Sized, [NodeKey, Bound]>(bound, ({ rmse, biasSigma }, { key }) => [
      key,
      { placeMetres: rmse ?? undefined, offsetMetres: biasSigma },
    ]),
  );
}

function verdictOf(
  space: Space,
  { status, probability, alternatives }: TargetResult<Position>,
  hasOutliers: boolean,
): Node['verdict'] {
  return {
    status,
    hasOutliers,
    probability,
    alternatives: alternatives.map((other) => ({
      ...space.toBelief(other.mean, other.covariance),
      probability: other.probability,
    })),
  };
}
