// Which of a target's ranges the closed form can take together: ellipsoids that share a focus, or spheres.
import type { FixedSensors } from '../graph/objective.ts';
import { copy3, distance, integers } from '../math/arrays.ts';
import { arrayRadiusMetres } from '../model/emission.ts';
import { freeCoordinates, measurementCount, type Problem } from '../model/problem.ts';
import { START } from './thresholds.ts';

/** In place of a shared focus: use the measurements whose two ends coincide, or nearly. */
export const SPHERES = -1;

export class Foci {
  private readonly rowsAtSite: Int32Array;

  constructor(private readonly problem: Problem) {
    this.rowsAtSite = integers(problem.sensors.count);
  }

  /** The site that most measurements share, or SPHERES; undefined if neither has enough measurements. */
  choose({ target, weight }: FixedSensors): number | undefined {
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
      if (this.isSphere(row)) spheres++;
      if (a !== b && ++rowsAtSite[b] > most) most = rowsAtSite[(focus = b)];
    }
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++) {
      rowsAtSite[site[measurements.transmitter[row]]] = rowsAtSite[site[measurements.receiver[row]]] = 0;
    }
    if (Math.max(spheres, most) < freeCoordinates(this.problem, target)) return undefined;
    return spheres >= most ? SPHERES : focus;
  }

  /** A platform moves a little while its ping is out. Among few ranges the multi-start is cheap, and needs no such help. */
  private isSphere(row: number): boolean {
    const { problem } = this;
    const { measurements, site, reachMetres } = problem;
    if (site[measurements.transmitter[row]] === site[measurements.receiver[row]]) return true;
    const target = measurements.target[row];
    const sceneMetres = arrayRadiusMetres(problem, target) || reachMetres[target];
    return (
      measurementCount(problem, target) > START.manyRanges &&
      this.baselineMetres(row) < START.sphereBaselineShare * sceneMetres
    );
  }

  private baselineMetres(row: number): number {
    const { measurements, sensors } = this.problem;
    return distance(
      sensors.position,
      3 * measurements.transmitter[row],
      sensors.position,
      3 * measurements.receiver[row],
    );
  }

  /** Writes the point sᵢ of a measurement's equation. False if the measurement has no part in this system. */
  findFarEnd(row: number, focus: number, state: Float64Array, out: Float64Array): boolean {
    const { measurements, site } = this.problem;
    const receiver = measurements.receiver[row];
    const transmitter = measurements.transmitter[row];
    if (focus === SPHERES) {
      for (let i = 0; i < 3; i++) out[i] = (state[3 * receiver + i] + state[3 * transmitter + i]) / 2;
      return this.isSphere(row);
    }
    copy3(state, 3 * (site[transmitter] === focus ? receiver : transmitter), out, 0);
    return site[transmitter] === focus || site[receiver] === focus;
  }

  /** A range's weight, with the most by which an ellipsoid can leave the sphere that stands for it. All leave it alike. */
  weightOf({ target, weight }: FixedSensors, row: number, focus: number, radiusMetres: number): number {
    const baseline = focus === SPHERES ? this.baselineMetres(row) : 0;
    const offMetres = baseline && Math.min(baseline, baseline ** 2 / (4 * Math.abs(radiusMetres)));
    return weight[row] / (1 + weight[row] * measurementCount(this.problem, target) * offMetres * offMetres);
  }
}
