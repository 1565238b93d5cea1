// RANSAC (Fischler and Bolles, 1981): points fixed by just enough ranges, each refined and scored by all of them.
import { Minima } from '../graph/minima.ts';
import { fitOffset, FixedSensors } from '../graph/objective.ts';
import { ClosedForm } from '../initialize/closed-form.ts';
import { floats } from '../math/arrays.ts';
import { MIXTURE } from '../math/mixture.ts';
import { Quadratic } from '../math/quadratic.ts';
import { Random } from '../math/random.ts';
import { freeCoordinates, measurementCount, NO_POSITION } from '../model/problem.ts';
import { robustCost, RobustObjective } from './outlier-model.ts';
import { OUTLIER_SETS, RANSAC } from './thresholds.ts';

export class Ransac {
  private readonly robust: RobustObjective;
  private readonly subset: FixedSensors;
  private readonly closedForm: ClosedForm;
  private readonly minima: Minima;
  private readonly probe: Quadratic;

  /** `plain` says which target is meant, where its sensors are, and how noisy its ranges. */
  constructor(private readonly plain: FixedSensors) {
    const { problem, rows, sensorState } = plain;
    this.robust = new RobustObjective(rows, sensorState, plain.weight);
    this.subset = new FixedSensors(rows, sensorState, floats(problem.measurements.count));
    this.closedForm = new ClosedForm(problem);
    this.minima = new Minima(problem.block);
    this.probe = new Quadratic(problem.block);
  }

  /** The best minima of the robust cost, with their outliers, valid until the next call. `guess` is any point. */
  propose(guess: Float64Array): { point: Float64Array; cost: number; outliers: number[] }[] {
    const { minima, subset, closedForm, probe } = this;
    const { problem, target, weight } = this.plain;
    const first = problem.measurements.first[target];
    const count = measurementCount(problem, target);
    const size = Math.min(count, freeCoordinates(problem, target));
    subset.target = this.robust.target = target;
    minima.clear();
    this.tryStart(probe.at(guess, 0));
    if (problem.targets.given[target] !== NO_POSITION)
      this.tryStart(fitOffset(this.plain, probe.at(problem.targets.position, 3 * target, 3)));
    let [tried, needed, lowest] = [0, Infinity, Infinity];
    for (const chosen of subsets(count, size)) {
      if (minima.lowestChiSquare < lowest)
        needed = subsetsNeeded(count, size, this.outliersAt(minima.list[0].point).length);
      lowest = minima.lowestChiSquare;
      if (++tried > needed) break;
      for (const index of chosen) subset.weight[first + index] = weight[first + index];
      closedForm.begin(subset);
      closedForm.findRoots();
      for (let root = 0; root < closedForm.count; root++)
        this.tryStart(fitOffset(subset, probe.at(closedForm.points, 3 * root, 3)));
      if (closedForm.lineSigmaMetres === Infinity) {
        minima.descent.descend(subset, probe.at(guess, 0), RANSAC.toleranceSigmas);
        this.tryStart(probe);
      }
      for (const index of chosen) subset.weight[first + index] = 0;
    }
    const best =
      minima.lowestChiSquareInRegion < Infinity ? minima.lowestChiSquareInRegion : minima.lowestChiSquare;
    return minima.found
      .filter(({ chiSquare }) => chiSquare < best + OUTLIER_SETS.hopelessCost)
      .slice(0, OUTLIER_SETS.maxProposals)
      .map(({ point, chiSquare }) => ({ point, cost: chiSquare, outliers: this.outliersAt(point) }));
  }

  private outliersAt(point: Float64Array): number[] {
    const { rows, target, sensorState, weight } = this.plain;
    const outliers: number[] = [];
    rows.predict(target, point, 0, sensorState);
    for (let row = rows.first; row < rows.end; row++) {
      const sigmas = rows.residualMetres(row) * Math.sqrt(weight[row]);
      if (robustCost(sigmas) < sigmas * sigmas) outliers.push(row);
    }
    return outliers;
  }

  private tryStart(start: Quadratic): void {
    const { minima, robust } = this;
    for (let index = 0; index < minima.count; index++)
      if (minima.list[index].squaredMahalanobis(start.point) < MIXTURE.sameSolution) return;
    robust.evaluate(start);
    if (start.chiSquare < minima.hopelessChiSquare)
      minima.descendFrom(robust, RANSAC.toleranceSigmas, start.point);
  }
}

function subsetsNeeded(count: number, size: number, outliers: number): number {
  let sound = 1;
  for (let i = 0; i < size; i++) sound *= Math.max(0, count - outliers - 1 - i) / (count - i);
  return sound > 0 ? Math.log(RANSAC.missProbability) / Math.log(1 - sound) : Infinity;
}

/** Distinct subsets of the numbers below `count`, in a random order that is the same every time. */
function* subsets(count: number, size: number): Generator<number[]> {
  let all = 1;
  for (let i = 0; i < size; i++) all = (all * (count - i)) / (i + 1);
  const random = new Random(count);
  const seen = new Set<number>();
  while (seen.size < Math.min(all, RANSAC.maxSubsets)) {
    const chosen: number[] = [];
    while (chosen.length < size) {
      const index = Math.floor(count * random.uniform());
      if (!chosen.includes(index)) chosen.push(index);
    }
    const key = chosen.sort((a, b) => a - b).reduce((sum, index) => sum * count + index, 0);
    if (seen.size < seen.add(key).size) yield chosen;
  }
}
