// One range as a factor between a target's particles and its receiver's.
import { copyOf, distance, floats } from '../../math/arrays.ts';
import { quadraticForm, trace } from '../../math/sym3.ts';
import type { Problem } from '../../model/problem.ts';
import { RANGE_MODELS } from '../../model/ranges/index.ts';
import {
  BY_RECEIVER,
  BY_TARGET,
  LinkGeometry,
  PREDICTION_SIZE,
  type RangeModel,
  VALUE,
} from '../../model/ranges/range-model.ts';
import type { Gaussian } from '../engine.ts';
import { fitMoments, normalise, type ParticleNode } from './node.ts';
import { fillRow, type PairedParticles, sumRow } from './table.ts';

/** Keeps a message that no particle explains from ruling them all out. */
const LEAST_MESSAGE = 1e-30;
/** The likelihood is at least this many gaps between receiver particles wide, or they would miss it. */
const LEAST_WIDTH_IN_GAPS = 4;

/** The target, the receiver and the transmitter of the prediction at hand. */
const points = new Float64Array(9);
const geometry = Object.assign(new LinkGeometry(points, points), { receiverAt: 3, transmitterAt: 6 });
const prediction = new Float64Array(PREDICTION_SIZE);

/** A factor's connection to one node. */
export interface Edge {
  readonly factor: Factor;
  /** ln of the factor's message at each of the node's particles. */
  readonly logMessage: Float64Array;
  /** The moments of the node's message to the factor, from the last draw. */
  readonly outgoing: Gaussian;
}

/** Arrays of one number a particle, shared by all the factors of a solve. */
export function createScratch(count: number, checkpoint: () => void) {
  const [fromTarget, fromReceiver, toTarget, toReceiver] = [0, 1, 2, 3].map(() => floats(count));
  return { fromTarget, fromReceiver, toTarget, toReceiver, row: new Float32Array(count), checkpoint };
}

type Scratch = ReturnType<typeof createScratch>;

export class Factor {
  readonly atTarget: Edge;
  readonly atReceiver: Edge;
  /** Whether the receiver hears from it; the target always does. */
  readonly pulls: boolean;
  private readonly target: ParticleNode;
  private readonly receiver: ParticleNode | undefined;
  private readonly model: RangeModel;
  private readonly transmitter: Float64Array;
  private readonly rangeMetres: number;
  private readonly variance: number;
  private readonly pairs: PairedParticles | undefined;
  /** Without one, each sweep works its rows out again. */
  private readonly table: Float32Array | undefined;
  private isTableFilled = false;

  /** `receiver` is undefined if it is exact. */
  constructor(
    problem: Problem,
    link: number,
    target: ParticleNode,
    receiver: ParticleNode | undefined,
    pulls: boolean,
    table?: Float32Array,
  ) {
    const { links, sensors } = problem;
    const { count } = target;
    this.target = target;
    this.receiver = receiver;
    this.pulls = pulls && receiver !== undefined;
    this.model = RANGE_MODELS[links.model[link]];
    this.transmitter = copyOf(sensors.position, 3 * links.transmitter[link], 3);
    this.rangeMetres = links.rangeMetres[link];
    this.variance = 1 / links.weight[link];
    this.table = table;
    const edge = (mean: Float64Array, covariance: Float64Array): Edge => ({
      factor: this,
      logMessage: floats(count),
      outgoing: { mean, covariance },
    });
    const { estimate } = target.components[0];
    this.atTarget = edge(copyOf(estimate.mean), copyOf(estimate.covariance));
    this.atReceiver = edge(
      copyOf(sensors.position, 3 * links.receiver[link], 3),
      copyOf(sensors.covariance, 6 * links.receiver[link], 6),
    );
    this.pairs = receiver && {
      count,
      targets: target.positions,
      receivers: receiver.positions,
      targetRanges: floats(count),
      receiverTerms: floats(count),
      weight: 0,
    };
  }

  /**
   * ln of the message along an edge at any point, taking the other end's message as a Gaussian. It is
   * exact for an exact receiver. Otherwise it guides the swarm and gives each draw's sweeps a start.
   */
  approximateLogMessage(edge: Edge, at: Float64Array, offset: number): number {
    const isToTarget = edge === this.atTarget;
    const other = (isToTarget ? this.atReceiver : this.atTarget).outgoing;
    const range = isToTarget
      ? this.predict(at, offset, other.mean, 0)
      : this.predict(other.mean, 0, at, offset);
    const by = isToTarget ? BY_RECEIVER : BY_TARGET;
    const spread = quadraticForm(other.covariance, 0, prediction[by], prediction[by + 1], prediction[by + 2]);
    const residual = this.rangeMetres - range;
    return (-0.5 * residual * residual) / (this.variance + Math.max(0, spread));
  }

  /** After a draw: first messages to the new particles, and the table's two separable terms. */
  begin(): void {
    const { target, receiver, pairs } = this;
    this.beginEdge(this.atTarget, target);
    if (!receiver || !pairs) return;
    if (this.pulls) this.beginEdge(this.atReceiver, receiver);
    const x = target.components[0].proposal.mean;
    const { mean: theta, covariance } = receiver.components[0].proposal;
    const rest = (a: Float64Array, i: number, b: Float64Array, k: number) =>
      this.predict(a, i, b, k) - distance(a, i, b, k);
    const atCentres = rest(x, 0, theta, 0);
    const spread = quadraticForm(
      covariance,
      0,
      prediction[BY_RECEIVER],
      prediction[BY_RECEIVER + 1],
      prediction[BY_RECEIVER + 2],
    );
    pairs.weight = 1 / Math.max(this.variance, spread * (LEAST_WIDTH_IN_GAPS / pairs.count) ** 2);
    for (let j = 0; j < pairs.count; j++) {
      pairs.targetRanges[j] = this.rangeMetres - rest(target.positions, 3 * j, theta, 0);
      pairs.receiverTerms[j] = rest(x, 0, receiver.positions, 3 * j) - atCentres;
    }
    this.isTableFilled = false;
  }

  /** Replaces both messages by their sums over the other end's weighted particles. */
  sweep({ fromTarget, fromReceiver, toTarget, toReceiver, row, checkpoint }: Scratch): void {
    const { target, receiver, pairs, table } = this;
    if (!receiver || !pairs) return;
    const { count } = pairs;
    checkpoint();
    normalise(target.logWeights, this.atTarget.logMessage, 0, count, fromTarget);
    normalise(receiver.logWeights, this.atReceiver.logMessage, 0, count, fromReceiver);
    toReceiver.fill(0);
    for (let j = 0; j < count; j++) {
      const at = table ? j * count : 0;
      if (!this.isTableFilled) fillRow(pairs, j, table ?? row, at);
      toTarget[j] = sumRow(table ?? row, at, fromReceiver, fromTarget[j], toReceiver);
    }
    this.isTableFilled = table !== undefined;
    replaceMessage(this.atTarget, target, toTarget);
    if (this.pulls) replaceMessage(this.atReceiver, receiver, toReceiver);
  }

  /** Keeps the moments of both nodes' messages to this factor for the next draw. */
  end({ fromTarget: weights }: Scratch): void {
    const { target, receiver } = this;
    if (!receiver) return;
    for (const [edge, node] of [
      [this.atTarget, target],
      [this.atReceiver, receiver],
    ] as const) {
      const { first, end } = node.components[0];
      normalise(node.logWeights, edge.logMessage, first, end, weights);
      fitMoments(node.positions, weights, first, end, edge.outgoing);
      // Never narrower than the belief, as too few effective particles would make it.
      const { covariance } = node.components[0].proposal;
      const shortfall = Math.max(0, 1 - trace(edge.outgoing.covariance, 0) / trace(covariance, 0)) || 0;
      for (let i = 0; i < 6; i++) edge.outgoing.covariance[i] += shortfall * covariance[i];
    }
  }

  private beginEdge(edge: Edge, node: ParticleNode): void {
    for (let j = 0; j < node.count; j++) {
      node.logWeights[j] += edge.logMessage[j] = this.approximateLogMessage(edge, node.positions, 3 * j);
    }
  }

  private predict(
    targets: Float64Array,
    targetAt: number,
    receivers: Float64Array,
    receiverAt: number,
  ): number {
    for (let i = 0; i < 3; i++) {
      points[i] = targets[targetAt + i];
      points[3 + i] = receivers[receiverAt + i];
      points[6 + i] = this.transmitter[i];
    }
    this.model.predict(geometry, prediction, 0);
    return prediction[VALUE];
  }
}

function replaceMessage({ logMessage }: Edge, { logWeights }: ParticleNode, message: Float64Array): void {
  for (let j = 0; j < message.length; j++) {
    const value = Math.log(message[j] + LEAST_MESSAGE);
    logWeights[j] += value - logMessage[j];
    logMessage[j] = value;
  }
}
