// A stretch of one track, smoothed: a cubic B-spline through all its detections at once, with a loose prior on its
// jerk. Eliminating the spline (a Schur complement) leaves what the detections say of the cluster. Every Jacobian is
// taken on one smooth path, so a filter's jitter cannot pass for evidence along the directions that only priors fix.
import { dot } from '../../math/arrays.ts';
import { factorCholesky, solveLower, solveUpper } from '../../math/cholesky.ts';
import { type Information, noInformation, type PlacedLink } from '../model/cluster.ts';
import { ACCELERATION, Echo, Row, STATE_SIZE, VELOCITY } from '../model/echo.ts';
import { SMOOTHING } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';
import { LOOK, REFERENCE_LINK } from './looks.ts';

/** A row touches four control points of three coordinates. */
const BAND = 12;
/** The priors on acceleration and climb are this many times as wide as the motion's, and only keep the spline regular. */
const LOOSENING = 3;
const THIRD_DIFFERENCE = [-1, 3, -3, 1];

/** The z that a segment's linearisation keeps above or below, clear of the plane where ranges say nothing of height. */
export interface Clearance {
  readonly low: number;
  readonly high: number;
}

export class Segment {
  information: Information;
  /** The weighted mean of the squared residuals, as of the last linearisation on the spline. */
  misfit = 0;
  private readonly start: number;
  private readonly knotSeconds: number;
  private readonly intervals: number;
  private readonly size: number;
  private readonly control: Float64Array;
  private hasControl = false;
  /** N and then its factor L; b and then L⁻¹b; for each of the cluster's columns, A and then L⁻¹A. */
  private readonly normal: Float64Array;
  private readonly right: Float64Array;
  private readonly coupling: Float64Array[];
  private readonly echo = new Echo();
  private readonly plain = new Row();
  private readonly state = new Float64Array(STATE_SIZE);
  private readonly point = new Float64Array(STATE_SIZE);
  /** Of the four control points from `first` on, for position, velocity and acceleration. */
  private readonly basis = new Float64Array(12);
  private first = 0;
  private readonly band = new Float64Array(BAND);
  private rows = 0;

  constructor(
    private readonly context: Context,
    private readonly looks: readonly number[],
    private readonly clearance: Clearance,
  ) {
    const longest = SMOOTHING.knotManoeuvres * context.network.motion.manoeuvreSeconds;
    const seconds = Math.max(longest, looks[looks.length - LOOK.size + LOOK.time] - looks[LOOK.time]);
    this.start = looks[LOOK.time];
    this.intervals = Math.min(
      Math.ceil(seconds / longest),
      (2 * SMOOTHING.segmentManoeuvres) / SMOOTHING.knotManoeuvres,
    );
    this.knotSeconds = seconds / this.intervals;
    this.size = 3 * (this.intervals + 3);
    this.control = new Float64Array(this.size);
    this.normal = new Float64Array(this.size * this.size);
    this.right = new Float64Array(this.size);
    this.coupling = Array.from({ length: context.cluster.size }, () => new Float64Array(this.size));
    this.information = noInformation(context.cluster.size);
  }

  /** Renews `information`, about the cluster's present mean. The first time, the filter's path stands in for the spline. */
  linearise(): boolean {
    const { looks, normal, right, coupling, size } = this;
    const { cluster } = this.context;
    for (const sums of [normal, right, ...coupling]) sums.fill(0);
    const { matrix, vector } = (this.information = noInformation(cluster.size));
    this.misfit = this.rows = 0;
    for (let at = 0; at < looks.length; at += LOOK.size) this.addLook(at);
    this.misfit /= this.rows;
    this.addMotionPrior();
    if (!factorCholesky(normal, size)) return false;
    for (const column of [right, ...coupling]) solveLower(normal, size, column);
    coupling.forEach((column, i) => {
      vector[i] -= dot(column, 0, right, 0, size);
      for (let j = 0; j <= i; j++)
        matrix[j * cluster.size + i] = matrix[i * cluster.size + j] -= dot(column, 0, coupling[j], 0, size);
    });
    return true;
  }

  /** The spline that is best after the cluster's mean has moved by `change`. */
  follow(change: Float64Array): void {
    const step = this.right.map((value, row) =>
      change.reduce((rest, by, i) => rest - by * this.coupling[i][row], value),
    );
    solveUpper(this.normal, this.size, step);
    step.forEach((value, i) => (this.control[i] += value));
    this.hasControl = true;
  }

  private addLook(at: number): void {
    const { looks, point, state, clearance, plain } = this;
    this.evaluate(looks[at + LOOK.time]);
    if (this.hasControl) point.set(state);
    else for (let i = 0; i < STATE_SIZE; i++) point[i] = i < ACCELERATION ? looks[at + LOOK.state + i] : 0;
    if (looks[at + LOOK.link] === REFERENCE_LINK) {
      for (let axis = 0; axis < this.context.network.frame.dim; axis++) {
        plain.byState.fill(0)[axis] = 1;
        plain.value = point[axis];
        const variance = looks[at + (axis < 2 ? LOOK.rangeVariance : LOOK.rateVariance)];
        this.addMeasurement(
          plain,
          undefined,
          looks[at + LOOK.state + axis],
          variance * this.referenceCount(),
        );
      }
      return;
    }
    point[2] = Math.max(clearance.low, Math.min(clearance.high, point[2]));
    const link = this.context.cluster.links[looks[at + LOOK.link]];
    const { range, rate } = this.echo.at(link, point);
    this.addMeasurement(range, link, looks[at + LOOK.range], looks[at + LOOK.rangeVariance]);
    if (looks[at + LOOK.rateVariance] < Infinity)
      this.addMeasurement(rate, link, looks[at + LOOK.rate], looks[at + LOOK.rateVariance]);
  }

  /** A target's errors about itself last, so all that it says in one segment counts as once. */
  private referenceCount(): number {
    return (this.references ??= this.looks.filter(
      (value, at) => at % LOOK.size === LOOK.link && value === REFERENCE_LINK,
    ).length);
  }
  private references: number | undefined;

  private addMeasurement(row: Row, link: PlacedLink | undefined, measured: number, variance: number): void {
    const { state, point, band, first } = this;
    const { matrix, vector } = this.information;
    let residual = measured - row.value;
    for (let i = 0; i < STATE_SIZE; i++) residual -= row.byState[i] * (state[i] - point[i]);
    const square = this.hasControl ? (residual * residual) / variance : 0;
    const weight = Math.min(1, SMOOTHING.outlierSigmas ** 2 / square) / variance;
    this.misfit += Math.min(square, SMOOTHING.outlierSigmas ** 2);
    this.rows++;
    this.spread(row.byState);
    this.addBand(residual, weight);
    if (!link) return;
    const { columns, slots } = link;
    for (let i = 0; i < columns.length; i++) {
      const weighted = weight * row.bySlot[slots[i]];
      const column = this.coupling[columns[i]];
      vector[columns[i]] += weighted * residual;
      for (let k = 0; k < BAND; k++) column[first + k] += weighted * band[k];
      for (let j = 0; j < columns.length; j++)
        if (columns[j] <= columns[i])
          matrix[columns[i] * vector.length + columns[j]] += weighted * row.bySlot[slots[j]];
    }
  }

  private addMotionPrior(): void {
    const { network, volume, vertical } = this.context;
    const { motion, altitude } = network;
    const { band, control, knotSeconds, intervals, state, plain } = this;
    const addPrior = (index: number, mean: number, variance: number) => {
      plain.byState.fill(0)[index] = 1;
      this.spread(plain.byState);
      this.addBand(mean - state[index], 1 / (variance * intervals));
    };
    for (let interval = 0; interval < intervals; interval++) {
      this.evaluate(this.start + (interval + 0.5) * knotSeconds);
      for (let axis = 0; axis < 3; axis++) {
        const variance = (axis < 2 ? motion.acceleration : motion.verticalAcceleration) ** 2;
        band.fill(0);
        THIRD_DIFFERENCE.forEach((factor, knot) => (band[3 * knot + axis] = factor));
        // White jerk of density 2σ²/τ, averaged over the interval.
        this.addBand(
          -dot(band, 0, control, this.first, BAND),
          motion.manoeuvreSeconds / (2 * variance * knotSeconds ** 5),
        );
        addPrior(ACCELERATION + axis, 0, LOOSENING ** 2 * variance);
      }
      addPrior(VELOCITY + 2, 0, (LOOSENING * motion.climbRate) ** 2);
      if (!vertical) addPrior(2, 0, 1);
      if (!altitude) continue;
      const near = this.hasControl ? state : Float64Array.from(this.looks.slice(LOOK.state, LOOK.state + 3));
      addPrior(2, volume.groundZ(near) + altitude.mean, volume.altitudeVariance);
    }
  }

  /** Sets the basis at a time, and the spline's state there. */
  private evaluate(time: number): void {
    const { basis, control, state, knotSeconds } = this;
    const knots = (time - this.start) / knotSeconds;
    const interval = Math.max(0, Math.min(this.intervals - 1, Math.floor(knots)));
    const u = knots - interval;
    const v = 1 - u;
    const [perSecond, perSquare] = [1 / knotSeconds, 1 / (knotSeconds * knotSeconds)];
    this.first = 3 * interval;
    basis[0] = (v * v * v) / 6;
    basis[1] = 2 / 3 - u * u * (1 - u / 2);
    basis[2] = 2 / 3 - v * v * (1 - v / 2);
    basis[3] = (u * u * u) / 6;
    basis[4] = (-v * v * perSecond) / 2;
    basis[5] = u * (1.5 * u - 2) * perSecond;
    basis[6] = v * (2 - 1.5 * v) * perSecond;
    basis[7] = (u * u * perSecond) / 2;
    basis[8] = v * perSquare;
    basis[9] = (3 * u - 2) * perSquare;
    basis[10] = (3 * v - 2) * perSquare;
    basis[11] = u * perSquare;
    for (let order = 0; order < 3; order++) {
      for (let axis = 0; axis < 3; axis++) {
        let sum = 0;
        for (let knot = 0; knot < 4; knot++)
          sum += basis[4 * order + knot] * control[this.first + 3 * knot + axis];
        state[3 * order + axis] = sum;
      }
    }
  }

  /** From a row by the state to one by the control points. */
  private spread(byState: Float64Array): void {
    const { basis, band } = this;
    for (let knot = 0; knot < 4; knot++)
      for (let axis = 0; axis < 3; axis++)
        band[3 * knot + axis] =
          basis[knot] * byState[axis] +
          basis[4 + knot] * byState[VELOCITY + axis] +
          basis[8 + knot] * byState[ACCELERATION + axis];
  }

  private addBand(residual: number, weight: number): void {
    const { band, normal, right, first, size } = this;
    for (let i = 0; i < BAND; i++) {
      const weighted = weight * band[i];
      right[first + i] += weighted * residual;
      for (let j = 0, at = (first + i) * size + first; j <= i; j++) normal[at + j] += weighted * band[j];
    }
  }
}
