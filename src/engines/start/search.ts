// Where the closed form cannot vouch for its answer. Every solution lies near each of the target's
// ellipsoids, so starts spread over one of them pass close to them all.
import { distance } from '../../math/arrays.ts';
import { pathMetres } from '../../model/problem.ts';
import type { FixedSensors } from '../target/fixed-sensors.ts';
import type { Minima } from '../target/minima.ts';

export const STARTS_PER_ELLIPSE = 8;
const STARTS_PER_ELLIPSOID = 20;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

const start = new Float64Array(3);

/** Descends from points on the shortest and the longest link's ellipsoid: either may be the faulty one. */
export function search(objective: FixedSensors, minima: Minima, tolerance: number): void {
  const { problem, target, sensorPositions } = objective;
  const { links } = problem;
  let shortest = links.first[target];
  let longest = shortest;
  if (shortest === links.first[target + 1]) return;
  for (let link = shortest + 1; link < links.first[target + 1]; link++) {
    const path = pathMetres(links, link, sensorPositions);
    if (path < pathMetres(links, shortest, sensorPositions)) shortest = link;
    if (path >= pathMetres(links, longest, sensorPositions)) longest = link;
  }
  searchEllipsoid(objective, shortest, minima, tolerance);
  if (longest !== shortest) searchEllipsoid(objective, longest, minima, tolerance);
}

function searchEllipsoid(objective: FixedSensors, link: number, minima: Minima, tolerance: number): void {
  const { problem, sensorPositions: sensors } = objective;
  const { dim, links } = problem;
  const from = 3 * links.transmitter[link];
  const to = 3 * links.receiver[link];
  const baseline = distance(sensors, from, sensors, to);
  // Noise can leave a range too short to have an ellipsoid at all.
  const path = Math.max(pathMetres(links, link, sensors), baseline + 2 / Math.sqrt(objective.weight[link]));
  const major = path / 2;
  const minor = Math.sqrt((path - baseline) * (path + baseline)) / 2;

  // The baseline's direction u, and v and w at right angles to it; v is horizontal.
  const [ux, uy, uz] = [0, 1, 2].map((i) =>
    baseline > 0 ? (sensors[to + i] - sensors[from + i]) / baseline : +!i,
  );
  const level = Math.sqrt(ux * ux + uy * uy);
  const [vx, vy] = level > 0 ? [-uy / level, ux / level] : [0, 1];
  const [wx, wy, wz] = [-uz * vy, uz * vx, ux * vy - uy * vx];

  const count = dim === 2 ? STARTS_PER_ELLIPSE : STARTS_PER_ELLIPSOID;
  for (let i = 0; i < count; i++) {
    // Evenly round an ellipse, or along a Fibonacci spiral.
    const polar = dim === 2 ? (2 * Math.PI * (i + 0.5)) / count : Math.acos(1 - (2 * i + 1) / count);
    const azimuth = dim === 2 ? 0 : (i + 0.5) * GOLDEN_ANGLE;
    const u = major * Math.cos(polar);
    const v = minor * Math.sin(polar) * Math.cos(azimuth);
    const w = minor * Math.sin(polar) * Math.sin(azimuth);
    start[0] = (sensors[from] + sensors[to]) / 2 + u * ux + v * vx + w * wx;
    start[1] = (sensors[from + 1] + sensors[to + 1]) / 2 + u * uy + v * vy + w * wy;
    start[2] = (sensors[from + 2] + sensors[to + 2]) / 2 + u * uz + w * wz;
    minima.descendFrom(objective, start, 0, tolerance);
  }
}
