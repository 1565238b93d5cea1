// Squaring the ranges makes them linear in the position x and one more unknown τ:
//   ellipses with a shared focus at the origin, τ = |x|:   sᵢ·x − ρᵢτ = (|sᵢ|² − ρᵢ²) / 2
//   spheres of radius ρᵢ, 2Lτ = |x|² for a length L:        sᵢ·x − Lτ  = (|sᵢ|² − ρᵢ²) / 2
// Least squares fixes all but the weakest direction of (x, τ). That leaves a line, and τ's definition
// picks two points on it. With sites in a plane the line crosses the plane and the two are mirror
// images; with just enough ranges they are the two crossings. One quadratic covers every case.
import { clear, copy3, distance, dot, integers } from '../../math/arrays.ts';
import { EIGEN_STRIDE, SmallEigen } from '../../math/eigen.ts';
import { applyRoot, applyRootTransposed, inverseRoot, PACKED } from '../../math/sym3.ts';
import { hasAltitude, openAxes, pathMetres, type Problem } from '../../model/problem.ts';
import type { FixedSensors } from '../target/fixed-sensors.ts';
import { HOPELESS_CHI_SQUARE, TIE_CHI_SQUARE } from '../target/minima.ts';

/** In place of a shared focus: use the links whose two ends coincide. */
const SPHERES = -1;
/** Of the strongest equation's terms: what rounding may leave in the weakest. With exact ranges, that would pass for evidence. */
export const ROUNDING_SHARE = 1e-14;

const eigen = new SmallEigen();
const origin = new Float64Array(3);
const row = new Float64Array(4);
const rightSide = new Float64Array(4);
const base = new Float64Array(4);
const along = new Float64Array(2);
const packed = new Float64Array(6);
const inverse = new Float64Array(6);
const misfit = new Float64Array(2);

export class ClosedForm {
  /** Up to two starting points. */
  readonly points = new Float64Array(6);
  count = 0;
  /** How far the line itself may be off, one standard deviation. Infinite where there is no line. */
  blurMetres = Infinity;
  /** The equations' own solution, and the root of its covariance's trace: infinite where they have none. */
  readonly linear = new Float64Array(3);
  spreadMetres = Infinity;
  private readonly problem: Problem;
  private readonly linksAtSite: Int32Array;
  private focus: number | undefined;
  private shortestPathMetres = 0;

  constructor(problem: Problem) {
    this.problem = problem;
    this.linksAtSite = integers(problem.sensors.count);
  }

  /** Sets up the equations, in which links of no weight have no part, and solves them as if τ were free. */
  begin(objective: FixedSensors): void {
    this.count = 0;
    this.blurMetres = this.spreadMetres = Infinity;
    const focus = (this.focus = this.chooseFocus(objective));
    if (focus === undefined) return;
    this.placeOrigin(objective, focus);
    clear(eigen.matrix, 0, eigen.matrix.length);
    clear(rightSide, 0, 4);
    this.buildNormalEquations(objective, focus);
    if (hasAltitude(this.problem, objective.target)) this.addAltitude(objective.target);
    this.solveLinear();
  }

  /** Finds `points`. No other closed form may have begun since this one did. */
  findRoots(target: number): void {
    const { focus } = this;
    const { dim, reachMetres } = this.problem;
    if (focus === undefined) return;
    eigen.decompose(dim + 1);
    const { values, vectors } = eigen;
    if (!(values[1] > 1e-13 * values[dim])) return;
    this.blurMetres = 1 / Math.sqrt(values[1]);

    clear(base, 0, 4);
    for (let axis = 1; axis <= dim; axis++) {
      const length = dot(vectors, EIGEN_STRIDE * axis, rightSide, 0, dim + 1) / values[axis];
      for (let i = 0; i <= dim; i++) base[i] += length * vectors[EIGEN_STRIDE * axis + i];
    }
    this.intersect(focus === SPHERES ? reachMetres[target] : 0);
    this.keepPlausible(focus !== SPHERES);
  }

  /** With τ eliminated. */
  private solveLinear(): void {
    const { linear } = this;
    const { dim } = this.problem;
    const { matrix } = eigen;
    const last = EIGEN_STRIDE * dim;
    let rounding = 0;
    linear[2] = 0;
    for (let i = 0; i < dim; i++) {
      const share = matrix[last + i] / matrix[last + dim];
      rounding += ROUNDING_SHARE * matrix[(EIGEN_STRIDE + 1) * i];
      linear[i] = rightSide[i] - share * rightSide[dim];
      for (let j = 0; j <= i; j++)
        packed[PACKED[3 * i + j]] = matrix[EIGEN_STRIDE * i + j] - share * matrix[last + j];
    }
    if (!inverseRoot(packed, 0, dim, -rounding, inverse, 0)) return;
    applyRoot(inverse, 0, linear, 0);
    applyRootTransposed(inverse, 0, linear, 0);
    for (let i = 0; i < 3; i++) linear[i] += origin[i];
    this.spreadMetres = Math.sqrt(dot(inverse, 0, inverse, 0, 6));
  }

  /** The site that most links share, or SPHERES; undefined if neither has enough links. */
  private chooseFocus({ target, weight }: FixedSensors): number | undefined {
    const { links, site } = this.problem;
    const { linksAtSite } = this;
    let spheres = 0;
    let focus = SPHERES;
    let most = 0;
    for (let link = links.first[target]; link < links.first[target + 1]; link++) {
      if (weight[link] === 0) continue;
      const a = site[links.transmitter[link]];
      const b = site[links.receiver[link]];
      if (++linksAtSite[a] > most) most = linksAtSite[(focus = a)];
      if (a === b) spheres++;
      else if (++linksAtSite[b] > most) most = linksAtSite[(focus = b)];
    }
    for (let link = links.first[target]; link < links.first[target + 1]; link++) {
      linksAtSite[site[links.transmitter[link]]] = linksAtSite[site[links.receiver[link]]] = 0;
    }
    if (Math.max(spheres, most) < openAxes(this.problem, target)) return undefined;
    return spheres >= most ? SPHERES : focus;
  }

  /** The sensor sᵢ of a link's equation, or −1 if the link has no part in this system. */
  private farEnd(link: number, focus: number): number {
    const { links, site } = this.problem;
    const receiver = links.receiver[link];
    const transmitter = links.transmitter[link];
    if (site[transmitter] === (focus === SPHERES ? site[receiver] : focus)) return receiver;
    return site[receiver] === focus ? transmitter : -1;
  }

  private placeOrigin({ target, sensorPositions }: FixedSensors, focus: number): void {
    if (focus !== SPHERES) return copy3(sensorPositions, 3 * focus, origin, 0);
    const { first } = this.problem.links;
    clear(origin, 0, 3);
    for (let link = first[target], count = 0; link < first[target + 1]; link++) {
      const centre = this.farEnd(link, focus);
      if (centre < 0) continue;
      count++;
      for (let i = 0; i < 3; i++) origin[i] += (sensorPositions[3 * centre + i] - origin[i]) / count;
    }
  }

  private buildNormalEquations({ target, sensorPositions, weight }: FixedSensors, focus: number): void {
    const { dim, links, reachMetres } = this.problem;
    this.shortestPathMetres = Infinity;
    for (let link = links.first[target]; link < links.first[target + 1]; link++) {
      const sensor = this.farEnd(link, focus);
      if (sensor < 0 || weight[link] === 0) continue;
      const path = pathMetres(links, link, sensorPositions);
      const away = distance(sensorPositions, 3 * sensor, origin, 0);
      const rho = focus === SPHERES ? path / 2 : path;
      for (let i = 0; i < dim; i++) row[i] = sensorPositions[3 * sensor + i] - origin[i];
      row[dim] = focus === SPHERES ? -reachMetres[target] : -path;
      // A range's error enters its equation times the distance from x to sᵢ, which is at most `lever`.
      // Weighting by that bound means that these equations never rule out what the ranges allow.
      const sigma = 1 / Math.sqrt(weight[link]);
      const lever = (focus === SPHERES ? Math.abs(rho) : (Math.abs(path) + away) / 2) + 3 * sigma;
      const pathPerRange = links.transmitter[link] === links.receiver[link] && focus !== SPHERES ? 2 : 1;
      this.shortestPathMetres = Math.min(this.shortestPathMetres, path + 6 * sigma);
      addEquation(dim, weight[link] / (pathPerRange * lever) ** 2, (away * away - rho * rho) / 2);
    }
  }

  /** up·x = altitude in the plane tangent at the origin, which the earth leaves by d²/2R at a distance d. */
  private addAltitude(target: number): void {
    const { frame, targets, altitudeWeight } = this.problem;
    const rise = (targets.altitudes?.meanMetres[target] ?? 0) - frame.heightMetres(origin, 0, row);
    const sagMetres = this.shortestPathMetres ** 2 / (8 * frame.radiusMetres);
    row[3] = 0;
    // However exact, it must not drown the other equations in rounding.
    const most =
      1e4 * (eigen.matrix[0] + eigen.matrix[EIGEN_STRIDE + 1] + eigen.matrix[3 * EIGEN_STRIDE + 3]);
    addEquation(3, Math.min(most, 1 / (1 / altitudeWeight[target] + sagMetres ** 2)), rise - sagMetres);
  }

  /** Where base + t·weakest has |x|² = 2Lτ, or |x|² = τ² for L = 0: at² + 2bt + c = 0. */
  private intersect(sphereScaleMetres: number): void {
    const { dim } = this.problem;
    const weakest = eigen.vectors;
    const cone = sphereScaleMetres === 0 ? 1 : 0;
    const a = dot(weakest, 0, weakest, 0, dim) - cone * weakest[dim] ** 2;
    const b = dot(weakest, 0, base, 0, dim) - (cone * base[dim] + sphereScaleMetres) * weakest[dim];
    const c = dot(base, 0, base, 0, dim) - (cone * base[dim] + 2 * sphereScaleMetres) * base[dim];
    const discriminant = b * b - a * c;
    const spread = Math.sqrt(Math.abs(discriminant));
    const far = b > 0 ? -b - spread : -b + spread;
    along[0] = far / a;
    // A line that just misses gives starts on both sides of its closest approach.
    along[1] = discriminant > 0 ? c / far : (-2 * b - far) / a;
  }

  /** Keeps the roots with 0 ≤ |x| ≤ every path that the weakest equation does not rule out, the better first, or else the nearer. */
  private keepPlausible(sharesFocus: boolean): void {
    const { dim } = this.problem;
    const weakest = eigen.vectors;
    const information = Math.max(eigen.values[0], 0);
    const pull = dot(weakest, 0, rightSide, 0, dim + 1);
    const slack = 6 * this.blurMetres;
    let rounding = 0;
    for (let root = 0; root < 2; root++) {
      const t = along[root];
      const tau = base[dim] + t * weakest[dim];
      const possible = !sharesFocus || (tau > -slack && tau < this.shortestPathMetres + slack);
      misfit[root] = possible && Number.isFinite(t) ? t * (information * t - 2 * pull) : Infinity;
      if (misfit[root] < Infinity)
        rounding += ROUNDING_SHARE * eigen.values[dim] * (t * t + dot(base, 0, base, 0, 4));
    }
    const bar = Math.min(misfit[0], misfit[1]) + 2 * HOPELESS_CHI_SQUARE + rounding;
    const isTie = Math.abs(misfit[1] - misfit[0]) < TIE_CHI_SQUARE + rounding;
    const isSecondBetter = isTie ? (along[1] - along[0]) * weakest[dim] < 0 : misfit[1] < misfit[0];
    for (let rank = 0; rank < 2; rank++) {
      const root = isSecondBetter ? 1 - rank : rank;
      if (!(misfit[root] < bar)) continue;
      const at = 3 * this.count++;
      for (let i = 0; i < 3; i++)
        this.points[at + i] = i < dim ? origin[i] + base[i] + along[root] * weakest[i] : 0;
    }
  }
}

/** Adds row · (x, τ) = value to the normal equations. */
function addEquation(dim: number, weight: number, value: number): void {
  for (let i = 0; i <= dim; i++) {
    rightSide[i] += weight * row[i] * value;
    for (let j = 0; j <= dim; j++) eigen.matrix[EIGEN_STRIDE * i + j] += weight * row[i] * row[j];
  }
}
