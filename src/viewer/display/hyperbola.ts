// The places that are further from one focus than from another by a given distance, as one view cuts them.
import { type Ellipse, type Point, pointOf, type UpAxis } from './geometry.ts';

/** A branch that opens along s, with v across it: d²v² = 2dRs + As². It is a straight line where d is zero. */
export interface Branch {
  readonly vertex: Point;
  /** Of s, from x toward the view's upward axis. */
  readonly angleRadians: number;
  /** d */
  readonly differenceMetres: number;
  /** R */
  readonly widthSquareMetres: number;
  /** A */
  readonly flareSquareMetres: number;
}

/**
 * The points with |x − first| − |x − second| = `differenceMetres` make one sheet of a hyperboloid. This is its cut by
 * the view's plane through `through`, if the plane meets it. Foci that stand one behind the other give a closed cut.
 */
export function differenceCut(
  [first, second]: readonly [Point, Point],
  differenceMetres: number,
  through: Point,
  up: UpAxis,
): Branch | Ellipse | undefined {
  const [far, near] = differenceMetres < 0 ? [second, first] : [first, second];
  const d = Math.abs(differenceMetres);
  const depth = 3 - up;
  const gap = pointOf((axis) => near[axis] - far[axis]);
  const seenGap = Math.hypot(gap[0], gap[up]);
  const flare = seenGap ** 2 - d ** 2;
  if (flare + gap[depth] ** 2 <= 0) return undefined;
  // From the near focus, with u along the gap as seen and h in depth, the sheet is d √(u² + v² + h²) = m + seenGap u.
  const h = through[depth] - near[depth];
  const m = (flare + gap[depth] ** 2) / 2 + gap[depth] * h;
  const width = Math.sqrt(m ** 2 + flare * h ** 2);
  if (!(width > 0) || (flare <= 0 && m <= 0)) return undefined;
  const angleRadians = Math.atan2(gap[up], gap[0]);
  const foot = pointOf((axis) => (axis === depth ? through[axis] : near[axis]));
  // Two forms of one root, each free of cancellation on its side.
  const vertexU =
    m > 0 ? ((d * h) ** 2 - m ** 2) / (m * seenGap + d * width) : (d * width - m * seenGap) / flare;
  if (!Number.isFinite(vertexU)) return undefined;
  if (flare >= 0) {
    const vertex = movedAlong(foot, angleRadians, vertexU, 0, up);
    return { vertex, angleRadians, differenceMetres: d, widthSquareMetres: width, flareSquareMetres: flare };
  }
  const majorMetres = (d * width) / -flare;
  const at = movedAlong(foot, angleRadians, vertexU + majorMetres, 0, up);
  return { at, majorMetres, minorMetres: width / Math.sqrt(-flare), angleRadians };
}

function movedAlong(from: Point, angleRadians: number, along: number, across: number, up: UpAxis): Point {
  const [cos, sin] = [Math.cos(angleRadians), Math.sin(angleRadians)];
  const [right, upward] = [along * cos - across * sin, along * sin + across * cos];
  return pointOf((axis) => from[axis] + (axis === 0 ? right : axis === up ? upward : 0));
}

/** What a view takes in, and how closely a line must keep to a curve there. */
export interface Sight {
  readonly centre: Point;
  readonly up: UpAxis;
  readonly radiusMetres: number;
  readonly toleranceMetres: number;
}

const MAX_HALVINGS = 12;

/** A branch has no end, so this gives only the stretch of each arm that may be in sight. */
export function armsOf(branch: Branch, { centre, up, radiusMetres, toleranceMetres }: Sight): Point[][] {
  const { vertex, angleRadians, differenceMetres: d, widthSquareMetres: R, flareSquareMetres: A } = branch;
  const sAt = (v: number) => (d * v * v) / (R + Math.sqrt(R * R + A * v * v));
  const vAt = (s: number) => (s <= 0 ? 0 : d === 0 ? Infinity : Math.sqrt(s * (2 * d * R + A * s)) / d);
  /** The corners of a line along the arm, after its first. */
  function corners(from: number, to: number, halvings: number): number[] {
    const middle = (from + to) / 2;
    const slope = (sAt(to) - sAt(from)) / (to - from);
    const sagMetres = ((sAt(from) + sAt(to)) / 2 - sAt(middle)) / Math.hypot(1, slope);
    if (sagMetres <= toleranceMetres || halvings === MAX_HALVINGS) return [to];
    return [...corners(from, middle, halvings + 1), ...corners(middle, to, halvings + 1)];
  }
  const offset = pointOf((axis) => centre[axis] - vertex[axis]);
  const { 0: s, [up]: v } = movedAlong([0, 0, 0], -angleRadians, offset[0], offset[up], up);
  return [-1, 1].flatMap((side) => {
    const from = Math.max(side * v - radiusMetres, vAt(s - radiusMetres));
    const to = Math.min(side * v + radiusMetres, vAt(s + radiusMetres));
    if (!(from < to)) return [];
    return [
      [from, ...corners(from, to, 0)].map((out) =>
        movedAlong(vertex, angleRadians, sAt(out), side * out, up),
      ),
    ];
  });
}
