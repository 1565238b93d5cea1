// Where a track is at one time, for the cluster as the whole network knows it.
import { copy, dot, multiply } from '../../math/arrays.ts';
import { PACKED } from '../../math/sym3.ts';
import {
  copyFilter,
  type Filter,
  followCluster,
  meanOf,
  mixModes,
  ownCovarianceOf,
  predict,
  priorFilter,
} from '../filter/filter.ts';
import { ACCELERATION, VELOCITY } from '../model/echo.ts';
import { SingerStep } from '../model/singer.ts';
import { MODES } from '../model/thresholds.ts';
import type { Context } from './context.ts';
import type { Hypothesis } from './track.ts';

/** Covariances are packed. */
export interface Estimate {
  readonly position: Float64Array;
  readonly covariance: Float64Array;
  readonly velocity: Float64Array;
  readonly velocityCovariance: Float64Array;
}

/** It holds the last estimate that it made. */
export class Estimator implements Estimate {
  readonly position = new Float64Array(3);
  readonly covariance = new Float64Array(6);
  readonly velocity = new Float64Array(3);
  readonly velocityCovariance = new Float64Array(6);
  private readonly filter: Filter;
  private readonly step: SingerStep;
  private readonly slopes = new Float64Array(3);
  /** ΣSᵀ, for the cluster's covariance Σ: a vector for each coordinate of position and velocity. */
  private readonly withCluster: Float64Array[];
  private readonly row: Float64Array;

  constructor(private readonly context: Context) {
    const { network, cluster } = context;
    this.filter = priorFilter(this.position, [0, 0, 0], network.motion, cluster);
    this.step = new SingerStep(network.motion.manoeuvreSeconds);
    this.withCluster = Array.from({ length: ACCELERATION }, () => new Float64Array(cluster.size));
    this.row = new Float64Array(cluster.size);
  }

  /** `time` is no earlier than the last scan. */
  estimate(hypothesis: Hypothesis, time: number): Estimate {
    const { context, filter, step, position, covariance } = this;
    const { cluster, network, vertical } = context;
    copyFilter(hypothesis.filter, filter);
    followCluster(filter, hypothesis.filter.clusterShift, -1);
    if (step.seconds !== time - context.time) step.set(time - context.time);
    if (step.seconds > MODES.upkeepManoeuvres * network.motion.manoeuvreSeconds)
      mixModes(filter, step.seconds, network.motion);
    predict(filter, step, network.motion);
    for (let i = 0; i < filter.covariances.length && context.commonFactor > 1; i++)
      filter.covariances[i] *= context.commonFactor;
    for (let i = 0; i < ACCELERATION; i++) {
      copy(filter.sensitivity, i * cluster.size, this.row, 0, cluster.size);
      multiply(cluster.covariance, this.row, this.withCluster[i]);
    }
    const linearVariance = this.covarianceOf(2, 2);
    const height = vertical?.heightOf(filter, linearVariance);
    const shift = height ? height.linearMean - meanOf(filter, 2) : 0;
    const lost = height ? linearVariance - height.linearVariance : 0;
    this.writePart(0, linearVariance, shift, lost, position, covariance);
    this.writePart(VELOCITY, linearVariance, shift, lost, this.velocity, this.velocityCovariance);
    if (!height) return this;
    const stretch = covariance[5] > 0 ? Math.sqrt(height.variance / covariance[5]) : 0;
    position[2] = height.mean;
    covariance[2] *= stretch;
    covariance[4] *= stretch;
    covariance[5] = height.variance;
    return this;
  }

  private covarianceOf(i: number, j: number): number {
    const {
      filter,
      withCluster,
      row: { length },
    } = this;
    return ownCovarianceOf(filter, i, j) + dot(filter.sensitivity, i * length, withCluster[j], 0, length);
  }

  /** The floor and the ceiling move z by `shift` and take `lost` from its variance. Each coordinate follows by its regression on z. */
  private writePart(
    first: number,
    zVariance: number,
    shift: number,
    lost: number,
    mean: Float64Array,
    packed: Float64Array,
  ): void {
    const { filter, slopes } = this;
    for (let i = 0; i < 3; i++) {
      slopes[i] = this.covarianceOf(first + i, 2) / zVariance;
      mean[i] = meanOf(filter, first + i) + slopes[i] * shift;
      for (let j = 0; j <= i; j++)
        packed[PACKED[3 * i + j]] = this.covarianceOf(first + i, first + j) - slopes[i] * slopes[j] * lost;
    }
  }
}
