import { copyOf } from '../../math/arrays.ts';
import { VALUE } from '../../model/ranges/range-model.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import { Minima } from '../target/minima.ts';
import { type Mode, weighModes } from './modes.ts';
import type { RigidMotion } from './rigid-motion.ts';
import { Viewpoint } from './viewpoint.ts';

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
  private readonly viewpoint: Viewpoint;

  constructor(tree: ClusterTree) {
    this.tree = tree;
    this.viewpoint = new Viewpoint(tree);
  }

  review(target: number, motion: RigidMotion | undefined): Review {
    const { locator } = this.viewpoint;
    const { cavity, objective, rigid } = this.viewpoint.lookAt(target, motion);
    const rough = locator.locate();
    minima.clear();
    minima.descendFrom(objective, this.tree.estimate.targets, 3 * target, TOLERANCE);
    for (let i = 0; i < rough.count; i++) minima.descendFrom(objective, rough.list[i].point, 0, TOLERANCE);
    // Where the noise is many orders below the sensors' uncertainty, rounding can defeat the exact objective.
    const isExact = minima.lowestChiSquare >= 0 && minima.count > 0;
    const modes = isExact ? weighModes(objective, minima) : weighModes(locator.objective, rough);
    for (const { mean, covariance } of modes) rigid?.addTo(mean, 0, covariance);
    return { modes, separation: cavity.size > 0 ? this.separation(target, modes) : Infinity };
  }

  private separation(target: number, [best, ...rivals]: Mode[]): number {
    const { rows } = this.tree;
    const { weight, sensorPositions } = this.viewpoint.locator.objective;
    if (rivals.length === 0) return Infinity;
    rows.predict(target, best.mean, 0, sensorPositions);
    const atBest = copyOf(rows.values, 0, rows.at(rows.end));
    const separations = rivals.map(({ mean }) => {
      rows.predict(target, mean, 0, sensorPositions);
      let sum = 0;
      for (let link = rows.first; link < rows.end; link++) {
        sum += weight[link] * (rows.values[rows.at(link) + VALUE] - atBest[rows.at(link) + VALUE]) ** 2;
      }
      return sum;
    });
    return Math.min(...separations);
  }
}
