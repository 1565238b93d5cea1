/** Offsets in a prediction: the value, then its Jacobian by each sensor's position and by the target's block. */
export const VALUE = 0;
export const BY_RECEIVER = 1;
export const BY_TRANSMITTER = 4;
export const BY_TARGET = 7;

/**
 * Offsets in a curvature. A range depends on differences of positions only, so its second derivative
 * is a packed matrix K for each pair of nodes: (δa − δb)ᵀ K (δa − δb).
 */
export const TARGET_RECEIVER = 0;
export const TARGET_TRANSMITTER = 6;
export const TRANSMITTER_RECEIVER = 12;
export const CURVATURE_SIZE = 18;

/** Where one measurement's nodes are: the target at `targets[targetAt…]`, and so on. Callers fill it again and again. */
export class Geometry {
  targetAt = 0;
  receiverAt = 0;
  transmitterAt = 0;
  /** Distances below this are rounded off; see `sum-of-legs.ts`. */
  kneeMetres = 1e-9;

  constructor(
    public targets: Float64Array,
    public sensors: Float64Array,
  ) {}
}

/** The factors in h = toReceiver · |x − r| + toTransmitter · |x − t| + baseline · |t − r|. */
export interface Legs {
  readonly toReceiver: number;
  readonly toTransmitter: number;
  readonly baseline: number;
}

/** One kind of measurement. No other file asks which kind it is. */
export interface MeasurementModel<Name extends string = string> {
  /** The value of `kind` and `rangeKind` that selects it. */
  readonly name: Name;
  /** Its equation, for the API's documentation. */
  readonly description: string;
  /** For the engines and the closed form, which have range equations of their own. */
  readonly legs: Legs;
  readonly usesTransmitter: boolean;
  /** Whether the value is |x − t| + |x − r| itself, and so cannot be less than the baseline. */
  readonly isWholePath: boolean;
  /** The most that the value changes when a sensor moves by one metre. */
  readonly sensorGain: number;
  /** Writes a prediction at `out[at…]`. `Linearisation` adds the offsets and the speed. */
  predict(geometry: Geometry, out: Float64Array, at: number): void;
  /** Writes a curvature. */
  curvature(geometry: Geometry, out: Float64Array): void;
  /** The |x − t| + |x − r| that a value implies, for the start. Without a transmitter, t is r. */
  pathMetres(rangeMetres: number, baselineMetres: number): number;
  /** Adds the measurement, as a row for `rank.ts`, to `out[at…]`. The columns are the target's distances to the sensors. */
  addRankRow(out: Float64Array, at: number, receiverColumn: number, transmitterColumn: number): void;
}
