import { integers } from '../math/arrays.ts';
import { DisjointSets } from '../math/disjoint-sets.ts';
import type { Positions } from '../model/estimate.ts';
import { columnAt, isAnchored, type Problem } from '../model/problem.ts';
import type { Component } from './gauge-information.ts';
import { Gauge } from './gauge.ts';

/**
 * The connected components of the graph. Each can move apart from the others, so it has its own gauge.
 * An exact sensor joins nothing, so two components can rotate separately about one exact transmitter.
 */
export class Components {
  private readonly sets: DisjointSets;
  /** Counted from 1; 0 for none. */
  private readonly componentOfRoot: Int32Array;
  /** One for each component. */
  readonly gauges: Gauge[];

  constructor(
    private readonly problem: Problem,
    means: Positions,
  ) {
    const { dim, cluster, measurements, targets, sensors } = problem;
    this.sets = new DisjointSets(cluster.size);
    const joins = (target: number) => problem.redundancy[target] >= 0 && this.usesUncertainPosition(target);
    const addsSensors = (target: number) => cluster.firstAlike[target] === target || !joins(target - 1);
    for (let target = 0; target < targets.count; target++) {
      if (!joins(target) || !addsSensors(target)) continue;
      const root = this.rootOfTarget(target);
      for (let i = cluster.first[target]; i < cluster.firstBias[target]; i += dim)
        this.sets.join(cluster.columns[i], root);
    }
    // A calibration ties its sensors together.
    let tie = -1;
    for (const at of sensors.joint?.coordinate ?? []) {
      const column = columnAt(problem, at);
      if (column >= cluster.positionSize || column % dim !== 0) continue;
      if (tie < 0) tie = column;
      this.sets.join(column, tie);
    }

    const components: Component[] = [];
    const lastComponent = integers(sensors.count);
    this.componentOfRoot = integers(cluster.size);
    for (let target = 0; target < targets.count; target++) {
      if (!joins(target)) continue;
      const number = (this.componentOfRoot[this.rootOfTarget(target)] ||= components.push({
        sensors: [],
        anchoredTargets: [],
      }));
      const component = components[number - 1];
      if (isAnchored(problem, target)) component.anchoredTargets.push(target);
      if (!addsSensors(target)) continue;
      for (let end = 2 * measurements.first[target]; end < 2 * measurements.first[target + 1]; end++) {
        const sensor = end & 1 ? measurements.transmitter[end >> 1] : measurements.receiver[end >> 1];
        if (lastComponent[sensor] !== number) component.sensors.push(sensor);
        lastComponent[sensor] = number;
      }
    }
    this.gauges = components.map((component) => new Gauge(problem, means, component));
  }

  /** Undefined for a located target whose sensors' positions are all exact. */
  gaugeOfTarget(target: number): Gauge | undefined {
    return this.usesUncertainPosition(target) ? this.gaugeOf(this.rootOfTarget(target)) : undefined;
  }

  gaugeOfSensor(sensor: number): Gauge | undefined {
    const column = this.problem.cluster.sensorColumn[sensor];
    return column >= 0 ? this.gaugeOf(this.sets.rootOf(column)) : undefined;
  }

  private gaugeOf(root: number): Gauge | undefined {
    return this.componentOfRoot[root] > 0 ? this.gauges[this.componentOfRoot[root] - 1] : undefined;
  }

  private usesUncertainPosition(target: number): boolean {
    const { first, firstBias } = this.problem.cluster;
    return firstBias[target] > first[target];
  }

  private rootOfTarget(target: number): number {
    const { columns, first } = this.problem.cluster;
    return this.sets.rootOf(columns[first[target]]);
  }
}
