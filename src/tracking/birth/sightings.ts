// The tracklets of every link, predicted to one instant and sorted by range, for the search.
import { logNormal } from '../../math/kalman.ts';
import { rangeSpan, silenceProbability } from '../links/link-record.ts';
import type { Listener } from '../links/listener.ts';
import { advanceFilter, type RangeFilter, startFilter } from '../links/range-filter.ts';
import type { Tracklet } from '../links/tracklet.ts';
import { SingerStep } from '../model/singer.ts';
import { BIRTH, LEARNING } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';

/** A tracklet less likely than this adds nothing to a candidate. */
const LEAST_EXISTENCE = 0.02;
/** Silence is judged over no more of a link's scans than this. */
const MOST_SILENT_SCANS = 12;

export interface Sighting {
  readonly tracklet: Tracklet;
  readonly link: number;
  readonly range: number;
  readonly now: RangeFilter;
  /** ln of the density, in range and rate, of what else it could be: a lone tracklet, or clutter. */
  readonly logBackground: number;
}

export class Sightings {
  private readonly lists: (Sighting[] | undefined)[] = [];
  private readonly widest: (number | undefined)[] = [];

  constructor(private readonly context: Context) {}

  on(link: number): readonly Sighting[] {
    return (this.lists[link] ??= this.predict(link));
  }

  /** The largest variance of a range on the link. */
  widestOn(link: number): number {
    return (this.widest[link] ??= this.on(link).reduce(
      (most, { now }) => Math.max(most, now.rangeVariance),
      0,
    ));
  }

  claimOf({ tracklet }: Sighting): number {
    return this.context.claims.get(tracklet.serial) ?? 0;
  }

  /** How many scans the link has sent since `since`, roughly. */
  scansSince(link: number, since: number): number {
    const { lastTime, intervalSeconds, scans } = this.context.listeners[link].record;
    if (lastTime < since) return 0;
    return Math.min(MOST_SILENT_SCANS, scans, 1 + Math.floor((lastTime - since) / intervalSeconds || 0));
  }

  /** That the link has no tracklet of a target that has been there since `since`, and is audible with that probability. */
  silence(link: number, since: number, audible: number): number {
    const { record, link: stated } = this.context.listeners[link];
    const ifAudible = Math.max(
      BIRTH.leastSilence,
      silenceProbability(record, stated, this.scansSince(link, since)),
    );
    return 1 - audible * (1 - ifAudible);
  }

  private predict(link: number): Sighting[] {
    const { listeners, network, time } = this.context;
    const listener = listeners[link];
    const seconds = time - listener.record.lastTime;
    if (seconds > network.motion.coastSeconds) return [];
    const step = new SingerStep(network.motion.manoeuvreSeconds).set(seconds);
    const logLone = logLoneDensity(listener) + logNormal(listener.prior.rateVariance);
    const { rateVariance, accelerationVariance } = listener.prior;
    const sightings: Sighting[] = [];
    for (const tracklet of listener.tracklets) {
      if (tracklet.existence < LEAST_EXISTENCE) continue;
      const now = advanceFilter(tracklet.filter, step, accelerationVariance, startFilter(0, 0, 0, 0, 0));
      const logBackground =
        logLone - (now.rate * now.rate) / (2 * rateVariance) - Math.log(tracklet.existence);
      sightings.push({
        tracklet,
        link,
        range: now.range,
        now,
        logBackground,
      });
    }
    return sightings.sort((a, b) => a.range - b.range);
  }
}

function logLoneDensity({ record, link }: Listener): number {
  return Math.log(Math.max(record.loneTracklets, LEARNING.loneTracklets) / rangeSpan(record, link));
}
