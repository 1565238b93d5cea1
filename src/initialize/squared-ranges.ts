// Squaring the ranges makes them linear in the position x and one more unknown τ:
//   ellipses with a shared focus at the origin, τ = |x|:   sᵢ·x − ρᵢτ = (|sᵢ|² − ρᵢ²) / 2
//   spheres of radius ρᵢ, 2Lτ = |x|² for a length L:        sᵢ·x − Lτ  = (|sᵢ|² − ρᵢ²) / 2
//   time differences dᵢ against a sensor at the origin, τ = |x|:  sᵢ·x + dᵢτ = (|sᵢ|² − dᵢ²) / 2
import type { FixedSensors } from '../graph/objective.ts';
import { clear, copy3, distance, floats, integers, squaredDistance } from '../math/arrays.ts';
import { mirrorLower } from '../math/cholesky.ts';
import { arrayRadiusMetres } from '../model/emission.ts';
import {
  freeCoordinates,
  hasAltitude,
  hasOffset,
  modelOf,
  pathMetres,
  type Problem,
} from '../model/problem.ts';

/** In place of a shared focus: use the measurements whose two ends coincide. */
const SPHERES = -1;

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
  private readonly rowsAtSite: Int32Array;

  constructor(
    private readonly problem: Problem,
    readonly matrix: Float64Array,
  ) {
    this.rowsAtSite = integers(problem.sensors.count);
  }

  /** Measurements of no weight have no part. False if too few have a site in common. */
  build(objective: FixedSensors): boolean {
    const focus = this.chooseFocus(objective);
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

  /** The site that most measurements share, or SPHERES; undefined if neither has enough measurements. */
  private chooseFocus({ target, weight }: FixedSensors): number | undefined {
    const { measurements, site } = this.problem;
    const { rowsAtSite } = this;
    let spheres = 0;
    let focus = SPHERES;
    let most = 0;
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++) {
      if (weight[row] === 0) continue;
      const a = site[measurements.transmitter[row]];
      const b = site[measurements.receiver[row]];
      if (++rowsAtSite[a] > most) most = rowsAtSite[(focus = a)];
      if (a === b) spheres++;
      else if (++rowsAtSite[b] > most) most = rowsAtSite[(focus = b)];
    }
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++) {
      rowsAtSite[site[measurements.transmitter[row]]] = rowsAtSite[site[measurements.receiver[row]]] = 0;
    }
    if (Math.max(spheres, most) < freeCoordinates(this.problem, target)) return undefined;
    return spheres >= most ? SPHERES : focus;
  }

  /** The sensor sᵢ of a measurement's equation, or −1 if the measurement has no part in this system. */
  private farEnd(row: number, focus: number): number {
    const { measurements, site } = this.problem;
    const receiver = measurements.receiver[row];
    const transmitter = measurements.transmitter[row];
    if (site[transmitter] === (focus === SPHERES ? site[receiver] : focus)) return receiver;
    return site[receiver] === focus ? transmitter : -1;
  }

  private placeOrigin({ target, sensorState }: FixedSensors, focus: number): void {
    const { origin } = this;
    if (focus !== SPHERES) return copy3(sensorState, 3 * focus, origin, 0);
    const { first } = this.problem.measurements;
    clear(origin, 0, 3);
    for (let row = first[target], count = 0; row < first[target + 1]; row++) {
      const centre = this.farEnd(row, focus);
      if (centre < 0) continue;
      count++;
      for (let i = 0; i < 3; i++) origin[i] += (sensorState[3 * centre + i] - origin[i]) / count;
    }
  }

  private addMeasurements(objective: FixedSensors, focus: number): void {
    this.placeOrigin(objective, focus);
    const { target, sensorState, weight } = objective;
    const { origin, equation } = this;
    const { dim, measurements, reachMetres } = this.problem;
    this.shortestPathMetres = Infinity;
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++) {
      const sensor = this.farEnd(row, focus);
      if (sensor < 0 || weight[row] === 0) continue;
      const path = pathMetres(this.problem, row, sensorState);
      const away = distance(sensorState, 3 * sensor, origin, 0);
      const rho = focus === SPHERES ? path / 2 : path;
      for (let i = 0; i < dim; i++) equation[i] = sensorState[3 * sensor + i] - origin[i];
      equation[dim] = focus === SPHERES ? -reachMetres[target] : -path;
      // A range's error enters its equation times the distance from x to sᵢ, which is at most `lever`.
      // Weighting by that bound means that these equations never rule out what the ranges allow.
      const sigma = 1 / Math.sqrt(weight[row]);
      const lever = (focus === SPHERES ? Math.abs(rho) : (Math.abs(path) + away) / 2) + 3 * sigma;
      const pathPerRange = focus === SPHERES ? 1 : modelOf(measurements, row).pathMetres(1, 0);
      this.shortestPathMetres = Math.min(this.shortestPathMetres, path + 6 * sigma);
      this.addEquation(dim, weight[row] / (pathPerRange * lever) ** 2, (away * away - rho * rho) / 2);
    }
  }

  /** Against the earliest arrival. A shared focus's leg cancels with the offset, but only between ranges of one gain. */
  private addDifferences({ target, sensorState, weight }: FixedSensors, focus: number): void {
    const { origin, equation, problem } = this;
    const { dim, measurements } = problem;
    const share = focus === SPHERES ? 1 / 2 : 1;
    const gainOf = (row: number) => share * modelOf(measurements, row).pathMetres(1, 0);
    const legMetres = (row: number) => share * pathMetres(problem, row, sensorState);
    const rows: number[] = [];
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++)
      if (this.farEnd(row, focus) >= 0 && weight[row] > 0 && gainOf(row) === gainOf(rows[0] ?? row))
        rows.push(row);
    const earliest = rows.reduce((best, row) => (legMetres(row) < legMetres(best) ? row : best));
    copy3(sensorState, 3 * this.farEnd(earliest, focus), origin, 0);
    const widthMetres = 2 * arrayRadiusMetres(problem, target);
    this.shortestPathMetres = 2 * widthMetres;
    for (const row of rows) {
      if (row === earliest) continue;
      const sensor = this.farEnd(row, focus);
      const difference = (equation[dim] = legMetres(row) - legMetres(earliest));
      for (let i = 0; i < dim; i++) equation[i] = sensorState[3 * sensor + i] - origin[i];
      const variance = (gainOf(row) * widthMetres) ** 2 * (1 / weight[row] + 1 / weight[earliest]);
      this.addEquation(
        dim,
        1 / variance,
        (squaredDistance(sensorState, 3 * sensor, origin, 0) - difference ** 2) / 2,
      );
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
