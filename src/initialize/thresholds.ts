/** Finding each target's minima with no starting guess. */
export const START = {
  /** Standard deviations. The joint iteration refines a start, so it need not be closer. */
  toleranceSigmas: 0.03,
  /** p-value. A best fit rarer than this suggests that a better one was missed. */
  suspectPValue: 0.01,
  /** The closed form's standard deviations. Nearer to a sensor than this, it begins to miss minima. */
  clearanceSigmas: 2,
  /** The linear solution's standard deviations. A rival to a good fit lies within this many. */
  leastSpreads: 3,
  /** The share of the strongest equation that rounding may leave in the weakest, where it could pass for evidence. */
  roundingShare: 1e-14,
  /** Of two roots that fit alike and are equally near, as mirror images are, the higher leads: a height counts this much. */
  heightShare: 1e-7,
  /** Of the scene's size. Among over `manyRanges`, an ellipsoid with a shorter baseline counts as a sphere. */
  sphereBaselineShare: 0.1,
  manyRanges: 50,
  /** Points of the multi-start, on each of two ranges: enough to pass near every crossing. */
  pointsPerEllipse: 8,
  pointsPerEllipsoid: 20,
  /** Radii of the array. Time differences have their rivals close behind a sensor, or well outside. */
  nearSphereRadii: 0.25,
  farSphereRadii: 2.5,
} as const;
