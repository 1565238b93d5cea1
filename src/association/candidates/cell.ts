// A box of the space, across which a plane stands for each link's range. A range is convex, so it lies above its
// tangent, by at most some S within the box. The plane is the tangent raised by S/2, which halves the greatest error.
import { copy3, distance, dot3, floats, integers } from '../../math/arrays.ts';
import type { Context } from '../context.ts';
import { STRIDE } from '../link-predictor.ts';
import { firstAtLeast } from '../scan.ts';
import { GATE_SIGMAS, TUPLE_SEARCH, WORK } from '../thresholds.ts';

const { independentShare, linearSigmas, finestShare } = TUPLE_SEARCH;

export class Cell {
  readonly centre = floats(3);
  readonly halfMetres = floats(3);
  /** The first `count` are the links with a detection that may cross the cell. */
  readonly links: Int32Array;
  count = 0;
  /** For each link: those detections, and the variance that the sensors and the curvature add to them, in two parts. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly ownVariance: Float64Array;
  readonly sharedVariance: Float64Array;
  /** For each link, its plane's value at the centre and the three entries of its gradient. */
  readonly rangeMetres: Float64Array;
  readonly jacobians: Float64Array;
  /** The greatest error of a plane, as a multiple of what is allowed; 0 if none is past that. */
  nonlinearity = Infinity;
  /** The greatest curvature of such a link. */
  private curvaturePerMetre = Infinity;
  private readonly worstSigmaMetres: Float64Array;

  /** A new cell is the whole space, which every detection may cross. */
  constructor(private readonly context: Context) {
    const { scan, predictor, space } = context;
    const { length } = scan.links;
    [this.links, this.from, this.to] = [length, length, length].map(integers);
    [this.ownVariance, this.sharedVariance, this.rangeMetres] = [length, length, length].map(floats);
    this.jacobians = floats(3 * length);
    this.worstSigmaMetres = floats(length);
    this.centre.set(space.centre);
    this.halfMetres.set(space.halfMetres);
    for (const link of scan.heard) {
      this.links[this.count++] = link;
      this.from[link] = scan.first[link];
      this.to[link] = scan.first[link + 1];
      this.worstSigmaMetres[link] = predictor.worstSigmaMetres(link);
    }
  }

  get radiusMetres(): number {
    return Math.sqrt(dot3(this.halfMetres, 0, this.halfMetres, 0));
  }

  /** Looks among the detections of a cell that holds this one. False if fewer than `leastHits` links have any. */
  gate(outer: Cell, leastHits: number): boolean {
    const { scan, cellPredictor: predictor, isShared, budget } = this.context;
    const { centre, halfMetres: half, radiusMetres: radius, jacobians } = this;
    const { values } = predictor;
    budget.spend(WORK.linkInCell * scan.heard.length);
    let count = 0;
    let squaredNonlinearity = 0;
    let mostCurvature = 0;
    for (let i = 0; i < outer.count; i++) {
      if (count + outer.count - i < leastHits) return false;
      const link = outer.links[i];
      const rangeMetres = predictor.predict(link, centre);
      const at = STRIDE * link;
      const firstOrder =
        Math.abs(values[at]) * half[0] +
        Math.abs(values[at + 1]) * half[1] +
        Math.abs(values[at + 2]) * half[2];
      const curvature = predictor.curvaturePerMetre(link);
      // No range has a slope above 2.
      const error = radius * lesser(2, (radius * curvature) / 4);
      const variance = predictor.variance(link);
      const own = isShared ? independentShare * variance : variance;
      const finest = scan.finestMetres[link];
      const allowed = linearSigmas * linearSigmas * (finest * finest + own);
      const isLinear = error * error <= allowed;
      const sensorVariance = isLinear ? variance : this.worstSigmaMetres[link] * this.worstSigmaMetres[link];
      const coarsest = scan.coarsestMetres[link];
      const gateMetres =
        GATE_SIGMAS * (sensorVariance > 0 ? Math.sqrt(coarsest * coarsest + sensorVariance) : coarsest);
      const highMetres = rangeMetres + lesser(firstOrder + 2 * error, 2 * radius) + gateMetres;
      const end = outer.to[link];
      const from = firstAtLeast(scan, outer.from[link], end, rangeMetres - firstOrder - gateMetres);
      const to = firstAtLeast(scan, outer.from[link], end, highMetres);
      if (to === from) continue;
      this.links[count++] = link;
      this.from[link] = from;
      this.to[link] = to;
      this.rangeMetres[link] = rangeMetres + error;
      copy3(values, at, jacobians, 3 * link);
      this.ownVariance[link] = own + (error * error) / (GATE_SIGMAS * GATE_SIGMAS);
      this.sharedVariance[link] = isShared ? variance : 0;
      if (isLinear) continue;
      squaredNonlinearity = Math.max(squaredNonlinearity, (error * error) / allowed);
      mostCurvature = Math.max(mostCurvature, curvature);
    }
    this.count = count;
    const awayMetres = Math.abs(centre[0]) + Math.abs(centre[1]) + Math.abs(centre[2]);
    this.nonlinearity = radius < finestShare * awayMetres ? 0 : Math.sqrt(squaredNonlinearity);
    this.curvaturePerMetre = mostCurvature;
    return count >= leastHits;
  }

  /** Puts first the links that the fewest detections cross, where a search branches least. */
  sortLinks(): void {
    const { links, from, to } = this;
    for (let i = 1; i < this.count; i++) {
      const link = links[i];
      const crossings = to[link] - from[link];
      let at = i;
      for (; at > 0 && to[links[at - 1]] - from[links[at - 1]] > crossings; at--) links[at] = links[at - 1];
      links[at] = link;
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
