import { copyOf, floats } from '../../math/arrays.ts';
import { PACKED } from '../../math/sym3.ts';
import { PRIOR } from '../../model/problem.ts';
import { VALUE } from '../../model/ranges/range-model.ts';
import { type Cavity, cavityOf } from '../cluster/cavity.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import { Locator } from '../start/locator.ts';
import { worstVariance } from '../start/start.ts';
import { FixedSensors } from '../target/fixed-sensors.ts';
import { FreeSensors } from '../target/free-sensors.ts';
import { Minima } from '../target/minima.ts';
import { type Mode, weighModes } from './modes.ts';
import type { RigidMotion } from './rigid-motion.ts';

/** In standard deviations. */
const TOLERANCE = 1e-3;

const minima = new Minima();

export interface Review {
  /** Most probable first. */
  readonly modes: Mode[];
  /** In χ²: how far the nearest rival's ranges are from the best solution's, whatever the noise did. */
  readonly separation: number;
}

/** Looks at one target afresh, against what the priors and all the other targets say about its sensors. */
export class Reviewer {
  private readonly tree: ClusterTree;
  private readonly sensorPositions: Float64Array;
  private readonly sensorVariance: Float64Array;
  private readonly locator: Locator;

  constructor(tree: ClusterTree) {
    const { problem, rows } = tree;
    this.tree = tree;
    this.sensorPositions = copyOf(problem.sensors.position);
    this.sensorVariance = floats(problem.sensors.count);
    this.locator = new Locator(problem, rows, this.sensorPositions);
  }

  review(target: number, motion: RigidMotion | undefined): Review {
    const { tree, sensorPositions } = this;
    const { problem, rows } = tree;
    const cavity = cavityOf(tree, target);
    // A target with a prior of its own does not move with the scene.
    const rigid = problem.targets.given[target] === PRIOR ? undefined : motion;
    rigid?.removeFrom(cavity, tree.estimate.sensors);
    this.adopt(cavity);
    const rough = this.locator.locate(target, this.sensorVariance);
    const objective =
      cavity.size > 0
        ? new FreeSensors(problem, rows, target, cavity, sensorPositions)
        : new FixedSensors(problem, rows, sensorPositions, problem.links.weight, target);
    minima.clear();
    minima.descendFrom(objective, tree.estimate.targets, 3 * target, TOLERANCE);
    for (let i = 0; i < rough.count; i++) minima.descendFrom(objective, rough.list[i].point, 0, TOLERANCE);
    // Where the noise is many orders below the sensors' uncertainty, rounding can defeat the exact objective.
    const isExact = minima.lowestChiSquare >= 0 && minima.count > 0;
    const modes = isExact ? weighModes(objective, minima) : weighModes(this.locator.objective, rough);
    for (const { mean, covariance } of modes) rigid?.addTo(mean, 0, covariance);
    return { modes, separation: this.separation(target, modes, cavity) };
  }

  private separation(target: number, [best, ...rivals]: Mode[], cavity: Cavity): number {
    const { rows } = this.tree;
    const { weight } = this.locator.objective;
    if (rivals.length === 0 || cavity.size === 0) return Infinity;
    this.adopt(cavity);
    rows.predict(target, best.mean, 0, this.sensorPositions);
    const atBest = copyOf(rows.values, 0, rows.at(rows.end));
    const separations = rivals.map(({ mean }) => {
      rows.predict(target, mean, 0, this.sensorPositions);
      let sum = 0;
      for (let link = rows.first; link < rows.end; link++) {
        sum += weight[link] * (rows.values[rows.at(link) + VALUE] - atBest[rows.at(link) + VALUE]) ** 2;
      }
      return sum;
    });
    return Math.min(...separations);
  }

  private adopt({ size, coordinate, mean, covariance }: Cavity): void {
    const { dim } = this.tree.problem;
    const block = floats(6);
    for (let first = 0; first < size; first += dim) {
      for (let i = 0; i < dim; i++) {
        this.sensorPositions[coordinate[first + i]] = mean[first + i];
        for (let j = 0; j <= i; j++) block[PACKED[3 * i + j]] = covariance[(first + i) * size + first + j];
      }
      this.sensorVariance[coordinate[first] / 3] = worstVariance(block, 0, dim);
    }
  }
}
