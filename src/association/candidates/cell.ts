// A box of the space, across which a plane stands for each link's range. A range is convex, so it lies above its
// tangent, by at most some S within the box. The plane is the tangent raised by S/2, which halves the greatest error.
import { copy3, distance, dot3, floats, REAL_ZERO } from '../../math/arrays.ts';
import type { Context } from '../context.ts';
import { Run } from '../scan.ts';
import { GATE_SIGMAS, TUPLE_SEARCH, WORK } from '../thresholds.ts';

const { independentShare, linearSigmas, finestShare } = TUPLE_SEARCH;

/** A link in one cell, and its detections that may cross the cell. */
export class LinkCrossing extends Run {
  /** S/2: how far its plane is above its tangent. */
  errorMetres = REAL_ZERO;
  /** The variance that the sensors and the curvature add to its detections, in two parts. */
  ownVariance = REAL_ZERO;
  sharedVariance = REAL_ZERO;
  /** The link's own, kept at hand. */
  readonly finestVariance: number;
  readonly coarsestVariance: number;
  readonly widestGateMetres: number;
  readonly hitScore: number;
  readonly logMiss: number;

  constructor(
    readonly link: number,
    { scan, predictor, odds }: Context,
  ) {
    super(scan.first[link], scan.first[link + 1]);
    this.finestVariance = scan.finestMetres[link] ** 2;
    this.coarsestVariance = scan.coarsestMetres[link] ** 2;
    this.widestGateMetres =
      GATE_SIGMAS * Math.sqrt(this.coarsestVariance + predictor.worstSigmaMetres(link) ** 2);
    this.hitScore = odds.hitScore[link];
    this.logMiss = odds.logMiss[link];
  }
}

export class Cell {
  readonly centre = floats(3);
  readonly halfMetres = floats(3);
  /** To a corner. */
  radiusMetres = 0;
  /** The first `count` are those with a detection. */
  readonly crossings: LinkCrossing[];
  count: number;
  /** The greatest error of a plane, as a multiple of what is allowed; 0 if none is past that. */
  nonlinearity = Infinity;
  /** The greatest curvature of such a link. */
  private curvaturePerMetre = Infinity;
  private readonly byLink: readonly LinkCrossing[];

  /** A new cell is the whole space, which every detection may cross. */
  constructor(private readonly context: Context) {
    const { scan, space } = context;
    this.place(Float64Array.of(...space.centre, ...space.halfMetres), 0);
    this.byLink = Array.from(scan.links, (_, link) => new LinkCrossing(link, context));
    this.crossings = Array.from(scan.heard, (link) => this.byLink[link]);
    this.count = scan.heard.length;
  }

  /** From a centre and half-widths, one after the other. */
  place(boxes: Float64Array, at: number): void {
    copy3(boxes, at, this.centre, 0);
    copy3(boxes, at + 3, this.halfMetres, 0);
    this.radiusMetres = Math.sqrt(dot3(this.halfMetres, 0, this.halfMetres, 0));
  }

  /** Becomes half as wide as `whole` along an axis, about the same centre. */
  halve(whole: Cell, axis: number): void {
    const { centre, halfMetres: half } = this;
    copy3(whole.centre, 0, centre, 0);
    copy3(whole.halfMetres, 0, half, 0);
    half[axis] /= 2;
    this.radiusMetres = Math.sqrt(dot3(half, 0, half, 0));
  }

  /**
   * Looks among the detections of a cell that holds this one. False if fewer than `leastHits` links have any.
   * It leaves the links' tangents in `cellPredictor`, until the next cell is gated.
   */
  gate(outer: Cell, leastHits: number): boolean {
    const { scan, cellPredictor: predictor, isShared, budget } = this.context;
    const { centre, halfMetres: half, radiusMetres: radius, crossings, byLink } = this;
    const halfX = half[0];
    const halfY = half[1];
    const halfZ = half[2];
    budget.spend(WORK.linkInCell * scan.heard.length);
    let count = 0;
    let squaredNonlinearity = 0;
    let mostCurvature = 0;
    for (let i = 0; i < outer.count; i++) {
      if (count + outer.count - i < leastHits) return false;
      const wider = outer.crossings[i];
      const { link } = wider;
      const crossing = byLink[link];
      const { tangent, curvaturePerMetre } = predictor.predict(link, centre);
      const firstOrder =
        Math.abs(tangent.x) * halfX + Math.abs(tangent.y) * halfY + Math.abs(tangent.z) * halfZ;
      // No range has a slope above 2.
      const error = radius * lesser(2, (radius * curvaturePerMetre) / 4);
      const variance = predictor.variance(link);
      const own = isShared ? independentShare * variance : variance;
      const allowed = linearSigmas * linearSigmas * (crossing.finestVariance + own);
      const isLinear = error * error <= allowed;
      const gateMetres =
        isLinear && !predictor.isExact
          ? GATE_SIGMAS * Math.sqrt(crossing.coarsestVariance + variance)
          : crossing.widestGateMetres;
      const highMetres = tangent.value + lesser(firstOrder + 2 * error, 2 * radius) + gateMetres;
      crossing.narrow(wider, scan.rangeMetres, tangent.value - firstOrder - gateMetres, highMetres);
      if (crossing.to === crossing.from) continue;
      crossings[count++] = crossing;
      crossing.errorMetres = error;
      crossing.ownVariance = own + (error * error) / (GATE_SIGMAS * GATE_SIGMAS);
      crossing.sharedVariance = isShared ? variance : 0;
      if (isLinear) continue;
      squaredNonlinearity = Math.max(squaredNonlinearity, (error * error) / allowed);
      mostCurvature = Math.max(mostCurvature, curvaturePerMetre);
    }
    this.count = count;
    const awayMetres = Math.abs(centre[0]) + Math.abs(centre[1]) + Math.abs(centre[2]);
    this.nonlinearity = radius < finestShare * awayMetres ? 0 : Math.sqrt(squaredNonlinearity);
    this.curvaturePerMetre = mostCurvature;
    return count >= leastHits;
  }

  /** Puts first the links that the fewest detections cross, where a search branches least. */
  sortLinks(): void {
    const { crossings } = this;
    for (let i = 1; i < this.count; i++) {
      const crossing = crossings[i];
      const size = crossing.to - crossing.from;
      let at = i;
      for (; at > 0 && crossings[at - 1].to - crossings[at - 1].from > size; at--)
        crossings[at] = crossings[at - 1];
      crossings[at] = crossing;
    }
  }

  /** A bound on that of a part of the cell. The error goes as the radius squared, over the distance from a sensor. */
  nonlinearityOf(part: Cell): number {
    const shrinkage = part.radiusMetres / this.radiusMetres;
    const approach = distance(part.centre, 0, this.centre, 0) * this.curvaturePerMetre;
    return approach < 1 ? (this.nonlinearity * shrinkage * shrinkage) / (1 - approach) : Infinity;
  }
}

/** `Math.min` is slower, for the sake of NaN and −0. */
function lesser(a: number, b: number): number {
  return a < b ? a : b;
}
