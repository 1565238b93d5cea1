// Particle swarm optimisation. The paper's update has no inertia and no random factors, and with those
// left out a swarm oscillates for ever; these are the usual ones.
import { copy, copyOf, floats } from '../../math/arrays.ts';
import type { Random } from '../../math/random.ts';

const INERTIA = 0.6;
const MOST_PULL = 1.5;

/** Writes the score of point j at `out[j]`. */
export type Score = (points: Float64Array, j: number, out: Float64Array) => void;

/** Moves a swarm that begins at `starts` (three coordinates each), and returns the best place that it saw. */
export function findPeak(
  score: Score,
  starts: Float64Array,
  iterations: number,
  random: Random,
): Float64Array {
  const count = starts.length / 3;
  const positions = copyOf(starts);
  const velocities = floats(starts.length);
  const ownBest = copyOf(starts);
  const ownScore = floats(count);
  const scores = floats(count);
  let leader = 0;
  for (let j = 0; j < count; j++) {
    score(positions, j, ownScore);
    if (ownScore[j] > ownScore[leader]) leader = j;
  }
  for (let iteration = 0; iteration < iterations; iteration++) {
    for (let j = 0; j < count; j++) {
      // One factor for all axes, so that a particle stays within the plane of an exact prior.
      const ownPull = MOST_PULL * random.uniform();
      const leaderPull = MOST_PULL * random.uniform();
      for (let i = 3 * j, lead = 3 * leader; i < 3 * j + 3; i++, lead++) {
        velocities[i] =
          INERTIA * velocities[i] +
          ownPull * (ownBest[i] - positions[i]) +
          leaderPull * (ownBest[lead] - positions[i]);
        positions[i] += velocities[i];
      }
      score(positions, j, scores);
      const value = scores[j];
      if (!(value > ownScore[j])) continue;
      ownScore[j] = value;
      copy(positions, 3 * j, ownBest, 3 * j, 3);
      if (value > ownScore[leader]) leader = j;
    }
  }
  return copyOf(ownBest, 3 * leader, 3);
}
