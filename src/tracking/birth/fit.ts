// The position and velocity that best explain some tracklets, by Gauss-Newton, and Laplace's evidence that one target
// gave them. The cluster's errors are taken as independent here; `start.ts` weighs them properly.
import { dot } from '../../math/arrays.ts';
import { factorCholesky, invertFromFactor, mirrorLower } from '../../math/cholesky.ts';
import { LOG_TWO_PI, logNormal } from '../../math/kalman.ts';
import { HeightPosterior } from '../filter/height.ts';
import { Echo, STATE_SIZE, VELOCITY } from '../model/echo.ts';
import { Prediction } from '../model/likelihood.ts';
import { BIRTH } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';
import type { Sighting } from './sightings.ts';

/** Position and velocity. */
const SIZE = 6;
/** The iteration ends when no coordinate's squared step is above this share of its variance. */
const SETTLED = 0.05;

/** What is assumed of a target before its tracklets are seen. */
export interface TargetPrior {
  /** ln of the expected number of targets for a unit of area. */
  readonly logDensity: number;
  /** Of a position, horizontally: wide, and only there to keep the equations regular. */
  readonly levelVariance: number;
  /** The heights that the target may have span this much, evenly, unless `altitude` is given. */
  readonly heightSpan: number;
}

export interface Fit {
  readonly members: readonly Sighting[];
  /** With no acceleration. Its z is the posterior's mean. */
  readonly point: Float64Array;
  readonly covariance: Float64Array;
  readonly evidence: number;
}

export class Fitter {
  /** How many fits it has made. */
  count = 0;
  private readonly echo = new Echo();
  private readonly height: HeightPosterior;
  private readonly normal = new Float64Array(SIZE * SIZE);
  private readonly gradient = new Float64Array(SIZE);
  private readonly step = new Float64Array(SIZE);
  private readonly row = new Float64Array(SIZE);
  private readonly predicted = new Prediction();
  /** ln of the joint density of the target and the tracklets, at the point. */
  private logDensity = 0;

  constructor(private readonly context: Context) {
    this.height = new HeightPosterior(context.volume);
  }

  /** Undefined if the equations are singular or the iteration does not settle. */
  fit(members: readonly Sighting[], start: Float64Array, prior: TargetPrior): Fit | undefined {
    const { normal, gradient, step, context } = this;
    const point = start.slice(0, STATE_SIZE);
    const covariance = new Float64Array(SIZE * SIZE);
    const links = members.map(({ link }) => context.cluster.links[link]);
    this.count++;
    for (let iteration = 0; iteration < BIRTH.fitIterations; iteration++) {
      this.linearise(members, point, prior);
      if (!factorCholesky(normal, SIZE)) return undefined;
      invertFromFactor(normal, SIZE, covariance);
      mirrorLower(covariance, SIZE);
      let evidence = this.logDensity + (SIZE * LOG_TWO_PI) / 2;
      for (let i = 0; i < SIZE; i++) {
        step[i] = dot(covariance, i * SIZE, gradient, 0, SIZE);
        evidence += (step[i] * gradient[i]) / 2 - Math.log(normal[i * (SIZE + 1)]);
      }
      if (context.vertical) {
        const variance = covariance[2 * (SIZE + 1)];
        this.height.measureCurvature(links, point);
        const { mean, linearMean, logMass } = this.height.solve(point, point[2] + step[2], variance);
        const pull = (linearMean - point[2] - step[2]) / variance;
        for (let i = 0; i < SIZE; i++) step[i] += pull * covariance[i * SIZE + 2];
        step[2] = mean - point[2];
        evidence += logMass;
      }
      let isSettled = true;
      for (let i = 0; i < SIZE; i++) {
        point[i] += step[i];
        isSettled &&= step[i] * step[i] < SETTLED * covariance[i * (SIZE + 1)];
      }
      if (isSettled) return { members, point, covariance, evidence };
      // The linear model is good enough by now to show a hopeless misfit.
      if (iteration > 0 && !(evidence > -BIRTH.gate)) return undefined;
    }
    return undefined;
  }

  /** What a link should hear of a fitted target. */
  predict({ point, covariance }: Fit, linkIndex: number): Prediction {
    const { predicted } = this;
    const { cluster } = this.context;
    const link = cluster.links[linkIndex];
    const { range, rate } = this.echo.at(link, point);
    predicted.range = range.value;
    predicted.rate = rate.value;
    predicted.rangeVariance = range.clusterVariance(link, cluster);
    predicted.rateVariance = rate.clusterVariance(link, cluster);
    predicted.covariance = 0;
    for (let i = 0; i < SIZE; i++) {
      const withRate = dot(covariance, i * SIZE, rate.byState, 0, SIZE);
      predicted.rangeVariance += range.byState[i] * dot(covariance, i * SIZE, range.byState, 0, SIZE);
      predicted.covariance += range.byState[i] * withRate;
      predicted.rateVariance += rate.byState[i] * withRate;
    }
    return predicted;
  }

  private linearise(members: readonly Sighting[], point: Float64Array, prior: TargetPrior): void {
    const { cluster, network, volume, vertical } = this.context;
    const { motion, altitude } = network;
    const { row } = this;
    this.normal.fill(0);
    this.gradient.fill(0);
    this.logDensity = prior.logDensity;
    for (let axis = 0; axis < 2; axis++) {
      this.normal[axis * (SIZE + 1)] = 1 / prior.levelVariance;
      this.addPrior(VELOCITY + axis, -point[VELOCITY + axis], motion.speed ** 2);
    }
    this.addPrior(VELOCITY + 2, -point[VELOCITY + 2], motion.climbRate ** 2);
    if (altitude) this.addPrior(2, volume.groundZ(point) + altitude.mean - point[2], volume.altitudeVariance);
    // A Gaussian of this variance has the even spread's density at its centre.
    else this.addPrior(2, 0, vertical ? prior.heightSpan ** 2 / (2 * Math.PI) : 1);

    for (const { link: index, now, logBackground } of members) {
      const link = cluster.links[index];
      const { range, rate } = this.echo.at(link, point);
      const rangeVariance = now.rangeVariance + range.clusterVariance(link, cluster);
      const slope = now.covariance / rangeVariance;
      const rateVariance = now.rateVariance + rate.clusterVariance(link, cluster) - slope * now.covariance;
      for (let i = 0; i < SIZE; i++) row[i] = rate.byState[i] - slope * range.byState[i];
      this.addRow(range.byState, now.range - range.value, rangeVariance);
      this.addRow(row, now.rate - rate.value - slope * (now.range - range.value), rateVariance);
      this.logDensity -= logBackground;
    }
  }

  private addPrior(index: number, residual: number, variance: number): void {
    this.normal[index * (SIZE + 1)] += 1 / variance;
    this.gradient[index] += residual / variance;
    this.logDensity += logNormal(variance, (residual * residual) / variance);
  }

  private addRow(row: Float64Array, residual: number, variance: number): void {
    for (let i = 0; i < SIZE; i++) {
      const weighted = row[i] / variance;
      this.gradient[i] += weighted * residual;
      for (let j = 0; j <= i; j++) this.normal[i * SIZE + j] += weighted * row[j];
    }
    this.logDensity += logNormal(variance, (residual * residual) / variance);
  }
}
