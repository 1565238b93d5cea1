// Points and spreads on the plot's own axes: x, y and z in metres, with z zero in a flat scene.
import { CHI_SQUARE_95_PLANE } from '../../math/chi-square.ts';

/** How many standard deviations a 95% ellipse reaches. */
export const ELLIPSE_SIGMAS = Math.sqrt(CHI_SQUARE_95_PLANE);

export type Point = readonly [number, number, number];
/** A symmetric 3×3 matrix in square metres, row after row. */
export type Spread = readonly number[];
/** The axis that a view draws upward: y in the plan, z from the side. x always runs across. */
export type UpAxis = 1 | 2;

export interface Belief {
  readonly at: Point;
  readonly spread: Spread;
}

export interface Ellipse {
  readonly at: Point;
  readonly majorMetres: number;
  readonly minorMetres: number;
  /** Of the major axis, from x toward the view's upward axis. */
  readonly angleRadians: number;
}

export interface Box {
  readonly min: Point;
  readonly max: Point;
}

export function pointOf(coordinate: (axis: number) => number): Point {
  return [coordinate(0), coordinate(1), coordinate(2)];
}

export function distanceMetres(a: Point, b: Point): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

export function dot(a: Point, b: Point): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** The same spread on other `axes`, each given on the present ones. It is symmetric to the last digit. */
export function turned(spread: Spread, axes: readonly Point[]): Spread {
  const images = axes.map((axis) =>
    pointOf((row) =>
      dot(
        pointOf((column) => spread[3 * row + column]),
        axis,
      ),
    ),
  );
  return axes.flatMap((_, i) => axes.map((_, j) => dot(axes[Math.min(i, j)], images[Math.max(i, j)])));
}

/** The error that a belief expects of itself. */
export function rmsMetres({ spread }: Belief): number {
  return Math.sqrt(spread[0] + spread[4] + spread[8]);
}

export function blend(from: Belief, to: Belief, share: number): Belief {
  return {
    at: pointOf((axis) => from.at[axis] + share * (to.at[axis] - from.at[axis])),
    spread: from.spread.map((value, index) => value + share * (to.spread[index] - value)),
  };
}

export function boxAround(points: readonly Point[]): Box | undefined {
  if (points.length === 0) return undefined;
  const extreme = (pick: typeof Math.min) =>
    pointOf((axis) => points.reduce((metres, point) => pick(metres, point[axis]), points[0][axis]));
  return { min: extreme(Math.min), max: extreme(Math.max) };
}

/** The ellipse whose squared half-axes are the eigenvalues of [[across, mixed], [mixed, up]], times `scale`. */
function ellipseOf(at: Point, across: number, mixed: number, up: number, scale: number): Ellipse {
  const middle = (across + up) / 2;
  const radius = Math.sqrt((across - up) ** 2 / 4 + mixed ** 2);
  return {
    at,
    majorMetres: Math.sqrt(scale * Math.max(0, middle + radius)),
    minorMetres: Math.sqrt(scale * Math.max(0, middle - radius)),
    angleRadians: Math.atan2(2 * mixed, across - up) / 2,
  };
}

/** Holds 95% of the belief, as one view sees it. */
export function errorEllipse({ at, spread }: Belief, up: UpAxis): Ellipse {
  return ellipseOf(at, spread[0], spread[up], spread[4 * up], CHI_SQUARE_95_PLANE);
}

/**
 * The points whose distances to two foci add up to `pathMetres` make a spheroid. This is its cut by the
 * view's plane through `through`, if the plane meets it.
 */
export function rangeEllipse(
  [first, second]: readonly [Point, Point],
  pathMetres: number,
  through: Point,
  up: UpAxis,
): Ellipse | undefined {
  const centre = pointOf((axis) => (first[axis] + second[axis]) / 2);
  const focus = pointOf((axis) => second[axis] - centre[axis]);
  const minorSquared = pathMetres ** 2 / 4 - distanceMetres(first, second) ** 2 / 4;
  if (pathMetres <= 0 || minorSquared <= 0) return undefined;
  // The spheroid is pᵀS⁻¹p = 1 with S = minor² I + focus focusᵀ. A cut conditions S as it would a covariance.
  const shape = (i: number, j: number) => (i === j ? minorSquared : 0) + focus[i] * focus[j];
  const depth = 3 - up;
  const offsetMetres = through[depth] - centre[depth];
  const left = 1 - offsetMetres ** 2 / shape(depth, depth);
  if (left <= 0) return undefined;
  const slope = (i: number) => shape(i, depth) / shape(depth, depth);
  const cut = (i: number, j: number) => shape(i, j) - slope(i) * shape(j, depth);
  const at = pointOf((axis) => centre[axis] + slope(axis) * offsetMetres);
  return ellipseOf(at, cut(0, 0), cut(0, up), cut(up, up), left);
}
