// Two tracklets and a slab of heights fix a target roughly, and a third link's range and rate follow at little cost.
// With the links' gradients g₃ = αg₁ + βg₂ + γẑ,   δr₃ = αδr₁ + βδr₂ + γδz   and   ṙ₃ = αṙ₁ + βṙ₂ + γż.
import { Echo, STATE_SIZE, VELOCITY } from '../model/echo.ts';
import { Prediction } from '../model/likelihood.ts';
import type { Context } from '../tracks/context.ts';
import type { Sighting } from './sightings.ts';

/** A crossing that needs more than this many standard deviations of speed is no target. */
const MOST_SPEED_SIGMAS = 4;

export class Crossing {
  /** In level flight. */
  readonly point = new Float64Array(STATE_SIZE);
  private readonly echoes = [new Echo(), new Echo(), new Echo()];
  private readonly rangeVariances = [0, 0];
  private readonly rateVariances = [0, 0];
  private readonly rangeGaps = [0, 0];
  private readonly rates = [0, 0];
  private readonly predicted = new Prediction();
  private determinant = 0;

  constructor(private readonly context: Context) {}

  /** Starts from `point`'s position, which must be near the crossing. False if no target could move so. */
  settle(first: Sighting, second: Sighting): boolean {
    const { point, rangeGaps, rates } = this;
    const { speed } = this.context.network.motion;
    point.fill(0, VELOCITY);
    this.linearise(first, second);
    const a = this.echoes[0].range.byState;
    const b = this.echoes[1].range.byState;
    // Each rate counts against the prior on speed, so that a vague one, or a grazing crossing, asks for none.
    const aa = a[0] * a[0] + a[1] * a[1] + first.now.rateVariance / speed ** 2;
    const bb = b[0] * b[0] + b[1] * b[1] + second.now.rateVariance / speed ** 2;
    const ab = a[0] * b[0] + a[1] * b[1];
    const alongFirst = (bb * rates[0] - ab * rates[1]) / (aa * bb - ab * ab);
    const alongSecond = (aa * rates[1] - ab * rates[0]) / (aa * bb - ab * ab);
    if (!(alongFirst * rates[0] + alongSecond * rates[1] < (MOST_SPEED_SIGMAS * speed) ** 2)) return false;
    point[VELOCITY] = alongFirst * a[0] + alongSecond * b[0];
    point[VELOCITY + 1] = alongFirst * a[1] + alongSecond * b[1];
    this.linearise(first, second);
    return this.determinant !== 0 && Number.isFinite(rangeGaps[0]);
  }

  /** What a third link should hear, if the height has the variance given. */
  predict(linkIndex: number, heightVariance: number): Prediction {
    const { cluster, network, vertical } = this.context;
    const { predicted, rangeGaps, rates, rangeVariances, rateVariances, determinant } = this;
    const link = cluster.links[linkIndex];
    const [first, second] = this.echoes;
    const third = this.echoes[2].at(link, this.point);
    const a = first.range.byState;
    const b = second.range.byState;
    const c = third.range.byState;
    const alpha = (c[0] * b[1] - c[1] * b[0]) / determinant;
    const beta = (a[0] * c[1] - a[1] * c[0]) / determinant;
    const gamma = c[2] - alpha * a[2] - beta * b[2];
    // The crossing's own slope, and how the third rate changes along it.
    const slopeX = (a[1] * b[2] - a[2] * b[1]) / determinant;
    const slopeY = (a[2] * b[0] - a[0] * b[2]) / determinant;
    const restX = third.rate.byState[0] - alpha * first.rate.byState[0] - beta * second.rate.byState[0];
    const restY = third.rate.byState[1] - alpha * first.rate.byState[1] - beta * second.rate.byState[1];
    const restZ = third.rate.byState[2] - alpha * first.rate.byState[2] - beta * second.rate.byState[2];
    const rateByHeight = restX * slopeX + restY * slopeY + restZ;
    const curvature =
      third.verticalCurvature - alpha * first.verticalCurvature - beta * second.verticalCurvature;
    const levelVariance =
      (rangeVariances[0] + rangeVariances[1]) *
      (restX ** 2 + restY ** 2) *
      ((a[0] ** 2 + a[1] ** 2 + b[0] ** 2 + b[1] ** 2) / (2 * determinant ** 2));
    predicted.range = third.range.value + alpha * rangeGaps[0] + beta * rangeGaps[1];
    predicted.rate =
      third.rate.value + alpha * (rates[0] - first.rate.value) + beta * (rates[1] - second.rate.value);
    predicted.rangeVariance =
      alpha * alpha * rangeVariances[0] +
      beta * beta * rangeVariances[1] +
      gamma * gamma * heightVariance +
      (curvature * heightVariance) ** 2 / 2 +
      third.range.clusterVariance(link, cluster);
    predicted.rateVariance =
      alpha * alpha * rateVariances[0] +
      beta * beta * rateVariances[1] +
      (vertical ? (gamma * network.motion.climbRate) ** 2 : 0) +
      rateByHeight * rateByHeight * heightVariance +
      levelVariance +
      third.rate.clusterVariance(link, cluster);
    predicted.covariance = 0;
    return predicted;
  }

  private linearise(first: Sighting, second: Sighting): void {
    const { cluster } = this.context;
    for (let i = 0; i < 2; i++) {
      const { link: index, now } = i === 0 ? first : second;
      const link = cluster.links[index];
      const { range, rate } = this.echoes[i].at(link, this.point);
      this.rangeGaps[i] = now.range - range.value;
      this.rates[i] = now.rate;
      this.rangeVariances[i] = now.rangeVariance + range.clusterVariance(link, cluster);
      this.rateVariances[i] = now.rateVariance + rate.clusterVariance(link, cluster);
    }
    const a = this.echoes[0].range.byState;
    const b = this.echoes[1].range.byState;
    this.determinant = a[0] * b[1] - a[1] * b[0];
  }
}
