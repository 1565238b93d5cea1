// The bound's map as bands of equal accuracy, which can be read off a scale as a smooth ramp cannot.
import { quantileSorted } from 'd3-array';
import { contours } from 'd3-contour';
import type { BoundMapResult } from '../../api/schemas/bound-map.ts';

const MAX_LEVELS = 8;
/** Round numbers of one decade, from the finest series to the coarsest. */
const SERIES = [
  [1, 1.2, 1.4, 1.6, 1.8, 2, 2.25, 2.5, 2.75, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9],
  [1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8],
  [1, 1.5, 2, 3, 5, 7],
  [1, 2, 5],
  [1, 3],
  [1],
];
/** The bound has no limit near a baseline; those few points must not take up the scale. */
const SCALED_SHARE = 0.92;

export interface Bands {
  readonly map: BoundMapResult;
  /** Rising. Band 0 lies below the first, and the last band above the last, or has no bound at all. */
  readonly levelsMetres: readonly number[];
  /** For each level, the rings about the places that are worse, as [x, y] in metres. */
  readonly outlines: readonly (readonly (readonly [number, number])[])[][];
}

export function levelsBetween(lowMetres: number, highMetres: number): number[] {
  let levels: number[] = [];
  for (const series of SERIES) {
    levels = [];
    for (let power = Math.floor(Math.log10(lowMetres)); power <= Math.log10(highMetres); power++)
      levels.push(...series.map((digits) => Number(`${digits}e${power}`)));
    levels = levels.filter((level) => level > lowMetres && level <= highMetres);
    if (levels.length <= MAX_LEVELS) break;
  }
  return levels.length > 0 ? levels.slice(0, MAX_LEVELS) : [Number((1.1 * highMetres).toPrecision(2))];
}

/**
 * None if the layout fixes a target nowhere. The levels of the map before stay while they still serve, so that
 * a colour keeps its meaning as a receiver is dragged.
 */
export function bandsOf(map: BoundMapResult, earlierMetres: readonly number[] = []): Bands | undefined {
  const { x, y } = map;
  const values = map.rmse.flat();
  const known = values.filter((value): value is number => value !== null && value > 0).sort((a, b) => a - b);
  const high = quantileSorted(known, SCALED_SHARE);
  if (high === undefined) return undefined;
  const fitting = levelsBetween(known[0], high);
  const shared = fitting.filter((level) => earlierMetres.includes(level)).length;
  const levelsMetres = 2 * shared > Math.max(fitting.length, earlierMetres.length) ? earlierMetres : fitting;
  const logs = values.map((value) => Math.log(value ?? 10 * known[known.length - 1]));
  const tracer = contours().size([x.length, y.length]);
  // d3 puts a grid's value i at i + 0.5.
  const along = (grid: number[], index: number) => grid[0] + (index - 0.5) * (grid[1] - grid[0]);
  const outlines = levelsMetres.map((level) =>
    tracer
      .contour(logs, Math.log(level))
      .coordinates.flat()
      .map((ring) => ring.map(([column, row]) => [along(x, column), along(y, row)] as const)),
  );
  return { map, levelsMetres, outlines };
}
