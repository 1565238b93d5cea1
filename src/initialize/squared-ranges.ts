// Squaring the ranges makes them linear in the position x and one more unknown τ:
//   ellipses with a shared focus at the origin, τ = |x|:   sᵢ·x − ρᵢτ = (|sᵢ|² − ρᵢ²) / 2
//   spheres of radius ρᵢ, 2Lτ = |x|² for a length L:        sᵢ·x − Lτ  = (|sᵢ|² − ρᵢ²) / 2
//   time differences dᵢ against a sensor at the origin, τ = |x|:  sᵢ·x + dᵢτ = (|sᵢ|² − dᵢ²) / 2
import type { FixedSensors } from '../graph/objective.ts';
import { clear, copy3, distance, floats, squaredDistance } from '../math/arrays.ts';
import { mirrorLower } from '../math/cholesky.ts';
import { arrayRadiusMetres } from '../model/emission.ts';
import { hasAltitude, hasOffset, modelOf, pathMetres, type Problem } from '../model/problem.ts';
import { Foci, SPHERES } from './foci.ts';

/** The length of a row of the normal equations. */
export const EQUATION_STRIDE = 4;

/** One target's equations at a time, as normal equations about `origin`. */
export class SquaredRanges {
  readonly rightSide = floats(4);
  readonly origin = floats(3);
  /** L for spheres, and otherwise zero. */
  sphereScaleMetres = 0;
  /** The longest that the shortest path can be. */
  shortestPathMetres = 0;
  /** Whether the equations are those of time differences. */
  isDifferenced = false;
  private readonly equation = floats(4);
  private readonly farEnd = floats(3);
  private readonly foci: Foci;

  constructor(
    private readonly problem: Problem,
    readonly matrix: Float64Array,
  ) {
    this.foci = new Foci(problem);
  }

  /** Measurements of no weight have no part. False if too few have a site in common. */
  build(objective: FixedSensors): boolean {
    const focus = this.foci.choose(objective);
    if (focus === undefined) return false;
    this.isDifferenced = hasOffset(this.problem, objective.target);
    this.sphereScaleMetres =
      focus === SPHERES && !this.isDifferenced ? this.problem.reachMetres[objective.target] : 0;
    clear(this.matrix, 0, this.matrix.length);
    clear(this.rightSide, 0, 4);
    if (this.isDifferenced) this.addDifferences(objective, focus);
    else this.addMeasurements(objective, focus);
    if (hasAltitude(this.problem, objective.target)) this.addAltitude(objective.target);
    mirrorLower(this.matrix, EQUATION_STRIDE);
    return true;
  }

  private placeOrigin({ target, sensorState }: FixedSensors, focus: number): void {
    const { origin } = this;
    if (focus !== SPHERES) return copy3(sensorState, 3 * focus, origin, 0);
    const { first } = this.problem.measurements;
    clear(origin, 0, 3);
    for (let row = first[target], count = 0; row < first[target + 1]; row++) {
      if (!this.foci.findFarEnd(row, focus, sensorState, this.farEnd)) continue;
      count++;
      for (let i = 0; i < 3; i++) origin[i] += (this.farEnd[i] - origin[i]) / count;
    }
  }

  private addMeasurements(objective: FixedSensors, focus: number): void {
    this.placeOrigin(objective, focus);
    const { target, sensorState, weight } = objective;
    const { origin, equation, farEnd } = this;
    const { dim, measurements, reachMetres } = this.problem;
    this.shortestPathMetres = Infinity;
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++) {
      if (weight[row] === 0 || !this.foci.findFarEnd(row, focus, sensorState, farEnd)) continue;
      const path = pathMetres(this.problem, row, sensorState);
      const away = distance(farEnd, 0, origin, 0);
      const rho = focus === SPHERES ? path / 2 : path;
      for (let i = 0; i < dim; i++) equation[i] = farEnd[i] - origin[i];
      equation[dim] = focus === SPHERES ? -reachMetres[target] : -path;
      // A range's error enters its equation times the distance from x to sᵢ, which is at most `lever`.
      // Weighting by that bound means that these equations never rule out what the ranges allow.
      const ownWeight = this.foci.weightOf(objective, row, focus, rho);
      const sigma = 1 / Math.sqrt(ownWeight);
      const lever = (focus === SPHERES ? Math.abs(rho) : (Math.abs(path) + away) / 2) + 3 * sigma;
      const pathPerRange = focus === SPHERES ? 1 : modelOf(measurements, row).pathMetres(1, 0);
      this.shortestPathMetres = Math.min(this.shortestPathMetres, path + 6 * sigma);
      this.addEquation(dim, ownWeight / (pathPerRange * lever) ** 2, (away * away - rho * rho) / 2);
    }
  }

  /** Against the earliest arrival. A shared focus's leg cancels with the offset, but only between ranges of one gain. */
  private addDifferences(objective: FixedSensors, focus: number): void {
    const { target, sensorState, weight } = objective;
    const { origin, equation, farEnd, problem } = this;
    const { dim, measurements } = problem;
    const share = focus === SPHERES ? 1 / 2 : 1;
    const gainOf = (row: number) => share * modelOf(measurements, row).pathMetres(1, 0);
    const legMetres = (row: number) => share * pathMetres(problem, row, sensorState);
    const rows: number[] = [];
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++)
      if (
        weight[row] > 0 &&
        this.foci.findFarEnd(row, focus, sensorState, farEnd) &&
        gainOf(row) === gainOf(rows[0] ?? row)
      )
        rows.push(row);
    const earliest = rows.reduce((best, row) => (legMetres(row) < legMetres(best) ? row : best));
    this.foci.findFarEnd(earliest, focus, sensorState, origin);
    const widthMetres = 2 * arrayRadiusMetres(problem, target);
    const varianceOf = (row: number) => 1 / this.foci.weightOf(objective, row, focus, widthMetres / 4);
    this.shortestPathMetres = 2 * widthMetres;
    for (const row of rows) {
      if (row === earliest) continue;
      this.foci.findFarEnd(row, focus, sensorState, farEnd);
      const difference = (equation[dim] = legMetres(row) - legMetres(earliest));
      for (let i = 0; i < dim; i++) equation[i] = farEnd[i] - origin[i];
      const variance = (gainOf(row) * widthMetres) ** 2 * (varianceOf(row) + varianceOf(earliest));
      this.addEquation(dim, 1 / variance, (squaredDistance(farEnd, 0, origin, 0) - difference ** 2) / 2);
    }
  }

  /** up·x = altitude in the plane tangent at the origin, which the earth leaves by d²/2R at a distance d. */
  private addAltitude(target: number): void {
    const { frame, targets, altitudeWeight } = this.problem;
    const rise =
      (targets.altitudes?.meanMetres[target] ?? 0) - frame.heightMetres(this.origin, 0, this.equation);
    const dropMetres = this.shortestPathMetres ** 2 / (8 * frame.radiusMetres);
    this.equation[3] = 0;
    // However exact, it must not drown the other equations in rounding.
    const most =
      1e4 * (this.matrix[0] + this.matrix[EQUATION_STRIDE + 1] + this.matrix[3 * EQUATION_STRIDE + 3]);
    this.addEquation(
      3,
      Math.min(most, 1 / (1 / altitudeWeight[target] + dropMetres ** 2)),
      rise - dropMetres,
    );
  }

  /** Adds equation · (x, τ) = value to the lower triangle of the normal equations. */
  private addEquation(dim: number, weight: number, value: number): void {
    const { equation, matrix } = this;
    for (let i = 0; i <= dim; i++) {
      const weighted = weight * equation[i];
      this.rightSide[i] += weighted * value;
      for (let j = 0; j <= i; j++) matrix[EQUATION_STRIDE * i + j] += weighted * equation[j];
    }
  }
}
