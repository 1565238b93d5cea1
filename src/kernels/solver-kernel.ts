// The twin of the start, the passes and the screening. Its source is in `solver/`.
import { copy, copy3 } from '../math/arrays.ts';
import type { Quadratic } from '../math/quadratic.ts';
import { trace } from '../math/sym3.ts';
import type { Start } from '../model/estimate.ts';
import type { Linearisation } from '../model/linearisation.ts';
import { MEASUREMENT_MODELS } from '../model/measurements/index.ts';
import { measurementCount, NO_POSITION, PRIOR, type Problem } from '../model/problem.ts';
import { isSpeedUnknown } from '../model/sensors.ts';
import type { ClusterSolver, GraphState, Kernel, LocalSensors, TargetRefiner } from './kernel.ts';
import { MOST_FREE_ROWS, QUADRATIC, shapeOf } from './layout.ts';
import { type Arrays, claimWorkspace, type SolverCalls, type Workspace } from './workspace.ts';

/** The kernel hands control back after about this many measurements, for a checkpoint. */
const ROWS_PER_CALL = 2000;

/** Each model's entry, in the order of `LEGS`. */
const MODEL_LEGS = Float64Array.from(
  MEASUREMENT_MODELS.flatMap(({ legs, sensorGain }) => [
    legs.toReceiver,
    legs.toTransmitter,
    legs.baseline,
    sensorGain,
  ]),
);

/** Undefined if the host cannot run the kernel, or the problem has a part that only the general code knows. */
export function kernelFor({ problem, checkpoint }: Linearisation): Kernel | undefined {
  const { apertures, measurements, sensors, targets } = problem;
  if (apertures ?? targets.altitudes ?? sensors.withPrivate) return undefined;
  if (isSpeedUnknown(sensors) || measurements.count === 0) return undefined;
  const workspace = claimWorkspace(shapeOf(problem));
  return workspace && new SolverKernel(problem, workspace, checkpoint);
}

class SolverKernel implements Kernel, ClusterSolver {
  readonly state: GraphState;
  readonly residualMetres: Float64Array;
  private readonly arrays: Arrays;
  private readonly targetsPerCall: number;
  private isTilted = 0;

  constructor(
    private readonly problem: Problem,
    private readonly workspace: Workspace,
    private readonly checkpoint: () => void,
  ) {
    const { measurements, cluster, sensors, targets } = problem;
    const { arrays } = workspace;
    this.arrays = arrays;
    this.residualMetres = arrays.residualMetres;
    this.state = {
      estimate: { targets: arrays.targets, sensors: arrays.sensors, whitened: arrays.whitened },
      active: arrays.active,
      targetWeight: arrays.targetWeight,
      messages: arrays,
      step: arrays.step,
      marginals: {
        targets: arrays.targetCovariance,
        sensors: arrays.sensorCovariance,
        cluster: arrays.clusterCovariance,
        absorbed: arrays.absorbed,
      },
    };
    this.targetsPerCall = Math.ceil(ROWS_PER_CALL / measurements.mostPerTarget);
    arrays.legs.set(MODEL_LEGS);
    arrays.firstRow.set(measurements.first);
    arrays.model.set(measurements.model);
    arrays.receiver.set(measurements.receiver);
    arrays.transmitter.set(measurements.transmitter);
    arrays.rangeMetres.set(measurements.rangeMetres);
    arrays.sigmaMetres.set(measurements.sigmaMetres);
    arrays.receiverSlot.set(cluster.receiverSlot);
    arrays.transmitterSlot.set(cluster.transmitterSlot);
    if (cluster.biasSlot.length > 0) arrays.biasSlot.set(cluster.biasSlot);
    arrays.coordinate.set(cluster.coordinate);
    arrays.firstColumn.set(cluster.first);
    arrays.columns.set(cluster.columns);
    arrays.firstAlike.set(cluster.firstAlike);
    arrays.movedSensors.set(sensors.position);
    arrays.site.set(problem.site);
    workspace.region = problem.region;
    arrays.reachMetres.set(problem.reachMetres);
    arrays.given.set(targets.given);
    for (let target = 0; target < targets.count; target++) {
      if (targets.given[target] === NO_POSITION) continue;
      copy3(targets.position, 3 * target, arrays.priorPosition, 3 * target);
      arrays.priorVariance[target] = trace(targets.covariance, 6 * target);
      copy(problem.priorInformation, 6 * target, arrays.priorInformation, 6 * target, 6);
    }
  }

  findStart(positionVariance: Float64Array, isThorough: boolean, isWanted: Int32Array): Start {
    const { arrays, targetsPerCall } = this;
    const { targets, sensors } = this.problem;
    arrays.sensors.set(sensors.position);
    arrays.positionVariance.set(positionVariance);
    arrays.biasVariance.set(sensors.biasVariance);
    arrays.isWanted.set(isWanted);
    for (let first = 0; first < targets.count; first += targetsPerCall) {
      if (first > 0) this.checkpoint();
      this.calls().findStarts(first, Math.min(first + targetsPerCall, targets.count), +isThorough);
    }
    const { startMean, startCovariance, startChiSquare, startMargin } = arrays;
    return { mean: startMean, covariance: startCovariance, chiSquare: startChiSquare, margin: startMargin };
  }

  locate(...[target, sensorState, weight, isThorough, nextMinimum]: Parameters<Kernel['locate']>): boolean {
    const { arrays, problem } = this;
    const { columns, coordinate, first } = problem.cluster;
    for (let i = first[target]; i < first[target + 1]; i++)
      arrays.movedSensors[coordinate[columns[i]]] = sensorState[coordinate[columns[i]]];
    copy(
      weight,
      problem.measurements.first[target],
      arrays.widenedWeight,
      0,
      measurementCount(problem, target),
    );
    const count = this.calls().locate(target, +isThorough, problem.region ? 1 : 0);
    for (let at = 0; at < QUADRATIC.size * count; at += QUADRATIC.size) {
      const minimum = nextMinimum().at(arrays.minima, at + QUADRATIC.point);
      readQuadratic(arrays.minima, at, minimum);
      minimum.isInRegion = arrays.minima[at + QUADRATIC.isInRegion] === 1;
    }
    return count > 0;
  }

  collect(isNewton: boolean, refiner: TargetRefiner | undefined): void {
    const { arrays, targetsPerCall } = this;
    const { targets, measurements } = this.problem;
    const calls = this.calls();
    // A robust solve changes the weights between passes.
    arrays.weight.set(measurements.weight);
    if (refiner) arrays.refineAbove.set(refiner.above);
    for (let target = 0, firstToRefine = refiner ? 0 : targets.count; target < targets.count;) {
      if (target > 0) this.checkpoint();
      const end = Math.min(target + targetsPerCall, targets.count);
      target = calls.collect(target, end, +isNewton, firstToRefine);
      if (target === end) continue;
      refiner?.refine(target);
      firstToRefine = target + 1;
    }
  }

  distribute(share: number): void {
    this.calls().distribute(share);
  }

  marginalise(): void {
    this.calls().marginalise();
  }

  clusterSolver(priorScale: Float64Array, priorBlocks: Float64Array | undefined): ClusterSolver {
    this.arrays.priorScale.set(priorScale);
    if (priorBlocks) this.arrays.priorBlocks.set(priorBlocks);
    this.isTilted = priorBlocks ? 1 : 0;
    return this;
  }

  factor(priorWeight: number, jitter: number): boolean {
    return this.calls().factor(priorWeight, jitter, this.isTilted) === 1;
  }

  planStep(priorWeight: number): number {
    return this.calls().planStep(priorWeight, this.isTilted);
  }

  takeStep(share: number): void {
    this.calls().takeStep(share, this.isTilted);
  }

  invert(): void {
    this.calls().invert(this.isTilted);
  }

  isLinear(target: number, gaugePart: Float64Array, leverage: Float64Array): boolean {
    const { screened } = this.arrays;
    copy(gaugePart, 0, screened, 0, 6);
    const isLinear = this.calls().screen(target) === 1;
    leverage[0] = screened[0];
    return isLinear;
  }

  hiddenChiSquare(target: number): number {
    const { problem, arrays } = this;
    const isPlain = arrays.targetWeight[target] === 1 && problem.targets.given[target] !== PRIOR;
    return isPlain && measurementCount(problem, target) <= MOST_FREE_ROWS
      ? this.calls().hiddenChiSquare(target)
      : NaN;
  }

  adoptWeights(target: number): void {
    const { first, weight } = this.problem.measurements;
    copy(weight, first[target], this.arrays.weight, first[target], first[target + 1] - first[target]);
  }

  freeSensors(target: number, { mean, covariance, size }: LocalSensors, offset: Float64Array) {
    const { arrays, problem } = this;
    if (measurementCount(problem, target) > MOST_FREE_ROWS) return undefined;
    arrays.leaveOneOutMean.set(mean);
    arrays.leaveOneOutCovariance.set(covariance);
    return (model: Quadratic): void => {
      // A robust solve tries one set of weights after another.
      this.adoptWeights(target);
      copy3(model.point, 0, arrays.freeModel, QUADRATIC.point);
      this.calls().evaluateFree(target);
      readQuadratic(arrays.freeModel, 0, model);
      copy(arrays.sensorOffset, 0, offset, 0, size);
    };
  }

  /** Pointed at this problem, until another kernel is used. */
  private calls(): SolverCalls {
    return this.workspace.select()[this.problem.dim];
  }
}

/** All but the point. */
function readQuadratic(from: Float64Array, at: number, model: Quadratic): void {
  model.chiSquare = from[at + QUADRATIC.chiSquare];
  model.logNoiseVolume = from[at + QUADRATIC.logNoiseVolume];
  copy3(from, at + QUADRATIC.gradient, model.gradient, 0);
  copy(from, at + QUADRATIC.information, model.information, 0, 6);
}
