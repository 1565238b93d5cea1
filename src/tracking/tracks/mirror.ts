// A filter keeps to one side of the sensors' plane, so the other side needs a hypothesis of its own: when a track
// begins, and again whenever it leaves the plane, having been near enough to cross it. Ranges that would put it
// beyond the floor or the ceiling ask for one too.
import { COVARIANCE_SIZE, covarianceOf, type Filter, linearisationPoint, meanOf } from '../filter/filter.ts';
import { STATE_SIZE } from '../model/echo.ts';
import type { SensorPlane } from '../model/sensor-plane.ts';
import { EXISTENCE } from '../model/thresholds.ts';
import type { Context } from './context.ts';

/** Within this many standard deviations of the plane, a target may cross it unnoticed. */
const NEAR_SIGMAS = 2.5;

function distanceFrom(plane: SensorPlane, filter: Filter): number {
  return plane.distanceOf(meanOf(filter, 0), meanOf(filter, 1), filter.anchorZ);
}

export function proposeMirrors({ plane, tracks, volume, vertical }: Context): void {
  if (!plane) return;
  const image = new Float64Array(STATE_SIZE);
  for (const track of tracks) {
    const best = track.hypotheses[0];
    plane.reflect(linearisationPoint(best.filter, image), 0, 1, true);
    if (!volume.holds(image)) continue;
    const distance = distanceFrom(plane, best.filter);
    const isClear = distance * distance > NEAR_SIGMAS ** 2 * varianceAcross(plane, best.filter);
    const isWanted = (isClear && !track.hasHadMirror) || best.heightEvidence < -EXISTENCE.ambiguousEvidence;
    track.hasHadMirror = isClear;
    if (!isWanted || track.hypotheses.some(({ filter }) => distance * distanceFrom(plane, filter) < 0))
      continue;
    const filter = reflected(plane, best.filter, image[2]);
    track.hypotheses.push({
      ...best,
      filter,
      heightEvidence: vertical?.reanchor(filter) ?? 0,
      evidence: best.evidence + plane.sideEvidence(-distance) - plane.sideEvidence(distance),
      contacts: best.contacts.map((contact) => ({ ...contact })),
      looks: [],
    });
  }
}

function varianceAcross({ normal }: SensorPlane, filter: Filter): number {
  let sum = 0;
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++)
      sum += normal[i] * covarianceOf(filter, i, j, filter.clusterCovariance) * normal[j];
  return sum;
}

function reflected(plane: SensorPlane, filter: Filter, anchorZ: number): Filter {
  const image = structuredClone(filter);
  const { means, covariances, sensitivity, clusterShift } = image;
  image.anchorZ = anchorZ;
  for (let first = 0; first < STATE_SIZE; first += 3) {
    for (let mode = 0; mode < 2; mode++) {
      plane.reflect(means, mode * STATE_SIZE + first, 1, first === 0);
      for (let other = 0, at = mode * COVARIANCE_SIZE; other < STATE_SIZE; other++)
        plane.reflect(covariances, at + first * STATE_SIZE + other, STATE_SIZE);
      for (let other = 0, at = mode * COVARIANCE_SIZE; other < STATE_SIZE; other++)
        plane.reflect(covariances, at + other * STATE_SIZE + first, 1);
    }
    const size = clusterShift.length;
    for (let column = 0; column < size; column++) plane.reflect(sensitivity, first * size + column, size);
  }
  return image;
}
