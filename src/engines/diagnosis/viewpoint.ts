import { copyOf, floats } from '../../math/arrays.ts';
import { PACKED } from '../../math/sym3.ts';
import { biasAt, isAnchored } from '../../model/problem.ts';
import { type Cavity, cavityOf } from '../cluster/cavity.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import { PlanarFreeSensors } from '../simd/planar-free-sensors.ts';
import { MOST_FREE_LINKS } from '../simd/layout.ts';
import { Locator, type SensorDoubt } from '../start/locator.ts';
import { worstVariance } from '../start/start.ts';
import { FixedSensors } from '../target/fixed-sensors.ts';
import { FreeSensors } from '../target/free-sensors.ts';
import type { Objective } from '../target/objective.ts';
import type { RigidMotion } from './rigid-motion.ts';

export interface View {
  readonly cavity: Cavity;
  /** The target's χ² with its sensors free to move within the cavity. */
  readonly objective: Objective;
  /** The motion that the cavity leaves out, to be added to any covariance found with it. */
  readonly rigid: RigidMotion | undefined;
}

/** One target's sensors, as the priors and all the other targets have them. */
export class Viewpoint {
  /** Its objective holds the sensors still, and adds their uncertainty to the noise. */
  readonly locator: Locator;
  readonly doubt: SensorDoubt;
  private readonly tree: ClusterTree;
  /** The sensors' state as the free objective moves it. */
  private readonly moving: Float64Array;

  constructor(tree: ClusterTree) {
    const { problem, rows } = tree;
    const { count, position } = problem.sensors;
    this.tree = tree;
    this.doubt = { positionVariance: floats(count), biasVariance: floats(count) };
    this.locator = new Locator(problem, rows, copyOf(position));
    this.moving = copyOf(position);
  }

  lookAt(target: number, motion: RigidMotion | undefined): View {
    const { tree } = this;
    const { problem } = tree;
    const cavity = cavityOf(tree, target);
    // A target with a prior of its own does not move with the scene.
    const rigid = isAnchored(problem, target) ? undefined : motion;
    rigid?.removeFrom(cavity, tree.estimate.sensors);
    this.adopt(cavity);
    this.locator.aimAt(target, this.doubt);
    return { cavity, objective: this.objectiveFor(target, cavity), rigid };
  }

  private objectiveFor(target: number, cavity: Cavity): Objective {
    const { problem, rows, kernel } = this.tree;
    const { first, weight } = problem.links;
    if (cavity.size === 0) return new FixedSensors(problem, rows, this.moving, weight, target);
    return kernel && first[target + 1] - first[target] <= MOST_FREE_LINKS
      ? new PlanarFreeSensors(kernel, rows, target, cavity, this.moving)
      : new FreeSensors(problem, rows, target, cavity, this.moving);
  }

  private adopt({ size, positionSize, coordinate, mean, covariance }: Cavity): void {
    const { dim, sensors } = this.tree.problem;
    const { positionVariance, biasVariance } = this.doubt;
    const block = floats(6);
    for (let i = 0; i < size; i++) this.locator.objective.sensorPositions[coordinate[i]] = mean[i];
    for (let first = 0; first < positionSize; first += dim) {
      for (let i = 0; i < dim; i++) {
        for (let j = 0; j <= i; j++) block[PACKED[3 * i + j]] = covariance[(first + i) * size + first + j];
      }
      positionVariance[coordinate[first] / 3] = worstVariance(block, 0, dim);
    }
    for (let i = positionSize; i < size; i++)
      biasVariance[coordinate[i] - biasAt(sensors, 0)] = Math.max(0, covariance[i * size + i]);
  }
}
