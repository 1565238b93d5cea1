import { floats } from '../math/arrays.ts';
import { predictPlanar } from './planar.ts';
import { biasAt, type Problem } from './problem.ts';
import { RANGE_MODELS } from './ranges/index.ts';
import { KNEE_SHARE } from './ranges/leg.ts';
import {
  BY_RECEIVER,
  BY_TRANSMITTER,
  CURVATURE_SIZE,
  LinkGeometry,
  PREDICTION_SIZE,
  VALUE,
} from './ranges/range-model.ts';

const LINKS_PER_CHECKPOINT = 1000;

/**
 * One target's ranges, linearised: a prediction a link. Vectors over sensors are indexed by the
 * target's own columns of the cluster (`Cluster.receiverSlot`).
 */
export class LinkRows {
  readonly values: Float64Array;
  /** The second derivative of the link last passed to `bend`. */
  readonly curvature = floats(CURVATURE_SIZE);
  /** The target's links are `first` up to `end`. */
  first = 0;
  end = 0;
  readonly checkpoint: () => void;
  private readonly problem: Problem;
  private readonly geometry: LinkGeometry;
  private readonly hasBiases: boolean;
  private linksToCheckpoint = LINKS_PER_CHECKPOINT;

  /** Every long loop of a solve predicts links, so `checkpoint` is called from here, every so often. */
  constructor(problem: Problem, checkpoint = (): void => undefined) {
    this.checkpoint = checkpoint;
    this.problem = problem;
    this.hasBiases = problem.cluster.biasSlot.length > 0;
    this.values = floats(PREDICTION_SIZE * problem.links.mostPerTarget);
    this.geometry = new LinkGeometry(problem.targets.position, problem.sensors.position);
  }

  /** Predicts a target's links with the target at `points[pointAt…]`. */
  predict(target: number, points: Float64Array, pointAt: number, sensorPositions: Float64Array): void {
    const { links, planar } = this.problem;
    const { geometry, values } = this;
    geometry.targets = points;
    geometry.targetAt = pointAt;
    geometry.sensors = sensorPositions;
    this.first = links.first[target];
    this.end = links.first[target + 1];
    this.count(target);
    if (
      planar &&
      predictPlanar(planar, links.receiver, this.first, this.end, points, pointAt, sensorPositions, values)
    )
      return;
    for (let link = this.first, at = 0; link < this.end; link++, at += PREDICTION_SIZE) {
      this.aim(link);
      RANGE_MODELS[links.model[link]].predict(geometry, values, at);
      if (this.hasBiases)
        values[at + VALUE] += sensorPositions[biasAt(this.problem.sensors, links.receiver[link])];
    }
  }

  /** Counts a target's links towards the next checkpoint. */
  count(target: number): void {
    const { first } = this.problem.links;
    if ((this.linksToCheckpoint -= first[target + 1] - first[target]) >= 0) return;
    this.linksToCheckpoint = LINKS_PER_CHECKPOINT;
    this.checkpoint();
  }

  /** Where a link's prediction is in `values`. */
  at(link: number): number {
    return PREDICTION_SIZE * (link - this.first);
  }

  /** Measured minus predicted. */
  residualMetres(link: number): number {
    return this.problem.links.rangeMetres[link] - this.values[this.at(link)];
  }

  /** Fills `curvature` for a link, at the positions last predicted. */
  bend(link: number): void {
    this.aim(link);
    RANGE_MODELS[this.problem.links.model[link]].curvature(this.geometry, this.curvature);
  }

  /** The link's gradient by the sensors, dotted with `vector[offset…]`. */
  dotSensors(link: number, vector: Float64Array, offset: number): number {
    const { dim, cluster } = this.problem;
    const at = this.at(link);
    const receiver = cluster.receiverSlot[link];
    const transmitter = cluster.transmitterSlot[link];
    const bias = this.biasSlot(link);
    let sum = bias >= 0 ? vector[offset + bias] : 0;
    for (let axis = 0; axis < dim; axis++) {
      if (receiver >= 0) sum += this.values[at + BY_RECEIVER + axis] * vector[offset + receiver + axis];
      if (transmitter >= 0)
        sum += this.values[at + BY_TRANSMITTER + axis] * vector[offset + transmitter + axis];
    }
    return sum;
  }

  /** vector += scale × the link's gradient by the sensors. */
  addSensors(link: number, scale: number, vector: Float64Array): void {
    const { dim, cluster } = this.problem;
    const at = this.at(link);
    const receiver = cluster.receiverSlot[link];
    const transmitter = cluster.transmitterSlot[link];
    const bias = this.biasSlot(link);
    if (bias >= 0) vector[bias] += scale;
    for (let axis = 0; axis < dim; axis++) {
      if (receiver >= 0) vector[receiver + axis] += scale * this.values[at + BY_RECEIVER + axis];
      if (transmitter >= 0) vector[transmitter + axis] += scale * this.values[at + BY_TRANSMITTER + axis];
    }
  }

  /** vector += the link's gradient by the sensors × a square matrix over the same columns. */
  addSensorRows(link: number, matrix: Float64Array, vector: Float64Array): void {
    const { dim, cluster } = this.problem;
    const size = vector.length;
    const bias = this.biasSlot(link);
    for (let i = 0; i < size && bias >= 0; i++) vector[i] += matrix[bias * size + i];
    for (let end = 0; end < 2; end++) {
      const slot = end === 0 ? cluster.receiverSlot[link] : cluster.transmitterSlot[link];
      for (let axis = 0; axis < dim && slot >= 0; axis++) {
        const gradient = this.values[this.at(link) + (end === 0 ? BY_RECEIVER : BY_TRANSMITTER) + axis];
        for (let i = 0; i < size; i++) vector[i] += gradient * matrix[(slot + axis) * size + i];
      }
    }
  }

  /** The variance that the cluster's joint covariance adds to the link's range. */
  sensorVariance(link: number, covariance: Float64Array): number {
    const { dim, cluster, links } = this.problem;
    const { values } = this;
    const at = this.at(link);
    const bias = cluster.biasColumn[links.receiver[link]];
    let sum = bias >= 0 ? covariance[bias * cluster.size + bias] : 0;
    for (let a = 0; a < 2; a++) {
      const rows = cluster.sensorColumn[a === 0 ? links.receiver[link] : links.transmitter[link]];
      for (let i = 0; i < dim && rows >= 0 && bias >= 0; i++)
        sum += 2 * values[at + BY_RECEIVER + 3 * a + i] * covariance[bias * cluster.size + rows + i];
      for (let b = 0; b < 2 && rows >= 0; b++) {
        const columns = cluster.sensorColumn[b === 0 ? links.receiver[link] : links.transmitter[link]];
        for (let i = 0; i < dim && columns >= 0; i++) {
          const left = values[at + BY_RECEIVER + 3 * a + i];
          const row = (rows + i) * cluster.size + columns;
          for (let j = 0; j < dim; j++)
            sum += left * covariance[row + j] * values[at + BY_RECEIVER + 3 * b + j];
        }
      }
    }
    return Math.max(sum, 0);
  }

  /** Where the link's offset is among its target's columns, or −1. A range's gradient by it is one. */
  biasSlot(link: number): number {
    return this.hasBiases ? this.problem.cluster.biasSlot[link] : -1;
  }

  private aim(link: number): void {
    const { links } = this.problem;
    this.geometry.receiverAt = 3 * links.receiver[link];
    this.geometry.transmitterAt = 3 * links.transmitter[link];
    this.geometry.kneeMetres = KNEE_SHARE * links.sigmaMetres[link];
  }
}
