// The posterior of the sensors' positions and the links' offsets and clocks, and the links as it places them.
import { Matrix, solve } from 'ml-matrix';
import { distance } from '../../math/arrays.ts';
import type { Legs } from '../../model/measurements/model.ts';
import type { Network } from './network.ts';

/** exp(θᵀ vector − θᵀ matrix θ / 2): what measurements say of the cluster θ. */
export interface Information {
  readonly matrix: Float64Array;
  readonly vector: Float64Array;
}

export function noInformation(size: number): Information {
  return { matrix: new Float64Array(size * size), vector: new Float64Array(size) };
}

export interface PlacedLink {
  readonly legs: Legs;
  readonly receiverAt: Float64Array;
  readonly transmitterAt: Float64Array;
  /** All of the range that does not depend on the target: the baseline's term and the offsets. */
  readonly offsetMetres: number;
  readonly clockSeconds: number;
  /** The baseline term's gradient by the receiver's position. */
  readonly baselineByReceiver: Float64Array;
  /** The cluster's columns that it depends on, and which of an echo's derivatives belongs to each. */
  readonly columns: Int32Array;
  readonly slots: Int32Array;
}

/** The order of an echo's derivatives by the cluster. */
export const SLOT = { receiver: 0, transmitter: 3, bias: 6, clock: 7, count: 8 } as const;

export class Cluster {
  readonly size: number;
  mean: Float64Array;
  covariance: Float64Array;
  links: readonly PlacedLink[];

  constructor(private readonly network: Network) {
    this.size = network.prior.keys.length;
    this.mean = new Float64Array(this.size);
    this.covariance = network.prior.covariance;
    this.links = this.placeLinks();
  }

  /** Σ = (I + Σ₀Λ)⁻¹ Σ₀ and μ = Σ η, which hold for a singular prior too. */
  condition({ matrix, vector }: Information): void {
    const { size } = this;
    if (size === 0) return;
    const prior = Matrix.from1DArray(size, size, this.network.prior.covariance);
    const solved = solve(prior.mmul(Matrix.from1DArray(size, size, matrix)).add(Matrix.eye(size)), prior);
    const posterior = solved.transpose().add(solved).div(2);
    this.covariance = Float64Array.from(posterior.to1DArray());
    this.mean = Float64Array.from(posterior.mmul(Matrix.columnVector(vector)).to1DArray());
    this.links = this.placeLinks();
  }

  priorVarianceOf(column: number): number {
    return this.network.prior.covariance[column * (this.size + 1)];
  }

  positionOf(sensor: number): Float64Array {
    const { position, column } = this.network.sensors[sensor];
    const { dim } = this.network.frame;
    return position.map((value, axis) => value + (column >= 0 && axis < dim ? this.mean[column + axis] : 0));
  }

  /** Zero for the column −1. */
  valueAt(column: number): number {
    return column < 0 ? 0 : this.mean[column];
  }

  private placeLinks(): PlacedLink[] {
    const { sensors, links, frame } = this.network;
    return links.map((link) => {
      const [receiverAt, transmitterAt] = [this.positionOf(link.receiver), this.positionOf(link.transmitter)];
      const receiver = sensors[link.receiver];
      const baseline = distance(receiverAt, 0, transmitterAt, 0);
      const positionOf = (column: number, slot: number) =>
        Array.from({ length: column < 0 ? 0 : frame.dim }, (_, axis) => [column + axis, slot + axis]);
      const entries = [
        ...positionOf(receiver.column, SLOT.receiver),
        ...positionOf(link.legs.toTransmitter ? sensors[link.transmitter].column : -1, SLOT.transmitter),
        [receiver.biasColumn, SLOT.bias],
        [link.biasColumn, SLOT.bias],
        [link.clockColumn, SLOT.clock],
      ].filter(([column]) => column >= 0);
      const biasMetres =
        receiver.biasMetres + this.valueAt(receiver.biasColumn) + this.valueAt(link.biasColumn);
      return {
        legs: link.legs,
        receiverAt,
        transmitterAt,
        offsetMetres: link.legs.baseline * baseline + biasMetres,
        clockSeconds: this.valueAt(link.clockColumn),
        baselineByReceiver: receiverAt.map((value, axis) =>
          baseline > 0 ? (link.legs.baseline * (value - transmitterAt[axis])) / baseline : 0,
        ),
        columns: Int32Array.from(entries, ([column]) => column),
        slots: Int32Array.from(entries, ([, slot]) => slot),
      };
    });
  }
}
