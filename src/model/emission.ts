// With an unknown emission time, all of a target's ranges share an offset, which is one more coordinate of its block.
// Only their differences then bear on its position. Those give its bearing at any distance, but its distance only by
// the wavefront's curvature across the array, so χ² levels off far away and need have no minimum.
import { addScaled, copy3, distance, floats } from '../math/arrays.ts';
import type { GroupedMeasurements } from './measurement-table.ts';
import { type Apertures, hasOffset, type Problem } from './problem.ts';
import type { Sensors } from './sensors.ts';

/** The offset's place in a block. */
export const OFFSET = 3;

export const HORIZON = {
  /** Radii of the array. Much further out, the information on distance is lost in the rounding of that on bearing. */
  radii: 600,
  /** Of the horizon's distance: the standard deviation of the prior that holds a target back beyond it. */
  softness: 0.5,
} as const;

/** Zero for a target with no offset. */
export function arrayRadiusMetres({ apertures }: Problem, target: number): number {
  return apertures?.radiusMetres[target] ?? 0;
}

/** How many radii a point is from the centre of a target's array. Zero for a target with no offset. */
export function radiiAway({ apertures }: Problem, target: number, points: Float64Array, at = 0): number {
  const radiusMetres = apertures?.radiusMetres[target];
  return radiusMetres ? distance(points, at, apertures.centre, 3 * target) / radiusMetres : 0;
}

/**
 * The prior's density along a line of bearing. Far out it falls as 1/r², which is uniform in the wavefront's curvature
 * (Jeffreys, 1946). A flat one would give all the weight to the far field, wherever that fits at all.
 */
export function distancePrior(problem: Problem, target: number, point: Float64Array): number {
  return 1 / (1 + radiiAway(problem, target, point) ** 2);
}

/** About the length over which a target's ranges stay linear, at a point. */
export function geometryScaleMetres(problem: Problem, target: number, points: Float64Array, at = 0): number {
  return hasOffset(problem, target)
    ? (2 + radiiAway(problem, target, points, at)) * arrayRadiusMetres(problem, target)
    : problem.reachMetres[target];
}

/** A target's array is its receivers, or its transmitters if those are spread wider: a shared leg is part of the offset. */
export function measureApertures(
  isUnknown: Int32Array,
  { position }: Sensors,
  measurements: GroupedMeasurements,
): Apertures {
  const { first, rangeMetres, sigmaMetres } = measurements;
  const apertures = { centre: floats(3 * isUnknown.length), radiusMetres: floats(isUnknown.length) };
  const centre = floats(3);
  for (let target = 0; target < isUnknown.length; target++) {
    const [begin, end] = [first[target], first[target + 1]];
    if (isUnknown[target] === 0 || begin === end) continue;
    let widest = -1;
    for (const sensors of [measurements.receiver, measurements.transmitter]) {
      centre.fill(0);
      for (let row = begin; row < end; row++)
        addScaled(1 / (end - begin), position, 3 * sensors[row], centre, 0, 3);
      let radius = 0;
      for (let row = begin; row < end; row++)
        radius = Math.max(radius, distance(position, 3 * sensors[row], centre, 0));
      if (radius > widest) copy3(centre, 0, apertures.centre, 3 * target);
      widest = Math.max(widest, radius);
    }
    // Ranges of different kinds differ by whole legs, which may be longer than the array.
    for (let row = begin; row < end; row++) {
      const isOtherKind = measurements.model[row] !== measurements.model[begin];
      widest = Math.max(
        widest,
        sigmaMetres[row],
        isOtherKind ? Math.abs(rangeMetres[row] - rangeMetres[begin]) / 2 : 0,
      );
    }
    apertures.radiusMetres[target] = widest;
  }
  return apertures;
}
