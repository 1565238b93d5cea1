// Matches what targets say of themselves to the tracks.
import { squaredMahalanobis } from '../math/cholesky.ts';
import { PACKED } from '../math/sym3.ts';
import { keepReference } from './calibration/looks.ts';
import { covarianceOf, meanOf } from './filter/filter.ts';
import { VELOCITY } from './model/echo.ts';
import type { Reference } from './model/network.ts';
import { REFERENCES } from './model/thresholds.ts';
import type { Context } from './tracks/context.ts';
import { Estimator } from './tracks/estimate.ts';
import { existenceOf, type Track } from './tracks/track.ts';

/** A reference that is said to be exact is given this share of the track's variance, so that its weight is finite. */
const LEAST_VARIANCE_SHARE = 1e-3;

export class ReferenceMatcher {
  /** By id, the time of the last one used. A repeat of it is not used again. */
  latest = new Map<string, number>();

  /** How many have agreed with a track. */
  matches = 0;
  private readonly estimator: Estimator;

  constructor(private readonly context: Context) {
    this.estimator = new Estimator(context);
  }

  match(reference: Reference): void {
    const { tracks, time, network } = this.context;
    const { coastSeconds } = network.motion;
    if (
      reference.time <= (this.latest.get(reference.id) ?? -Infinity) ||
      Math.abs(reference.time - time) > coastSeconds
    )
      return;
    this.latest.set(reference.id, reference.time);
    let best: Track | undefined;
    let least: number = REFERENCES.gate;
    for (const track of tracks) {
      const held = track.reference;
      if (held?.id === reference.id) track.reference = undefined;
      const squaredSigmas = existenceOf(track) > 0.5 ? this.squaredSigmas(track, reference) : Infinity;
      if (squaredSigmas < least && squaredSigmas < (track.reference?.squaredSigmas ?? Infinity))
        [best, least] = [track, squaredSigmas];
    }
    if (!best) return;
    this.matches++;
    best.reference = { id: reference.id, time: reference.time, squaredSigmas: least };
    const [hypothesis] = best.hypotheses;
    const variance = covarianceOf(hypothesis.filter, 0, 0, hypothesis.filter.clusterCovariance);
    if (network.calibrateFromReferences)
      keepReference(hypothesis, reference, LEAST_VARIANCE_SHARE * variance);
  }

  forgetStale(): void {
    const { tracks, time, network } = this.context;
    const oldest = time - network.motion.coastSeconds;
    for (const [id, said] of this.latest) if (said < oldest) this.latest.delete(id);
    for (const track of tracks)
      if (track.reference && track.reference.time < oldest) track.reference = undefined;
  }

  private squaredSigmas({ hypotheses: [hypothesis] }: Track, reference: Reference): number {
    const { time, network, cluster } = this.context;
    const { motion, frame } = network;
    const { filter } = hypothesis;
    const ahead = reference.time - time;
    const drift =
      ((motion.acceleration * ahead * ahead) / 2) ** 2 +
      (REFERENCES.velocityShare * motion.speed * ahead) ** 2;
    const roughGap = reference.position[0] - meanOf(filter, 0) - ahead * meanOf(filter, VELOCITY);
    const roughVariance = covarianceOf(filter, 0, 0, cluster.covariance) + reference.covariance[0] + drift;
    if (roughGap * roughGap > 4 * REFERENCES.gate * roughVariance) return Infinity;

    const now = this.estimator.estimate(hypothesis, time);
    const weigh = (gap: Float64Array, packed: Float64Array, added: number) => {
      const covariance = Float64Array.from(PACKED, (at) => packed[at]);
      for (let axis = 0; axis < 3; axis++) covariance[4 * axis] += added + (axis < frame.dim ? 0 : 1);
      return squaredMahalanobis(gap, covariance);
    };
    const inPosition = weigh(
      reference.position.map((value, axis) => value - now.position[axis] - ahead * now.velocity[axis]),
      now.covariance.map((value, at) => value + reference.covariance[at]),
      drift,
    );
    if (!reference.velocity) return inPosition;
    const velocityGap = reference.velocity.map((value, axis) => value - now.velocity[axis]);
    const added = (REFERENCES.velocityShare * motion.speed) ** 2 + (motion.acceleration * ahead) ** 2;
    return inPosition + weigh(velocityGap, now.velocityCovariance, added);
  }
}
