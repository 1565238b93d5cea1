// One tuple's position and likelihood ratio (`odds.ts`). The sensors are marginalised out, which gives its
// ranges the covariance S = noise + Jθ P Jθᵀ, and the position by Laplace's method:
//   ∫ prior(x) N(z; h(x), S) dx = exp(−χ²/2) |2πS|^−½ |2πΣ|^½ × share inside / size of the space
import { addScaled, floats } from '../../math/arrays.ts';
import { factorCholesky } from '../../math/cholesky.ts';
import { LOG_TWO_PI } from '../../math/kalman.ts';
import { logEvidence } from '../../math/mixture.ts';
import { Quadratic } from '../../math/quadratic.ts';
import { PACKED } from '../../math/sym3.ts';
import type { Context } from '../context.ts';
import { TUPLE_SEARCH, WORK } from '../thresholds.ts';

export class Fit {
  /** Working space. After `run`, its point is the fit and its gradient holds the last step. */
  readonly model: Quadratic;
  readonly covariance = floats(6);
  /** ln(w / ν). */
  logWeight = 0;
  /** ln of the odds that it is a target and not a ghost. */
  score = 0;
  private factor = floats(0);
  /** For each range, its gradient and then its residual. */
  private readonly residuals: Float64Array;
  /** The standard deviation of each range, given those before it. */
  private readonly pivots: Float64Array;
  private readonly jacobian = floats(3);
  /** Information of the distance over which the ranges stay linear: no Gaussian describes a wider valley. */
  private ridge = 0;

  constructor(private readonly context: Context) {
    this.model = new Quadratic(context.block);
    this.pivots = floats(context.scan.links.length);
    this.residuals = floats(4 * context.scan.links.length);
  }

  /** Gauss-Newton from `start`. False if the tuple has no weight, or scores less than `leastScore`. */
  run(detections: ArrayLike<number>, count: number, start: Float64Array, leastScore = -Infinity): boolean {
    const { block } = this.context;
    const { model } = this;
    const { point, gradient: step } = model.at(start, 0);
    for (let steps = 1; ; steps++) {
      if (!this.linearise(detections, count)) return false;
      block.factor(model.information, 0, this.ridge);
      const decrease = block.solve(step);
      const isConverged = this.ridge * block.dot(step, 0, step, 0) < TUPLE_SEARCH.toleranceSigmas;
      if (!isConverged && steps === TUPLE_SEARCH.maxSteps) break;
      block.addScaled(1, step, 0, point, 0);
      if (!isConverged) continue;
      model.chiSquare -= decrease;
      break;
    }
    return this.weigh(detections, count, leastScore);
  }

  private weigh(detections: ArrayLike<number>, count: number, leastScore: number): boolean {
    const { scan, space, odds, block } = this.context;
    const { model } = this;
    let cost = model.chiSquare + (count - space.freeAxes) * LOG_TWO_PI + 2 * logProduct(this.pivots, count);
    if (space.altitude) cost += 2 * Math.log(space.altitude.sigmaMetres);
    let logWeight = odds.logAllMissed - space.logSize + logEvidence(cost, block.logVolume());
    let score = logWeight + Math.log(odds.targetCount);
    for (let i = 0; i < count; i++) {
      const link = scan.link[detections[i]];
      logWeight += odds.logHit[link] - odds.logMiss[link];
      score += odds.hitScore[link] - odds.logMiss[link];
    }
    // The share inside can only lower it.
    if (score < leastScore) return false;
    block.sandwich(block.root, 0, block.identity, this.covariance, 0);
    const logShare = Math.log(space.shareInside(model.point, this.covariance));
    this.logWeight = logWeight + logShare;
    this.score = score + logShare;
    return Number.isFinite(this.logWeight) && this.score >= leastScore;
  }

  private linearise(detections: ArrayLike<number>, count: number): boolean {
    const { scan, predictor, space, budget } = this.context;
    const { model, jacobian, pivots, residuals } = this;
    const { point } = model;
    budget.spend(count * (WORK.fittedRange + count * (WORK.fittedPair + count / 6)));
    let curvature = 0;
    for (let i = 0; i < count; i++) {
      const detection = detections[i];
      const link = scan.link[detection];
      const noise = scan.sigmaMetres[detection];
      const { tangent, curvaturePerMetre } = predictor.predict(link, point);
      residuals[4 * i] = tangent.x;
      residuals[4 * i + 1] = tangent.y;
      residuals[4 * i + 2] = tangent.z;
      residuals[4 * i + 3] = scan.rangeMetres[detection] - tangent.value;
      const sigma = (pivots[i] = predictor.isExact
        ? noise
        : Math.sqrt(predictor.variance(link) + noise * noise));
      curvature += Math.min(curvaturePerMetre, 1 / sigma) / sigma;
    }
    if (!predictor.isExact && !this.decorrelate(detections, count)) return false;

    this.ridge = curvature / (4 * count);
    model.clear();
    for (let axis = 0; axis < space.frame.dim; axis++) model.information[PACKED[4 * axis]] = this.ridge;
    for (let i = 0; i < count; i++)
      model.addResidual(1 / (pivots[i] * pivots[i]), residuals[4 * i + 3], residuals, 4 * i);
    if (space.altitude) {
      const { meanMetres, sigmaMetres } = space.altitude;
      model.addResidual(
        sigmaMetres ** -2,
        meanMetres - space.frame.heightMetres(point, 0, jacobian),
        jacobian,
        0,
      );
    }
    return true;
  }

  /** With S = LLᵀ, takes from each residual what those before it explain, and leaves L's diagonal in `pivots`. */
  private decorrelate(detections: ArrayLike<number>, count: number): boolean {
    const { scan, predictor } = this.context;
    if (this.factor.length < count * count) this.factor = floats(4 * count * count);
    const { factor, pivots, residuals } = this;
    for (let i = 0; i < count; i++) {
      const link = scan.link[detections[i]];
      for (let j = 0; j < i; j++)
        factor[i * count + j] = predictor.covariance(link, scan.link[detections[j]]);
      factor[i * count + i] = pivots[i] * pivots[i];
    }
    if (!factorCholesky(factor, count)) return false;
    for (let i = 0; i < count; i++) {
      pivots[i] = factor[i * count + i];
      for (let j = 0; j < i; j++)
        addScaled(-factor[i * count + j] / pivots[j], residuals, 4 * j, residuals, 4 * i, 4);
    }
    return true;
  }
}

/** ln Π values, with one logarithm for as many of them as a double can hold. */
function logProduct(values: Float64Array, count: number): number {
  let sum = 0;
  let product = 1;
  for (let i = 0; i < count; i++) {
    product *= values[i];
    if (product > 1e-100 && product < 1e100) continue;
    sum += Math.log(product);
    product = 1;
  }
  return sum + Math.log(product);
}
