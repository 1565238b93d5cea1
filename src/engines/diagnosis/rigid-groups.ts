import { integers } from '../../math/arrays.ts';
import { columnAt, isAnchored, type Problem } from '../../model/problem.ts';
import type { Positions } from '../estimate.ts';
import { RigidMotion } from './rigid-motion.ts';
import type { RigidGroup } from './rigid-priors.ts';

/**
 * The parts of a scene that can move apart from each other: uncertain sensors joined by located targets.
 * An exact sensor joins nothing, so two sites can turn separately about one exact transmitter.
 */
export class RigidGroups {
  private readonly problem: Problem;
  private readonly parent: Int32Array;
  /** Counted from 1; 0 for none. */
  private readonly groupOfRoot: Int32Array;
  /** One for each group. */
  readonly motions: RigidMotion[];

  constructor(problem: Problem, means: Positions) {
    const { dim, cluster, links, targets, sensors } = problem;
    this.problem = problem;
    this.parent = integers(cluster.size);
    for (let column = 0; column < cluster.size; column++) this.parent[column] = column;
    const isCoupled = (target: number) => problem.surplus[target] >= 0 && this.hasLooseSensors(target);
    const isNews = (target: number) => cluster.isRepeat[target] === 0 || !isCoupled(target - 1);
    for (let target = 0; target < targets.count; target++) {
      if (!isCoupled(target) || !isNews(target)) continue;
      const root = this.rootOfTarget(target);
      for (let i = cluster.first[target]; i < cluster.firstBias[target]; i += dim)
        this.parent[this.rootOf(cluster.columns[i])] = root;
    }
    // A calibration ties its sensors together.
    let tie = -1;
    for (const at of sensors.joint?.coordinate ?? []) {
      const column = columnAt(problem, at);
      if (column >= cluster.positionSize || column % dim !== 0) continue;
      if (tie < 0) tie = column;
      this.parent[this.rootOf(column)] = this.rootOf(tie);
    }

    const groups: RigidGroup[] = [];
    const lastGroup = integers(sensors.count);
    this.groupOfRoot = integers(cluster.size);
    for (let target = 0; target < targets.count; target++) {
      if (!isCoupled(target)) continue;
      const number = (this.groupOfRoot[this.rootOfTarget(target)] ||= groups.push({
        sensors: [],
        targetsWithPriors: [],
      }));
      const group = groups[number - 1];
      if (isAnchored(problem, target)) group.targetsWithPriors.push(target);
      if (!isNews(target)) continue;
      for (let end = 2 * links.first[target]; end < 2 * links.first[target + 1]; end++) {
        const sensor = end & 1 ? links.transmitter[end >> 1] : links.receiver[end >> 1];
        if (lastGroup[sensor] !== number) group.sensors.push(sensor);
        lastGroup[sensor] = number;
      }
    }
    this.motions = groups.map((group) => new RigidMotion(problem, means, group));
  }

  /** Undefined for a located target whose sensors' positions are all exact. */
  ofTarget(target: number): RigidMotion | undefined {
    return this.hasLooseSensors(target) ? this.motionOf(this.rootOfTarget(target)) : undefined;
  }

  ofSensor(sensor: number): RigidMotion | undefined {
    const column = this.problem.cluster.sensorColumn[sensor];
    return column >= 0 ? this.motionOf(this.rootOf(column)) : undefined;
  }

  private motionOf(root: number): RigidMotion | undefined {
    return this.groupOfRoot[root] > 0 ? this.motions[this.groupOfRoot[root] - 1] : undefined;
  }

  private hasLooseSensors(target: number): boolean {
    const { first, firstBias } = this.problem.cluster;
    return firstBias[target] > first[target];
  }

  private rootOfTarget(target: number): number {
    const { columns, first } = this.problem.cluster;
    return this.rootOf(columns[first[target]]);
  }

  private rootOf(column: number): number {
    const { parent } = this;
    while (parent[column] !== column) column = parent[column] = parent[parent[column]];
    return column;
  }
}
