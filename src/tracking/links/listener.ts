// One link's tracklets, and their association with a scan: integrated probabilistic data association (Mušicki, Evans
// and Stanković, 1994) for each one's existence, with the likeliest pairs taken first.
import { audibility, density, gateMetres, isRateInGate, WILD_VARIANCE } from '../model/likelihood.ts';
import { type Detection, firstFrom, gainOf, hasRate, type Link, type Scan } from '../model/network.ts';
import { SingerStep } from '../model/singer.ts';
import { NOISE, TRACKLETS } from '../model/thresholds.ts';
import type { Motion } from '../motion.ts';
import { countClutter } from './clutter-map.ts';
import {
  clutterDensity,
  hitProbability,
  type LinkRecord,
  newLinkRecord,
  noteScan,
  rateSigmaOf,
} from './link-record.ts';
import { advanceFilter } from './range-filter.ts';
import { labelsAgree, startTracklet, type Tracklet, type TrackletPrior, updateTracklet } from './tracklet.ts';

/** A pair whose odds are below this is not worth taking. */
const LEAST_ODDS = 0.01;

/** How the tracklets alone explain a scan. A track's evidence is how much better it does. */
export interface Explanation {
  readonly scan: Scan;
  /** The largest noise among its ranges. */
  readonly noiseVariance: number;
  /** For each detection: the density of clutter and new tracklets there, the tracklet that took it, and the odds of that. */
  readonly clutter: readonly number[];
  readonly takers: readonly Tracklet[];
  readonly odds: readonly number[];
  /** By serial, each earlier tracklet's factor in the scan's likelihood. */
  readonly factors: ReadonlyMap<number, number>;
}

interface Pair {
  readonly tracklet: number;
  readonly detection: number;
  readonly odds: number;
  readonly isWild: boolean;
}

export class Listener {
  record: LinkRecord = newLinkRecord();
  tracklets: Tracklet[] = [];
  readonly prior: TrackletPrior;
  private readonly step: SingerStep;

  constructor(
    readonly link: Link,
    private readonly motion: Motion,
  ) {
    this.step = new SingerStep(motion.manoeuvreSeconds);
    this.prior = {
      rateVariance: rateSigmaOf(link, motion) ** 2,
      accelerationVariance: (TRACKLETS.accelerationShare * gainOf(link) * motion.acceleration) ** 2,
    };
  }

  /** `claims` has the probability that a track holds each tracklet, by serial. */
  hear(scan: Scan, claims: ReadonlyMap<number, number>, nextSerial: () => number): Explanation {
    const { detections, time } = scan;
    this.advance(time);
    const { record, link, tracklets } = this;
    let [all, held] = [0, 0];
    for (const { isEstablished, existence, serial } of tracklets) {
      if (!isEstablished) continue;
      all += existence;
      held += existence * (claims.get(serial) ?? 0);
    }
    noteScan(record, scan, all - held, held);

    const clutter = detections.map((detection) => clutterDensity(record, link, this.motion, detection));
    const noiseVariance = detections.reduce((most, { rangeVariance }) => Math.max(most, rangeVariance), 0);
    const audible = tracklets.map((tracklet) => audibility(link, tracklet.filter));
    const chances = tracklets.map(
      ({ misses }, index) => audible[index] * hitProbability(record, link, misses),
    );
    const takers = new Array<Tracklet>(detections.length);
    const odds = detections.map(() => 0);
    const taken = new Array<Pair | undefined>(tracklets.length);
    for (const pair of this.listPairs(detections, clutter, chances, noiseVariance)) {
      if (taken[pair.tracklet] || takers[pair.detection]) continue;
      taken[pair.tracklet] = pair;
      takers[pair.detection] = tracklets[pair.tracklet];
      odds[pair.detection] = pair.odds;
    }

    const factors = new Map<number, number>();
    tracklets.forEach((tracklet, index) => {
      const pair = taken[index];
      const missed = 1 - tracklet.existence * chances[index];
      const heard = pair?.odds ?? 0;
      factors.set(tracklet.serial, missed * (1 + heard));
      tracklet.existence = (heard + (tracklet.existence * (1 - chances[index])) / missed) / (1 + heard);
      tracklet.waitScans = Math.max(0, tracklet.waitScans - 1);
      if (pair) this.extend(tracklet, detections[pair.detection], pair.isWild, time);
      else if (audible[index] > 0.5) tracklet.misses++;
    });
    this.tracklets = tracklets.filter((tracklet) => this.isWorthKeeping(tracklet, time));
    detections.forEach((detection, index) => {
      if (odds[index] > TRACKLETS.sureOdds) return;
      const started = startTracklet(nextSerial(), time, detection, this.prior);
      this.tracklets.push(started);
      takers[index] ??= started;
      if (detection.label === undefined) this.count(detection, 1);
    });
    return { scan, noiseVariance, clutter, takers, odds, factors };
  }

  private advance(time: number): void {
    if (this.tracklets.length === 0) return;
    const step = this.step.set(time - this.record.lastTime);
    const survival = Math.exp(-step.seconds / (TRACKLETS.lifeManoeuvres * this.motion.manoeuvreSeconds));
    if (step.seconds > this.motion.coastSeconds) this.tracklets = [];
    for (const tracklet of this.tracklets) {
      advanceFilter(tracklet.filter, step, this.prior.accelerationVariance, tracklet.filter);
      tracklet.existence *= survival;
    }
  }

  /** The likeliest first. */
  private listPairs(
    detections: readonly Detection[],
    clutter: number[],
    chances: number[],
    noiseVariance: number,
  ): Pair[] {
    const pairs: Pair[] = [];
    this.tracklets.forEach((own, tracklet) => {
      const predicted = own.filter;
      const gate = gateMetres(predicted, noiseVariance);
      const heard = own.existence * chances[tracklet];
      for (let at = firstFrom(detections, predicted.range - gate); at < detections.length; at++) {
        const detection = detections[at];
        if (detection.range > predicted.range + gate) break;
        if (!isRateInGate(predicted, detection) || !labelsAgree(own.label, detection.label)) continue;
        const plain = (1 - NOISE.wildShare) * density(predicted, detection, 1);
        const wild = NOISE.wildShare * density(predicted, detection, WILD_VARIANCE);
        const odds = (heard * (plain + wild)) / ((1 - heard) * clutter[at]);
        if (odds > LEAST_ODDS) pairs.push({ tracklet, detection: at, odds, isWild: wild > plain });
      }
    });
    return pairs.sort((a, b) => b.odds - a.odds);
  }

  private extend(tracklet: Tracklet, detection: Detection, isWild: boolean, time: number): void {
    updateTracklet(tracklet, detection, isWild);
    tracklet.lastHeard = time;
    tracklet.misses = 0;
    tracklet.label ??= detection.label;
    if (tracklet.isEstablished || tracklet.existence < TRACKLETS.established) return;
    tracklet.isEstablished = true;
    this.count(detection, -1);
  }

  private count(detection: Detection, count: number): void {
    countClutter(
      this.record.clutterMap,
      detection.range,
      hasRate(detection) ? detection.rate : undefined,
      count,
    );
  }

  private isWorthKeeping({ existence, lastHeard }: Tracklet, time: number): boolean {
    const staleSeconds = TRACKLETS.staleManoeuvres * this.motion.manoeuvreSeconds;
    return (
      existence > TRACKLETS.least &&
      time - lastHeard <= Math.max(staleSeconds, 2.5 * this.record.intervalSeconds)
    );
  }
}
