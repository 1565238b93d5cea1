import { addScaled, clear, floats, integers } from '../math/arrays.ts';
import { OFFSET } from './emission.ts';
import type { Positions } from './estimate.ts';
import {
  BY_RECEIVER,
  BY_TARGET,
  BY_TRANSMITTER,
  CURVATURE_SIZE,
  Geometry,
  VALUE,
} from './measurements/model.ts';
import { KNEE_SHARE } from './measurements/sum-of-legs.ts';
import { columnCount, hasOffset, measurementCount, modelOf, type Problem } from './problem.ts';
import { biasAt, isSpeedUnknown, speedShare } from './sensors.ts';

const ROWS_PER_CHECKPOINT = 1000;
/** Two sensors' positions, one offset and the speed. */
export const MOST_TERMS = 8;

/**
 * The workspace in which one target at a time is linearised: a prediction for each of its measurements, which are the
 * rows `first` up to `end`. Vectors over sensors are indexed by the target's own columns of the cluster.
 */
export class Linearisation {
  /**
   * The predictions, `stride` apart; where the speed is unknown, each ends with its derivative by that. Then a subclass's
   * own from `spareAt`, and a final 1: every range's derivative by its receiver's offset.
   */
  readonly values: Float64Array;
  readonly stride: number;
  /** The ranges as they were measured, if these rows are not (`decorrelated-rows.ts`). */
  readonly raw: Linearisation = this;
  /** ln det of the rows' covariance over that of their noise. */
  logNoiseVolume = 0;
  first = 0;
  end = 0;
  /** The nonzero terms of the Jacobian by the sensors: each one's own column, ascending in a row, and its place in `values`. */
  readonly termColumn: Int32Array;
  readonly termAt: Int32Array;
  protected readonly firstTerms: Int32Array;
  protected readonly spareAt: number;
  protected target = -1;
  private readonly hasBiases: boolean;
  private speedShare = 1;
  private readonly curvatures = floats(CURVATURE_SIZE);
  private readonly geometry: Geometry;

  private targetOfTerms = -1;
  private rowsToCheckpoint = ROWS_PER_CHECKPOINT;

  /** Every long loop of a solve predicts measurements, so `checkpoint` is called from here, every so often. */
  constructor(
    readonly problem: Problem,
    readonly checkpoint = (): void => undefined,
    termsPerRow = MOST_TERMS,
    spareValues = 0,
  ) {
    const { mostPerTarget } = problem.measurements;
    const { cluster, sensors } = problem;
    this.hasBiases = cluster.size > cluster.positionSize || sensors.withPrivate !== undefined;
    this.stride = BY_TARGET + problem.block.size + (isSpeedUnknown(sensors) ? 1 : 0);
    this.spareAt = this.stride * mostPerTarget;
    this.values = floats(this.spareAt + spareValues + 1);
    this.values[this.spareAt + spareValues] = 1;
    this.termColumn = integers(termsPerRow * mostPerTarget);
    this.termAt = integers(termsPerRow * mostPerTarget);
    this.firstTerms = integers(mostPerTarget + 1);
    this.geometry = new Geometry(problem.targets.position, problem.sensors.position);
  }

  /** With the target at `points[pointAt…]`. */
  predict(target: number, points: Float64Array, pointAt: number, sensorState: Float64Array): void {
    const { measurements, sensors } = this.problem;
    const { geometry, values, stride, hasBiases } = this;
    geometry.targets = points;
    geometry.targetAt = pointAt;
    geometry.sensors = sensorState;
    this.aimAt(target);
    this.countWork(target);
    for (let row = this.first, at = 0, end = this.end; row < end; row++, at += stride)
      modelOf(measurements, row).predict(this.geometryOf(row), values, at);
    if (isSpeedUnknown(sensors)) this.divideBySpeed(speedShare(sensors, sensorState));
    if (this.problem.apertures) this.addOffset(points[pointAt + OFFSET]);
    for (let row = this.first, at = 0, end = this.end; hasBiases && row < end; row++, at += stride)
      values[at + VALUE] += sensorState[biasAt(sensors, measurements.receiver[row])];
  }

  predictAt(target: number, { targets, sensors }: Positions): void {
    this.predict(target, targets, this.problem.block.size * target, sensors);
  }

  /** Counts a target's measurements towards the next checkpoint. */
  countWork(target: number): void {
    if ((this.rowsToCheckpoint -= measurementCount(this.problem, target)) >= 0) return;
    this.rowsToCheckpoint = ROWS_PER_CHECKPOINT;
    this.checkpoint();
  }

  /** Where a row's prediction is in `values`. */
  at(row: number): number {
    return this.stride * (row - this.first);
  }

  /** Measured minus predicted. */
  residualMetres(row: number): number {
    return this.problem.measurements.rangeMetres[row] - this.values[this.at(row)];
  }

  /** The row's second derivative at the positions last predicted, until the next call. */
  curvature(row: number): Float64Array {
    const { curvatures, speedShare: share } = this;
    const { measurements } = this.problem;
    modelOf(measurements, row).curvature(this.geometryOf(row), curvatures);
    for (let i = 0; share !== 1 && measurements.isTimed[row] === 1 && i < CURVATURE_SIZE; i++)
      curvatures[i] /= share;
    return curvatures;
  }

  /** A row's terms are from this up to that of the next row. */
  firstTerm(row: number): number {
    if (this.targetOfTerms !== this.target) {
      this.listTerms();
      this.targetOfTerms = this.target;
    }
    return this.firstTerms[row - this.first];
  }

  /** jᵀv, for the row's Jacobian j by the sensors and `vector[at…]`. */
  dotSensors(row: number, vector: Float64Array, at: number): number {
    const { values, termAt, termColumn } = this;
    let sum = 0;
    for (let i = this.firstTerm(row), end = this.firstTerm(row + 1); i < end; i++)
      sum += values[termAt[i]] * vector[at + termColumn[i]];
    return sum;
  }

  /** vector += scale · j. */
  addSensors(row: number, scale: number, vector: Float64Array): void {
    for (let i = this.firstTerm(row), end = this.firstTerm(row + 1); i < end; i++)
      vector[this.termColumn[i]] += scale * this.values[this.termAt[i]];
  }

  /** gain = Pj, for P over the target's own columns. Returns jᵀPj. */
  timesCovariance(row: number, covariance: Float64Array, gain: Float64Array): number {
    const size = gain.length;
    clear(gain, 0, size);
    for (let i = this.firstTerm(row), end = this.firstTerm(row + 1); i < end; i++)
      addScaled(this.values[this.termAt[i]], covariance, this.termColumn[i] * size, gain, 0, size);
    return this.dotSensors(row, gain, 0);
  }

  /** jᵀPj, for P over the whole cluster: the variance that the sensors add to the range. */
  sensorVariance(row: number, covariance: Float64Array): number {
    const { values, termAt, termColumn } = this;
    const { columns, first, size } = this.problem.cluster;
    const own = first[this.target];
    let sum = 0;
    for (let begin = this.firstTerm(row), end = this.firstTerm(row + 1), i = begin; i < end; i++) {
      const at = size * columns[own + termColumn[i]];
      for (let j = begin; j < end; j++)
        sum += values[termAt[i]] * covariance[at + columns[own + termColumn[j]]] * values[termAt[j]];
    }
    return Math.max(sum, 0);
  }

  protected aimAt(target: number): void {
    this.target = target;
    this.first = this.problem.measurements.first[target];
    this.end = this.problem.measurements.first[target + 1];
  }

  protected listTerms(): void {
    const { dim, cluster, sensors, measurements } = this.problem;
    if (this.targetOfTerms >= 0 && cluster.firstAlike[this.targetOfTerms] === cluster.firstAlike[this.target])
      return;
    const hasSpeed = isSpeedUnknown(sensors) && cluster.biasColumn[sensors.count] >= 0;
    let count = 0;
    const list = (column: number, at: number, width: number): void => {
      for (let i = 0; i < width && column >= 0; i++, count++) {
        this.termColumn[count] = column + i;
        this.termAt[count] = at + i;
      }
    };
    for (let row = this.first; row < this.end; row++) {
      list(cluster.receiverSlot[row], this.at(row) + BY_RECEIVER, dim);
      list(cluster.transmitterSlot[row], this.at(row) + BY_TRANSMITTER, dim);
      if (cluster.size > cluster.positionSize) list(cluster.biasSlot[row], this.values.length - 1, 1);
      if (hasSpeed && measurements.isTimed[row] === 1)
        list(columnCount(this.problem, this.target) - 1, this.at(row + 1) - 1, 1);
      this.firstTerms[row + 1 - this.first] = count;
    }
  }

  /** A timed range is h / s, where s is the true speed's share of the stated one. */
  private divideBySpeed(share: number): void {
    const { values, stride } = this;
    this.speedShare = share;
    for (let row = this.first, at = 0; row < this.end; row++, at += stride) {
      if (this.problem.measurements.isTimed[row] === 0) continue;
      for (let i = at; i < at + BY_TARGET + 3; i++) values[i] /= share;
      values[at + stride - 1] = -values[at + VALUE] / share;
    }
  }

  private addOffset(metres: number): void {
    const { values, stride } = this;
    const slope = hasOffset(this.problem, this.target) ? 1 : 0;
    for (let at = 0, end = this.at(this.end); at < end; at += stride) {
      values[at + VALUE] += slope * metres;
      values[at + BY_TARGET + OFFSET] = slope;
    }
  }

  private geometryOf(row: number): Geometry {
    const { geometry } = this;
    const { receiver, transmitter, sigmaMetres } = this.problem.measurements;
    geometry.receiverAt = 3 * receiver[row];
    geometry.transmitterAt = 3 * transmitter[row];
    geometry.kneeMetres = KNEE_SHARE * sigmaMetres[row];
    return geometry;
  }
}
