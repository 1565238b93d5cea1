// Shifting or turning the whole scene changes no range, so only the priors resist it. Every covariance
// is therefore a sum of two parts: one for that rigid motion, A F⁻¹ Aᵀ with F = Σ Aᵀ (prior)⁻¹ A, and one
// for the scene's shape. A target's geometry is judged by the shape alone.
import { clear, copy, copyOf, floats } from '../../math/arrays.ts';
import { factorCholesky, solveUpper } from '../../math/cholesky.ts';
import { addOuter, IDENTITY, inverseRoot, sandwich, trace, traceOfProduct } from '../../math/sym3.ts';
import type { Problem } from '../../model/problem.ts';
import { type Cavity, subtractOuter } from '../cluster/cavity.ts';
import type { Positions } from '../estimate.ts';

/** A motion is a shift, then a rotation vector. These of its six parts exist in each dimension. */
const FREEDOMS = { 2: [0, 1, 5], 3: [0, 1, 2, 3, 4, 5] } as const;
/** An exact coordinate counts as having this share of the largest prior variance. */
const EXACT_VARIANCE_SHARE = 1e-9;
/** In radians². A freer turn, as about a line of sensors, is too wide to be linear, and stays with the shape. */
const MAX_TURN_VARIANCE = 0.01;
/** In variances of the linear covariance. At this sag a 95% ellipse holds about 91%. */
const NOTABLE_SAG = 1;
/** The sag is a squared normal, with a heavy tail; this many times its mean square restores 95%. */
const SAG_COVER = 1.5;

const root = new Float64Array(6);
const packed = new Float64Array(6);
const sag = new Float64Array(6);
const moves = new Float64Array(18);
const UNIT_MOTIONS = Float64Array.from({ length: 36 }, (_, i) => +(i % 7 === 0));

export interface RigidGroup {
  /** Uncertain and exact alike. */
  readonly sensors: Set<number>;
  readonly targetsWithPriors: number[];
}

export class RigidMotion {
  /** Independent motions of one standard deviation each, six numbers apiece. */
  private readonly motions = floats(36);
  private count = 0;
  private readonly centre = floats(3);
  private turnVariance = 0;
  private readonly problem: Problem;

  constructor(problem: Problem, means: Positions, group: RigidGroup) {
    this.problem = problem;
    const information = this.gatherPriors(means, group);
    if (this.findMotions(information, 0) && this.turnVariance < MAX_TURN_VARIANCE) return;
    this.findMotions(information, 1 / MAX_TURN_VARIANCE);
  }

  /** Factors F, with `turnInformation` added against every turn. */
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
      this.displace(this.motions, k, points, pointAt, 0);
      addOuter(covariance, 0, 1, moves[0], moves[1], moves[2]);
    }
  }

  /** Leaves only the shape's part in a cavity's covariance. */
  removeFrom({ size, coordinate, covariance }: Cavity, sensorPositions: Float64Array): void {
    const { dim } = this.problem;
    const vector = floats(size);
    for (let k = 0; k < this.count; k++) {
      for (let first = 0; first < size; first += dim) {
        this.displace(this.motions, k, sensorPositions, coordinate[first], 0);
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
    if (!inverseRoot(covariances, 6 * node, this.problem.dim, 0, root, 0)) return;
    sandwich(root, 0, IDENTITY, packed, 0);
    if (this.turnVariance * trace(covariances, 6 * node) * trace(packed, 0) < NOTABLE_SAG) return;
    for (let k = 0; k < count; k++) this.displace(motions, k, points, 3 * node, 3 * k);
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

  /** F. It is taken about an exact sensor if there is one, which then rules out shifts without rounding. */
  private gatherPriors(means: Positions, group: RigidGroup): Float64Array {
    const { dim, sensors, cluster, priorInformation } = this.problem;
    const size = FREEDOMS[dim].length;
    const information = floats(size * size);
    let exactVariance = 0;
    let pivot = -1;
    for (const sensor of group.sensors) {
      exactVariance = Math.max(exactVariance, EXACT_VARIANCE_SHARE * trace(sensors.covariance, 6 * sensor));
      if (cluster.sensorColumn[sensor] < 0) pivot = sensor;
    }
    if (pivot >= 0) copy(means.sensors, 3 * pivot, this.centre, 0, 3);
    for (let axis = 0; axis < dim && pivot >= 0; axis++)
      information[(size + 1) * axis] = 1e20 / exactVariance;

    for (const sensor of group.sensors) {
      const isRegular = inverseRoot(sensors.covariance, 6 * sensor, dim, 0, root, 0);
      if (!isRegular && !inverseRoot(sensors.covariance, 6 * sensor, dim, exactVariance, root, 0)) continue;
      sandwich(root, 0, IDENTITY, packed, 0);
      this.addPrior(means.sensors, sensor, packed, 0, information);
    }
    for (const target of group.targetsWithPriors) {
      this.addPrior(means.targets, target, priorInformation, 6 * target, information);
    }
    return information;
  }

  private addPrior(
    points: Float64Array,
    node: number,
    m: Float64Array,
    at: number,
    information: Float64Array,
  ): void {
    const freedoms = FREEDOMS[this.problem.dim];
    for (let i = 0; i < freedoms.length; i++) {
      this.displace(UNIT_MOTIONS, freedoms[i], points, 3 * node, 3 * i);
      const x = m[at] * moves[3 * i] + m[at + 1] * moves[3 * i + 1] + m[at + 2] * moves[3 * i + 2];
      const y = m[at + 1] * moves[3 * i] + m[at + 3] * moves[3 * i + 1] + m[at + 4] * moves[3 * i + 2];
      const z = m[at + 2] * moves[3 * i] + m[at + 4] * moves[3 * i + 1] + m[at + 5] * moves[3 * i + 2];
      for (let j = 0; j <= i; j++) {
        information[i * freedoms.length + j] +=
          x * moves[3 * j] + y * moves[3 * j + 1] + z * moves[3 * j + 2];
      }
    }
  }

  /** moves[at…] = shift + ω × (point − centre), for motion k. */
  private displace(
    motions: Float64Array,
    k: number,
    points: Float64Array,
    pointAt: number,
    at: number,
  ): void {
    const x = points[pointAt] - this.centre[0];
    const y = points[pointAt + 1] - this.centre[1];
    const z = points[pointAt + 2] - this.centre[2];
    const m = 6 * k;
    moves[at] = motions[m] + motions[m + 4] * z - motions[m + 5] * y;
    moves[at + 1] = motions[m + 1] + motions[m + 5] * x - motions[m + 3] * z;
    moves[at + 2] = motions[m + 2] + motions[m + 3] * y - motions[m + 4] * x;
  }
}

/** Coordinate i of a × b. */
function cross(a: Float64Array, aAt: number, b: Float64Array, bAt: number, i: number): number {
  const j = (i + 1) % 3;
  const k = (i + 2) % 3;
  return a[aAt + j] * b[bAt + k] - a[aAt + k] * b[bAt + j];
}
