// The cheap tests of an active target, from the joint solution alone.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { isPoorFit } from '../graph/goodness-of-fit.ts';
import { hiddenChiSquare } from '../graph/leave-one-out.ts';
import { clear, copy, copyOf, floats } from '../math/arrays.ts';
import { trace, traceOfProduct } from '../math/sym3.ts';
import { BY_TARGET, TARGET_RECEIVER, TARGET_TRANSMITTER, VALUE } from '../model/measurements/model.ts';
import { isCoupled } from '../model/problem.ts';
import type { Gauge } from './gauge.ts';
import { MODES, SCREENING } from './thresholds.ts';

export class Screening {
  /** The target's covariance in two parts: that of the gauge, and that of the scene's shape. */
  private readonly gaugePart: Float64Array;
  private readonly shapePart: Float64Array;
  /** Σ weight · the sensors' variance along each measurement. */
  private readonly leverage = floats(1);
  /** For each of the target's rows, 1 / variance of its noise and of its sensors' places within the scene. */
  private readonly shapeWeight: Float64Array;

  constructor(private readonly graph: FactorGraph) {
    const { block, measurements } = graph.problem;
    this.gaugePart = floats(block.packedSize);
    this.shapePart = floats(block.packedSize);
    this.shapeWeight = floats(measurements.mostPerTarget);
  }

  /** Whether the linear marginal describes the target: it is bounded, in the region, and the ranges are linear across it. */
  isGaussian(target: number, gauge: Gauge | undefined): boolean {
    const { graph, gaugePart, shapePart } = this;
    const { block, region, reachMetres } = graph.problem;
    const { targets } = graph.estimate;
    const marginals = graph.marginals().targets;
    clear(gaugePart, 0, 6);
    gauge?.addCovariance(targets, block.size * target, gaugePart);
    for (let i = 0; i < block.packedSize; i++)
      shapePart[i] = marginals[block.packedSize * target + i] - gaugePart[i];
    return (
      (graph.kernel?.isLinear(target, gaugePart, this.leverage) ?? this.isLinear(target)) &&
      !(trace(shapePart, 0) > reachMetres[target] ** 2) &&
      region?.contains(targets, block.size * target) !== false
    );
  }

  /** After `isGaussian`. The sensors have given way to the target, which hides a share of its misfit: at most tr(PS). */
  hiddenShare(target: number): number {
    return this.graph.targetWeight[target] * (this.leverage[0] - this.graph.marginals().absorbed[target]);
  }

  /** After `isGaussian`. */
  leaveOneOutChiSquare(target: number): number {
    const { graph } = this;
    const visible = graph.messages.chiSquare[target];
    const hiddenShare = this.hiddenShare(target);
    const atMost = Math.min(graph.chiSquare, hiddenShare < 1 ? visible / (1 - hiddenShare) : Infinity);
    const mayBePoor = isCoupled(graph.problem, target) && isPoorFit(graph.problem, target, atMost);
    return mayBePoor ? Math.min(atMost, visible + hiddenChiSquare(graph, target)) : visible;
  }

  /** Across `shapePart`, Σ, a range leaves its tangent by tr(KΣ)/2 on average. Writes `leverage`. */
  private isLinear(target: number): boolean {
    const { graph, shapePart, shapeWeight, leverage } = this;
    const { problem, rows } = graph;
    const { weight } = problem.measurements;
    const joint = graph.marginals().cluster;
    leverage[0] = 0;
    let squaredSecondOrder = 0;
    rows.predictAt(target, graph.estimate);
    for (let row = rows.first; row < rows.end; row++) {
      const sensorVariance = rows.sensorVariance(row, joint);
      leverage[0] += weight[row] * sensorVariance;
      const ofGauge = problem.block.quadraticForm(this.gaugePart, 0, rows.values, rows.at(row) + BY_TARGET);
      shapeWeight[row - rows.first] = 1 / (1 / weight[row] + Math.max(0, sensorVariance - ofGauge));
      const curvature = rows.curvature(row);
      const twice =
        traceOfProduct(curvature, TARGET_RECEIVER, shapePart, 0) +
        traceOfProduct(curvature, TARGET_TRANSMITTER, shapePart, 0);
      squaredSecondOrder += (shapeWeight[row - rows.first] * twice * twice) / 4;
    }
    return squaredSecondOrder < SCREENING.negligibleCurvatureSigmas ** 2 || this.staysLinear(target);
  }

  /** Whether the ranges change as their gradients say, at a probe on each side of each axis of `shapePart`. */
  private staysLinear(target: number): boolean {
    const { problem, rows, estimate } = this.graph;
    const { block } = problem;
    const before = copyOf(rows.values, 0, rows.at(rows.end));
    const { values, vectors } = block.decompose(this.shapePart, 0);
    const probe = block.vector;
    for (let side = 0; side < 2 * block.free.length; side++) {
      const length = (side & 1 ? -1 : 1) * MODES.probeSigmas * Math.sqrt(Math.max(0, values[side >> 1]));
      const axisAt = block.size * (side >> 1);
      copy(estimate.targets, block.size * target, probe, 0, block.size);
      block.addScaled(length, vectors, axisAt, probe, 0);
      rows.predict(target, probe, 0, estimate.sensors);
      let linear = 0;
      let actual = 0;
      for (let row = rows.first; row < rows.end; row++) {
        const at = rows.at(row);
        const weight = this.shapeWeight[row - rows.first];
        linear += weight * (length * block.dot(before, at + BY_TARGET, vectors, axisAt)) ** 2;
        actual += weight * (rows.values[at + VALUE] - before[at + VALUE]) ** 2;
      }
      const share = 1 + (actual - linear) / Math.max(linear, MODES.probeSigmas ** 2);
      if (!(share > SCREENING.leastLinearShare && share < SCREENING.mostLinearShare)) return false;
    }
    return true;
  }
}
