// A target's message to the cluster. Its links give the information [V W; Wᵀ U] and the pull (g, b) over
// (target, sensors). With V⁻¹ = RᵀR, Z = RW and e = Rg, marginalising the target out leaves the
// information U − ZᵀZ and the pull b − Zᵀe: the Schur complement.
import { clear, copy, copy3, dot3 } from '../../math/arrays.ts';
import { applyRoot, guardedRoot, inverseRoot, PACKED } from '../../math/sym3.ts';
import type { LinkRows } from '../../model/link-rows.ts';
import { columnCount, type Problem } from '../../model/problem.ts';
import {
  BY_RECEIVER,
  BY_TARGET,
  BY_TRANSMITTER,
  TARGET_RECEIVER,
  TARGET_TRANSMITTER,
  TRANSMITTER_RECEIVER,
} from '../../model/ranges/range-model.ts';
import type { Dense } from './dense.ts';
import { SchurSum } from './schur.ts';
import type { Messages } from './state.ts';
import type { Estimate } from '../estimate.ts';
import {
  addLinkCurvature,
  addLinks,
  beginWithPrior,
  CHI_SQUARE,
  INFORMATION,
  negligibleInformation,
  PULL,
  QUADRATIC_SIZE,
} from '../target/objective.ts';

const quadratic = new Float64Array(QUADRATIC_SIZE);
const hessian = new Float64Array(6);

export class Messenger {
  private readonly messages: Messages;
  private readonly problem: Problem;
  private readonly rows: LinkRows;
  private readonly schur: SchurSum;

  constructor(problem: Problem, rows: LinkRows, messages: Messages, dense: Dense) {
    this.problem = problem;
    this.rows = rows;
    this.messages = messages;
    this.schur = new SchurSum(problem, messages.clusterInformation, dense);
  }

  /**
   * Linearises a target's links. `curved` asks for Newton's Hessian in place of Gauss-Newton's
   * information; the result says whether it was used, which it is only if positive definite.
   */
  prepare(target: number, estimate: Estimate, curved: boolean): boolean {
    const { problem, rows } = this;
    const { root, pull, chiSquare } = this.messages;
    const flat = negligibleInformation(problem, target);
    const { targets, sensors } = estimate;
    beginWithPrior(problem, target, targets, 3 * target, quadratic);
    rows.predict(target, targets, 3 * target, sensors);
    addLinks(problem, rows, problem.links.weight, quadratic);
    if (curved) {
      copy(quadratic, INFORMATION, hessian, 0, 6);
      addLinkCurvature(rows, problem.links.weight, hessian, 0);
      curved = inverseRoot(hessian, 0, problem.dim, flat, root, 6 * target);
    }
    if (!curved) guardedRoot(quadratic, INFORMATION, problem.dim, flat, root, 6 * target);
    copy3(quadratic, PULL, pull, 3 * target);
    applyRoot(root, 6 * target, pull, 3 * target);
    chiSquare[target] = quadratic[CHI_SQUARE];
    return curved;
  }

  /** Adds the message of the target just prepared to the cluster, `voice` times. */
  send(target: number, curved: boolean, voice: number): void {
    if (columnCount(this.problem, target) === 0) return;
    this.sendRows(target, curved, voice);
    this.schur.subtract(target, this.messages.coupling, voice);
  }

  /** After the last `send`. */
  finish(): void {
    this.schur.flush();
  }

  private sendRows(target: number, curved: boolean, voice: number): void {
    const { rows } = this;
    const { root, coupling, pull, clusterPull } = this.messages;
    const { columns, first, firstBias } = this.problem.cluster;
    const begin = first[target];
    const end = first[target + 1];
    clear(coupling, 3 * begin, 3 * (end - begin));
    for (let link = rows.first; link < rows.end; link++) {
      const weight = voice * this.problem.links.weight[link];
      this.addLink(link, begin, weight);
      if (end > firstBias[target]) this.addBias(link, begin, weight);
      if (curved) this.addSprings(link, begin, weight);
    }
    for (let i = begin; i < end; i++) {
      applyRoot(root, 6 * target, coupling, 3 * i);
      clusterPull[columns[i]] -= dot3(coupling, 3 * i, pull, 3 * target);
    }
    for (let i = 3 * begin; i < 3 * end && voice < 1; i++) coupling[i] /= voice;
  }

  /** A link's part in W, U and b. */
  private addLink(link: number, begin: number, weight: number): void {
    const { rows } = this;
    const { coupling, clusterInformation, clusterPull } = this.messages;
    const { dim, cluster, links } = this.problem;
    const { values } = rows;
    const at = rows.at(link);
    const residual = rows.residualMetres(link);
    const receiverColumn = cluster.sensorColumn[links.receiver[link]];
    for (let end = 0; end < 2; end++) {
      const slot = end === 0 ? cluster.receiverSlot[link] : cluster.transmitterSlot[link];
      if (slot < 0) continue;
      const column = cluster.columns[begin + slot];
      const gradientAt = at + (end === 0 ? BY_RECEIVER : BY_TRANSMITTER);
      for (let i = 0; i < dim; i++) {
        const weighted = weight * values[gradientAt + i];
        const couplingAt = 3 * (begin + slot + i);
        coupling[couplingAt] += weighted * values[at + BY_TARGET];
        coupling[couplingAt + 1] += weighted * values[at + BY_TARGET + 1];
        coupling[couplingAt + 2] += weighted * values[at + BY_TARGET + 2];
        clusterPull[column + i] += weighted * residual;
        const row = (column + i) * cluster.size;
        for (let j = 0; j <= i; j++)
          clusterInformation[row + column + j] += weighted * values[gradientAt + j];
        if (end === 0 || receiverColumn < 0) continue;
        // Transmitters are numbered after receivers, so this block is below the diagonal.
        for (let j = 0; j < dim; j++) {
          clusterInformation[row + receiverColumn + j] += weighted * values[at + BY_RECEIVER + j];
        }
      }
    }
  }

  /** The same for its receiver's offset, whose row lies below those of all positions. */
  private addBias(link: number, begin: number, weight: number): void {
    const { rows } = this;
    const { coupling, clusterInformation, clusterPull } = this.messages;
    const { dim, cluster, links } = this.problem;
    const slot = cluster.biasSlot[link];
    if (slot < 0) return;
    const at = rows.at(link);
    const column = cluster.columns[begin + slot];
    const row = column * cluster.size;
    const receiverColumn = cluster.sensorColumn[links.receiver[link]];
    const transmitterColumn = cluster.sensorColumn[links.transmitter[link]];
    clusterPull[column] += weight * rows.residualMetres(link);
    clusterInformation[row + column] += weight;
    for (let i = 0; i < dim; i++) {
      coupling[3 * (begin + slot) + i] += weight * rows.values[at + BY_TARGET + i];
      if (receiverColumn >= 0)
        clusterInformation[row + receiverColumn + i] += weight * rows.values[at + BY_RECEIVER + i];
      if (transmitterColumn >= 0)
        clusterInformation[row + transmitterColumn + i] += weight * rows.values[at + BY_TRANSMITTER + i];
    }
  }

  /** The second-order part of W and U. All of it or none: only the whole leaves a turn of the scene free. */
  private addSprings(link: number, begin: number, weight: number): void {
    const { rows } = this;
    const { coupling, clusterInformation } = this.messages;
    const { dim, cluster, links } = this.problem;
    const { curvature } = rows;
    const tension = -weight * rows.residualMetres(link);
    const receiverColumn = cluster.sensorColumn[links.receiver[link]];
    rows.bend(link);
    for (let end = 0; end < 2; end++) {
      const slot = end === 0 ? cluster.receiverSlot[link] : cluster.transmitterSlot[link];
      if (slot < 0) continue;
      const column = cluster.columns[begin + slot];
      for (let i = 0; i < dim; i++) {
        const row = (column + i) * cluster.size;
        for (let j = 0; j < dim; j++) {
          const entry = PACKED[3 * i + j];
          const toTarget = tension * curvature[(end === 0 ? TARGET_RECEIVER : TARGET_TRANSMITTER) + entry];
          const toOtherSensor = tension * curvature[TRANSMITTER_RECEIVER + entry];
          coupling[3 * (begin + slot + i) + j] -= toTarget;
          if (j <= i) clusterInformation[row + column + j] += toTarget + toOtherSensor;
          if (end === 1 && receiverColumn >= 0) clusterInformation[row + receiverColumn + j] -= toOtherSensor;
        }
      }
    }
  }
}
