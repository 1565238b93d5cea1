// What a tracker is told: its network, and then scans and references. All is in metres and seconds, in the scene's frame.
import type { Frame } from '../../model/frame.ts';
import type { Legs } from '../../model/measurements/model.ts';
import type { Region } from '../../model/region.ts';
import type { Motion } from '../motion.ts';

export interface Link {
  /** Names it from one request to the next. */
  readonly key: string;
  readonly receiver: number;
  /** The receiver again, where the kind of range uses no transmitter. */
  readonly transmitter: number;
  readonly legs: Legs;
  readonly probability: number;
  readonly clutterPerScan: number;
  readonly maxRange: number;
  readonly minRangeRate: number;
  readonly maxRangeRate: number;
  /** The cluster's columns for its own offset and clock, or −1. */
  readonly biasColumn: number;
  readonly clockColumn: number;
}

export interface NetworkSensor {
  readonly key: string;
  /** The prior's means. */
  readonly position: Float64Array;
  readonly biasMetres: number;
  /** The first of its position's columns in the cluster, and that of its offset; or −1. */
  readonly column: number;
  readonly biasColumn: number;
}

/** The unknowns of the sensors and links. Each is a departure from its prior's mean. */
export interface ClusterPrior {
  /** Name the columns from one request to the next. */
  readonly keys: readonly string[];
  readonly covariance: Float64Array;
}

export interface Network {
  readonly frame: Frame;
  readonly sensors: readonly NetworkSensor[];
  readonly links: readonly Link[];
  readonly prior: ClusterPrior;
  readonly motion: Motion;
  readonly region: Region | undefined;
  readonly altitude: { readonly mean: number; readonly sigma: number } | undefined;
  /** No target is lower, whatever the region. */
  readonly lowestHeight: number;
  readonly calibrateFromReferences: boolean;
  /** A less certain track is not reported. */
  readonly leastExistence: number;
  readonly mostTracks: number;
}

export interface Detection {
  readonly range: number;
  readonly rangeVariance: number;
  /** The variance is infinite, and the rate zero, where there is no Doppler. */
  readonly rate: number;
  readonly rateVariance: number;
  readonly label: string | undefined;
}

export interface Scan {
  readonly time: number;
  readonly link: number;
  /** By rising range. */
  readonly detections: readonly Detection[];
}

export interface Reference {
  readonly time: number;
  readonly id: string;
  readonly position: Float64Array;
  /** Of the position, packed. */
  readonly covariance: Float64Array;
  readonly velocity: Float64Array | undefined;
}

export const inRangeOrder = (a: Detection, b: Detection): number => a.range - b.range || a.rate - b.rate;

export function hasRate({ rateVariance }: Detection): boolean {
  return rateVariance < Infinity;
}

/** The most that a link's range changes when its target moves by one metre. */
export function gainOf({ legs }: Pick<Link, 'legs'>): number {
  return legs.toReceiver + legs.toTransmitter;
}

/** The first place in a list, sorted by range, whose range is at least `range`. */
export function firstFrom(list: readonly { readonly range: number }[], range: number): number {
  let low = 0;
  for (let high = list.length; low < high;) {
    const middle = (low + high) >> 1;
    if (list[middle].range < range) low = middle + 1;
    else high = middle;
  }
  return low;
}
