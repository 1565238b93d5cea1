import { MOST_MINIMA } from '../kernels/kernel.ts';

/** One target's descent to a minimum. */
export const DESCENT = {
  /** Steps. Gauss-Newton ends in a few if it suits the problem at all. */
  gaussNewtonSteps: 8,
  /** Of a step's predicted drop in χ². A true drop outside these shares shows that Gauss-Newton does not suit. */
  leastGainShare: 0.4,
  mostGainShare: 1.6,
  /** A descent is given up if this many times its predicted drop would still leave it hopeless. */
  hopelessFactor: 1000,
  /** Steps in all, and halvings of one step. They only bound the time. */
  maxSteps: 100,
  maxHalvings: 24,
  /** Standard deviations of the downward curvature: the step that leaves a saddle point. */
  saddleEscapeSigmas: 0.5,
} as const;

/** Keeping one target's distinct minima. */
export const MINIMA = {
  capacity: MOST_MINIMA,
  /** χ². A minimum this much worse than the best has no chance, whatever its volume. */
  hopelessChiSquare: 40,
  /** χ². Fits closer than this differ by rounding alone, as both crossings of two ranges do. The first found then leads. */
  tieChiSquare: 1e-7,
  /** Squared Mahalanobis distance. Two descents that end this close have found one minimum. */
  sameMinimum: 0.25,
  /** χ². A higher ridge between two such ends makes them two minima after all. */
  noRidgeChiSquare: 0.02,
  /** A step that leaves less than this share of the squared way to a known minimum is on its slope. */
  headingShare: 0.1,
} as const;

/** Marginalising the sensors out of one target's χ². */
export const FREE_SENSORS = {
  /** Relinearisations. They only bound the time. */
  maxPasses: 6,
  /** χ². The sensors have converged once the ranges are this close to their linear prediction. */
  linearisationChiSquare: 1e-6,
} as const;

export const FIT = {
  /** p-value. A target whose χ² is rarer is a `poor_fit`, so one sound target in a thousand is too. */
  poorFitPValue: 0.001,
} as const;
