// The tracker's thresholds. A time is a multiple of the motion's `manoeuvreSeconds` where its name ends in
// "Manoeuvres", and an evidence is a natural logarithm, so that none depends on the scene's scale.

/** So many links check one another: in the plane by their ranges, and in space by their rates and by time. */
export const CHECKING_LINKS = 3;

export const NOISE = {
  /** Real detections have heavy tails: this share has noise this many times as wide. */
  wildShare: 0.02,
  wildWidth: 5,
  /** A detection further than this from a prediction, in standard deviations of the wide noise, is not weighed. */
  gateSigmas: 4,
  /** The variance of an echo's slow offset on one link, as a share of its noise's. It lasts as long as a manoeuvre. */
  wanderShare: 0.5,
} as const;

export const MODES = {
  /** The cruise mode's acceleration, as a share of the manoeuvre mode's. */
  cruiseShare: 0.1,
  /** How long a target stays in each mode, on average. */
  cruiseManoeuvres: 4,
  turnManoeuvres: 1.5,
  /** The climb rate and the altitude return to their priors over this long. */
  holdManoeuvres: 2,
  /** How often a filter's modes are mixed, and its height is linearised again. */
  upkeepManoeuvres: 0.04,
} as const;

export const TRACKLETS = {
  /** Of a manoeuvre's acceleration: a link sees one axis of it, and most of the time there is none. */
  accelerationShare: 0.5,
  /** The chance that a detection which continues no tracklet begins a real one. */
  firstExistence: 0.05,
  /** Above this, a tracklet is established: it is no clutter, and may seed a track. */
  established: 0.9,
  least: 0.003,
  /** Unheard for this long, its rate is too vague to be of use. */
  staleManoeuvres: 0.7,
  /** A detection also begins a tracklet of its own, unless the odds that it continues another are above this. */
  sureOdds: 2,
  /** That a tracklet passes from one target to another in one scan, as where their ranges cross. */
  swapProbability: 0.02,
  /** The mean life of one that stands alone, such as a multipath echo. A target outlives it, which is evidence too. */
  lifeManoeuvres: 2,
  /** One that no track holds keeps this share of its hold on a detection, against a track that has none on that link. */
  loneShare: 0.01,
} as const;

export const LEARNING = {
  /** What is learned of a link fades over this many of its scans. */
  memoryScans: 200,
  /** The stated clutter counts as this many scans, and the stated probability as this many looks. */
  priorScans: 5,
  priorLooks: 10,
  /** Until it is learned, the chance of a detection falls by this factor each time that a run of misses doubles. */
  burstDecay: 0.8,
  /** The clutter map starts from an even spread of this many detections. */
  priorClutter: 30,
  /** No link is taken to be surer than this, whatever is stated. */
  mostProbability: 0.96,
  leastClutter: 0.05,
  /** A link is taken to have at least this many established tracklets that belong to no track. */
  loneTracklets: 2,
} as const;

export const BIRTH = {
  /** Targets are also followed this far outside the region, as a share of its width, so that they make no ghosts in it. */
  marginShare: 0.25,
  /** Points on a seed's ellipse between which crossings are sought. */
  ellipsePoints: 48,
  /** Shares of the height above the sensors that bound the slabs searched. Low ones are thin: the range is least linear there. */
  slabEdges: [0, 0.25, 0.6, 1],
  /** One attempt crosses the seed with this many links, and checks each crossing on this many more. Later attempts take others. */
  partnerLinks: 3,
  checkLinks: 4,
  /** Squared standard deviations within which a tracklet may belong to a candidate. */
  gate: 16,
  fitIterations: 8,
  /** One scan's share of the search, in fits, which bounds its latency. The other seeds wait, and one seed is cut off at twice this. */
  fitsPerScan: 1200,
  /** A seed that found nothing waits twice as long each time, up to this many scans. */
  mostWaitScans: 16,
  /** A seed gives at most this many hypotheses, none further than this behind the best. */
  mostPerSeed: 4,
  evidenceSpread: 9,
  leastEvidence: -2,
  /** The expected number of targets that have tracklets but no track. */
  unfoundTargets: 1,
  /** That a link has no tracklet of a target that it should hear is never taken as less likely than this. */
  leastSilence: 0.02,
} as const;

export const EXISTENCE = {
  /** A target's mean life. */
  lifeManoeuvres: 40,
  /** A hypothesis keeps no more evidence than this for each tracklet that it holds, so that a long past cannot outweigh a wrong present. */
  evidencePerTracklet: 12,
  /** Above this, a track teaches the links and the sensors, and its tracklets seed no other. */
  sure: 0.95,
  /** Below this, a track ends. */
  least: 1e-4,
  /** But one that was likely is kept for this long, so that its target keeps its id if it is found again. */
  dormantManoeuvres: 1,
  /** With too few links to fix it, it also ends once its position is as unsure as the way that it goes in this time. */
  lostManoeuvres: 0.25,
  /** A track's other hypotheses end this far behind its best, and make it `ambiguous` within this. */
  rivalEvidence: 12,
  ambiguousEvidence: 4,
  /** Two hypotheses are the same within this many squared standard deviations. */
  sameGate: 9,
  /** A new hypothesis continues a lost track within this many, allowing for a missed manoeuvre of this length. */
  continuingGate: 25,
  missedManoeuvres: 0.25,
  /** A claim on a tracklet with this much evidence is no accident of one or two scans. */
  firmStake: 6,
  sweeps: 20,
} as const;

export const SMOOTHING = {
  /** Between the knots of a segment's spline, and the length of a whole segment. */
  knotManoeuvres: 0.2,
  segmentManoeuvres: 2,
  /** The next solve waits this share of the time that the calibration has run, up to half a segment. */
  waitShare: 0.25,
  iterations: 3,
  /** One solve fits no more than this many segments, which bounds its latency. */
  mostOpenSegments: 32,
  /** A target whose height is less sure than this share of its height over the sensors teaches nothing: its ranges are too far from linear. */
  mostNonlinearity: 0.15,
  /** Residuals beyond this many standard deviations lose weight. */
  outlierSigmas: 3,
  /** A segment whose mean squared residual is above this is of no one target. */
  mostMisfit: 6,
  /** Old segments fade over this many later ones, since sensors drift and small errors of the model add up. */
  memorySegments: 1000,
} as const;

export const REFERENCES = {
  /** Squared standard deviations within which a track agrees with a reference. */
  gate: 25,
  /** The error of a stated velocity, as a share of the motion's `speed`. */
  velocityShare: 0.1,
  /** A link is checked against references no older than this. */
  freshManoeuvres: 0.25,
  /** An echo is paired with a reference within this share of the link's ranges, and of the spread of its rates. */
  pairingShare: 0.1,
  /** A link keeps this many pairs, and is judged by no fewer than this. */
  keptPairs: 100,
  leastPairs: 30,
  /** It is wrong if all but this share of them are off by this many standard deviations. */
  betterShare: 0.4,
  wrongSigmas: 2.5,
} as const;

export const HEALTH = {
  /** A link is judged after this many expected detections. */
  leastLooks: 50,
  /** It disagrees if it gives less than this share of what the median link gives. */
  disagreeingShare: 0.35,
  /** It also disagrees if it has been calibrated this many standard deviations from its prior. */
  farSigmas: 4,
  /** After this many scans, a link with at least this many lone tracklets, and fewer held ones, is mostly unexplained. */
  settledScans: 40,
  leastLone: 0.6,
  /** It disagrees, too, if this many of its ranges, and this share, are far shorter than its baseline. */
  leastShortRanges: 10,
  shortShare: 0.1,
  /** Those counts fade over this many of its scans, so that the warning comes and goes with the fault. */
  shortMemoryScans: 100,
  understatedScale: 1.5,
  /** A labelled target is warned of once this many searches from one of its tracklets have failed. */
  failedSearches: 3,
  /** Judgements of the whole network wait for this many scans of some link. */
  leastScans: 10,
} as const;
