/** Other starts for the whole scene. */
export const RESTART = {
  /** A smaller share of poor fits points at those targets' ranges, and is no sign of a false minimum. */
  leastMisfitShare: 0.15,
  /** p-value. Ranges this far apart, with the priors' uncertainty added to the noise, fit no place of the sensors. */
  hopelessPValue: 1e-6,
  /** χ². A smaller gain is not worth diagnosing every target again. */
  leastGainChiSquare: 5,
} as const;

/** A component's mirror image. */
export const REFLECTION = {
  /** χ². An image that the priors like this much less stays improbable once it has been refined. */
  mostRiseChiSquare: 30,
  /** χ². Fits closer than this differ only by the engine's tolerance. */
  tieChiSquare: 0.01,
} as const;

/** What a robust solve believes of a range before it sees it. */
export const OUTLIER_PRIOR = {
  /** Probabilities. Multipath only lengthens a range, so most outliers are long. */
  longShare: 0.08,
  shortShare: 0.02,
  /** Standard deviations of the noise: the scale of the outliers' Cauchy distribution. */
  scaleSigmas: 15,
} as const;

export const RANSAC = {
  /** Standard deviations. It only proposes, so it need not be close. */
  toleranceSigmas: 0.1,
  /** Subsets. This only bounds the time. */
  maxSubsets: 100,
  /** The accepted chance of never drawing a sound subset for a solution that is nearly as well supported as the best. */
  missProbability: 1e-3,
} as const;

/** Choosing and fitting one target's sets of outliers. */
export const OUTLIER_SETS = {
  /** Proposals, and neighbours of the best set, that are fitted. They only bound the time. */
  maxProposals: 8,
  maxNeighbours: 4,
  /** Moves to a better set. Where the fits do not converge, each starts from the last and could gain a little for ever. */
  maxMovesPerRange: 4,
  /** χ². A proposal this far behind the best is not worth a fit. */
  hopelessCost: 20,
  /** Standard deviations. A residual between these could be judged either way. */
  leastDoubtfulSigmas: 1.5,
  mostDoubtfulSigmas: 20,
  /** The share of its weight that an outlier keeps: next to none, but every variance stays finite. */
  keptWeightShare: 1e-12,
  /** The odds that the region is wrong. They outweigh about four outliers. */
  leastRegionShare: 1e-9,
} as const;

/** Fitting sets of outliers by updates of the joint optimum. Outside these limits, the whole search runs. */
export const LINEAR_FITS = {
  /** Standard deviations. A target that would still move by more is not at the optimum. */
  mostStepSigmas: 0.03,
  /** Without a range of more leverage, a variance grows over fivefold, and the rest may curve or meet elsewhere. */
  mostLeverage: 0.8,
  /** Degrees of freedom, beyond one for each outlier. With fewer left, the outliers may agree as well with some inliers. */
  leastDegrees: 3,
  /** p-value. Inliers that fit worse may hide two outliers, for which a sound range was dropped. */
  settledPValue: 0.2,
} as const;

/** Ranges that nothing else can check. */
export const UNCHECKED = {
  /** Variances of the noise. If the rest predict a range better than this, an outlier in it would show. */
  checkedVariance: 25,
  /** The sensors' leverage on all of a target's ranges together. With less, none of them can be unchecked. */
  leastHiddenShare: 1,
  /** A range with more leverage than this on its own target is beyond any help from better sensors. */
  mostOwnLeverage: 0.9,
  /** Standard deviations of the noise: the size of a typical outlier. */
  typicalOutlierSigmas: 3 * OUTLIER_PRIOR.scaleSigmas,
  /** A sigma inflated by this factor could hide an outlier of ten sigma or more, so it is warned of. */
  notableInflation: 3,
} as const;

/** Whether an unknown emission time explains a target's misfit. */
export const RIVAL_EMISSION = {
  /** Of the χ² with no offset. Where more is left, the offset is not the main cause. */
  mostMisfitShare: 0.5,
  /** Robust cost. One outlier costs less than this, so that it alone never passes for an offset. */
  leastGainCost: 24,
} as const;
