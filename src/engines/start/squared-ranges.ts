// Squaring the ranges makes them linear in the position x and one more unknown τ:
//   ellipses with a shared focus at the origin, τ = |x|:   sᵢ·x − ρᵢτ = (|sᵢ|² − ρᵢ²) / 2
//   spheres of radius ρᵢ, 2Lτ = |x|² for a length L:        sᵢ·x − Lτ  = (|sᵢ|² − ρᵢ²) / 2
import { clear, copy3, distance, floats, integers } from '../../math/arrays.ts';
import { EIGEN_STRIDE } from '../../math/eigen.ts';
import { hasAltitude, openAxes, pathMetres, type Problem } from '../../model/problem.ts';
import type { FixedSensors } from '../target/fixed-sensors.ts';

/** In place of a shared focus: use the links whose two ends coincide. */
const SPHERES = -1;

const row = new Float64Array(4);

/** One target's equations at a time, as normal equations about `origin`. */
export class SquaredRanges {
  readonly matrix: Float64Array;
  readonly rightSide = floats(4);
  readonly origin = floats(3);
  /** L for spheres, and zero for ellipses. */
  sphereScaleMetres = 0;
  /** The longest that the shortest path can be. */
  shortestPathMetres = 0;
  private readonly problem: Problem;
  private readonly linksAtSite: Int32Array;

  /** The rows of `matrix` are EIGEN_STRIDE apart. */
  constructor(problem: Problem, matrix: Float64Array) {
    this.problem = problem;
    this.matrix = matrix;
    this.linksAtSite = integers(problem.sensors.count);
  }

  /** Links of no weight have no part. False if too few have a site in common. */
  build(objective: FixedSensors): boolean {
    const focus = this.chooseFocus(objective);
    if (focus === undefined) return false;
    this.sphereScaleMetres = focus === SPHERES ? this.problem.reachMetres[objective.target] : 0;
    this.placeOrigin(objective, focus);
    clear(this.matrix, 0, this.matrix.length);
    clear(this.rightSide, 0, 4);
    this.addLinks(objective, focus);
    if (hasAltitude(this.problem, objective.target)) this.addAltitude(objective.target);
    return true;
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
    const { origin } = this;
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

  private addLinks({ target, sensorPositions, weight }: FixedSensors, focus: number): void {
    const { origin } = this;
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
      this.addEquation(dim, weight[link] / (pathPerRange * lever) ** 2, (away * away - rho * rho) / 2);
    }
  }

  /** up·x = altitude in the plane tangent at the origin, which the earth leaves by d²/2R at a distance d. */
  private addAltitude(target: number): void {
    const { frame, targets, altitudeWeight } = this.problem;
    const rise = (targets.altitudes?.meanMetres[target] ?? 0) - frame.heightMetres(this.origin, 0, row);
    const sagMetres = this.shortestPathMetres ** 2 / (8 * frame.radiusMetres);
    row[3] = 0;
    // However exact, it must not drown the other equations in rounding.
    const most = 1e4 * (this.matrix[0] + this.matrix[EIGEN_STRIDE + 1] + this.matrix[3 * EIGEN_STRIDE + 3]);
    this.addEquation(3, Math.min(most, 1 / (1 / altitudeWeight[target] + sagMetres ** 2)), rise - sagMetres);
  }

  /** Adds row · (x, τ) = value to the normal equations. */
  private addEquation(dim: number, weight: number, value: number): void {
    for (let i = 0; i <= dim; i++) {
      this.rightSide[i] += weight * row[i] * value;
      for (let j = 0; j <= dim; j++) this.matrix[EIGEN_STRIDE * i + j] += weight * row[i] * row[j];
    }
  }
}
