/** Offsets in a prediction: the range, then its gradient by each node's three coordinates. */
export const VALUE = 0;
export const BY_TARGET = 1;
export const BY_RECEIVER = 4;
export const BY_TRANSMITTER = 7;
export const PREDICTION_SIZE = 10;

/**
 * Offsets in a curvature. A range depends on differences of positions only, so its second derivative
 * is three packed matrices K, each acting like a spring on one pair: (δa − δb)ᵀ K (δa − δb).
 */
export const TARGET_RECEIVER = 0;
export const TARGET_TRANSMITTER = 6;
export const TRANSMITTER_RECEIVER = 12;
export const CURVATURE_SIZE = 18;

/** Where one measurement's nodes are. Callers fill one of these again and again. */
export class LinkGeometry {
  /** The target is at `targets[targetAt…]`, and likewise the two sensors in `sensors`. */
  targets: Float64Array;
  targetAt = 0;
  sensors: Float64Array;
  receiverAt = 0;
  transmitterAt = 0;
  /** Distances below this are rounded off; see `leg.ts`. */
  kneeMetres = 1e-9;

  constructor(targets: Float64Array, sensors: Float64Array) {
    this.targets = targets;
    this.sensors = sensors;
  }
}

/** One kind of measurement. */
export interface RangeModel {
  /** The value of `kind` and `rangeKind` that selects it. */
  readonly name: string;
  /** Its equation, for the API's documentation. */
  readonly description: string;
  readonly usesTransmitter: boolean;
  /** The most that the range changes when a sensor moves by one metre. */
  readonly sensorGain: number;
  /** Writes a prediction at `out[at…]`. */
  predict(link: LinkGeometry, out: Float64Array, at: number): void;
  /** Writes a curvature. */
  curvature(link: LinkGeometry, out: Float64Array): void;
  /** The |x−t| + |x−r| that a range implies, for the start. Without a transmitter, t is r. */
  pathMetres(rangeMetres: number, baselineMetres: number): number;
}
