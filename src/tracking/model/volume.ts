// Where targets are sought: the region, with a margin at its sides, in the scene's own axes.
import type { Network } from './network.ts';
import { BIRTH } from './thresholds.ts';

/** An `altitude` bounds the search at this many of its standard deviations. */
const ALTITUDE_SIGMAS = 3;
/** A region this wide curves too far round the earth to be held in a box. */
const MOST_BOXED_DEGREES = 60;
/** An exact height is given this much play, so that no variance is zero. */
const THINNEST_METRES = 1e-3;

export class Volume {
  /** Along x and y. */
  readonly low = [-Infinity, -Infinity];
  readonly high = [Infinity, Infinity];
  /** Heights as the request counts them. */
  readonly floor: number;
  readonly ceiling: number;
  /** The heights where a search looks: those, narrowed by `altitude`. */
  readonly lowest: number;
  readonly highest: number;
  readonly altitudeVariance: number;
  /** How many ranges fix a position. */
  readonly linksNeeded: number;
  /** The local vertical, as of the last call of `groundZ`. */
  readonly up = Float64Array.of(0, 0, 1);

  constructor(private readonly network: Network) {
    const { region, altitude, frame } = network;
    this.floor = Math.max(region?.low[2] ?? -Infinity, network.lowestHeight) - THINNEST_METRES;
    this.ceiling = (region?.high[2] ?? Infinity) + THINNEST_METRES;
    const sigma = Math.max(altitude?.sigma ?? Infinity, THINNEST_METRES);
    const centre = Math.max(this.floor, Math.min(this.ceiling, altitude?.mean ?? 0));
    this.altitudeVariance = sigma * sigma;
    this.lowest = Math.max(this.floor, centre - ALTITUDE_SIGMAS * sigma);
    this.highest = Math.min(this.ceiling, centre + ALTITUDE_SIGMAS * sigma);
    this.linksNeeded = altitude ? 2 : frame.dim;
    const corners = this.outline();
    for (let axis = 0; axis < 2 && corners.length > 0; axis++) {
      const values = corners.map((corner) => corner[axis]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      const margin = high - low < Infinity ? BIRTH.marginShare * (high - low) : 0;
      [this.low[axis], this.high[axis]] = [low - margin, high + margin];
    }
  }

  covers(point: Float64Array): boolean {
    const { low, high } = this;
    return point[0] >= low[0] && point[0] <= high[0] && point[1] >= low[1] && point[1] <= high[1];
  }

  /** Also between the lowest and the highest height. */
  holds(point: Float64Array): boolean {
    const height = point[2] - this.groundZ(point);
    return this.covers(point) && height >= this.lowest && height <= this.highest;
  }

  /** Of the part within `reachMetres` of the sensors, roughly. */
  areaWithin(reachMetres: number): number {
    const side = (axis: number) => Math.min(this.high[axis] - this.low[axis], 2 * reachMetres);
    return Math.max(side(0), THINNEST_METRES) * Math.max(side(1), THINNEST_METRES);
  }

  /** The z at which the height is zero, below the point. */
  groundZ(point: Float64Array): number {
    return point[2] - this.network.frame.heightMetres(point, 0, this.up);
  }

  /** The region's corners and the middles of its sides. */
  private outline(): Float64Array[] {
    const { region, frame } = this.network;
    if (!region) return [];
    const { low, high } = region;
    const toScene = (x: number, y: number) => {
      const point = new Float64Array(3);
      frame.toScene(frame.form === 'geodetic' ? { lon: x, lat: y, alt: 0 } : [x, y, 0], point, 0);
      return point;
    };
    if (frame.form !== 'geodetic') return [toScene(low[0], low[1]), toScene(high[0], high[1])];
    if (!(Math.max(high[0] - low[0], high[1] - low[1]) < MOST_BOXED_DEGREES)) return [];
    const along = (axis: number) => [low[axis], (low[axis] + high[axis]) / 2, high[axis]];
    return along(0).flatMap((lon) => along(1).map((lat) => toScene(lon, lat)));
  }
}
