// A linearisation with the private sensors marginalised out. Each row is its range's innovation, given the earlier
// ranges of its group, scaled back to the range's own noise. So the graph's algebra sees independent ranges with the
// stated weights, and gets the χ², gradient and information that it would with those sensors in the cluster.
import { addScaled, clear, copy, copyOf, distance, floats, integers } from '../math/arrays.ts';
import type { DisjointSets } from '../math/disjoint-sets.ts';
import { Linearisation, MOST_TERMS } from './linearisation.ts';
import { BY_TARGET, VALUE } from './measurements/model.ts';
import { PrivateGroup } from './private-group.ts';
import { joinPrivate, privateSensorOf } from './private-sensors.ts';
import type { Problem } from './problem.ts';
import type { PrivatePriors } from './sensors.ts';

const RELINEARISE = {
  /** Radians. A sensor that turns its legs by less than this leaves their Jacobians as they are. */
  leastTurn: 1e-4,
  /** Passes. They only bound the time. */
  maxPasses: 5,
} as const;

/** A group, and the target's own columns of the cluster that its ranges touch, ascending. */
interface Laid {
  readonly group: PrivateGroup;
  readonly columns: readonly number[];
}

export function linearise(problem: Problem, checkpoint?: () => void): Linearisation {
  const priors = problem.sensors.withPrivate;
  return priors ? new DecorrelatedRows(problem, priors, checkpoint) : new Linearisation(problem, checkpoint);
}

export class DecorrelatedRows extends Linearisation {
  override readonly raw: Linearisation;
  /** The sensors' state, with the private ones where the ranges last predicted put them. */
  readonly state: Float64Array;
  private readonly sets: DisjointSets;
  private readonly laidOut = new Map<number, { groups: Laid[]; columnsOfRow: (readonly number[])[] }>();
  /** For each of the target's rows, by how much its own range counts in it. */
  private readonly scales: Float64Array;
  private readonly jacobian: Float64Array;
  private readonly lastPoint = floats(3);
  private readonly placeOfColumn: Int32Array;

  constructor(
    problem: Problem,
    private readonly priors: PrivatePriors,
    checkpoint?: () => void,
  ) {
    const { cluster, measurements, sensors } = problem;
    const termsPerRow = Math.min(cluster.mostPerTarget, MOST_TERMS * priors.mostGroupRows);
    super(problem, checkpoint, termsPerRow, termsPerRow * measurements.mostPerTarget);
    this.raw = new Linearisation(problem, checkpoint);
    this.state = copyOf(sensors.position);
    this.sets = joinPrivate(priors.isPrivate, measurements);
    this.scales = floats(measurements.mostPerTarget);
    this.jacobian = floats(MOST_TERMS * priors.mostGroupRows);
    this.placeOfColumn = integers(cluster.mostPerTarget);
  }

  /** Those of the target last predicted. */
  get groups(): PrivateGroup[] {
    return this.layOut().groups.map(({ group }) => group);
  }

  override predict(target: number, points: Float64Array, pointAt: number, sensorState: Float64Array): void {
    const { raw, state } = this;
    const { cluster, sensors } = this.problem;
    // At the same point the private sensors are nearly where they were left, whatever the cluster has done since.
    const isAgain = target === this.target && distance(points, pointAt, this.lastPoint, 0) === 0;
    copy(points, pointAt, this.lastPoint, 0, 3);
    this.aimAt(target);
    for (let i = cluster.first[target]; i < cluster.first[target + 1]; i++) {
      const at = cluster.coordinate[cluster.columns[i]];
      state[at] = sensorState[at];
    }
    for (const { group } of isAgain ? [] : (this.laidOut.get(target)?.groups ?? []))
      for (const at of group.coordinates) state[at] = sensors.position[at];
    for (let pass = 0, hasTurned = true; hasTurned && pass < RELINEARISE.maxPasses; pass++) {
      raw.predict(target, points, pointAt, state);
      hasTurned = false;
      for (const { group } of this.layOut().groups) {
        const movedMetres = group.update(raw, state, this.jacobian);
        hasTurned ||=
          movedMetres > 0 &&
          movedMetres > RELINEARISE.leastTurn * distance(points, pointAt, state, group.coordinates[0]);
      }
    }
    this.logNoiseVolume = 0;
    for (const laid of this.layOut().groups) this.whiten(laid);
  }

  /** It leaves out the part of the group's earlier ranges, which slows Newton's method but does not move a minimum. */
  override curvature(row: number): Float64Array {
    const curvature = this.raw.curvature(row);
    for (let i = 0; i < curvature.length; i++) curvature[i] *= this.scales[row - this.first];
    return curvature;
  }

  /** Does to a number for each range what `predict` last did to the target's Jacobians. */
  decorrelate(byRow: Float64Array): void {
    const { weight } = this.problem.measurements;
    for (const { rows, factor } of this.groups) {
      rows.forEach((row, i) => {
        for (let j = 0; j < i; j++)
          byRow[row] -= factor[i * rows.length + j] * Math.sqrt(weight[rows[j]]) * byRow[rows[j]];
        byRow[row] *= this.scales[row - this.first];
      });
    }
  }

  protected override listTerms(): void {
    let count = 0;
    this.layOut().columnsOfRow.forEach((columns, index) => {
      for (const column of columns) {
        this.termColumn[count] = column;
        this.termAt[count] = this.spareAt + count++;
      }
      this.firstTerms[index + 1] = count;
    });
  }

  /** Row i is σᵢ (L⁻¹ · raw rows)ᵢ, by forward substitution. */
  private whiten({ group: { rows, factor, innovations }, columns }: Laid): void {
    const { raw, values, placeOfColumn, spareAt } = this;
    const { block, measurements } = this.problem;
    const { weight } = measurements;
    for (let place = 0; place < columns.length; place++) placeOfColumn[columns[place]] = place;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      const at = this.at(row);
      const termsAt = spareAt + this.firstTerm(row);
      copy(raw.values, at + BY_TARGET, values, at + BY_TARGET, block.size);
      clear(values, termsAt, columns.length);
      for (let term = raw.firstTerm(row), end = raw.firstTerm(row + 1); term < end; term++)
        values[termsAt + placeOfColumn[raw.termColumn[term]]] = raw.values[raw.termAt[term]];
      for (let j = 0; j < i; j++) {
        const share = -factor[i * rows.length + j] * Math.sqrt(weight[rows[j]]);
        addScaled(share, values, this.at(rows[j]) + BY_TARGET, values, at + BY_TARGET, block.size);
        addScaled(share, values, spareAt + this.firstTerm(rows[j]), values, termsAt, columns.length);
      }
      const sigmaMetres = 1 / Math.sqrt(weight[row]);
      const scale = (this.scales[row - this.first] = sigmaMetres / factor[i * rows.length + i]);
      for (let k = 0; k < block.size; k++) values[at + BY_TARGET + k] *= scale;
      for (let k = 0; k < columns.length; k++) values[termsAt + k] *= scale;
      values[at + VALUE] = measurements.rangeMetres[row] - sigmaMetres * innovations[i];
      this.logNoiseVolume -= 2 * Math.log(scale);
    }
  }

  /** The target's groups, found once. `raw` must have predicted it. */
  private layOut() {
    const known = this.laidOut.get(this.target);
    if (known) return known;
    const { problem, priors, raw } = this;
    const rowsOfSet = new Map<number, number[]>();
    for (let row = this.first; row < this.end; row++) {
      const sensor = privateSensorOf(priors.isPrivate, problem.measurements, row);
      const set = sensor < 0 ? -1 - row : this.sets.rootOf(sensor);
      if (!rowsOfSet.get(set)?.push(row)) rowsOfSet.set(set, [row]);
    }
    const columnsOfRow = new Array<readonly number[]>(this.end - this.first);
    const groups = Array.from(rowsOfSet.values(), (rows) => {
      const columns: number[] = [];
      for (const row of rows) {
        for (let term = raw.firstTerm(row); term < raw.firstTerm(row + 1); term++)
          if (!columns.includes(raw.termColumn[term])) columns.push(raw.termColumn[term]);
        columnsOfRow[row - this.first] = columns;
      }
      return { group: new PrivateGroup(problem, priors, rows), columns: columns.sort((a, b) => a - b) };
    });
    const laid = { groups, columnsOfRow };
    this.laidOut.set(this.target, laid);
    return laid;
  }
}
