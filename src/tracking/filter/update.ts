// The measurement step of a target's filter. For a row H by the state and G by the cluster, u = HS + G carries the
// cluster's error into the innovation, whose variance is HPHᵀ + R + uΣuᵀ.
import { addScaled, dot, multiply, subtractOuter } from '../../math/arrays.ts';
import { logNormal } from '../../math/kalman.ts';
import type { PlacedLink } from '../model/cluster.ts';
import { type Echo, type Row, STATE_SIZE } from '../model/echo.ts';
import { Prediction } from '../model/likelihood.ts';
import { COVARIANCE_SIZE, type Filter, followCluster } from './filter.ts';
import { combineNineRows, multiplyNine, subtractFromNineRows, subtractOuterNine } from './nine.ts';

/** Neither mode is ever ruled out. */
const LEAST_MODE_PROBABILITY = 1e-6;

/** One row's moments under a filter. */
class Projection {
  /** For each mode: the row's mean, PHᵀ, and HPHᵀ. */
  readonly means = new Float64Array(2);
  readonly cross = new Float64Array(2 * STATE_SIZE);
  readonly variances = new Float64Array(2);
  /** u, Σuᵀ, and uΣuᵀ. */
  readonly byCluster: Float64Array;
  readonly clusterCross: Float64Array;
  clusterVariance = 0;

  constructor(clusterSize: number) {
    this.byCluster = new Float64Array(clusterSize);
    this.clusterCross = new Float64Array(clusterSize);
  }

  /** The row is linearised at `point`. With no link, it does not depend on the cluster. */
  set(
    filter: Filter,
    { value, byState, bySlot }: Row,
    point: Float64Array,
    link: PlacedLink | undefined,
  ): this {
    const { byCluster, cross } = this;
    const { covariances, means, sensitivity } = filter;
    const size = byCluster.length;
    let shifted = value;
    if (size > 0) {
      combineNineRows(sensitivity, byState, byCluster);
      for (let i = 0; link && i < link.columns.length; i++) {
        byCluster[link.columns[i]] += bySlot[link.slots[i]];
        shifted += bySlot[link.slots[i]] * filter.clusterShift[link.columns[i]];
      }
      multiply(filter.clusterCovariance, byCluster, this.clusterCross);
      this.clusterVariance = Math.max(0, dot(byCluster, 0, this.clusterCross, 0, size));
    }
    let cruise = shifted;
    let manoeuvre = shifted;
    for (let i = 0; i < STATE_SIZE; i++) {
      cruise += byState[i] * (means[i] - point[i]);
      manoeuvre += byState[i] * (means[STATE_SIZE + i] - point[i]);
    }
    this.means[0] = cruise;
    this.means[1] = manoeuvre;
    this.variances[0] = Math.max(0, multiplyNine(covariances, 0, byState, cross, 0));
    this.variances[1] = Math.max(0, multiplyNine(covariances, COVARIANCE_SIZE, byState, cross, STATE_SIZE));
    return this;
  }
}

export class Updater {
  /** For each mode, as of the last call of `predictEcho`. */
  readonly predictions = [new Prediction(), new Prediction()];
  /** The last observation's innovation, in its standard deviations. */
  innovationSigmas = 0;
  private readonly first: Projection;
  private readonly second: Projection;
  private readonly gain = new Float64Array(STATE_SIZE);

  constructor(private readonly clusterSize: number) {
    this.first = new Projection(clusterSize);
    this.second = new Projection(clusterSize);
  }

  predictEcho(filter: Filter, echo: Echo, point: Float64Array, link: PlacedLink): void {
    const range = this.first.set(filter, echo.range, point, link);
    const rate = this.second.set(filter, echo.rate, point, link);
    const byCluster = dot(range.clusterCross, 0, rate.byCluster, 0, this.clusterSize);
    for (let mode = 0; mode < 2; mode++) {
      const predicted = this.predictions[mode];
      predicted.range = range.means[mode];
      predicted.rate = rate.means[mode];
      predicted.rangeVariance = range.variances[mode] + range.clusterVariance;
      predicted.rateVariance = rate.variances[mode] + rate.clusterVariance;
      predicted.covariance =
        dot(range.cross, mode * STATE_SIZE, echo.rate.byState, 0, STATE_SIZE) + byCluster;
    }
  }

  /**
   * Takes a measurement that is the target's with probability `weight`, as in probabilistic data association
   * (Bar-Shalom and Tse, 1975). Returns ln of its density.
   */
  observe(
    filter: Filter,
    row: Row,
    point: Float64Array,
    link: PlacedLink | undefined,
    measured: number,
    noiseVariance: number,
    weight = 1,
  ): number {
    this.first.set(filter, row, point, link);
    return this.observeProjected(filter, measured, noiseVariance, weight);
  }

  /** As `observe`, for the range of the last `predictEcho`. Nothing may have been observed or predicted since. */
  observeProjected(filter: Filter, measured: number, noiseVariance: number, weight: number): number {
    const { means, variances, clusterVariance } = this.first;
    const { manoeuvring } = filter;
    const cruise = this.updateMode(filter, 0, measured, noiseVariance, weight);
    const manoeuvre = this.updateMode(filter, 1, measured, noiseVariance, weight);
    const innovation = measured - means[0] - manoeuvring * (means[1] - means[0]);
    const total =
      noiseVariance + clusterVariance + variances[0] + manoeuvring * (variances[1] - variances[0]);
    this.innovationSigmas = innovation / Math.sqrt(total);
    if (this.clusterSize > 0) this.updateCluster(filter, innovation, total, noiseVariance, weight);

    const odds = (manoeuvring / (1 - manoeuvring)) * Math.exp(weight * (manoeuvre - cruise));
    filter.manoeuvring = Math.max(
      LEAST_MODE_PROBABILITY,
      Math.min(1 - LEAST_MODE_PROBABILITY, 1 / (1 + 1 / odds)),
    );
    return cruise > manoeuvre
      ? cruise + Math.log(1 - manoeuvring + manoeuvring * Math.exp(manoeuvre - cruise))
      : manoeuvre + Math.log(manoeuvring + (1 - manoeuvring) * Math.exp(cruise - manoeuvre));
  }

  private updateMode(
    filter: Filter,
    mode: number,
    measured: number,
    noiseVariance: number,
    weight: number,
  ): number {
    const { cross, means, variances, clusterVariance } = this.first;
    const { covariances } = filter;
    const innovation = measured - means[mode];
    const variance = variances[mode] + noiseVariance;
    const square = (innovation * innovation) / (variance + clusterVariance);
    // Doubt over whether to follow the innovation adds β(1 − β) K ν νᵀ Kᵀ.
    const shrink = (weight * (1 - (1 - weight) * square)) / variance;
    subtractOuterNine(covariances, mode * COVARIANCE_SIZE, cross, mode * STATE_SIZE, shrink);
    addScaled(
      (weight * innovation) / variance,
      cross,
      mode * STATE_SIZE,
      filter.means,
      mode * STATE_SIZE,
      STATE_SIZE,
    );
    return logNormal(variance + clusterVariance, square);
  }

  /** S ← S − Ku, with the gain averaged over the modes; then the second stage. */
  private updateCluster(
    filter: Filter,
    innovation: number,
    total: number,
    noiseVariance: number,
    weight: number,
  ): void {
    const { cross, variances, byCluster, clusterCross } = this.first;
    const { sensitivity, clusterShift, clusterCovariance, manoeuvring } = filter;
    const size = this.clusterSize;
    const cruise = (weight * (1 - manoeuvring)) / (variances[0] + noiseVariance);
    const manoeuvre = (weight * manoeuvring) / (variances[1] + noiseVariance);
    for (let i = 0; i < STATE_SIZE; i++) this.gain[i] = cruise * cross[i] + manoeuvre * cross[STATE_SIZE + i];
    subtractFromNineRows(sensitivity, this.gain, byCluster);
    const shrink = weight / total;
    addScaled(shrink * innovation, clusterCross, 0, clusterShift, 0, size);
    subtractOuter(clusterCovariance, clusterCross, shrink);
    followCluster(filter, clusterCross, shrink * innovation);
  }
}
