// Checks each link against the references directly, with no track between, so that it works for a single link and for
// one whose site is so wrong that it feeds no track. It changes no estimate.
import { quadraticForm } from '../math/sym3.ts';
import type { Explanation } from './links/listener.ts';
import { Cluster } from './model/cluster.ts';
import { Echo, STATE_SIZE, VELOCITY } from './model/echo.ts';
import { type Detection, gainOf, hasRate, type Reference } from './model/network.ts';
import { REFERENCES } from './model/thresholds.ts';
import { rangeSpan } from './links/link-record.ts';
import type { Context } from './tracks/context.ts';

export interface Pair {
  /** Measured minus expected, with the links as calibrated. There is no rate unless both sides have one. */
  readonly range: number;
  readonly rate: number | undefined;
  /** The range's departure from what the stated sensors give, in standard deviations. */
  readonly sigmas: number;
}

export interface LinkResidual {
  readonly range: number;
  readonly rate: number;
  readonly count: number;
  /** Whether the link is too far off for its stated uncertainty. */
  readonly isWrong: boolean;
}

/** What one reference implies for a link, and the nearest lasting echo. */
interface Expectation {
  readonly reference: Reference;
  readonly range: number;
  readonly variance: number;
  readonly detection: Detection;
  readonly distance: number;
}

export class LinkCheck {
  /** The latest of each id, while it is fresh. */
  readonly references = new Map<string, Reference>();
  /** Each link's latest. */
  readonly pairs: Pair[][];
  /** As stated: a wrong site spoils the calibration of the other links too, and they must not be blamed. */
  private readonly stated: Cluster;
  private readonly echo = new Echo();
  private readonly state = new Float64Array(STATE_SIZE);

  constructor(private readonly context: Context) {
    this.pairs = context.network.links.map(() => []);
    this.stated = new Cluster(context.network);
  }

  note(reference: Reference): void {
    if (reference.time > (this.references.get(reference.id)?.time ?? -Infinity))
      this.references.set(reference.id, reference);
  }

  compare({ scan, takers }: Explanation): void {
    const { network, cluster } = this.context;
    const lasting =
      this.references.size > 0 ? scan.detections.filter((_, place) => takers[place].isEstablished) : [];
    const nearest = new Map<Detection, Expectation>();
    for (const reference of this.references.values()) {
      const age = scan.time - reference.time;
      if (age > network.motion.coastSeconds) this.references.delete(reference.id);
      const found =
        age < REFERENCES.freshManoeuvres * network.motion.manoeuvreSeconds &&
        this.expect(reference, scan.link, lasting);
      if (found && found.distance < (nearest.get(found.detection)?.distance ?? 1))
        nearest.set(found.detection, found);
    }
    const pairs = this.pairs[scan.link];
    for (const { reference, range, variance, detection } of nearest.values()) {
      const calibrated = this.echo.at(cluster.links[scan.link], this.stateOf(reference));
      pairs.push({
        range: detection.range - calibrated.range.value,
        rate: hasRate(detection) && reference.velocity ? detection.rate - calibrated.rate.value : undefined,
        sigmas: Math.abs(detection.range - range) / Math.sqrt(variance + detection.rangeVariance),
      });
    }
    pairs.splice(0, pairs.length - REFERENCES.keptPairs);
  }

  residualOf(link: number): LinkResidual | undefined {
    const pairs = this.pairs[link];
    if (pairs.length === 0) return undefined;
    const quantile = (share: number, of: keyof Pair) => {
      const values = pairs.flatMap((pair) => pair[of] ?? []);
      return values.sort((a, b) => a - b)[Math.floor(share * values.length)] ?? NaN;
    };
    // Some pairs are chance, so even the better ones must be off.
    const isWrong =
      pairs.length >= REFERENCES.leastPairs &&
      quantile(REFERENCES.betterShare, 'sigmas') > REFERENCES.wrongSigmas;
    return { range: quantile(0.5, 'range'), rate: quantile(0.5, 'rate'), count: pairs.length, isWrong };
  }

  private stateOf({ position, velocity, time }: Reference): Float64Array {
    const { state } = this;
    for (let axis = 0; axis < 3; axis++) {
      state[VELOCITY + axis] = velocity?.[axis] ?? 0;
      state[axis] = position[axis] + (this.context.time - time) * state[VELOCITY + axis];
    }
    return state;
  }

  /** Distances are shares of a gate that is wide enough for a wrong site. */
  private expect(
    reference: Reference,
    index: number,
    lasting: readonly Detection[],
  ): Expectation | undefined {
    const { network, listeners, time } = this.context;
    const { link, record } = listeners[index];
    const placed = this.stated.links[index];
    const { range, rate } = this.echo.at(placed, this.stateOf(reference));
    const speed = Math.abs(rate.value);
    if (
      range.value > link.maxRange ||
      (reference.velocity && (speed < link.minRangeRate || speed > link.maxRangeRate))
    )
      return undefined;
    const rateSigma = gainOf(link) * network.motion.speed;
    const drift = (reference.velocity ? REFERENCES.velocityShare : 1) * rateSigma * (time - reference.time);
    const [x, y, z] = range.byState;
    const variance =
      quadraticForm(reference.covariance, 0, x, y, z) +
      range.clusterVariance(placed, this.stated) +
      drift * drift;
    const rangeGate =
      REFERENCES.pairingShare * rangeSpan(record, link) + Math.sqrt(REFERENCES.gate * variance);
    let best: Expectation | undefined;
    for (const detection of lasting) {
      const rateGap =
        hasRate(detection) && reference.velocity
          ? (detection.rate - rate.value) / (REFERENCES.pairingShare * rateSigma)
          : 0;
      const distance = Math.hypot((detection.range - range.value) / rangeGate, rateGap);
      if (distance < (best?.distance ?? 1))
        best = { reference, range: range.value, variance, detection, distance };
    }
    return best;
  }
}
