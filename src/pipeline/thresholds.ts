/** Which targets may inform the sensors. */
export const ACTIVE_SET = {
  /** χ². A target whose start leads its rival by less waits until the sensors have been refined without it. */
  clearMarginChiSquare: 16,
  /** A target spread over this share of its reach has no bearing from the sensors to linearise about. */
  diffuseShare: 0.25,
  /** Targets. Among this many, one bad target cannot make the typical one look bad. */
  manyTargets: 12,
  /** Targets. Among fewer, a majority of misfits is no sign of a common cause. */
  leastMajority: 3,
  /** A target that has been excluded this often stays out, or the set could cycle. */
  maxExclusions: 2,
  /** After this many rounds of admissions, another must add this share to the set to be worth a solve. */
  freeAdmissions: 2,
  worthwhileShare: 0.1,
  /** Once over this share of the targets, and over this many, have a close rival, all such are excluded. */
  closeRivalShare: 0.1,
  fewCloseRivals: 1,
  /** With over this many, so are those of weak geometry: they are mirror images too close to tell apart. */
  manyCloseRivals: 10,
} as const;

/** How much each loop may solve again. Most requests use none of this; the limits only bound the time. */
export const BUDGET = {
  /** Changes of the active set. */
  activeSetRounds: 16,
  /** Iterations. A crowd can keep the engine from ever converging, so one is looked for by then. */
  crowdCheckIteration: 10,
  /** Iterations for one rival: a restart, a mirror image, or the calibration. */
  refineIterations: 60,
  /** Draws of the sensors in a restart, and the multiplications for them: a large problem gets fewer, and needs fewer. */
  restartDraws: 8,
  restartWork: 5e6,
  /** An image that wins is reflected in turn, since what it beat may not have been the best of that side. */
  reflections: 2,
  /** A robust solve's rounds, the iterations of one, and the `gaussian` engine's default for all. */
  outlierRounds: 8,
  outlierRoundIterations: 200,
  robustIterations: 1000,
  /** Rounds of association. Another must add this share to the ranges that the sensors were refined by. */
  associationRounds: 5,
  associationGainShare: 0.25,
} as const;

/** When outliers are searched for, and when that is worth another solve. */
export const RECLASSIFY = {
  /** p-values of a target's fit. At the start the sensors' uncertainty hides outliers, so that test is looser. */
  suspectPValue: 0.02,
  suspectPValueAtStart: 0.2,
  /** Of the median χ² of a sound target. The lower quartile is usually below the first; the priors' errors alone seldom pass the second. */
  ordinaryQuartile: 0.8,
  mostCommonRatio: 2,
  /** Standard deviations. An inlier beyond the first, or an outlier within the second, may be on the wrong side. */
  suspectInlierSigmas: 2.8,
  suspectOutlierSigmas: 8,
  /** Degrees of freedom. With fewer left, another choice of outliers may fit as well. */
  leastDegrees: 3,
  /** With this many, two or three outliers cannot pass for others. */
  ampleDegrees: 12,
  /** Among many targets some set always changes. A smaller share is not worth another solve. */
  settledShare: 0.01,
  /** Nor is a change of the noise by less than this share, or of the errors' sharing by less than this factor. */
  settledNoiseShare: 0.03,
  settledSharingFactor: 1.3,
  /** χ². A round that moves no target's fit by a tenth of an outlier's least cost is not classified again. */
  settledChiSquare: 0.9,
  /** Among this many targets, with under this share changed, outliers cannot have led the sensors astray. */
  manyTargets: 50,
  fewChangedShare: 0.2,
} as const;

/** Graduated non-convexity. */
export const GNC = {
  /** It runs if a prior is over this many sigmas of the noise, and so can absorb an outlier... */
  leastPriorSigmas: 3,
  /** ...and under this share of the reach, so that every target has a start. */
  mostPriorShare: 0.045,
  /** Standard deviations of the noise. Beyond any likely outlier, a wider scale changes nothing. */
  widestScaleSigmas: 300,
  /** Student's degrees of freedom: heavy tails, yet efficient for normal noise. */
  degrees: 4,
  /** The scale shrinks by this factor after this many steps: slowly enough to follow one minimum. */
  shrinkage: 0.8,
  stepsPerScale: 2,
  /** Standard deviations. It only prepares the search for outliers, so it need not be close. */
  toleranceSigmas: 0.1,
} as const;

export const CALIBRATION = {
  /** The square of a second-order term has a heavy tail, which this many times its mean covers. */
  secondOrderCover: 4,
  /** Variances of the noise. A smaller term is left out, so that most calibrations need no further solve. */
  notableVariance: 1,
} as const;

/** Trying another speed, or an unknown emission time. */
export const RIVAL_MODELS = {
  /** Either fault makes most ranges outliers. A target with fewer than this many, or this share, only has some. */
  leastOutliers: 2,
  leastOutlierShare: 0.25,
  /** Targets. An offset is tried on this many, and most of them decide. */
  sampleSize: 3,
} as const;

export const RIVAL_SPEED = {
  /** χ². A smaller gain moves no mean by over two standard deviations. */
  leastGainChiSquare: 4,
  /** p-values of the gain against the ranges' own scatter: alone, or if it is certain against the stated noise. */
  scatterPValue: 1e-4,
  supportingPValue: 0.01,
  certainPValue: 1e-6,
  /** Of the χ² before. Where the ranges still misfit by more, outliers or the noise are the main cause. */
  mostMisfitShare: 0.25,
  /** Degrees of freedom. With fewer left, a speed explains any one wrong range. */
  leastDegrees: 2,
  /** Of the stated speed: the standard deviation of the prior that frees it, and the least that a sound fit gives. */
  sigmaShare: 0.3,
  leastShare: 0.1,
  /** Widths of the array. Ranges that differ by this many were made with the speed of light, and are of sound. */
  impossibleSpread: 1000,
} as const;
