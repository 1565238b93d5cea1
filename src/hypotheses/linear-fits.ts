// Data snooping (Baarda, 1968). Where a target's ranges are linear about the joint optimum, adding or removing one is a
// Kalman update of the joint posterior, by the weight ±w. So a set of outliers near the present one needs no descent.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { localCovariance, writeCoupled } from '../graph/leave-one-out.ts';
import { addScaled, copy, copyOf, floats, multiply } from '../math/arrays.ts';
import { BY_TARGET } from '../model/measurements/model.ts';
import { columnCount } from '../model/problem.ts';
import type { InlierFit } from './outlier-hypothesis.ts';
import { LINEAR_FITS } from './thresholds.ts';

/** Its vectors hold the target's coordinates, and then a prediction for each of its rows. */
export class LinearFits {
  /** Whether every fit so far could be made. */
  isValid: boolean;
  /** For each row that has been asked for: the vector's covariance with that row's prediction. */
  private readonly columns = new Map<number, Float64Array>();
  private sensorCovariance: Float64Array | undefined;

  /** The graph must be at its optimum, with the `present` outliers all but weightless. Its rows are in use until the last `fit`. */
  constructor(
    private readonly graph: FactorGraph,
    private readonly target: number,
    private readonly present: readonly number[],
  ) {
    const { problem, rows, active, targetWeight, messages, estimate } = graph;
    const at = problem.block.size * target;
    graph.marginals();
    rows.predictAt(target, estimate);
    this.isValid =
      rows.raw === rows &&
      active[target] === 1 &&
      targetWeight[target] === 1 &&
      problem.block.dot(messages.gradient, at, messages.gradient, at) < LINEAR_FITS.mostStepSigmas ** 2;
  }

  /** The inlier whose removal would lower χ² most, wr² / (1 − leverage), if the sensors were exact. */
  worstInlier(): number {
    const { problem, rows } = this.graph;
    const { block, measurements } = problem;
    let [worst, most] = [rows.first, 0];
    for (let row = rows.first; row < rows.end; row++) {
      const whitened = this.whitenedGradient(row, block.vector);
      const leverage = measurements.weight[row] * block.dot(whitened, 0, whitened, 0);
      const gain = (measurements.weight[row] * rows.residualMetres(row) ** 2) / (1 - leverage);
      if (gain > most) [worst, most] = [row, gain];
    }
    return worst;
  }

  /** Undefined, and no longer valid, if the set differs from the present one by a range that the rest hardly check. */
  fit(outliers: readonly number[]): InlierFit | undefined {
    const { graph, target, present } = this;
    const { problem, rows } = graph;
    const { size, packedSize } = problem.block;
    const { sigmaMetres } = problem.measurements;
    const count = rows.end - rows.first;
    const mean = copyOf(graph.estimate.targets, size * target, size);
    const covariance = copyOf(graph.marginals().targets, packedSize * target, packedSize);
    // The residuals, in metres until the end.
    const sigmas = floats(count);
    for (let i = 0; i < count; i++) sigmas[i] = rows.residualMetres(rows.first + i);
    let chiSquare = graph.messages.chiSquare[target];
    let logVolume = 0;
    const updates: { column: Float64Array; variance: number }[] = [];
    const added = present.filter((row) => !outliers.includes(row));
    for (const row of [...added, ...outliers.filter((other) => !present.includes(other))]) {
      const i = row - rows.first;
      const column = updates.length > 0 ? copyOf(this.columnOf(row)) : this.columnOf(row);
      for (const earlier of updates)
        addScaled(-earlier.column[size + i] / earlier.variance, earlier.column, 0, column, 0, size + count);
      const noiseVariance = (added.includes(row) ? 1 : -1) * sigmaMetres[row] ** 2;
      const variance = noiseVariance + column[size + i];
      // The information's determinant grows by this: 1 − leverage for a removal, and its inverse for an addition.
      const growth = variance / noiseVariance;
      this.isValid &&= Math.min(growth, 1 / growth) > 1 - LINEAR_FITS.mostLeverage;
      if (!this.isValid) return undefined;
      const gain = sigmas[i] / variance;
      chiSquare += gain * sigmas[i];
      logVolume -= Math.log(growth) / 2;
      addScaled(gain, column, 0, mean, 0, size);
      addScaled(-gain, column, size, sigmas, 0, count);
      problem.block.addOuter(covariance, 0, -1 / variance, column, 0);
      updates.push({ column, variance });
    }
    for (let i = 0; i < count; i++) sigmas[i] /= sigmaMetres[rows.first + i];
    return { mean, covariance, sigmas, chiSquare, logVolume };
  }

  /**
   * For a row with the Jacobians g and j, let a = j − ZᵀRg. Its prediction's covariance with the sensors is then Pa, and
   * with the target Rᵀ(Rg − ZPa).
   */
  private columnOf(row: number): Float64Array {
    const known = this.columns.get(row);
    if (known) return known;
    const { graph, target } = this;
    const { problem, rows, messages } = graph;
    const { block, cluster } = problem;
    const [begin, size] = [cluster.first[target], columnCount(problem, target)];
    const column = this.whitenedGradient(row, floats(block.size + rows.end - rows.first));
    const [bySensors, withSensors] = [floats(size), floats(size)];
    writeCoupled(graph, target, column, 0, bySensors);
    rows.addSensors(row, 1, bySensors);
    multiply((this.sensorCovariance ??= localCovariance(graph, target)), bySensors, withSensors);
    for (let i = 0; i < size; i++)
      block.addScaled(-withSensors[i], messages.coupling, block.size * (begin + i), column, 0);
    block.applyRootTransposed(messages.root, block.packedSize * target, column, 0);
    for (let other = rows.first; other < rows.end; other++) {
      column[block.size + other - rows.first] =
        block.dot(rows.values, rows.at(other) + BY_TARGET, column, 0) +
        rows.dotSensors(other, withSensors, 0);
    }
    this.columns.set(row, column);
    return column;
  }

  /** out = Rg. */
  private whitenedGradient(row: number, out: Float64Array): Float64Array {
    const { problem, rows, messages } = this.graph;
    const { block } = problem;
    copy(rows.values, rows.at(row) + BY_TARGET, out, 0, block.size);
    block.applyRoot(messages.root, block.packedSize * this.target, out, 0);
    return out;
  }
}
