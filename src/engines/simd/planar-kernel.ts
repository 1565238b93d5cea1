// The WebAssembly twin of the start, the passes and the screening, for one tree of a planar problem.
// The tree's state lies in the kernel's memory, where the general code reads and writes it as its own.
import { copy, copy3 } from '../../math/arrays.ts';
import { trace } from '../../math/sym3.ts';
import type { Planar } from '../../model/planar.ts';
import { NO_POSITION, type Problem } from '../../model/problem.ts';
import type { Hub } from '../cluster/hub.ts';
import type { Leaves, Settle } from '../cluster/leaves.ts';
import type { TreeState } from '../cluster/state.ts';
import type { Start } from '../start/start.ts';
import { shapeOf } from './layout.ts';
import { type Arrays, type Calls, claimWorkspace, type Workspace } from './workspace.ts';

/** The kernel hands control back after about this many links, for a checkpoint. */
const LINKS_PER_CALL = 2000;

/** Undefined unless the problem is planar and the host can run the kernel. */
export function planarKernelFor(problem: Problem, checkpoint: () => void): PlanarKernel | undefined {
  if (!problem.planar) return undefined;
  const workspace = claimWorkspace(shapeOf(problem));
  return workspace && new PlanarKernel(problem, problem.planar, workspace, checkpoint);
}

export class PlanarKernel implements Leaves, Hub {
  readonly problem: Problem;
  readonly arrays: Arrays;
  readonly state: TreeState;
  readonly workspace: Workspace;
  private readonly planar: Planar;
  private readonly checkpoint: () => void;
  private readonly targetsPerCall: number;

  constructor(problem: Problem, planar: Planar, workspace: Workspace, checkpoint: () => void) {
    const { links, cluster, targets } = problem;
    const { arrays } = workspace;
    this.problem = problem;
    this.planar = planar;
    this.workspace = workspace;
    this.arrays = arrays;
    this.checkpoint = checkpoint;
    this.state = {
      estimate: { targets: arrays.targets, sensors: arrays.sensors, whitened: arrays.whitened },
      members: arrays.members,
      voice: arrays.voice,
      messages: arrays,
      step: arrays.step,
      marginals: {
        targets: arrays.targetCovariance,
        sensors: arrays.sensorCovariance,
        cluster: arrays.clusterCovariance,
        absorbed: arrays.absorbed,
      },
    };
    this.targetsPerCall = Math.ceil(LINKS_PER_CALL / links.mostPerTarget);
    arrays.firstLink.set(links.first);
    arrays.receiver.set(links.receiver);
    arrays.rangeMetres.set(links.rangeMetres);
    arrays.sigmaMetres.set(links.sigmaMetres);
    arrays.receiverSlot.set(cluster.receiverSlot);
    arrays.sensorColumn.set(cluster.sensorColumn);
    arrays.firstColumn.set(cluster.first);
    arrays.columns.set(cluster.columns);
    arrays.reachMetres.set(problem.reachMetres);
    arrays.given.set(targets.given);
    for (let target = 0; target < targets.count; target++) {
      if (targets.given[target] === NO_POSITION) continue;
      copy3(targets.position, 3 * target, arrays.priorPosition, 3 * target);
      arrays.priorVariance[target] = trace(targets.covariance, 6 * target);
      copy(problem.priorInformation, 6 * target, arrays.priorInformation, 6 * target, 6);
    }
  }

  /** Of the targets that have two links or more, as if there were no region. It puts the sensors at their priors. */
  findStart(positionVariance: Float64Array, isThorough: boolean): Start {
    const { arrays, targetsPerCall } = this;
    const { targets, sensors } = this.problem;
    arrays.sensors.set(sensors.position);
    arrays.positionVariance.set(positionVariance);
    for (let first = 0; first < targets.count; first += targetsPerCall) {
      if (first > 0) this.checkpoint();
      this.calls().findStarts(first, Math.min(first + targetsPerCall, targets.count), +isThorough);
    }
    const { startMean, startCovariance, startChiSquare, startLead } = arrays;
    return { mean: startMean, covariance: startCovariance, chiSquare: startChiSquare, lead: startLead };
  }

  gather(curved: boolean, settle: Settle | undefined): void {
    const { arrays, targetsPerCall } = this;
    const { targets, links } = this.problem;
    const calls = this.calls();
    // A robust solve changes the weights between passes.
    arrays.weight.set(links.weight);
    if (settle) arrays.settleAbove.set(settle.above);
    for (let target = 0, firstToSettle = settle ? 0 : targets.count; target < targets.count;) {
      if (target > 0) this.checkpoint();
      const end = Math.min(target + targetsPerCall, targets.count);
      target = calls.gather(target, end, +curved, firstToSettle);
      if (target === end) continue;
      settle?.move(target);
      firstToSettle = target + 1;
    }
  }

  scatter(share: number): void {
    this.workspace.select().scatter(share);
  }

  spread(): void {
    this.workspace.select().spread();
  }

  /** For priors whose root is this diagonal. */
  asHub(priorScale: Float64Array): Hub {
    this.arrays.priorScale.set(priorScale);
    return this;
  }

  factor(stiffness: number, jitter: number): boolean {
    return this.workspace.select().factor(stiffness, jitter) === 1;
  }

  planStep(stiffness: number): number {
    return this.workspace.select().planStep(stiffness);
  }

  takeStep(share: number): void {
    this.workspace.select().takeStep(share);
  }

  invert(): void {
    this.workspace.select().invert();
  }

  /** For a member, at the last inward pass and its marginals. Writes `leverage[0]`. */
  isStraight(target: number, withScene: Float64Array, leverage: Float64Array): boolean {
    const { screened } = this.arrays;
    copy(withScene, 0, screened, 0, 4);
    const isStraight = this.calls().screen(target) === 1;
    leverage[0] = screened[0];
    return isStraight;
  }

  /** Pointed at this problem, until another kernel is used. */
  calls(): Calls {
    const calls = this.workspace.select();
    calls.setTransmitter(this.planar.transmitter, this.planar.kneeMetres);
    return calls;
  }
}
