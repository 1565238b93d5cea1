// Compares the product's beliefs with others, such as those of the dense solve.
import { expect } from 'vitest';
import { localize } from '../../src/index.ts';
import { DenseProblem, relativeDifference, squaredMahalanobis } from './reference.ts';

/** For a bias, an offset or the speed. */
export function expectSameScalar(actual, expected, sigmas = 0.02, share = 0.01) {
  if (!expected) return expect(actual).toBeUndefined();
  expect(Math.abs(actual.mean - expected.mean) / expected.sigma).toBeLessThan(sigmas);
  expect(Math.abs(actual.sigma / expected.sigma - 1)).toBeLessThan(share);
}

/** Node by node: means within `sigmas`, and covariances within a relative `share`. Exact positions are passed over. */
export function expectSameBeliefs(actual, expected, sigmas = 0.02, share = 0.01) {
  expect(actual).toHaveLength(expected.length);
  expected.forEach((belief, index) => {
    if (belief.covariance[0][0] === 0) return;
    expect(Math.sqrt(squaredMahalanobis(belief, actual[index].mean))).toBeLessThan(sigmas);
    expect(relativeDifference(actual[index].covariance, belief.covariance)).toBeLessThan(share);
  });
}

/** Every node of the lists, with its bias or offset, and the speed. */
export function expectSameSolution(
  actual,
  expected,
  { lists = ['targets', 'receivers', 'transmitters'], sigmas, share } = {},
) {
  for (const list of lists) {
    expectSameBeliefs(actual[list], expected[list], sigmas, share);
    expected[list].forEach((node, index) => {
      for (const name of ['bias', 'offset'])
        expectSameScalar(actual[list][index][name], node[name], sigmas, share);
    });
  }
  expectSameScalar(actual.propagationSpeed, expected.propagationSpeed, sigmas, share);
}

/** The request's result is the optimum that the dense solve reaches from the truth, and every target is `ok`. */
export function expectDenseOptimum({ request, truth }) {
  const result = localize(request);
  const dense = new DenseProblem(request, truth).optimise();
  expect(result.targets.map(({ status }) => status)).toEqual(truth.targets.map(() => 'ok'));
  expectSameSolution(result, dense.beliefs());
  expect(result.summary.fit.chiSquare).toBeCloseTo(dense.chiSquare(), 1);
  expect(result.summary.fit.degreesOfFreedom).toBe(dense.degreesOfFreedom);
  return result;
}
