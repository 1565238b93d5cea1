// The engines work in Cartesian metres about the scene's centre, so that UTM and ECEF magnitudes cost
// no digits. A frame takes a request's positions there and back.
import { copy, floats } from '../math/arrays.ts';
import { type Dimension, isRound, rotateAxes } from '../math/sym3.ts';
import {
  type Geodetic,
  heightMetres,
  SEMI_MAJOR_METRES,
  toEcef,
  toGeodetic,
  type Vector,
  writeLocalAxes,
} from './wgs84.ts';

export type Position = number[] | Geodetic;

export const FORMS = ['2-D', '3-D', 'geodetic'] as const;
export type Form = (typeof FORMS)[number];

export function formOf(position: Position): Form {
  return Array.isArray(position) ? (position.length === 2 ? '2-D' : '3-D') : 'geodetic';
}

/** Every position passed to a frame must be of its form. */
export interface Frame {
  readonly form: Form;
  readonly dim: Dimension;
  /** Of a level surface: infinite unless it is the earth's. */
  readonly radiusMetres: number;
  toScene(position: Position, out: Float64Array, at: number): void;
  fromScene(points: Float64Array, at: number): Position;
  /** `given` after the move from `from[at…]` to `to[at…]`. With no move, it is `given` to the last digit. */
  move(given: Position, from: Float64Array, to: Float64Array, at: number): Position;
  /** The axes of a sigma or covariance at a position, one a row. Undefined if they are the scene's own. */
  axesAt(position: Position): Float64Array | undefined;
  /** Turns a packed covariance, in place, from the axes at a position to the scene's. */
  covarianceToScene(position: Position, packed: Float64Array, at: number): void;
  /** A copy turned the other way, which lasts until the next call. Undefined if turning would not change it. */
  covarianceFromScene(position: Position, packed: Float64Array, at: number): Float64Array | undefined;
  /** The third coordinate of a point. Writes its gradient, the unit vector up. */
  heightMetres(points: Float64Array, at: number, up: Float64Array): number;
}

/** Centred on those of the positions that have the first one's form. */
export function frameAbout(nodes: readonly { readonly position: Position }[]): Frame {
  const form = formOf(nodes[0].position);
  const centre: Vector = [0, 0, 0];
  for (const { position } of nodes) {
    if (formOf(position) !== form) continue;
    const point = Array.isArray(position) ? position : toEcef(position);
    for (let axis = 0; axis < point.length; axis++) centre[axis] += point[axis] / nodes.length;
  }
  return form === 'geodetic' ? new EarthFrame(centre) : new CartesianFrame(form, centre);
}

class CartesianFrame implements Frame {
  readonly dim: Dimension;
  readonly radiusMetres = Infinity;

  constructor(
    readonly form: '2-D' | '3-D',
    private readonly origin: Vector,
  ) {
    this.dim = form === '2-D' ? 2 : 3;
  }

  toScene(position: number[], out: Float64Array, at: number): void {
    for (let axis = 0; axis < this.dim; axis++) out[at + axis] = position[axis] - this.origin[axis];
  }

  fromScene(points: Float64Array, at: number): number[] {
    const x = this.origin[0] + points[at];
    const y = this.origin[1] + points[at + 1];
    return this.dim === 2 ? [x, y] : [x, y, this.origin[2] + points[at + 2]];
  }

  move(given: number[], from: Float64Array, to: Float64Array, at: number): number[] {
    const x = given[0] + (to[at] - from[at]);
    const y = given[1] + (to[at + 1] - from[at + 1]);
    return this.dim === 2 ? [x, y] : [x, y, given[2] + (to[at + 2] - from[at + 2])];
  }

  axesAt(): undefined {
    return undefined;
  }

  covarianceToScene(): void {
    // The axes are the same everywhere.
  }

  covarianceFromScene(): undefined {
    return undefined;
  }

  heightMetres(points: Float64Array, at: number, up: Float64Array): number {
    up[0] = up[1] = 0;
    up[2] = 1;
    return this.origin[2] + points[at + 2];
  }
}

/** ECEF, shifted and rotated to east, north and up at the scene's centre: rigid, so every range is exact. */
class EarthFrame implements Frame {
  readonly form = 'geodetic';
  readonly dim = 3;
  readonly radiusMetres = SEMI_MAJOR_METRES;
  private readonly axes = floats(9);
  private readonly ecef = floats(3);
  private readonly ownAxes = floats(9);
  private readonly turned = floats(6);

  constructor(private readonly origin: Vector) {
    writeLocalAxes(toGeodetic(origin[0], origin[1], origin[2]), this.axes);
  }

  toScene(position: Geodetic, out: Float64Array, at: number): void {
    const { origin } = this;
    const ecef = toEcef(position);
    this.rotate(ecef[0] - origin[0], ecef[1] - origin[1], ecef[2] - origin[2], out, at);
  }

  fromScene(points: Float64Array, at: number): Geodetic {
    const ecef = this.ecefOf(points, at);
    return toGeodetic(ecef[0], ecef[1], ecef[2]);
  }

  move(given: Geodetic, from: Float64Array, to: Float64Array, at: number): Geodetic {
    const isStill = from[at] === to[at] && from[at + 1] === to[at + 1] && from[at + 2] === to[at + 2];
    return isStill ? { lat: given.lat, lon: given.lon, alt: given.alt } : this.fromScene(to, at);
  }

  axesAt(position: Geodetic, axes = floats(9)): Float64Array {
    writeLocalAxes(position, axes);
    for (let at = 0; at < 9; at += 3) this.rotate(axes[at], axes[at + 1], axes[at + 2], axes, at);
    return axes;
  }

  covarianceToScene(position: Geodetic, packed: Float64Array, at: number): void {
    if (!isRound(packed, at)) rotateAxes(this.axesAt(position, this.ownAxes), true, packed, at);
  }

  covarianceFromScene(position: Geodetic, packed: Float64Array, at: number): Float64Array | undefined {
    if (isRound(packed, at)) return undefined;
    copy(packed, at, this.turned, 0, 6);
    rotateAxes(this.axesAt(position, this.ownAxes), false, this.turned, 0);
    return this.turned;
  }

  heightMetres(points: Float64Array, at: number, up: Float64Array): number {
    const ecef = this.ecefOf(points, at);
    const height = heightMetres(ecef[0], ecef[1], ecef[2], up);
    this.rotate(up[0], up[1], up[2], up, 0);
    return height;
  }

  private ecefOf(points: Float64Array, at: number): Float64Array {
    const { axes, ecef, origin } = this;
    for (let i = 0; i < 3; i++)
      ecef[i] =
        origin[i] + (axes[i] * points[at] + axes[3 + i] * points[at + 1] + axes[6 + i] * points[at + 2]);
    return ecef;
  }

  /** From ECEF's axes to the scene's. */
  private rotate(x: number, y: number, z: number, out: Float64Array, at: number): void {
    const { axes } = this;
    for (let i = 0; i < 3; i++) out[at + i] = axes[3 * i] * x + axes[3 * i + 1] * y + axes[3 * i + 2] * z;
  }
}
