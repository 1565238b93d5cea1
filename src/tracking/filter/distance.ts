// How far apart two filters are.
import { squaredMahalanobis } from '../../math/cholesky.ts';
import { VELOCITY } from '../model/echo.ts';
import { covarianceOf, type Filter, meanOf } from './filter.ts';

/** Position and velocity. */
const COMPARED = 6;
/** Filters this many standard deviations apart on one axis need no closer look. */
const FAR_SIGMAS = 6;

/** In the standard deviations of both together, and of a slack in position and in velocity. */
export function squaredSigmasBetween(a: Filter, b: Filter, slack = [0, 0]): number {
  const sumAt = (i: number, j: number) =>
    covarianceOf(a, i, j, a.clusterCovariance) +
    covarianceOf(b, i, j, b.clusterCovariance) +
    (i === j ? slack[i < VELOCITY ? 0 : 1] ** 2 : 0);
  if ((meanOf(a, 0) - meanOf(b, 0)) ** 2 > FAR_SIGMAS ** 2 * sumAt(0, 0)) return Infinity;
  const gap = new Float64Array(COMPARED);
  for (let i = 0; i < COMPARED; i++) gap[i] = meanOf(a, i) - meanOf(b, i);
  gap[2] = a.anchorZ - b.anchorZ;
  const sum = new Float64Array(COMPARED * COMPARED);
  for (let i = 0; i < COMPARED; i++) for (let j = 0; j <= i; j++) sum[i * COMPARED + j] = sumAt(i, j);
  return squaredMahalanobis(gap, sum);
}
