/** Deciding which targets need a search for their modes. */
export const SCREENING = {
  /** Standard deviations of the ranges. A smaller second-order term, one sigma of the target out, is harmless. */
  negligibleCurvatureSigmas: 0.07,
  /** Of the linear prediction's rise. Tighter than those of `MODES`, since the noise here is only approximate. */
  leastLinearShare: 0.65,
  mostLinearShare: 1.6,
  /** χ². A rival further behind the start than this is under 1%, unless it is thousands of times wider. */
  safeMarginChiSquare: 25,
} as const;

/** Describing one target's modes. */
export const MODES = {
  /** Standard deviations. Modes are compared by their χ², so they are found more exactly than a start is. */
  toleranceSigmas: 1e-3,
  /** An axis is Gaussian if χ², this many standard deviations out on both sides, has risen as a parabola would... */
  probeSigmas: 3,
  /** ...to within these factors. */
  leastRiseShare: 0.5,
  mostRiseShare: 2.2,
  /** Standard deviations of an unknown speed, at each of which the search also starts. */
  speedSigmas: [-3, -1.5, 0, 1.5, 3],
  /** Probabilities closer than this share are a tie, as mirror images are but for the descent's tolerance. */
  tieShare: 1e-3,
  /** χ². Noise takes two solutions whose ranges are this far apart for one another about once in a thousand times. */
  clearSeparation: 36,
  /** p-value. Two solutions may be exact mirror images unless the sensors' stated positions refute that at this level. */
  mirrorPValue: 1e-3,
  /** Of a range's variance: what that test allows a measurement whose sensors are exact. */
  mirrorNoiseShare: 0.01,
  /** Squared Mahalanobis distance. What a mode just outside the region has inside it lies in the tail of one this near. */
  regionTail: 25,
  /** χ². A smaller gain does not show that the estimate is in another mode. */
  betterFitChiSquare: 0.5,
} as const;

/** Following the floor of a valley in χ². */
export const VALLEY = {
  /** χ² above the minimum. Beyond this, under 0.1% of the density is left. */
  endChiSquare: 14,
  /** χ² above the minimum. A point this high has no weight, so it shows nothing of the valley's width. */
  wallChiSquare: 200,
  /** χ². A drop of this much means that the path has crossed a ridge into another mode. */
  ridgeChiSquare: 0.03,
  /** Cosine. The floor may turn by about 20° a step, or the chords would cut its corners. */
  leastTurnCosine: 0.94,
  /** Steps in one direction, and corrections of each. They only bound the time. */
  maxSteps: 160,
  maxCorrections: 4,
} as const;

/** Following time differences outwards from the array. */
export const BEARING = {
  /** Each point is this many times as far out as the last. */
  growth: 1.5,
  /** χ² above the minimum: the 95% interval of the distance, and the 99% one, which must end before the horizon. */
  intervalChiSquare: 3.84,
  openChiSquare: 6.63,
} as const;

/** Many fixes of a target that stands still. */
export const CROWDING = {
  /** Targets. Fewer cannot be told from a few that happen to be near one another. */
  leastTargets: 25,
  /** Targets. A sample of this size estimates the effect well enough. */
  sampleSize: 100,
  /** A sensor may owe this share of its information to the scatter before the ellipses suffer. */
  toleratedShare: 0.18,
  /** A typical target's standard deviations: the side of a cube that holds one target's scatter. */
  cellSigmas: 6,
  /** All the targets in such a cube together count as this many. */
  weightPerCell: 3,
} as const;

/** The second-order term of a rotation of the scene. */
export const GAUGE = {
  /** Variances of the linear covariance. At this size a 95% ellipse holds about 91%. */
  notableSecondOrder: 1,
  /** The term is a squared normal, with a heavy tail; this many times its mean square restores 95%. */
  secondOrderCover: 1.5,
} as const;

/** Signs that the request as a whole misdescribes the world. */
export const ALARMS = {
  /** p-value. An alarm must stay silent over a long run of sound requests. */
  pValue: 1e-6,
  /** χ² over its degrees of freedom. Less would be certain on a large request, and yet harmless. */
  notableVarianceRatio: 1.2,
  /** Targets. Fewer poor fits may each have a cause of their own, even if they are a majority. */
  leastPoorMajority: 5,
} as const;

/** Measuring the real noise, in a robust solve. */
export const NOISE = {
  /** The stated noise stands unless the ranges refute it at this p-value, by at least this ratio of variances. */
  refutingPValue: 1e-4,
  leastVarianceRatio: 1.1,
  /** Degrees of freedom. With fewer, wide noise cannot be told from a few outliers. */
  leastDegrees: 20,
  /** A target's χ² counts for no more than this many times its degrees of freedom, or one could decide. */
  mostMisfitRatio: 10,
  /** Batch means need this many targets, in this many cells, to estimate a variance. */
  leastTargets: 30,
  leastCells: 8,
  /** A typical target's standard deviations. Smaller cells would sort the targets by their noise. */
  smallestCellSigmas: 2,
} as const;
