// Counts the `bistatic` ranges that are shorter than their baselines. No echo gives one, so the tracker passes them
// over as clutter; but many of them mean that the request is wrong.
import { distance } from '../../math/arrays.ts';
import { modelNamed } from '../../model/measurements/index.ts';
import type { Cluster } from '../../tracking/model/cluster.ts';
import type { Scan } from '../../tracking/model/network.ts';
import { HEALTH } from '../../tracking/model/thresholds.ts';
import { BELOW_BASELINE_SIGMAS } from '../result/warnings.ts';
import type { TrackScene } from './read-network.ts';

export class ShortRanges {
  private readonly links: { leastMetres: number; priorVariance: number; count: number; shortCount: number }[];

  constructor({ network: { links, sensors }, request }: TrackScene, cluster: Cluster) {
    const { isWholePath } = modelNamed(request.rangeKind);
    this.links = links.map(({ receiver, transmitter }, link) => {
      const { position, biasMetres } = sensors[receiver];
      const baselineMetres = distance(position, 0, sensors[transmitter].position, 0);
      return {
        leastMetres: isWholePath ? baselineMetres + biasMetres : -Infinity,
        priorVariance: cluster.links[link].columns.reduce(
          (sum, column) => sum + cluster.priorVarianceOf(column),
          0,
        ),
        count: 0,
        shortCount: 0,
      };
    });
  }

  add({ link, detections }: Scan): void {
    const own = this.links[link];
    const kept = 1 - 1 / HEALTH.shortMemoryScans;
    own.count = kept * own.count + detections.length;
    own.shortCount *= kept;
    for (const { range, rangeVariance } of detections) {
      const marginMetres = BELOW_BASELINE_SIGMAS * Math.sqrt(rangeVariance + own.priorVariance);
      if (range < own.leastMetres - marginMetres) own.shortCount++;
    }
  }

  /** The links that have too many for stray false alarms. */
  listLinks(): number[] {
    return this.links.flatMap(({ count, shortCount }, link) =>
      shortCount >= Math.max(HEALTH.leastShortRanges, HEALTH.shortShare * count) ? [link] : [],
    );
  }
}
