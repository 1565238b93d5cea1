// The one place that knows what form a position has on the wire.
import type { LocalizeRequest } from '../../api/schemas/request.ts';
import type { Belief, Point } from './geometry.ts';

export type Position = LocalizeRequest['receivers'][number]['position'];

export interface Space {
  readonly hasHeight: boolean;
  readonly axisNames: readonly [string, string, string];
  toPoint(position: Position): Point;
  toBelief(position: Position, covariance: readonly (readonly number[])[]): Belief;
  toPosition(point: Point): Position;
  /** A place in the user's own terms, to about `stepMetres`. */
  describe(point: Point, stepMetres: number): string;
}

function cartesian(dimensions: number): Space {
  const toPoint = (position: Position): Point => [position[0], position[1], position[2] ?? 0];
  return {
    hasHeight: dimensions === 3,
    axisNames: ['x', 'y', 'z'],
    toPoint,
    toBelief: (position, [x, y, z]) => ({
      at: toPoint(position),
      spread: z ? [...x, ...y, ...z] : [x[0], x[1], 0, y[0], y[1], 0, 0, 0, 0],
    }),
    toPosition: (point) => point.slice(0, dimensions),
    describe: (point, stepMetres) =>
      point
        .slice(0, dimensions)
        .map((metres) => toStep(metres, stepMetres))
        .join(', '),
  };
}

export const FLAT = cartesian(2);
const SOLID = cartesian(3);

/** The space of a scene, from any one of its positions. */
export function spaceOf(position: Position): Space {
  return position.length === 3 ? SOLID : FLAT;
}

/** With as many decimals as `step` needs. */
export function toStep(value: number, step: number): string {
  const decimals = Math.min(12, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)));
  return value
    .toFixed(decimals)
    .replace(/^-(?=[0.]*$)/, '')
    .replace('-', '−');
}
