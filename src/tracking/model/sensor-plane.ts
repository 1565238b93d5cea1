// Sensors in one plane, or in 2-D on one line, give a target and its mirror image the same ranges.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { dot3 } from '../../math/arrays.ts';
import type { Network } from './network.ts';

/** Sensors whose spread across their best plane is above this share of their spread along it tell the sides apart at once. */
const MOST_THICKNESS = 0.1;
/** Between two sides that fit alike, the upper is this much likelier, as ln of the odds. */
const UPPER_EVIDENCE = 2;

export class SensorPlane {
  /** Undefined if the sensors lie in none. */
  static of({ links, sensors, frame: { dim } }: Network): SensorPlane | undefined {
    const used = new Set(links.flatMap(({ receiver, transmitter }) => [receiver, transmitter]));
    const points = new Matrix([...used].map((sensor) => [...sensors[sensor].position.slice(0, dim)]));
    const centre = points.mean('column');
    const spread = points.subRowVector(centre);
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
      spread.transpose().mmul(spread),
      { assumeSymmetric: true },
    );
    if (!(realEigenvalues[0] < MOST_THICKNESS ** 2 * realEigenvalues[dim - 1])) return undefined;
    const inSpace = (values: number[]) => Float64Array.of(values[0], values[1], values[2] ?? 0);
    const normal = inSpace(eigenvectorMatrix.getColumn(0));
    return new SensorPlane(normal, dot3(normal, 0, inSpace(centre), 0));
  }

  private constructor(
    readonly normal: Float64Array,
    private readonly offset: number,
  ) {}

  /** Signed. */
  distanceOf(x: number, y: number, z: number): number {
    const { normal } = this;
    return normal[0] * x + normal[1] * y + normal[2] * z - this.offset;
  }

  /** ln of the prior for the side at that distance. */
  sideEvidence(distance: number): number {
    return distance * this.normal[2] < 0 ? -UPPER_EVIDENCE : 0;
  }

  /** Reflects the vector whose coordinates lie `stride` apart from `at`. A point is also shifted, as the plane is. */
  reflect(values: Float64Array, at: number, stride: number, isPoint = false): void {
    const { normal } = this;
    const across =
      this.distanceOf(values[at], values[at + stride], values[at + 2 * stride]) + (isPoint ? 0 : this.offset);
    for (let axis = 0; axis < 3; axis++) values[at + axis * stride] -= 2 * across * normal[axis];
  }
}
