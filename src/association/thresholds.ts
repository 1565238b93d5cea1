/** Standard deviations. A detection further than this from its prediction is not that target's. */
export const GATE_SIGMAS = 4;
/** Probability. A target less certain than this is located, but does not refine the sensors. */
export const ACTIVE_EXISTENCE = 0.99;

/** The space in which targets are sought. */
export const SPACE = {
  /** A region is cut at this many times the ranges' reach, or it would make the clutter seem thin. */
  mostReaches: 4,
  /** Of the least noise. Shorter lengths do not matter, so no side of the space is shorter. */
  resolutionShare: 0.05,
  /** Metres. The least reach, and the resolution, when nothing is detected. */
  emptyScanMetres: 0.05,
  /** Standard deviations. A Gaussian has nothing of note beyond. */
  tailSigmas: 4.5,
  /** Steps on each axis, and along a baseline, at which a link's least and greatest range are sought. */
  gridSteps: [8, 8, 2],
  baselineSteps: 8,
} as const;

/** The model of misses and clutter. */
export const DETECTION = {
  /** Probability. Even at `probability` 1, a gate or a glitch loses a detection this often. */
  leastMiss: 1e-3,
  /** Of the targets. Tuples so short that fewer targets give them are not formed... */
  rareShare: 1e-5,
  /** ...and those with no redundancy, which are many, need this share. */
  rareMinimalShare: 2e-3,
  /** Standard deviations. Clutter is spread at least this widely, which keeps its density finite. */
  leastSpanSigmas: 6,
} as const;

/** Listing the tuples. */
export const TUPLE_SEARCH = {
  /** Standard deviations. A range that is this near to linear, at a cell's corner, stays within the gate. */
  linearSigmas: 3,
  /** Times the error allowed. The bound that an outer cell gives is seldom so loose that a cell past this is linear. */
  plainlyCurved: 1.2,
  /** Of a cell's distance from the centre. Halving a narrower cell would be lost in rounding. */
  finestShare: 1e-12,
  /** Half-widths of the cell: the filter's prior, which is nearly flat across it. */
  priorWidth: 1.5,
  /** Standard deviations. An estimate further outside the cell is left to a neighbour. */
  outsideSigmas: 2,
  /** ln likelihood ratio. A real target's falls so low with a chance of at most e^this (Wald, 1945). */
  leastEvidence: -11,
  /** Of a link's variance from its sensors. So much counts as independent, since Jθ varies across a cell. */
  independentShare: 0.01,
  /** Variances of the noise. A smaller covariance of two links is not worth its cost, and a smaller
   * unexplained variance lets the greedy search follow one detection. */
  notableCovariance: 4,
  /** Gauss-Newton steps of one fit. They only bound the time. */
  maxSteps: 6,
  /** Standard deviations. A step with a smaller second-order term is the last. */
  toleranceSigmas: 0.05,
} as const;

/** Keeping the candidates. */
export const POOL = {
  /** Score. A lower one is no candidate, unless a real target's typical score is within the margin. */
  leastScore: Math.log(1e-5),
  scoreMargin: 4,
  /** Squared Mahalanobis distance. Gaussians this far apart add up to the flat floor of a valley. */
  sameCandidate: 2 * Math.PI,
  /** Candidates, which bounds the memory; and the share of them allowed when the search begins. */
  capacity: 60_000,
  firstShare: 0.2,
  /** Of the candidates, at each pruning. Keeping more would only bring on the next. */
  leastKeptShare: 0.5,
  mostKeptShare: 0.8,
  /** Of real targets' tuples. Pruning that has kept this share has lost nothing of note. */
  ampleShare: 0.99,
} as const;

/** Taking out first the targets that are beyond doubt. */
export const SURE_TARGETS = {
  /** Detections. Shorter tuples have few enough variants for all to be weighed. */
  leastHits: 8,
  /** Score: odds of 3000 to one. Those against the clutter alone are far higher. */
  leastScore: 8,
  /** Sweeps of the local search over the links. They only bound the time. */
  maxSweeps: 4,
} as const;

/** Belief propagation, and the exact sums that correct it. */
export const PROPAGATION = {
  /** Powers of the weights in the first sweeps, lest the first tuple to take a detection keep it. */
  annealing: [0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9],
  /** From this power on each tuple's peak belief is kept, since a short loop soon suppresses a close second. */
  peakPower: 0.75,
  /** Probability. It has converged when no belief changes by more; or else it ends after these sweeps. */
  tolerance: 0.01,
  maxSweeps: 40,
  /** Odds. A less likely group hardly affects the others, so it is updated only once in so many sweeps. */
  idleOdds: 1e-4,
  fullSweepEvery: 6,
  /** Peak beliefs. Groups above the first are summed exactly; a component too large is tried with the next. */
  exactBeliefs: [0.003, 0.03, 0.15],
  /** Of that belief. A tuple below it adds little to its group. */
  exactTupleShare: 0.1,
  /** Tuples. So few are first tried all together. */
  fewTuples: 300,
  /** Transitions of one exact sum. A component that needs more is retried smaller, or keeps its propagated beliefs. */
  maxTransitions: 50_000,
} as const;

/** From tuples to targets. */
export const EXISTENCE = {
  /** Squared Mahalanobis distance, by both covariances. About 99% of one target's tuples are nearer. */
  sameTarget: 12,
  /** Probability. A tuple with less adds nothing. */
  negligible: 1e-6,
  /** Of a target's existence. One group may hold as little as this, and its neighbours the rest. */
  leastGroupShare: 0.2,
} as const;

/** Multiplications, roughly, for each of these. */
export const WORK = {
  span: 20_000,
  ghost: 2000,
  /** Cells are kept until they are searched, so each is charged for its search at once. */
  cell: 20_000,
  linkInCell: 150,
  searchStep: 80,
  sharedHit: 40,
  fittedRange: 200,
  fittedPair: 20,
  poolLookUp: 50,
  groupLookUp: 30,
  message: 30,
  transition: 100,
  /** Not a cost: the work between two checkpoints. */
  checkpoint: 1e6,
} as const;

/** Predicting a stage's work from the part that is done. */
export const PROJECTION = {
  /** Of the limit. Less is too small a sample to predict the whole. */
  sampleShare: 0.01,
  /** Of the space, counted as done at first, so that a dense corner met early does not inflate the prediction. */
  headStartShare: 0.05,
} as const;
