// One scan of the network: which links listened, and the detections of each, in order of range.
import { floats, integers } from '../math/arrays.ts';
import type { Problem } from '../model/problem.ts';

export interface Link {
  /** Index into MEASUREMENT_MODELS. */
  readonly model: number;
  readonly receiver: number;
  /** The receiver again, where the model uses no transmitter. */
  readonly transmitter: number;
  /** That a target gives a detection here. */
  readonly probability: number;
  /** The mean number of false detections. */
  readonly clutterCount: number;
}

export interface Detection {
  /** Its place in the request. */
  readonly measurement: number;
  readonly link: number;
  /** In the link's kind of range. */
  readonly rangeMetres: number;
  readonly sigmaMetres: number;
}

/** Detections are numbered by link and then by range, so the request's order changes nothing. */
export interface Scan {
  readonly links: readonly Link[];
  /** The links that have a detection. */
  readonly heard: readonly number[];
  /** A link's detections are `first[link]` up to `first[link + 1]`. */
  readonly first: Int32Array;
  /** For each link, the least and the greatest noise of its detections. */
  readonly finestMetres: Float64Array;
  readonly coarsestMetres: Float64Array;
  readonly count: number;
  readonly measurement: Int32Array;
  readonly link: Int32Array;
  readonly rangeMetres: Float64Array;
  readonly sigmaMetres: Float64Array;
}

/** A request as it was read, with all its detections given to one placeholder target. */
export interface Unlabelled {
  readonly problem: Problem;
  readonly placeholder: number;
  readonly scan: Scan;
}

export function buildScan(links: readonly Link[], detections: readonly Detection[]): Scan {
  const sorted = detections.toSorted(
    (a, b) => a.link - b.link || a.rangeMetres - b.rangeMetres || a.sigmaMetres - b.sigmaMetres,
  );
  const count = sorted.length;
  const scan: Scan = {
    links,
    heard: [...new Set(sorted.map(({ link }) => link))],
    first: integers(links.length + 1),
    finestMetres: floats(links.length).fill(Infinity),
    coarsestMetres: floats(links.length),
    count,
    measurement: integers(count).map((_, i) => sorted[i].measurement),
    link: integers(count).map((_, i) => sorted[i].link),
    rangeMetres: floats(count).map((_, i) => sorted[i].rangeMetres),
    sigmaMetres: floats(count).map((_, i) => sorted[i].sigmaMetres),
  };
  for (const { link, sigmaMetres } of sorted) {
    scan.first[link + 1]++;
    scan.finestMetres[link] = Math.min(scan.finestMetres[link], sigmaMetres);
    scan.coarsestMetres[link] = Math.max(scan.coarsestMetres[link], sigmaMetres);
  }
  for (let link = 0; link < links.length; link++) scan.first[link + 1] += scan.first[link];
  return scan;
}

/** The detections `from` up to `to`, all of one link. */
export class Run {
  constructor(
    public from = 0,
    public to = 0,
  ) {}

  /** Becomes those of `outer` with lowMetres ≤ range < highMetres. */
  narrow(outer: Run, ranges: Float64Array, lowMetres: number, highMetres: number): void {
    let from = outer.from;
    let to = from;
    let count = outer.to - from;
    // Two bisections side by side, with no branch on the ranges, which could not be predicted.
    for (let half = count >> 1; half > 0; count -= half, half = count >> 1) {
      from += half & (0 - +(ranges[from + half - 1] < lowMetres));
      to += half & (0 - +(ranges[to + half - 1] < highMetres));
    }
    this.from = count > 0 ? from + +(ranges[from] < lowMetres) : from;
    this.to = count > 0 ? to + +(ranges[to] < highMetres) : to;
  }
}

/** Detections that may be one target's. */
export interface Tuple {
  /** At most one a link, ascending. */
  readonly detections: readonly number[];
  /** ln(w / ν): see `odds.ts`. */
  readonly logWeight: number;
}

/** A target that the detections suggest. */
export interface Found extends Tuple {
  readonly point: Float64Array;
  readonly existence: number;
}
