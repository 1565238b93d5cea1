// The WebAssembly twin of the start, the passes and the screening, for one tree of a planar problem.
// Messages and marginals stay in the kernel's memory, where the general code reads them as its own.
import { copy, copy3, floats } from '../../math/arrays.ts';
import type { Planar } from '../../model/planar.ts';
import { PRIOR, type Problem } from '../../model/problem.ts';
import type { Messages } from '../cluster/messages.ts';
import type { Marginals, Passes, Settle } from '../cluster/passes.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import type { Start } from '../start/start.ts';
import { shapeOf } from './layout.ts';
import { type Arrays, type Calls, claimWorkspace, type Workspace } from './workspace.ts';

/** The kernel hands control back after about this many links, for a checkpoint. */
const LINKS_PER_CALL = 2000;

/** Undefined unless the problem is planar and the host can run the kernel. */
export function planarKernelFor(problem: Problem): PlanarKernel | undefined {
  const workspace = problem.planar && claimWorkspace(shapeOf(problem));
  return workspace && problem.planar && new PlanarKernel(problem, problem.planar, workspace);
}

export class PlanarKernel implements Passes {
  readonly messages: Messages;
  readonly marginals: Marginals;
  readonly factor: Float64Array;
  readonly step: Float64Array;
  private readonly problem: Problem;
  private readonly planar: Planar;
  private readonly workspace: Workspace;
  private readonly arrays: Arrays;
  private readonly targetsPerCall: number;

  constructor(problem: Problem, planar: Planar, workspace: Workspace) {
    const { links, cluster, targets, sensors } = problem;
    const { arrays } = workspace;
    this.problem = problem;
    this.planar = planar;
    this.workspace = workspace;
    this.messages = this.arrays = arrays;
    this.factor = arrays.factor;
    this.step = arrays.step;
    this.marginals = {
      targets: arrays.targetCovariance,
      sensors: floats(6 * sensors.count),
      cluster: arrays.clusterCovariance,
      absorbed: arrays.absorbed,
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
      if (targets.given[target] !== PRIOR) continue;
      copy3(targets.position, 3 * target, arrays.priorPosition, 3 * target);
      copy(problem.priorInformation, 6 * target, arrays.priorInformation, 6 * target, 6);
    }
  }

  /** Of the targets that have no hint and no prior, as if there were no region. */
  findStart(positionVariance: Float64Array, isThorough: boolean, checkpoint: () => void): Start {
    const { arrays, targetsPerCall } = this;
    const { targets, sensors } = this.problem;
    arrays.sensors.set(sensors.position);
    arrays.positionVariance.set(positionVariance);
    for (let first = 0; first < targets.count; first += targetsPerCall) {
      if (first > 0) checkpoint();
      this.calls().findStarts(first, Math.min(first + targetsPerCall, targets.count), +isThorough);
    }
    const { startMean, startCovariance, startChiSquare, startLead } = arrays;
    return { mean: startMean, covariance: startCovariance, chiSquare: startChiSquare, lead: startLead };
  }

  gather({ estimate, members, voice, rows }: ClusterTree, curved: boolean, settle: Settle | undefined): void {
    const { arrays, targetsPerCall } = this;
    const count = members.length;
    const calls = this.calls();
    arrays.targets.set(estimate.targets);
    arrays.sensors.set(estimate.sensors);
    arrays.members.set(members);
    arrays.voice.set(voice);
    // A robust solve changes the weights between passes.
    arrays.weight.set(this.problem.links.weight);
    if (settle) arrays.settleAbove.set(settle.above);
    calls.beginGathering();
    for (let target = 0, firstToSettle = settle ? 0 : count; target < count; ) {
      const end = Math.min(target + targetsPerCall, count);
      target = calls.gather(target, end, +curved, firstToSettle);
      if (target === end) {
        if (end < count) rows.checkpoint();
        continue;
      }
      settle?.move(target);
      copy3(estimate.targets, 3 * target, arrays.targets, 3 * target);
      firstToSettle = target + 1;
    }
    calls.flush();
  }

  factorCluster(): boolean {
    return this.workspace.select().factorCluster() === 1;
  }

  solveLower(): void {
    this.workspace.select().solveLower();
  }

  solveUpper(): void {
    this.workspace.select().solveUpper();
  }

  invertFactor(): void {
    this.workspace.select().invertFactor();
  }

  scatter({ estimate, members }: ClusterTree, share: number): void {
    const { arrays } = this;
    arrays.targets.set(estimate.targets);
    arrays.members.set(members);
    this.workspace.select().scatter(members.length, share);
    estimate.targets.set(arrays.targets);
  }

  spread({ members }: ClusterTree): void {
    this.arrays.members.set(members);
    this.workspace.select().spread(members.length);
  }

  /** For a member, at the last inward pass and its marginals. Writes `sums[0]`, the leverage. */
  isStraight(target: number, withScene: Float64Array, sums: Float64Array): boolean {
    const { screened } = this.arrays;
    copy(withScene, 0, screened, 0, 4);
    const isStraight = this.calls().screen(target) === 1;
    sums[0] = screened[0];
    return isStraight;
  }

  private calls(): Calls {
    const calls = this.workspace.select();
    calls.setTransmitter(this.planar.transmitter, this.planar.kneeMetres);
    return calls;
  }
}
