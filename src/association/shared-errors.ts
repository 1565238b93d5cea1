// Links that share an uncertain sensor share its error, so the hits so far tell much of the next link's. This is
// the Cholesky factor of S = noise + Jθ P Jθᵀ, grown and cut back a row at a time as the search goes.
import { dot, floats, integers } from '../math/arrays.ts';
import { Plane } from '../math/kalman.ts';
import type { LinkPredictor } from './link-predictor.ts';
import type { Scan } from './scan.ts';
import { TUPLE_SEARCH } from './thresholds.ts';

/** Whether any two links share a notable error, as seen from the point. */
export function areErrorsShared(scan: Scan, predictor: LinkPredictor, point: Float64Array): boolean {
  const { heard, finestMetres } = scan;
  for (const link of heard) predictor.predict(link, point);
  const isNotable = (a: number, b: number) =>
    Math.abs(predictor.covariance(a, b)) > TUPLE_SEARCH.notableCovariance * finestMetres[a] * finestMetres[b];
  return heard.some((a) => heard.some((b) => b < a && isNotable(a, b)));
}

export class SharedErrors {
  /** For each link, its row of the factor against the hits before it. */
  private readonly rows: Float64Array;
  /** For each hit: its link, its pivot, and its gradient and residual, whitened. */
  private readonly links: Int32Array;
  private readonly pivots: Float64Array;
  private readonly whitened: Float64Array;
  /** For each link, as of `condition`: its plane, given the hits. */
  readonly conditional: readonly Plane[];

  /** The predictions must stay as they are during a search. */
  constructor(
    private readonly predictor: LinkPredictor,
    private readonly linkCount: number,
  ) {
    this.rows = floats(linkCount * linkCount);
    this.links = integers(linkCount);
    this.pivots = floats(linkCount);
    this.whitened = floats(4 * linkCount);
    this.conditional = Array.from({ length: linkCount }, () => new Plane());
  }

  /** Sets the link's `conditional`, given the first `hits`. Returns how much of its variance they explain. */
  condition(link: number, hits: number): number {
    const { rows, links, whitened, linkCount, predictor } = this;
    const row = linkCount * link;
    let { value, x, y, z } = predictor.predictions[link].tangent;
    for (let hit = 0; hit < hits; hit++) {
      const covariance =
        predictor.covariance(link, links[hit]) - dot(rows, row, rows, linkCount * links[hit], hit);
      const entry = (rows[row + hit] = covariance / this.pivots[hit]);
      x -= entry * whitened[4 * hit];
      y -= entry * whitened[4 * hit + 1];
      z -= entry * whitened[4 * hit + 2];
      value += entry * whitened[4 * hit + 3];
    }
    const plane = this.conditional[link];
    plane.value = value;
    plane.x = x;
    plane.y = y;
    plane.z = z;
    return dot(rows, row, rows, row, hits);
  }

  /** Makes the link the next hit, given its range and its conditional variance. */
  accept(link: number, hit: number, rangeMetres: number, variance: number): void {
    const { whitened } = this;
    const { value, x, y, z } = this.conditional[link];
    const pivot = (this.pivots[hit] = Math.sqrt(variance));
    this.links[hit] = link;
    whitened[4 * hit] = x / pivot;
    whitened[4 * hit + 1] = y / pivot;
    whitened[4 * hit + 2] = z / pivot;
    whitened[4 * hit + 3] = (rangeMetres - value) / pivot;
  }
}
