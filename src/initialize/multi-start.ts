// Multi-start, for where the closed form may have missed a minimum. Every solution lies near each of the target's
// range ellipsoids, so starts spread over one of them pass close to them all. Time differences have no ellipsoids, so
// there the starts surround the first sensor to hear the target, and the array.
import type { Minima } from '../graph/minima.ts';
import type { FixedSensors } from '../graph/objective.ts';
import { distance, floats } from '../math/arrays.ts';
import { type Apertures, hasOffset, pathMetres } from '../model/problem.ts';
import { START } from './thresholds.ts';

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** Descends from points on the shortest and the longest measurement's ellipsoid: either may be the faulty one. */
export function multiStart(objective: FixedSensors, minima: Minima): void {
  const { problem, target, sensorState } = objective;
  const { measurements } = problem;
  let shortest = measurements.first[target];
  let longest = shortest;
  if (shortest === measurements.first[target + 1]) return;
  for (let row = shortest + 1; row < measurements.first[target + 1]; row++) {
    const path = pathMetres(problem, row, sensorState);
    if (path < pathMetres(problem, shortest, sensorState)) shortest = row;
    if (path >= pathMetres(problem, longest, sensorState)) longest = row;
  }
  if (problem.apertures && hasOffset(problem, target))
    return searchSpheres(objective, problem.apertures, shortest, minima);
  searchEllipsoid(objective, shortest, minima);
  if (longest !== shortest) searchEllipsoid(objective, longest, minima);
}

function searchEllipsoid(objective: FixedSensors, row: number, minima: Minima): void {
  const { problem, sensorState: sensors } = objective;
  const { dim, measurements } = problem;
  const from = 3 * measurements.transmitter[row];
  const to = 3 * measurements.receiver[row];
  const baseline = distance(sensors, from, sensors, to);
  // Noise can leave a range too short to have an ellipsoid at all.
  const path = Math.max(pathMetres(problem, row, sensors), baseline + 2 / Math.sqrt(objective.weight[row]));
  const major = path / 2;
  const minor = Math.sqrt((path - baseline) * (path + baseline)) / 2;

  // The baseline's direction u, and v and w at right angles to it; v is horizontal.
  const [ux, uy, uz] = [0, 1, 2].map((i) =>
    baseline > 0 ? (sensors[to + i] - sensors[from + i]) / baseline : +!i,
  );
  const level = Math.sqrt(ux * ux + uy * uy);
  const [vx, vy] = level > 0 ? [-uy / level, ux / level] : [0, 1];
  const [wx, wy, wz] = [-uz * vy, uz * vx, ux * vy - uy * vx];

  const start = floats(3);
  for (const [along, across, up] of directions(dim)) {
    const [u, v, w] = [major * along, minor * across, minor * up];
    start[0] = (sensors[from] + sensors[to]) / 2 + u * ux + v * vx + w * wx;
    start[1] = (sensors[from + 1] + sensors[to + 1]) / 2 + u * uy + v * vy + w * wy;
    start[2] = (sensors[from + 2] + sensors[to + 2]) / 2 + u * uz + w * wz;
    minima.descendFrom(objective, START.toleranceSigmas, start, 0, 3);
  }
}

function searchSpheres(
  objective: FixedSensors,
  apertures: Apertures,
  earliest: number,
  minima: Minima,
): void {
  const { problem, target, sensorState } = objective;
  const start = floats(3);
  const search = (centres: Float64Array, at: number, radii: number): void => {
    for (const direction of directions(problem.dim)) {
      for (let i = 0; i < 3; i++)
        start[i] = centres[at + i] + radii * apertures.radiusMetres[target] * direction[i];
      minima.descendFrom(objective, START.toleranceSigmas, start, 0, 3);
    }
  };
  search(sensorState, 3 * problem.measurements.receiver[earliest], START.nearSphereRadii);
  search(apertures.centre, 3 * target, START.farSphereRadii);
}

/** Unit vectors, evenly round a circle or along a Fibonacci spiral. */
export function directions(dim: number): number[][] {
  const count = dim === 2 ? START.pointsPerEllipse : START.pointsPerEllipsoid;
  return Array.from({ length: count }, (_, i) => {
    const polar = dim === 2 ? (2 * Math.PI * (i + 0.5)) / count : Math.acos(1 - (2 * i + 1) / count);
    const azimuth = dim === 2 ? 0 : (i + 0.5) * GOLDEN_ANGLE;
    return [Math.cos(polar), Math.sin(polar) * Math.cos(azimuth), Math.sin(polar) * Math.sin(azimuth)];
  });
}
