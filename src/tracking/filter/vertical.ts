// The vertical part of a 3-D filter's upkeep: its priors on climb and altitude, and the height of its linearisation.
import type { Cluster } from '../model/cluster.ts';
import { ACCELERATION, Row, STATE_SIZE, VELOCITY } from '../model/echo.ts';
import type { Network } from '../model/network.ts';
import { MODES } from '../model/thresholds.ts';
import type { Volume } from '../model/volume.ts';
import { COVARIANCE_SIZE, covarianceOf, type Filter, linearisationPoint, meanOf } from './filter.ts';
import { HeightPosterior } from './height.ts';
import type { Updater } from './update.ts';

/** One move of the anchor changes the ranges' slope by no more than this factor. */
const MOST_SLOPE_CHANGE = 2;

/**
 * An anchor that is too low makes a real climb look impossibly fast, and the filter then sinks to the floor and stays.
 * One that is too high only costs precision. So with the plane at a distance d, and z known to ±σ, it keeps this many
 * times √(dσ) from the plane. Sensors that lie in no plane have no common parabola to follow so far.
 */
const CLEARANCE = 3;

export class Vertical {
  private readonly posterior: HeightPosterior;
  private readonly point = new Float64Array(STATE_SIZE);
  private readonly row = new Row();

  constructor(
    private readonly network: Network,
    private readonly cluster: Cluster,
    private readonly volume: Volume,
    private readonly updater: Updater,
    private readonly isPlanar: boolean,
  ) {
    this.posterior = new HeightPosterior(volume);
  }

  /**
   * Applies the share of each prior that `seconds` is of its holding time, as a measurement. Returns ln of how well
   * they fit, which is at most zero.
   */
  holdToPriors(filter: Filter, seconds: number): number {
    const { motion, altitude } = this.network;
    const dilution = (MODES.holdManoeuvres * motion.manoeuvreSeconds) / seconds;
    let squares = this.observeUp(filter, VELOCITY, 0, dilution * motion.climbRate ** 2);
    if (altitude)
      squares += this.observeUp(filter, 0, altitude.mean, dilution * this.volume.altitudeVariance);
    return -squares / 2;
  }

  /** The posterior of the filter's true z, given the variance of its linear one. */
  heightOf(filter: Filter, variance: number): HeightPosterior {
    const point = linearisationPoint(filter, this.point);
    this.posterior.measureCurvature(this.cluster.links, point);
    return this.posterior.solve(point, meanOf(filter, 2), variance);
  }

  /**
   * Moves the anchor to the posterior's mean, and restates z, ż and z̈ so that they predict the same ranges from
   * there. Returns the posterior's `logMass`.
   */
  reanchor(filter: Filter): number {
    const variance = covarianceOf(filter, 2, 2, filter.clusterCovariance);
    const posterior = this.heightOf(filter, variance);
    const ofMean = posterior.slopeAt(posterior.mean - filter.anchorZ);
    const sigma = Math.sqrt(variance);
    const least = this.isPlanar ? CLEARANCE * Math.sqrt(Math.abs(posterior.curvature) * sigma) : 0;
    const wanted = Math.max(ofMean, least);
    const slope = Math.max(1 / MOST_SLOPE_CHANGE, Math.min(MOST_SLOPE_CHANGE, wanted));
    const move = slope === ofMean ? posterior.mean - filter.anchorZ : (slope - 1) / posterior.curvature;
    const { means, covariances, sensitivity, anchorZ } = filter;
    const size = filter.clusterShift.length;
    for (let mode = 0; mode < 2; mode++) {
      const z = mode * STATE_SIZE + 2;
      means[z] = anchorZ + move + (means[z] - anchorZ - posterior.linearAt(move)) / slope;
      means[z + VELOCITY] /= slope;
      means[z + ACCELERATION] /= slope;
    }
    for (let index = 2; index < STATE_SIZE; index += 3) {
      for (let at = 0; at < covariances.length; at += COVARIANCE_SIZE) {
        for (let other = 0; other < STATE_SIZE; other++) {
          covariances[at + index * STATE_SIZE + other] /= slope;
          covariances[at + other * STATE_SIZE + index] /= slope;
        }
      }
      for (let column = 0; column < size; column++) sensitivity[index * size + column] /= slope;
    }
    filter.anchorZ += move;
    return posterior.logMass;
  }

  /** Measures the height (`first` is 0) or the climb rate. Returns the squared innovation, in variances. */
  private observeUp(filter: Filter, first: number, measured: number, variance: number): number {
    const { row, volume } = this;
    const point = linearisationPoint(filter, this.point);
    const height = point[2] - volume.groundZ(point);
    row.byState.fill(0).set(volume.up, first);
    row.value = first === 0 ? height : volume.up.reduce((sum, up, axis) => sum + up * point[first + axis], 0);
    this.updater.observe(filter, row, point, undefined, measured, variance);
    return this.updater.innovationSigmas ** 2;
  }
}
