// Where a target may be before any range is heard: anywhere in the region that the ranges can reach,
// with equal density, except that `altitude` takes the place of the third axis.
import { distance, floats } from '../math/arrays.ts';
import { PACKED, quadraticForm } from '../math/sym3.ts';
import type { Frame } from '../model/frame.ts';
import type { Region } from '../model/region.ts';
import { SEMI_MAJOR_METRES } from '../model/wgs84.ts';
import { normalTail } from './normal-tail.ts';
import { SPACE } from './thresholds.ts';

export interface Altitude {
  readonly meanMetres: number;
  readonly sigmaMetres: number;
}

/** Every target is within `radiusMetres` of the scene's centre. Lengths below `resolutionMetres` do not matter. */
export interface Reach {
  readonly radiusMetres: number;
  readonly resolutionMetres: number;
  /** A side that the region closes is left where it is, up to this many times the radius. */
  readonly slack: number;
}

const METRES_PER_DEGREE = (SEMI_MAJOR_METRES * Math.PI) / 180;

export const ORIGIN = Float64Array.of(0, 0, 0);

export class Space {
  readonly altitude: Altitude | undefined;
  /** How many ranges it takes to fix a point. */
  readonly freeAxes: number;
  /** ln of the volume, or of the area where there is an altitude. */
  readonly logSize: number = 0;
  /** Whether the ranges reach no part of the region. */
  readonly isEmpty: boolean = false;
  /** Points of the scene that cover it evenly, corners included. */
  readonly grid: Float64Array[] = [];
  /** A box of the scene that holds it. */
  readonly centre = floats(3);
  readonly halfMetres = floats(3);
  /** As in `Region`, but finite; about the scene's centre unless geodetic. */
  private readonly low: number[] = [];
  private readonly high: number[] = [];
  /** For each axis, how far a point is inside the lower side, then the upper. */
  private readonly margins = floats(6);
  private readonly coordinates = floats(3);
  private readonly up = floats(3);

  constructor(
    readonly frame: Frame,
    region: Region | undefined,
    altitude: Altitude | undefined,
    reach: Reach,
  ) {
    const { low, high } = this;
    const { radiusMetres, resolutionMetres } = reach;
    this.altitude = altitude && {
      ...altitude,
      sigmaMetres: Math.max(altitude.sigmaMetres, resolutionMetres),
    };
    this.freeAxes = frame.dim - (altitude ? 1 : 0);
    const origin = frame.fromScene(ORIGIN, 0);
    const isFlat = Array.isArray(origin);
    const middle = isFlat ? origin : [origin.lon, origin.lat, origin.alt];
    // The longitude is taken within half a turn of the region's middle.
    if (!isFlat && region && Number.isFinite(region.low[0]))
      middle[0] += 360 * Math.round(((region.low[0] + region.high[0]) / 2 - middle[0]) / 360);
    const poleward = Math.min(90, Math.abs(middle[1]) + radiusMetres / METRES_PER_DEGREE);
    const unitMetres = isFlat ? [1, 1, 1] : [eastMetresPerDegree(poleward), METRES_PER_DEGREE, 1];
    const least = isFlat ? [] : [middle[0] - 180, -90, -SEMI_MAJOR_METRES / 2];
    const most = isFlat ? [] : [middle[0] + 180, 90];
    if (this.altitude) {
      least[2] = this.altitude.meanMetres - SPACE.tailSigmas * this.altitude.sigmaMetres;
      most[2] = this.altitude.meanMetres + SPACE.tailSigmas * this.altitude.sigmaMetres;
    }
    for (let axis = 0; axis < frame.dim; axis++) {
      const radius = radiusMetres / unitMetres[axis];
      const [min, max] = [region?.low[axis] ?? -Infinity, region?.high[axis] ?? Infinity];
      const beyond = (side: number) => radius * (Number.isFinite(side) ? reach.slack : 1);
      const from = Math.max(min, middle[axis] - beyond(min), least[axis] ?? -Infinity);
      const to = Math.min(max, middle[axis] + beyond(max), most[axis] ?? Infinity);
      this.isEmpty ||= from > to;
      // A region of no thickness still has a density.
      const pad =
        Math.max(0, resolutionMetres / (isFlat || axis === 2 ? 1 : METRES_PER_DEGREE) - (to - from)) / 2;
      low[axis] = from - pad - (isFlat ? middle[axis] : 0);
      high[axis] = to + pad - (isFlat ? middle[axis] : 0);
    }
    if (!isFlat) unitMetres[0] = eastMetresPerDegree((low[1] + high[1]) / 2);
    for (let axis = 0; axis < this.freeAxes; axis++)
      this.logSize += Math.log((high[axis] - low[axis]) * unitMetres[axis]);
    this.layOutGrid();
  }

  /** How far the point is inside the nearest side; negative outside. */
  insideMetres(point: Float64Array): number {
    this.measureMargins(point);
    let least = Infinity;
    for (let i = 0; i < 2 * this.frame.dim; i++) least = Math.min(least, this.margins[i]);
    return least;
  }

  /** How much of a Gaussian lies inside, taking the axes as independent. */
  shareInside(point: Float64Array, covariance: Float64Array): number {
    const { frame, margins } = this;
    this.measureMargins(point);
    const widest = SPACE.tailSigmas * Math.sqrt(covariance[0] + covariance[3] + covariance[5]);
    let share = 1;
    for (let axis = 0; axis < frame.dim; axis++) {
      if (Math.min(margins[2 * axis], margins[2 * axis + 1]) > widest) continue;
      const sigma = Math.sqrt(this.varianceAlong(axis, point, covariance));
      const outside = normalTail(margins[2 * axis] / sigma) + normalTail(margins[2 * axis + 1] / sigma);
      share *= Math.max(0, 1 - outside);
    }
    return share;
  }

  /** The point of the space that is nearest, in its own coordinates, to a point of the scene. */
  nearestTo(point: Float64Array): Float64Array {
    const coordinates = this.coordinatesOf(point);
    return this.pointAt((axis) => Math.min(this.high[axis], Math.max(this.low[axis], coordinates[axis])));
  }

  private varianceAlong(axis: number, point: Float64Array, covariance: Float64Array): number {
    const { frame, up } = this;
    if (frame.form !== 'geodetic') return covariance[PACKED[4 * axis]];
    if (axis === 2) frame.heightMetres(point, 0, up);
    const axes = axis === 2 ? undefined : frame.axesAt(frame.fromScene(point, 0));
    return axes
      ? quadraticForm(covariance, 0, axes[3 * axis], axes[3 * axis + 1], axes[3 * axis + 2])
      : quadraticForm(covariance, 0, up[0], up[1], up[2]);
  }

  /** The result lasts until the next call. */
  private coordinatesOf(point: Float64Array): Float64Array {
    const position = this.frame.form === 'geodetic' ? this.frame.fromScene(point, 0) : undefined;
    if (!position || Array.isArray(position)) return point;
    const { coordinates } = this;
    const turns = Math.round(((this.low[0] + this.high[0]) / 2 - position.lon) / 360);
    coordinates[0] = position.lon + 360 * turns;
    coordinates[1] = position.lat;
    coordinates[2] = position.alt;
    return coordinates;
  }

  private measureMargins(point: Float64Array): void {
    const { low, high, frame, margins } = this;
    const coordinates = this.coordinatesOf(point);
    for (let axis = 0; axis < frame.dim; axis++) {
      const isAngle = frame.form === 'geodetic' && axis < 2;
      const unit = !isAngle ? 1 : axis === 0 ? eastMetresPerDegree(coordinates[1]) : METRES_PER_DEGREE;
      const isRound = isAngle && high[axis] - low[axis] >= 360;
      margins[2 * axis] = isRound ? Infinity : unit * (coordinates[axis] - low[axis]);
      margins[2 * axis + 1] = isRound ? Infinity : unit * (high[axis] - coordinates[axis]);
    }
  }

  private pointAt(coordinate: (axis: number) => number): Float64Array {
    const { frame } = this;
    const point = floats(3);
    if (frame.form === 'geodetic')
      frame.toScene({ lon: coordinate(0), lat: coordinate(1), alt: coordinate(2) }, point, 0);
    else for (let axis = 0; axis < frame.dim; axis++) point[axis] = coordinate(axis);
    return point;
  }

  private layOutGrid(): void {
    const { low, high, frame, grid } = this;
    const steps = SPACE.gridSteps;
    const pointOf = (index: number[]) =>
      this.pointAt((axis) => low[axis] + ((high[axis] - low[axis]) * index[axis]) / steps[axis]);
    for (let i = 0; i <= steps[0]; i++)
      for (let j = 0; j <= steps[1]; j++)
        for (let k = 0; k <= (frame.dim === 3 ? steps[2] : 0); k++) grid.push(pointOf([i, j, k]));
    // Between points a step apart, the earth bulges by step² / 8R. No step is half the space's width.
    const stepMetres = Math.max(...grid.map((point) => distance(point, 0, grid[0], 0))) / 2;
    const bulgeMetres = stepMetres ** 2 / (8 * frame.radiusMetres);
    for (let axis = 0; axis < frame.dim; axis++) {
      const values = grid.map((point) => point[axis]);
      const [from, to] = [Math.min(...values), Math.max(...values)];
      this.centre[axis] = (from + to) / 2;
      this.halfMetres[axis] = (to - from) / 2 + bulgeMetres;
    }
  }
}

function eastMetresPerDegree(latitudeDeg: number): number {
  return METRES_PER_DEGREE * Math.cos((latitudeDeg * Math.PI) / 180);
}
