// Where a track is at one time, for the cluster as the whole network knows it.
import { copyFilter, covarianceOf, followCluster, meanOf, predict } from '../filter/filter.ts';
import { VELOCITY } from '../model/echo.ts';
import type { SingerStep } from '../model/singer.ts';
import type { Context } from './context.ts';
import type { Hypothesis } from './track.ts';

/** Covariances are 3 × 3. */
export interface Estimate {
  readonly position: Float64Array;
  readonly covariance: Float64Array;
  readonly velocity: Float64Array;
  readonly velocityCovariance: Float64Array;
}

/** `step` leads from the context's time to the one wanted. */
export function estimateOf(
  { cluster, network, vertical }: Context,
  hypothesis: Hypothesis,
  step: SingerStep,
): Estimate {
  const filter = copyFilter(hypothesis.filter);
  followCluster(filter, filter.clusterShift, -1);
  predict(filter, step, network.motion);
  const between = (i: number, j: number) => covarianceOf(filter, i, j, cluster.covariance);
  const linearVariance = between(2, 2);
  const height = vertical?.heightOf(filter, cluster.covariance);
  // Each coordinate follows z by its regression on it, and z has the moments that the floor and the ceiling leave it.
  const shift = height ? height.linearMean - meanOf(filter, 2) : 0;
  const lost = height ? linearVariance - height.linearVariance : 0;
  const part = (first: number) => {
    const mean = new Float64Array(3);
    const covariance = new Float64Array(9);
    const slopes = mean.map((_, axis) => between(first + axis, 2) / linearVariance);
    for (let i = 0; i < 3; i++) {
      mean[i] = meanOf(filter, first + i) + slopes[i] * shift;
      for (let j = 0; j <= i; j++)
        covariance[3 * i + j] = covariance[3 * j + i] =
          between(first + i, first + j) - slopes[i] * slopes[j] * lost;
    }
    return [mean, covariance];
  };
  const [position, covariance] = part(0);
  const [velocity, velocityCovariance] = part(VELOCITY);
  if (height) {
    const stretch = Math.sqrt(height.variance / covariance[8]) || 0;
    position[2] = height.mean;
    for (let axis = 0; axis < 2; axis++) covariance[3 * axis + 2] = covariance[6 + axis] *= stretch;
    covariance[8] = height.variance;
  }
  return { position, covariance, velocity, velocityCovariance };
}
