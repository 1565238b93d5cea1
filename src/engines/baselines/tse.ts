// Two-step estimation (Shen, Molisch and Salmi, 2012), which trusts the receivers. With the transmitter
// at the origin and R = |x|, a path ρ to the receiver s gives s·x − ρR = (|s|² − ρ²)/2.
// Step one, the first iteration, solves these for x and R by weighted least squares. Step two imposes
// R = |x| under step one's information. It is solved by Gauss-Newton and not by squaring the
// coordinates, which would lose their signs and fail near an axis.
// Direct ranges take the same two steps with R = |x|²/2 about the first receiver, and 1 in place of ρ.
import { negligibleInformation } from '../../graph/objective.ts';
import { distance, dot, floats } from '../../math/arrays.ts';
import { factorCholesky, solveLower, solveUpper } from '../../math/cholesky.ts';
import { Quadratic } from '../../math/quadratic.ts';
import { modelOf, pathMetres, PRIOR, type Problem } from '../../model/problem.ts';
import type { Engine, EngineStart, Unsupported } from '../engine.ts';
import { baseline, type Estimator, iterateBaseline } from './baseline.ts';

export const tse = {
  name: 'tse',
  description: 'a baseline: two-step least squares that trusts the sensors',
  ...baseline,
  findUnsupported,
  iterate: (start, options) => iterateBaseline(start, options, new TwoSteps(start), 2),
} as const satisfies Engine;

function findUnsupported({ targets, measurements }: Problem): Unsupported | undefined {
  const index = targets.given.indexOf(PRIOR);
  if (index >= 0)
    return { part: 'target', index, aspect: 'prior', reason: 'has no place for a prior on a target' };
  const isDirect = (row: number) => !modelOf(measurements, row).usesTransmitter;
  for (let row = 0; row < measurements.count; row++) {
    const first = measurements.first[measurements.target[row]];
    const refuse = (aspect: Unsupported['aspect'], reason: string) =>
      ({ part: 'measurement', index: row, aspect, reason }) as const;
    if (isDirect(row) !== isDirect(first))
      return refuse('kind', 'cannot mix direct ranges and echoes for one target');
    if (!isDirect(row) && measurements.transmitter[row] !== measurements.transmitter[first])
      return refuse('transmitter', 'needs one transmitter for each target');
  }
  return undefined;
}

/** An equation's numbers: s, the factor of R, the right side, and the weight. */
const [BY_R, RIGHT, WEIGHT, EQUATION_SIZE] = [3, 4, 5, 6];

class TwoSteps implements Estimator {
  readonly weight: Float64Array;
  private readonly problem: Problem;
  private readonly points: Float64Array;
  private readonly equations: Float64Array;
  private readonly jacobian = floats(3);
  private readonly model: Quadratic;

  constructor({ graph }: EngineStart) {
    this.problem = graph.problem;
    this.model = new Quadratic(graph.problem.block);
    this.weight = graph.problem.measurements.weight;
    this.points = graph.estimate.targets;
    const { measurements, sensors } = graph.problem;
    this.equations = floats(EQUATION_SIZE * measurements.count);
    for (let row = 0, at = 0; row < measurements.count; row++, at += EQUATION_SIZE) {
      const target = measurements.target[row];
      const receiverAt = 3 * measurements.receiver[row];
      const { originAt, isDirect } = this.frameOf(target);
      const rho = pathMetres(this.problem, row, sensors.position) / (isDirect ? 2 : 1);
      for (let i = 0; i < 3; i++)
        this.equations[at + i] = sensors.position[receiverAt + i] - sensors.position[originAt + i];
      this.equations[at + BY_R] = isDirect ? -1 : -rho;
      this.equations[at + RIGHT] = (dot(this.equations, at, this.equations, at, 3) - rho * rho) / 2;
      // A range's error enters times the target's distance from the receiver, taken from the start.
      const legMetres = distance(this.points, 3 * target, sensors.position, receiverAt);
      const weight = measurements.weight[row] * modelOf(measurements, row).legs.toReceiver ** 2;
      this.equations[at + WEIGHT] = weight / (legMetres * legMetres + 1 / weight);
    }
  }

  propose(target: number, step: Float64Array, iteration: number): boolean {
    if (iteration === 1) return this.solveUnconstrained(target, step);
    const { model, problem } = this;
    this.evaluate(target, model.at(this.points, 3 * target));
    problem.block.factor(model.information, 0, negligibleInformation(problem, target));
    step.set(model.gradient);
    problem.block.solve(step);
    return true;
  }

  /** Step two's cost. Step one is often far out in its weakest direction, so it too goes only as far as this falls. */
  evaluate(target: number, model: Quadratic): void {
    const { block, measurements, sensors } = this.problem;
    const { equations, jacobian } = this;
    const { originAt, isDirect } = this.frameOf(target);
    const x = block.difference(model.point, 0, sensors.position, originAt);
    const length = Math.sqrt(block.dot(x, 0, x, 0));
    const R = isDirect ? (length * length) / 2 : length;
    const slope = isDirect ? 1 : length > 0 ? 1 / length : 0;
    model.clear();
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++) {
      const at = EQUATION_SIZE * row;
      const byR = equations[at + BY_R];
      const residual = equations[at + RIGHT] - block.dot(equations, at, x, 0) - byR * R;
      for (let i = 0; i < 3; i++) jacobian[i] = equations[at + i] + byR * slope * x[i];
      model.addResidual(equations[at + WEIGHT], residual, jacobian, 0);
    }
  }

  private frameOf(target: number) {
    const { first, transmitter, receiver } = this.problem.measurements;
    const row = first[target];
    return { originAt: 3 * transmitter[row], isDirect: transmitter[row] === receiver[row] };
  }

  /** Step one, as an offset from the present point. False with too few ranges or sensors in a plane. */
  private solveUnconstrained(target: number, step: Float64Array): boolean {
    const { dim, measurements, sensors } = this.problem;
    const { equations } = this;
    const size = dim + 1;
    const normal = floats(size * size);
    const solution = floats(size);
    for (let row = measurements.first[target]; row < measurements.first[target + 1]; row++) {
      const at = EQUATION_SIZE * row;
      for (let i = 0; i < size; i++) {
        const weighted = equations[at + WEIGHT] * equations[at + (i < dim ? i : BY_R)];
        solution[i] += weighted * equations[at + RIGHT];
        for (let j = 0; j <= i; j++) normal[i * size + j] += weighted * equations[at + (j < dim ? j : BY_R)];
      }
    }
    if (!factorCholesky(normal, size)) return false;
    solveLower(normal, size, solution);
    solveUpper(normal, size, solution);
    const { originAt } = this.frameOf(target);
    for (let i = 0; i < dim; i++)
      step[i] = sensors.position[originAt + i] + solution[i] - this.points[3 * target + i];
    return true;
  }
}
