// Where a target's ranges put it: each on an ellipse, or with unknown emission, each pair on a hyperbola.
import { least } from 'd3-array';
import { modelNamed } from '../../model/measurements/index.ts';
import { distanceMetres, type Point } from './geometry.ts';
import type { Node, NodeKey } from './nodes.ts';
import type { Range } from './ranges.ts';

/** A range, as the length of a path from one focus to the other by way of the target. */
export interface RangePath {
  readonly foci: readonly [Point, Point];
  readonly pathMetres: number;
  readonly isOutlier: boolean;
}

/** Two ranges, as how much further the target is from the first focus than from the second. */
export interface RangeDifference {
  readonly foci: readonly [Point, Point];
  readonly differenceMetres: number;
  readonly isOutlier: boolean;
}

export type Locus = RangePath | RangeDifference;

interface Hung {
  readonly range: Range;
  readonly ends: readonly [NodeKey, NodeKey];
  readonly path: RangePath;
  /** The metres of path in one of range, and so in one of the offset. */
  readonly gain: number;
}

/** Of one target's ranges, less their offsets, and hung on the sensors where `nodes` believe them to be. */
export function lociOf(ranges: readonly Range[], nodes: readonly Node[]): Locus[] {
  const all = hang(ranges, nodes);
  if (ranges.every(({ emission }) => emission === 'known')) return all.map(({ path }) => path);
  const inliers = all.filter(({ path }) => !path.isOutlier);
  const reference = least(inliers.length > 0 ? inliers : all, ({ range }) => range.measuredMetres);
  const differences = all.map((one) => reference && differenceOf(one, reference));
  const isPaired = differences.some((difference) => difference !== undefined);
  return all.flatMap((one, index): Locus | [] => {
    const isAlone = one.range.emission === 'fitted' && !(one === reference && isPaired);
    return differences[index] ?? (isAlone ? one.path : []);
  });
}

function hang(ranges: readonly Range[], nodes: readonly Node[]): Hung[] {
  const sensors = ranges.length > 0 ? nodes.filter(({ role }) => role !== 'target') : [];
  const places = new Map(sensors.map(({ key, belief }) => [key, belief?.at]));
  return ranges.flatMap((range) => {
    const { receiver, transmitter = receiver, kind, measuredMetres, offsetMetres, residual } = range;
    const [from, to] = [places.get(transmitter.key), places.get(receiver.key)];
    if (!from || !to) return [];
    const model = modelNamed(kind);
    const pathMetres = model.pathMetres(measuredMetres - offsetMetres, distanceMetres(from, to));
    return {
      range,
      ends: [transmitter.key, receiver.key],
      path: { foci: [from, to], pathMetres, isOutlier: residual?.outlier ?? false },
      gain: model.pathMetres(1, 0),
    };
  });
}

/** None unless the offset cancels and leaves one sensor of each, which are further apart than the difference. */
function differenceOf(one: Hung, other: Hung): RangeDifference | undefined {
  if (one.gain !== other.gain) return undefined;
  const shared = one.ends.findIndex((key) => other.ends.includes(key));
  const areThereAndBack = [one, other].every(({ ends }) => ends[0] === ends[1]);
  if (shared < 0 && !areThereAndBack) return undefined;
  const foci =
    shared < 0
      ? ([one.path.foci[0], other.path.foci[0]] as const)
      : ([one.path.foci[1 - shared], other.path.foci[1 - other.ends.indexOf(one.ends[shared])]] as const);
  const differenceMetres = (one.path.pathMetres - other.path.pathMetres) / (shared < 0 ? 2 : 1);
  if (Math.abs(differenceMetres) >= distanceMetres(...foci)) return undefined;
  return { foci, differenceMetres, isOutlier: one.path.isOutlier };
}
