import { Updater } from '../filter/update.ts';
import { Vertical } from '../filter/vertical.ts';
import { Listener } from '../links/listener.ts';
import { varianceFactor } from '../links/innovations.ts';
import { Cluster } from '../model/cluster.ts';
import type { Network } from '../model/network.ts';
import { SensorPlane } from '../model/sensor-plane.ts';
import { Volume } from '../model/volume.ts';
import type { Track } from './track.ts';

/** What the steps of one tracker share. */
export class Context {
  readonly cluster: Cluster;
  readonly volume: Volume;
  readonly plane: SensorPlane | undefined;
  readonly updater: Updater;
  /** Undefined in 2-D. */
  readonly vertical: Vertical | undefined;
  readonly listeners: readonly Listener[];
  /** Of the last scan, to which every filter has been predicted. */
  time = -Infinity;
  /** The oldest first. */
  tracks: Track[] = [];
  /** When a new track last found no room. */
  crowdedAt = -Infinity;
  /** By a tracklet's serial, the probability that some track holds it. */
  claims = new Map<number, number>();

  /**
   * The median link's `varianceFactor`. What all links share may as well be a manoeuvre that the filters lag behind, and
   * heeding the links less would make that worse. So it widens what is reported, and only the rest weighs the links.
   */
  commonFactor = 1;

  constructor(readonly network: Network) {
    this.cluster = new Cluster(network);
    this.volume = new Volume(network);
    this.plane = SensorPlane.of(network);
    this.updater = new Updater(this.cluster.size);
    this.vertical =
      network.frame.dim === 3
        ? new Vertical(network, this.cluster, this.volume, this.updater, this.plane !== undefined)
        : undefined;
    this.listeners = network.links.map((link) => new Listener(link, network.motion));
  }

  measureCommonFactor(): void {
    const measured = this.listeners.filter(({ record }) => record.ranges.count >= 1);
    const factors = measured.map(({ record }) => varianceFactor(record.ranges)).sort((a, b) => a - b);
    this.commonFactor = factors.at((factors.length - 1) >> 1) ?? 1;
  }
}
