// Shifting or turning the whole scene changes no range, so only the priors resist it. Every covariance
// is therefore a sum of two parts: one for that rigid motion, A F⁻¹ Aᵀ with F = Σ Aᵀ (prior)⁻¹ A, and one
// for the scene's shape. A target's geometry is judged by the shape alone.
import { clear, copy, copyOf, floats } from '../../math/arrays.ts';
import { factorCholesky, solveUpper } from '../../math/cholesky.ts';
import { cross, displace, FREEDOMS, MAX_TURN_VARIANCE } from '../../math/rigid.ts';
import { addOuter, elongation, IDENTITY, inverseRoot, sandwich, traceOfProduct } from '../../math/sym3.ts';
import type { Problem } from '../../model/problem.ts';
import { type Cavity, subtractOuter } from '../cluster/cavity.ts';
import type { Positions } from '../estimate.ts';
import { resistanceOf, type RigidGroup } from './rigid-priors.ts';

/** In variances of the linear covariance. At this sag a 95% ellipse holds about 91%. */
const NOTABLE_SAG = 1;
/** The sag is a squared normal, with a heavy tail; this many times its mean square restores 95%. */
const SAG_COVER = 1.5;

const root = new Float64Array(6);
const packed = new Float64Array(6);
const sag = new Float64Array(6);
const moves = new Float64Array(18);

export class RigidMotion {
  readonly sensors: readonly number[];
  /** Independent motions of one standard deviation each, six numbers apiece. */
  private readonly motions = floats(36);
  private count = 0;
  private readonly centre = floats(3);
  private turnVariance = 0;
  private readonly problem: Problem;

  constructor(problem: Problem, means: Positions, group: RigidGroup) {
    this.problem = problem;
    this.sensors = group.sensors;
    const information = resistanceOf(problem, means, group, this.centre);
    if (this.findMotions(information, 0) && this.turnVariance < MAX_TURN_VARIANCE) return;
    this.findMotions(information, 1 / MAX_TURN_VARIANCE);
  }

  /** Factors F, with `turnInformation` added against every turn; what is too free to be linear stays with the shape. */
  private findMotions(information: Float64Array, turnInformation: number): boolean {
    const freedoms = FREEDOMS[this.problem.dim];
    const size = freedoms.length;
    const factor = copyOf(information);
    for (let i = this.problem.dim; i < size; i++) factor[(size + 1) * i] += turnInformation;
    this.count = this.turnVariance = 0;
    if (!factorCholesky(factor, size)) return false;
    const column = floats(size);
    for (; this.count < size; this.count++) {
      clear(column, 0, size);
      column[this.count] = 1;
      solveUpper(factor, size, column);
      for (let i = 0; i < size; i++) {
        this.motions[6 * this.count + freedoms[i]] = column[i];
        if (freedoms[i] > 2) this.turnVariance += column[i] * column[i];
      }
    }
    return true;
  }

  /** covariance += the rigid part at a point. */
  addTo(points: Float64Array, pointAt: number, covariance: Float64Array): void {
    for (let k = 0; k < this.count; k++) {
      displace(this.motions, k, this.centre, points, pointAt, moves, 0);
      addOuter(covariance, 0, 1, moves[0], moves[1], moves[2]);
    }
  }

  /** Leaves only the shape's part in a cavity's covariance. */
  removeFrom({ size, positionSize, coordinate, covariance }: Cavity, sensorPositions: Float64Array): void {
    const { dim } = this.problem;
    const vector = floats(size);
    for (let k = 0; k < this.count; k++) {
      for (let first = 0; first < positionSize; first += dim) {
        displace(this.motions, k, this.centre, sensorPositions, coordinate[first], moves, 0);
        copy(moves, 0, vector, first, dim);
      }
      subtractOuter(covariance, vector, 1);
    }
  }

  /**
   * A turn moves a node along an arc, which sags off a covariance's straight axis by ω × δ / 2. Where
   * ranges are so precise that the sag exceeds the ellipse's width, the ellipse is widened to hold it.
   */
  coverSag(points: Float64Array, covariances: Float64Array, node: number): void {
    const { count, motions } = this;
    const { dim } = this.problem;
    if (this.turnVariance * elongation(covariances, 6 * node, dim) < NOTABLE_SAG) return;
    if (!inverseRoot(covariances, 6 * node, dim, 0, root, 0)) return;
    sandwich(root, 0, IDENTITY, packed, 0);
    for (let k = 0; k < count; k++) displace(motions, k, this.centre, points, 3 * node, moves, 3 * k);
    // The sag is Σ ξₖξₗ Bₖₗ for standard normal ξ, so E[bbᵀ] = (Σ Bₖₖ)(Σ Bₖₖ)ᵀ + 2 Σ Bₖₗ Bₖₗᵀ.
    const mean = [0, 0, 0];
    clear(sag, 0, 6);
    for (let k = 0; k < count; k++) {
      for (let l = 0; l < count; l++) {
        const b = [0, 1, 2].map(
          (i) =>
            (cross(motions, 6 * k + 3, moves, 3 * l, i) + cross(motions, 6 * l + 3, moves, 3 * k, i)) / 4,
        );
        addOuter(sag, 0, 2, b[0], b[1], b[2]);
        for (let i = 0; i < 3 && k === l; i++) mean[i] += b[i];
      }
    }
    addOuter(sag, 0, 1, mean[0], mean[1], mean[2]);
    if (traceOfProduct(packed, 0, sag, 0) < NOTABLE_SAG) return;
    for (let i = 0; i < 6; i++) covariances[6 * node + i] += SAG_COVER * sag[i];
  }
}
