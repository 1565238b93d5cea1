// Spherical intersection (Schau and Robinson, 1987), from the equations of `squared-ranges.ts` in x and τ.
// Least squares fixes all but the weakest direction of (x, τ). That leaves a line, and τ's definition
// picks two points on it. With sites in a plane the line crosses the plane and the two are mirror
// images; with just enough ranges they are the two crossings. One quadratic covers every case.
import type { FixedSensors } from '../graph/objective.ts';
import { MINIMA } from '../graph/thresholds.ts';
import { clear, dot, floats } from '../math/arrays.ts';
import { SmallEigen } from '../math/eigen.ts';
import { PACKED } from '../math/sym3.ts';
import { mirrorSlackChiSquare } from '../model/private-sensors.ts';
import type { Problem } from '../model/problem.ts';
import { EQUATION_STRIDE, SquaredRanges } from './squared-ranges.ts';
import { START } from './thresholds.ts';

const UNKNOWNS = { 2: [0, 1, 2], 3: [0, 1, 2, 3] } as const;

export class ClosedForm {
  /** Up to two starting points. */
  readonly points = floats(6);
  count = 0;
  /** How far the line itself may be off, one standard deviation. Infinite where there is no line. */
  lineSigmaMetres = Infinity;
  /** The equations' own solution, and the root of its covariance's trace: infinite where they have none. */
  readonly linear = floats(3);
  spreadMetres = Infinity;
  private readonly eigen = new SmallEigen(EQUATION_STRIDE);
  /** The line is base + t · (the weakest direction). For each of its two points, t and the weakest equation's χ². */
  private readonly base = floats(4);
  private readonly along = floats(2);
  private readonly misfit = floats(2);
  private readonly packed = floats(6);
  private readonly equations: SquaredRanges;
  private hasEquations = false;
  private slackChiSquare = 0;

  constructor(private readonly problem: Problem) {
    this.equations = new SquaredRanges(problem, this.eigen.matrix);
  }

  /** Sets up the equations, in which measurements of no weight have no part, and solves them as if τ were free. */
  begin(objective: FixedSensors): void {
    this.count = 0;
    this.lineSigmaMetres = this.spreadMetres = Infinity;
    this.slackChiSquare = mirrorSlackChiSquare(this.problem, objective.target);
    this.hasEquations = this.equations.build(objective);
    if (this.hasEquations) this.solveLinear();
  }

  /** Finds `points`. */
  findRoots(): void {
    const { dim } = this.problem;
    const { rightSide, sphereScaleMetres } = this.equations;
    if (!this.hasEquations) return;
    const { base } = this;
    const { values, vectors } = this.eigen.decompose(UNKNOWNS[dim]);
    if (!(values[1] > 1e-13 * values[dim])) return;
    this.lineSigmaMetres = 1 / Math.sqrt(values[1]);

    clear(base, 0, 4);
    for (let axis = 1; axis <= dim; axis++) {
      const length = dot(vectors, EQUATION_STRIDE * axis, rightSide, 0, dim + 1) / values[axis];
      for (let i = 0; i <= dim; i++) base[i] += length * vectors[EQUATION_STRIDE * axis + i];
    }
    this.intersect(sphereScaleMetres);
    if (this.equations.isDifferenced) this.keepBoth();
    else this.keepPlausible(sphereScaleMetres === 0);
  }

  /** With τ eliminated. */
  private solveLinear(): void {
    const { linear, packed } = this;
    const { dim, positionBlock: block } = this.problem;
    const { matrix, rightSide, origin } = this.equations;
    const last = EQUATION_STRIDE * dim;
    let rounding = 0;
    linear[2] = 0;
    for (let i = 0; i < dim; i++) {
      const share = matrix[last + i] / matrix[last + dim];
      rounding += START.roundingShare * matrix[(EQUATION_STRIDE + 1) * i];
      linear[i] = rightSide[i] - share * rightSide[dim];
      for (let j = 0; j <= i; j++)
        packed[PACKED[3 * i + j]] = matrix[EQUATION_STRIDE * i + j] - share * matrix[last + j];
    }
    if (!block.tryFactor(packed, 0, -rounding)) return;
    block.solve(linear);
    block.addScaled(1, origin, 0, linear, 0);
    this.spreadMetres = Math.sqrt(dot(block.root, 0, block.root, 0, 6));
  }

  /** Where base + t·weakest has |x|² = 2Lτ, or |x|² = τ² for L = 0: at² + 2bt + c = 0. */
  private intersect(sphereScaleMetres: number): void {
    const { dim } = this.problem;
    const { base, along } = this;
    const weakest = this.eigen.vectors;
    const cone = sphereScaleMetres === 0 ? 1 : 0;
    const a = dot(weakest, 0, weakest, 0, dim) - cone * weakest[dim] ** 2;
    const b = dot(weakest, 0, base, 0, dim) - (cone * base[dim] + sphereScaleMetres) * weakest[dim];
    const c = dot(base, 0, base, 0, dim) - (cone * base[dim] + 2 * sphereScaleMetres) * base[dim];
    const discriminant = b * b - a * c;
    const spread = Math.sqrt(Math.abs(discriminant));
    const far = b > 0 ? -b - spread : -b + spread;
    along[0] = far / a;
    // A line that just misses gives starts on both sides of its closest approach.
    along[1] = discriminant > 0 ? c / far : (-2 * b - far) / a;
  }

  /**
   * No path bounds the roots of time differences. One with τ < 0 fits them negated; far out, that is a wavefront which
   * noise has bent the wrong way, and the opposite point has the right bearing.
   */
  private keepBoth(): void {
    const { dim } = this.problem;
    const { base, along } = this;
    const weakest = this.eigen.vectors;
    for (const t of along) {
      if (!Number.isFinite(t)) continue;
      const sign = base[dim] + t * weakest[dim] < 0 ? -1 : 1;
      const at = 3 * this.count++;
      for (let i = 0; i < 3; i++)
        this.points[at + i] = i < dim ? this.equations.origin[i] + sign * (base[i] + t * weakest[i]) : 0;
    }
  }

  /**
   * Keeps the roots with 0 ≤ |x| ≤ every path that the weakest equation does not rule out. The better
   * comes first, or else the nearer.
   */
  private keepPlausible(sharesFocus: boolean): void {
    const { dim } = this.problem;
    const { eigen, base, along, misfit } = this;
    const weakest = eigen.vectors;
    const { rightSide, origin, shortestPathMetres } = this.equations;
    const information = Math.max(eigen.values[0], 0);
    const gradient = dot(weakest, 0, rightSide, 0, dim + 1);
    const slack = 6 * this.lineSigmaMetres;
    let rounding = 0;
    for (let root = 0; root < 2; root++) {
      const t = along[root];
      const tau = base[dim] + t * weakest[dim];
      const possible = !sharesFocus || (tau > -slack && tau < shortestPathMetres + slack);
      misfit[root] = possible && Number.isFinite(t) ? t * (information * t - 2 * gradient) : Infinity;
      if (misfit[root] < Infinity)
        rounding += START.roundingShare * eigen.values[dim] * (t * t + dot(base, 0, base, 0, 4));
    }
    const bar =
      Math.min(misfit[0], misfit[1]) + 2 * (MINIMA.hopelessChiSquare + this.slackChiSquare) + rounding;
    const isTie = Math.abs(misfit[1] - misfit[0]) < MINIMA.tieChiSquare + rounding;
    const farther = weakest[dim] - START.heightShare * weakest[dim - 1];
    const isSecondBetter = isTie ? (along[1] - along[0]) * farther < 0 : misfit[1] < misfit[0];
    for (let rank = 0; rank < 2; rank++) {
      const root = isSecondBetter ? 1 - rank : rank;
      if (!(misfit[root] < bar)) continue;
      const at = 3 * this.count++;
      for (let i = 0; i < 3; i++)
        this.points[at + i] = i < dim ? origin[i] + base[i] + along[root] * weakest[i] : 0;
    }
  }
}
