// One solve, as its frames arrive.
import { bisector } from 'd3-array';
import type { ServerFrame } from '../../api/schemas/frames.ts';
import type { ProblemDetails } from '../../api/schemas/problem.ts';
import type { Iteration } from '../../api/schemas/result.ts';
import { matchToTruth, namedAs, type TrueTarget } from './findings.ts';
import { blend, distanceMetres, type Point } from './geometry.ts';
import { type Node, type NodeKey, nodesOf, type Wire } from './nodes.ts';
import { type Position, type Space, spaceOf } from './space.ts';
import type { EitherRequest, EitherResult } from './wire.ts';

/** A solve may send 50,000 frames, or frames of 100,000 targets. These bound what is kept of it. */
const MAX_SNAPSHOTS = 1024;
const MIN_SNAPSHOTS = 8;
const MAX_KEPT_POINTS = 120_000;

export type Truth = ReadonlyMap<NodeKey, Point>;

export interface Snapshot {
  readonly iteration: number;
  readonly change: number;
  /** The targets' root mean square error, where the truth is known. */
  readonly errorMetres: number | undefined;
  readonly nodes: readonly Node[];
}

/** What is known of a solve before its first frame. */
export interface Setting {
  /** Not read until a frame shows that the service has accepted it. */
  readonly request?: EitherRequest;
  readonly truth?: Truth;
  /** What unlabelled ranges should lead to. */
  readonly trueTargets?: readonly TrueTarget[];
  /** Asked once, with the sensors of the first frame. */
  readonly spaceFor?: (sensors: Position[]) => Space;
}

const byIteration = bisector(({ iteration }: Snapshot) => iteration);

export class Run {
  space: Space | undefined;
  snapshots: Snapshot[] = [];
  /** `frameText` is the frame as it came, with every digit of a long integer. */
  outcome: { result: EitherResult; nodes: readonly Node[]; frameText: string } | undefined;
  problem: ProblemDetails | undefined;
  isEnded = false;
  private readonly setting: Setting;

  constructor(setting: Setting = {}) {
    this.setting = setting;
  }

  get lastIteration(): number {
    return this.outcome?.result.summary.iterations ?? this.snapshots.at(-1)?.iteration ?? 0;
  }

  get latestNodes(): readonly Node[] {
    return this.outcome?.nodes ?? this.snapshots.at(-1)?.nodes ?? [];
  }

  receive(frame: ServerFrame<Position>, frameText: string): void {
    this.isEnded = frame.type !== 'iteration';
    if (frame.type === 'iteration') this.keep(frame);
    else if (frame.type === 'error') this.problem = frame.error;
    else if (frame.type === 'result') this.conclude(frame.result, frameText);
  }

  /** The beliefs at any moment of the solve. Between two frames they glide from one to the next. */
  nodesAt(iteration: number): readonly Node[] {
    if (iteration >= this.lastIteration || this.snapshots.length === 0) return this.latestNodes;
    const index = this.indexAt(iteration);
    const from = this.snapshots[index];
    const to = this.snapshots.at(index + 1);
    if (!to || iteration <= from.iteration) return from.nodes;
    const share = (iteration - from.iteration) / (to.iteration - from.iteration);
    return from.nodes.map((node, place) => {
      const next = to.nodes[place].belief;
      return node.belief && next ? { ...node, belief: blend(node.belief, next, share) } : node;
    });
  }

  /** Of the last snapshot that is no later than `iteration`, or else of the first. */
  indexAt(iteration: number): number {
    return Math.max(0, byIteration.right(this.snapshots, iteration) - 1);
  }

  private read(wire: Wire): Node[] {
    const { request, spaceFor = spaceOf } = this.setting;
    this.space ??= spaceFor([...wire.receivers, ...wire.transmitters].map(({ mean }) => mean));
    return nodesOf(this.space, wire, request);
  }

  private conclude(result: EitherResult, frameText: string): void {
    const { truth, trueTargets } = this.setting;
    const nodes = trueTargets ? matchToTruth(this.read(result), trueTargets) : this.read(result);
    this.outcome = { result, nodes, frameText };
    if (!('clutter' in result)) return;
    // Only now is it known what the frames' targets are, and how sure.
    this.snapshots = this.snapshots.map((snapshot) => {
      const renamed = namedAs(nodes, snapshot.nodes);
      return { ...snapshot, nodes: renamed, errorMetres: rmsErrorMetres(renamed, truth) };
    });
  }

  private keep(frame: Iteration<Position>): void {
    const { truth } = this.setting;
    const nodes = this.read(frame);
    const errorMetres = truth && rmsErrorMetres(nodes, truth);
    this.snapshots.push({ iteration: frame.iteration, change: frame.change, errorMetres, nodes });
    const points = nodes.reduce((sum, { cloud }) => sum + 1 + (cloud?.points.length ?? 0) / 4, 0);
    const room = Math.max(MIN_SNAPSHOTS, Math.min(MAX_SNAPSHOTS, MAX_KEPT_POINTS / points));
    if (this.snapshots.length > room) this.dropLeastMissed();
  }

  /** Beliefs move most at first, so the frames that stay are spread evenly over the logarithm of time. */
  private dropLeastMissed(): void {
    const { snapshots } = this;
    const gapAt = (index: number) =>
      (snapshots[index + 1].iteration + 1) / (snapshots[index - 1].iteration + 1);
    let least = 1;
    for (let index = 2; index < snapshots.length - 1; index++) if (gapAt(index) < gapAt(least)) least = index;
    snapshots.splice(least, 1);
  }
}

export function errorMetresOf({ key, belief }: Node, truth: Truth | undefined): number | undefined {
  const place = truth?.get(key);
  return place && belief && distanceMetres(place, belief.at);
}

export function rmsErrorMetres(nodes: readonly Node[], truth: Truth | undefined): number | undefined {
  return rootMeanSquare(
    nodes.filter(({ role }) => role === 'target').map((node) => errorMetresOf(node, truth)),
  );
}

export function rootMeanSquare(values: readonly (number | undefined)[]): number | undefined {
  const known = values.filter((value) => value !== undefined);
  if (known.length === 0) return undefined;
  return Math.sqrt(known.reduce((sum, value) => sum + value * value, 0) / known.length);
}
