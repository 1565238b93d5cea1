// A stretch of one track, smoothed: a spline through all its detections at once, with a loose prior on its jerk.
// Eliminating the spline (a Schur complement) leaves what the detections say of the cluster. Every Jacobian is taken
// on one smooth path, so a filter's jitter cannot pass for evidence along the directions that only priors fix.
import { addScaled, dot } from '../../math/arrays.ts';
import { factorCholesky, solveLower, solveUpper } from '../../math/cholesky.ts';
import { varianceFactor } from '../links/innovations.ts';
import { type Information, noInformation, type PlacedLink } from '../model/cluster.ts';
import { ACCELERATION, Echo, Row, STATE_SIZE, VELOCITY } from '../model/echo.ts';
import { SMOOTHING } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';
import type { HeightMap } from './height-map.ts';
import { LOOK, REFERENCE_LINK, secondsOf } from './looks.ts';
import { Spline } from './spline.ts';

/** The priors on acceleration and climb are this many times as wide as the motion's, and only keep the spline regular. */
const LOOSENING = 3;
const MOST_INTERVALS = (2 * SMOOTHING.segmentManoeuvres) / SMOOTHING.knotManoeuvres;

export class Segment {
  /** About the cluster's mean as of the last linearisation. */
  information: Information;
  /** The mean squared residual on the spline, in standard deviations, with outliers clipped. */
  misfit = 0;
  private readonly spline: Spline;
  private isFitted = false;
  /** For each of the cluster's columns, its coupling A to the spline; then L⁻¹A, for the spline's factor L. */
  private readonly coupling: Float64Array[];
  private readonly referenceCount: number;
  private readonly noiseFactors: readonly number[];
  private readonly echo = new Echo();
  private readonly plain = new Row();
  /** Where a look is linearised: in the spline's coordinates, and in true ones. */
  private readonly linear = new Float64Array(STATE_SIZE);
  private readonly point = new Float64Array(STATE_SIZE);
  private rows = 0;

  constructor(
    private readonly context: Context,
    private readonly looks: readonly number[],
    private readonly heights: HeightMap,
  ) {
    const longest = SMOOTHING.knotManoeuvres * context.network.motion.manoeuvreSeconds;
    const seconds = Math.max(longest, secondsOf(looks));
    const intervals = Math.min(Math.ceil(seconds / longest), MOST_INTERVALS);
    this.spline = new Spline(looks[LOOK.time], seconds / intervals, intervals);
    this.coupling = Array.from({ length: context.cluster.size }, () => new Float64Array(this.spline.size));
    this.information = noInformation(context.cluster.size);
    this.noiseFactors = context.listeners.map(({ record }) => varianceFactor(record.ranges));
    this.referenceCount = 0;
    for (let at = 0; at < looks.length; at += LOOK.size)
      if (looks[at + LOOK.link] === REFERENCE_LINK) this.referenceCount++;
  }

  /** Renews `information`; false if the spline is not fixed. The first time, the filter's path stands in for the spline. */
  linearise(): boolean {
    const { looks, coupling } = this;
    const { normal, right, size } = this.spline;
    const columns = coupling.length;
    for (const sums of [normal, right, ...coupling]) sums.fill(0);
    const { matrix, vector } = (this.information = noInformation(columns));
    this.misfit = this.rows = 0;
    for (let at = 0; at < looks.length; at += LOOK.size) this.addLook(at);
    this.misfit /= this.rows;
    this.addMotionPrior();
    if (!factorCholesky(normal, size)) return false;
    for (const column of [right, ...coupling]) solveLower(normal, size, column);
    coupling.forEach((column, i) => {
      vector[i] -= dot(column, 0, right, 0, size);
      for (let j = 0; j <= i; j++)
        matrix[j * columns + i] = matrix[i * columns + j] -= dot(column, 0, coupling[j], 0, size);
    });
    return true;
  }

  /** Takes the spline that is best once the cluster's mean has moved by `change`. */
  follow(change: Float64Array): void {
    const { normal, right, control, size } = this.spline;
    change.forEach((by, column) => addScaled(-by, this.coupling[column], 0, right, 0, size));
    solveUpper(normal, size, right);
    addScaled(1, right, 0, control, 0, size);
    this.isFitted = true;
  }

  private addLook(at: number): void {
    const { looks, linear, point, heights, plain } = this;
    linear.set(this.spline.evaluate(looks[at + LOOK.time]));
    if (!this.isFitted) {
      for (let i = 0; i < ACCELERATION; i++) linear[i] = looks[at + LOOK.state + i];
      heights.toLinear(linear);
    }
    if (looks[at + LOOK.link] === REFERENCE_LINK) {
      // The stated position is the best place to linearise the height.
      for (let axis = 0; axis < 3; axis++) linear[axis] = looks[at + LOOK.state + axis];
      heights.toLinear(linear);
      heights.toTrue(linear, point);
      for (let axis = 0; axis < this.context.network.frame.dim; axis++) {
        plain.byState.fill(0)[axis] = 1;
        plain.value = point[axis];
        // A target's errors about itself last, so all that it says in one segment counts as once.
        const variance =
          this.referenceCount * looks[at + (axis < 2 ? LOOK.rangeVariance : LOOK.rateVariance)];
        this.addMeasurement(plain, undefined, looks[at + LOOK.state + axis], variance);
      }
      return;
    }
    heights.toTrue(linear, point);
    const link = this.context.cluster.links[looks[at + LOOK.link]];
    const { range, rate } = this.echo.at(link, point);
    this.addMeasurement(
      range,
      link,
      looks[at + LOOK.range],
      this.noiseFactors[looks[at + LOOK.link]] * looks[at + LOOK.rangeVariance],
    );
    if (looks[at + LOOK.rateVariance] < Infinity)
      this.addMeasurement(rate, link, looks[at + LOOK.rate], looks[at + LOOK.rateVariance]);
  }

  private addMeasurement(
    { value, byState, bySlot }: Row,
    link: PlacedLink | undefined,
    measured: number,
    variance: number,
  ): void {
    const { spline, linear } = this;
    const { matrix, vector } = this.information;
    this.heights.chain(byState);
    let residual = measured - value;
    for (let i = 0; i < STATE_SIZE; i++) residual -= byState[i] * (spline.state[i] - linear[i]);
    const square = this.isFitted ? (residual * residual) / variance : 0;
    const weight = Math.min(1, SMOOTHING.outlierSigmas ** 2 / square) / variance;
    this.misfit += Math.min(square, SMOOTHING.outlierSigmas ** 2);
    this.rows++;
    spline.addRow(byState, residual, weight);
    if (!link) return;
    const { columns, slots } = link;
    for (let i = 0; i < columns.length; i++) {
      const weighted = weight * bySlot[slots[i]];
      vector[columns[i]] += weighted * residual;
      spline.addBandTo(this.coupling[columns[i]], weighted);
      for (let j = 0; j < columns.length; j++)
        if (columns[j] <= columns[i])
          matrix[columns[i] * vector.length + columns[j]] += weighted * bySlot[slots[j]];
    }
  }

  private addMotionPrior(): void {
    const { network, volume, vertical } = this.context;
    const { motion, altitude } = network;
    const { spline, plain } = this;
    const { state, intervals } = spline;
    const addPrior = (index: number, mean: number, variance: number) => {
      plain.byState.fill(0)[index] = 1;
      spline.addRow(plain.byState, mean - state[index], 1 / (variance * intervals));
    };
    for (let interval = 0; interval < intervals; interval++) {
      spline.evaluate(spline.start + (interval + 0.5) * spline.knotSeconds);
      for (let axis = 0; axis < 3; axis++) {
        const variance = (axis < 2 ? motion.acceleration : motion.verticalAcceleration) ** 2;
        spline.addJerkPrior(axis, (2 * variance) / motion.manoeuvreSeconds);
        addPrior(ACCELERATION + axis, 0, LOOSENING ** 2 * variance);
      }
      addPrior(VELOCITY + 2, 0, (LOOSENING * motion.climbRate) ** 2);
      if (!vertical) addPrior(2, 0, 1);
      if (altitude)
        addPrior(
          2,
          volume.groundZ(this.isFitted ? state : this.point) + altitude.mean,
          volume.altitudeVariance,
        );
    }
  }
}
