// The problem as every engine sees it: flat arrays, in metres, centred on the scene. A point always
// has three coordinates and a covariance six packed entries (`math/sym3.ts`); in 2-D, z is zero.
import { distance, floats, integers } from '../math/arrays.ts';
import type { Dimension } from '../math/sym3.ts';
import { RANGE_MODELS } from './ranges/index.ts';

/** Receivers first, then transmitters. */
export interface Sensors {
  readonly count: number;
  readonly position: Float64Array;
  /** Of the prior; all zeros for an exact sensor. */
  readonly covariance: Float64Array;
}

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
}

/** One entry a measurement. */
export interface Measurements {
  readonly count: number;
  readonly target: Int32Array;
  /** Index into RANGE_MODELS. */
  readonly model: Int32Array;
  readonly receiver: Int32Array;
  /** The receiver again, where the model uses no transmitter. */
  readonly transmitter: Int32Array;
  readonly rangeMetres: Float64Array;
  readonly sigmaMetres: Float64Array;
}

export function blankMeasurements(count: number): Measurements {
  return {
    count,
    target: integers(count),
    model: integers(count),
    receiver: integers(count),
    transmitter: integers(count),
    rangeMetres: floats(count),
    sigmaMetres: floats(count),
  };
}

/** The measurements, grouped by target. */
export interface Links extends Measurements {
  /** A target's links are `first[target]` up to `first[target + 1]`. */
  readonly first: Int32Array;
  readonly mostPerTarget: number;
  /** Each link's place in the request. */
  readonly measurement: Int32Array;
  /** 1 / sigma². */
  readonly weight: Float64Array;
}

/** The coordinates of the uncertain sensors that have links, numbered as columns of one joint state. */
export interface Cluster {
  readonly size: number;
  /** For each sensor, the first of its `dim` columns, or −1. */
  readonly sensorColumn: Int32Array;
  /** For each column, its place in an array of sensor positions. */
  readonly coordinate: Int32Array;
  /** The columns that a target's links touch, ascending: `columns[first[target]…first[target + 1]]`. */
  readonly columns: Int32Array;
  readonly first: Int32Array;
  readonly mostPerTarget: number;
  /** For each link, where its sensor's columns begin among its target's columns, or −1. */
  readonly receiverSlot: Int32Array;
  readonly transmitterSlot: Int32Array;
}

export interface Problem {
  readonly dim: Dimension;
  readonly sensors: Sensors;
  readonly targets: Targets;
  readonly links: Links;
  readonly cluster: Cluster;
  /** For each sensor, the first sensor at the same position. */
  readonly site: Int32Array;
  /** For each target, the inverse of its prior's covariance, or zeros. */
  readonly priorInformation: Float64Array;
  /** For each target, its independent constraints less `dim`, counted up to 1. Negative: no point. */
  readonly surplus: Int32Array;
  /** For each target, a length that its solutions cannot be much further apart than. */
  readonly reachMetres: Float64Array;
}

/** Of a target's fit: its ranges and its prior's coordinates, less its own coordinates. */
export function degreesOfFreedom({ dim, links, targets }: Problem, target: number): number {
  return links.first[target + 1] - links.first[target] - (targets.given[target] === PRIOR ? 0 : dim);
}

/** How many of the cluster's columns a target touches. With none, it is a problem of its own. */
export function columnCount({ cluster }: Problem, target: number): number {
  return cluster.first[target + 1] - cluster.first[target];
}

/** The |x−t| + |x−r| that a link's range implies. */
export function pathMetres(links: Links, link: number, sensorPositions: Float64Array): number {
  const baseline = distance(
    sensorPositions,
    3 * links.receiver[link],
    sensorPositions,
    3 * links.transmitter[link],
  );
  return RANGE_MODELS[links.model[link]].pathMetres(links.rangeMetres[link], baseline);
}
