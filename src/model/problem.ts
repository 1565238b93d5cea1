// The problem as every step sees it: flat arrays, in metres, centred on the scene. A position has three coordinates
// and its covariance six packed entries; in 2-D, z is zero. A measurement's place in these arrays is its row.
import { distance, integers } from '../math/arrays.ts';
import type { Block } from '../math/block.ts';
import type { Elimination } from '../math/elimination.ts';
import type { PositionBlock } from '../math/position-block.ts';
import { type Dimension, trace } from '../math/sym3.ts';
import type { Frame } from './frame.ts';
import type { GroupedMeasurements, Measurements } from './measurement-table.ts';
import { MEASUREMENT_MODELS } from './measurements/index.ts';
import type { MeasurementModel } from './measurements/model.ts';
import type { Region } from './region.ts';
import { biasAt, isSpeedUnknown, priorsOf, type Sensors, speedShare } from './sensors.ts';

export const NO_POSITION = 0;
export const HINT = 1;
export const PRIOR = 2;

export interface Targets {
  readonly count: number;
  /** What `position` means: NO_POSITION, HINT or PRIOR. */
  readonly given: Int32Array;
  readonly position: Float64Array;
  /** Of the prior, where there is one. */
  readonly covariance: Float64Array;
  /** Priors on the height alone, if any target has one. */
  readonly altitudes: Altitudes | undefined;
  /** 1 for each target whose ranges share an unknown offset (`emission.ts`), if any has one. */
  readonly isEmissionUnknown?: Int32Array | undefined;
}

/** The array that heard each target with an offset. The others have a radius of zero. */
export interface Apertures {
  readonly centre: Float64Array;
  readonly radiusMetres: Float64Array;
}

export interface Altitudes {
  readonly meanMetres: Float64Array;
  /** Infinite for a target that has none. */
  readonly sigmaMetres: Float64Array;
}

/** What is uncertain about the sensors that have measurements, numbered as columns of one joint state. */
export interface Cluster {
  readonly size: number;
  /** The positions' columns come first, this many of them; the offsets' follow, and the speed's is last. */
  readonly positionSize: number;
  /** For each sensor, the first of its `dim` columns, and the column of its offset; or −1. The speed's follows those. */
  readonly sensorColumn: Int32Array;
  readonly biasColumn: Int32Array;
  /** For each column, its place in the sensors' state. */
  readonly coordinate: Int32Array;
  /** The columns that a target's measurements touch, ascending: `columns[first[target]…first[target + 1]]`. */
  readonly columns: Int32Array;
  readonly first: Int32Array;
  /** Where a target's offsets begin in `columns`. */
  readonly firstBias: Int32Array;
  /** For each target, the first of the run of targets whose measurements are of the same kinds and sensors as its own. */
  readonly firstAlike: Int32Array;
  readonly mostPerTarget: number;
  /** For each measurement, where its sensor's columns begin among its target's columns, or −1. */
  readonly receiverSlot: Int32Array;
  readonly transmitterSlot: Int32Array;
  /** The same for its receiver's offset. Empty if the cluster has no offsets. */
  readonly biasSlot: Int32Array;
  /** Set if the cluster's information is sparse enough to be factored so. */
  readonly elimination: Elimination | undefined;
}

export interface Problem {
  readonly dim: Dimension;
  /** The layout and algebra of one target's unknowns: its position, and an offset if any target has one. */
  readonly block: Block;
  /** The same for a position alone. */
  readonly positionBlock: PositionBlock;
  readonly frame: Frame;
  readonly region: Region | undefined;
  readonly sensors: Sensors;
  readonly targets: Targets;
  readonly measurements: GroupedMeasurements;
  readonly cluster: Cluster;
  readonly apertures: Apertures | undefined;
  /** For each sensor, the first sensor at the same position. */
  readonly site: Int32Array;
  /** For each target, the inverse of its prior's covariance, or zeros. */
  readonly priorInformation: Float64Array;
  /** For each target, 1 / variance of its altitude, or zero. Empty if none has one. */
  readonly altitudeWeight: Float64Array;
  /** For each target, its independent constraints less its unknowns, counted up to 1. Negative: no point. */
  readonly redundancy: Int32Array;
  /** For each target, a length that its solutions cannot be much further apart than. */
  readonly reachMetres: Float64Array;
  /** Targets that may not inform the sensors, whatever their diagnosis. */
  readonly excluded: readonly number[];
  /** How many targets' ranges say as much about the sensors as one independent set would: 1 or more. */
  readonly errorSharing: number;
}

export function hasAltitude({ altitudeWeight }: Problem, target: number): boolean {
  return altitudeWeight.length > 0 && altitudeWeight[target] > 0;
}

export function hasOffset({ apertures }: Pick<Problem, 'apertures'>, target: number): boolean {
  return apertures !== undefined && apertures.radiusMetres[target] > 0;
}

/** Whether anything but its ranges holds a target in place. */
export function isAnchored(problem: Problem, target: number): boolean {
  return problem.targets.given[target] === PRIOR || hasAltitude(problem, target);
}

/** A target's unknowns, less the one that an altitude fixes. */
export function freeCoordinates(problem: Problem, target: number): number {
  return problem.dim + (hasOffset(problem, target) ? 1 : 0) - (hasAltitude(problem, target) ? 1 : 0);
}

/** How many independent ranges a target needs for a point. */
export function rangesNeeded(problem: Problem, target: number): number {
  if (problem.targets.given[target] !== PRIOR) return freeCoordinates(problem, target);
  return hasOffset(problem, target) ? 1 : 0;
}

/** Of a target's fit: its ranges and its priors' coordinates, less its own coordinates. */
export function degreesOfFreedom(problem: Problem, target: number): number {
  const ofPrior = problem.targets.given[target] === PRIOR ? problem.dim : 0;
  return measurementCount(problem, target) + ofPrior - freeCoordinates(problem, target);
}

export function measurementCount({ measurements }: Problem, target: number): number {
  return measurements.first[target + 1] - measurements.first[target];
}

export function modelOf({ model }: Measurements, row: number): MeasurementModel {
  return MEASUREMENT_MODELS[model[row]];
}

/** The variance that the priors of a measurement's sensors and offset add up to, over all axes. */
export function priorVarianceOf(
  { sensors, measurements }: Problem,
  row: number,
  { covariance, biasVariance } = priorsOf(sensors),
): number {
  const receiver = measurements.receiver[row];
  return (
    trace(covariance, 6 * receiver) +
    trace(covariance, 6 * measurements.transmitter[row]) +
    biasVariance[receiver]
  );
}

/** 1 for each target that has enough ranges for a point. */
export function markLocated({ redundancy }: Problem): Int32Array {
  const marks = integers(redundancy.length);
  for (let target = 0; target < marks.length; target++) marks[target] = redundancy[target] >= 0 ? 1 : 0;
  return marks;
}

/** 1 for each sensor that has a measurement, and then for an unknown speed if any is timed. */
export function markMeasuring(sensors: Sensors, measurements: GroupedMeasurements): Int32Array {
  const isMeasuring = integers(sensors.biasVariance.length);
  if (isSpeedUnknown(sensors) && measurements.isTimed.includes(1)) isMeasuring[sensors.count] = 1;
  const { count, receiver, transmitter } = measurements;
  for (let row = 0; row < count; row++) isMeasuring[receiver[row]] = isMeasuring[transmitter[row]] = 1;
  return isMeasuring;
}

/** The cluster's column for a place in the sensors' state that has one. */
export function columnAt({ sensors, cluster }: Problem, at: number): number {
  const firstBias = biasAt(sensors, 0);
  return at < firstBias
    ? cluster.sensorColumn[Math.floor(at / 3)] + (at % 3)
    : cluster.biasColumn[at - firstBias];
}

/** How many of the cluster's columns a target touches. */
export function columnCount({ cluster }: Problem, target: number): number {
  return cluster.first[target + 1] - cluster.first[target];
}

/** Whether a target uses an uncertain sensor or offset. */
export function isCoupled(problem: Problem, target: number): boolean {
  return columnCount(problem, target) > 0;
}

/** The |x−t| + |x−r| that a measurement's range implies, given the sensors' state, but for its target's offset. */
export function pathMetres({ sensors, measurements }: Problem, row: number, state: Float64Array): number {
  const receiver = measurements.receiver[row];
  const baseline = distance(state, 3 * receiver, state, 3 * measurements.transmitter[row]);
  const metres = measurements.rangeMetres[row] - state[biasAt(sensors, receiver)];
  const share = measurements.isTimed[row] === 1 ? speedShare(sensors, state) : 1;
  return modelOf(measurements, row).pathMetres(share * metres, baseline);
}
