// Frames and results, turned into what the plot and the table show.
import { withoutIdleTransmitter } from '../../model/idle-transmitter.ts';
import type { BoundResult } from '../../api/schemas/bound.ts';
import type { Iteration, SensorResult, TargetResult } from '../../api/schemas/result.ts';
import type { FoundTarget } from '../../api/schemas/unlabelled.ts';
import type { Belief, Point } from './geometry.ts';
import type { Position, Space } from './space.ts';
import type { EitherRequest, EitherResult } from './wire.ts';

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

/** What all the ranges of a target share, where its emission is unknown. */
export interface Emission {
  readonly offset: Offset;
  /** The same as a time with every digit, where they are times. */
  readonly time: string | undefined;
}

/** The least root mean square errors that a node can have. */
export interface Bound {
  readonly placeMetres: number | undefined;
  readonly offsetMetres: number | undefined;
}

/** What the search among unlabelled ranges says of a target. */
export interface Finding {
  readonly existence: number;
  /** Of its measurements. */
  readonly indices: readonly number[];
  /** None for a true target that was missed. */
  readonly resultId?: string;
  /** Gives it the colour of its ranges. A watcher sees no ranges, and has none. */
  readonly order?: number;
  /** Where the truth is known. */
  readonly match?: 'real' | 'ghost' | 'missed';
}

const DECLARED_EXISTENCE = 0.5;

export function isDeclared({ existence }: Finding): boolean {
  return existence > DECLARED_EXISTENCE;
}

export interface Node extends Named {
  /** None for an underdetermined target. */
  readonly belief: Belief | undefined;
  readonly cloud: Cloud | undefined;
  /** Only a result's receivers can have one. */
  readonly offset?: Offset;
  /** Only a result's located targets can have one. */
  readonly emission?: Emission;
  readonly finding?: Finding;
  /** Only a result's targets have one. */
  readonly verdict?: {
    readonly status: Status;
    readonly probability: number;
    readonly alternatives: readonly Alternative[];
    readonly hasOutliers: boolean;
    readonly hasBearingOnly: boolean;
  };
}

export function named(role: Role, id: string | number): Named {
  return { key: `${role}:${id}`, role, id: String(id) };
}

export function hasBearingOnly({ verdict }: Node): boolean {
  return verdict?.hasBearingOnly ?? false;
}

/** A node's solutions, the most probable first. */
export function beliefsOf({ belief, verdict }: Node): Belief[] {
  return belief ? [belief, ...(verdict?.alternatives ?? [])] : [];
}

/** One value for each item of the three lists that scenes, frames, results and bounds all have. */
export function mapLists<Item extends { readonly id: string | number }, Value>(
  lists: { readonly [List in `${Role}s`]?: readonly Item[] },
  map: (item: Item, name: Named) => Value,
): Value[] {
  return ROLES.flatMap((role) => lists[`${role}s`]?.map((item) => map(item, named(role, item.id))) ?? []);
}

export type Wire = Iteration<Position> | EitherResult;
type WireNode =
  | Iteration<Position>['targets'][number]
  | TargetResult<Position>
  | FoundTarget<Position>
  | SensorResult<Position>;

export function nodesOf(space: Space, wire: Wire, request?: EitherRequest): Node[] {
  const withOutliers = new Set('warnings' in wire ? targetsWithOutliers(wire, request) : []);
  const warnings = 'warnings' in wire ? wire.warnings : [];
  const withBearingOnly = new Set(warnings.find(({ code }) => code === 'bearing_only')?.ids);
  let order = 0;
  const shown = request ? withoutIdleTransmitter(wire, request) : wire;
  return mapLists<WireNode, Node>(shown, (node, { key, role, id }) => ({
    key,
    role,
    id,
    belief: node.mean && node.covariance ? space.toBelief(node.mean, node.covariance) : undefined,
    cloud: node.particles && {
      points: node.particles.map((particle: Position) => space.toPoint(particle)),
      weights: node.weights ?? [],
    },
    offset: 'bias' in node ? node.bias : undefined,
    emission: 'offset' in node && node.offset ? { offset: node.offset, time: node.emissionTime } : undefined,
    finding:
      'existence' in node
        ? { existence: node.existence, indices: node.measurements, resultId: id, order: request && order++ }
        : undefined,
    verdict:
      'status' in node
        ? verdictOf(space, node, {
            hasOutliers: withOutliers.has(id),
            hasBearingOnly: withBearingOnly.has(id),
          })
        : undefined,
  }));
}

/** Residuals name no target, so with no request to say whose they are, there may be only the warning to go by. */
function targetsWithOutliers(
  { targets, warnings, residuals }: EitherResult,
  request: EitherRequest | undefined,
): string[] {
  const isOutlier = (index: number) => residuals?.[index].outlier;
  return [
    ...(warnings.find(({ code }) => code === 'outliers')?.ids ?? []),
    ...targets.flatMap((target) =>
      'measurements' in target && target.measurements.some(isOutlier) ? target.id : [],
    ),
    ...(request?.measurements
      .filter((_, index) => isOutlier(index))
      .flatMap(({ target }) => target?.toString() ?? []) ?? []),
  ];
}

export function boundsOf(bound: BoundResult): Map<NodeKey, Bound> {
  type Sized = { id: string; rmse: number | null; biasSigma?: number; offsetSigma?: number };
  return new Map(
    mapLists<Sized, [NodeKey, Bound]>(bound, ({ rmse, biasSigma, offsetSigma }, { key }) => [
      key,
      { placeMetres: rmse ?? undefined, offsetMetres: biasSigma ?? offsetSigma },
    ]),
  );
}

function verdictOf(
  space: Space,
  { status, probability, alternatives }: TargetResult<Position>,
  flags: { hasOutliers: boolean; hasBearingOnly: boolean },
): Node['verdict'] {
  return {
    status,
    ...flags,
    probability,
    alternatives: alternatives.map((other) => ({
      ...space.toBelief(other.mean, other.covariance),
      probability: other.probability,
    })),
  };
}
