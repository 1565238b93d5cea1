// Reflecting a whole component changes no range, so only the priors say which way round it is. Where its sensors stand in
// a line or a plane as far as the priors can tell, a solve may converge to either side: a flip ambiguity.
import type { Components } from '../diagnosis/components.ts';
import type { Conclusion } from '../diagnosis/conclusion.ts';
import type { Diagnosis } from '../diagnosis/diagnosis.ts';
import type { Gauge } from '../diagnosis/gauge.ts';
import { ClusterPrior } from '../graph/cluster-prior.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { beginWithPrior } from '../graph/objective.ts';
import { addScaled, copyOf, dot3, floats, largest } from '../math/arrays.ts';
import { MIXTURE } from '../math/mixture.ts';
import { Quadratic } from '../math/quadratic.ts';
import { cloneEstimate, copyNode, type Estimate, type Positions } from '../model/estimate.ts';
import type { Problem } from '../model/problem.ts';
import { REFLECTION } from './thresholds.ts';

/** The nodes of one component. */
export interface Nodes {
  readonly sensors: readonly number[];
  readonly targets: readonly number[];
  readonly activeTargets: readonly number[];
}

/** Of some sensors: c and C of `fitMirror`. */
interface Spread {
  readonly centre: Float64Array;
  readonly scatter: Float64Array;
}

interface Mirror {
  readonly centre: Float64Array;
  readonly normal: Float64Array;
  /** Of the sensors' χ² against their priors. */
  readonly rise: number;
}

/** The solution with every component reflected that the priors and the region allow to be, if there is one. */
export function proposeReflection(
  { graph, components }: Diagnosis,
  conclusion: Conclusion,
): { estimate: Estimate; reflected: Nodes[] } | undefined {
  const { problem } = graph;
  const { means } = conclusion;
  // An exact sensor may lie off the mirror by the finest noise before its ranges show it.
  const leastVariance = 1 / largest(problem.measurements.weight);
  const spreadOf = (sensors: readonly number[]) =>
    measureSpread(problem, means.sensors, sensors, leastVariance);
  const candidates = components.gauges.filter(
    ({ component }) => conclusion.outside.length > 0 || mayHaveMirror(problem, spreadOf(component.sensors)),
  );
  if (candidates.length === 0) return undefined;

  const image = cloneEstimate(graph.estimate);
  const reflected = listNodes(graph, components, candidates).filter((nodes) => {
    const mirror = fitMirror(problem, spreadOf(nodes.sensors));
    reflect(mirror, nodes.targets, problem.block.size, means.targets, image.targets);
    reflect(mirror, nodes.sensors, 3, means.sensors, image.sensors);
    const rise = mirror.rise + priorChiSquare(problem, nodes, image) - priorChiSquare(problem, nodes, means);
    const moreOutside = countMoreOutside(problem, conclusion, nodes, image);
    const isAllowed = moreOutside < 0 || (moreOutside === 0 && rise < REFLECTION.mostRiseChiSquare);
    if (isAllowed && isAnotherSolution(problem, conclusion, nodes, image)) return true;
    copyNodes(problem, nodes, graph.estimate, image);
    return false;
  });
  if (reflected.length === 0) return undefined;
  // This takes back any move of a sensor along an axis that is known exactly.
  const prior = new ClusterPrior(problem);
  prior.whiten(image.sensors, image.whitened);
  return { estimate: { ...image, sensors: prior.place(image.whitened) }, reflected };
}

export function copyNodes(
  { block }: Problem,
  { sensors, targets }: Nodes,
  from: Positions,
  to: Positions,
): void {
  for (const sensor of sensors) copyNode(from.sensors, to.sensors, sensor, 3);
  for (const target of targets) copyNode(from.targets, to.targets, target, block.size);
}

export function isAnotherSolution(
  { block }: Problem,
  { means, covariances }: Conclusion,
  nodes: Nodes,
  other: Positions,
): boolean {
  return nodes.activeTargets.some(
    (target) =>
      block.squaredMahalanobis(
        covariances.targets,
        block.packedSize * target,
        other.targets,
        means.targets,
        block.size * target,
      ) > MIXTURE.sameSolution,
  );
}

/** How many more of the active targets the region rules out there than in the conclusion. */
export function countMoreOutside(
  { block, region }: Problem,
  { means, covariances }: Conclusion,
  nodes: Nodes,
  other: Positions,
): number {
  const count = ({ targets }: Positions) =>
    nodes.activeTargets.filter((target) =>
      region?.rulesOut(targets, block.size * target, covariances.targets, block.packedSize * target),
    ).length;
  return count(other) - count(means);
}

function listNodes(
  { problem, active }: FactorGraph,
  components: Components,
  gauges: readonly Gauge[],
): Nodes[] {
  const targetsOf = new Map<Gauge | undefined, number[]>(gauges.map((gauge) => [gauge, []]));
  for (let target = 0; target < active.length; target++)
    if (problem.redundancy[target] >= 0) targetsOf.get(components.gaugeOfTarget(target))?.push(target);
  return gauges.map((gauge) => {
    const targets = targetsOf.get(gauge) ?? [];
    const activeTargets = targets.filter((target) => active[target] === 1);
    return { sensors: [...new Set(gauge.component.sensors)], targets, activeTargets };
  });
}

/**
 * Reflecting the sensors s in the plane through their centre c with normal n raises their χ² against the priors p
 * by 4 nᵀCn, where C = Σ w (s − c)(p − c)ᵀ. The best mirror is therefore normal to C's least eigenvector.
 */
function fitMirror(problem: Problem, { centre, scatter }: Spread): Mirror {
  const { values, vectors } = problem.positionBlock.decompose(scatter, 0);
  return { centre, normal: copyOf(vectors, 0, 3), rise: 4 * values[0] };
}

/** False if every mirror raises χ² too far: C less a quarter of that limit is then positive definite. */
function mayHaveMirror({ positionBlock }: Problem, { scatter }: Spread): boolean {
  return !positionBlock.tryFactor(scatter, 0, -REFLECTION.mostRiseChiSquare / 4);
}

function measureSpread(
  { sensors: { position, covariance } }: Problem,
  means: Float64Array,
  listed: readonly number[],
  leastVariance: number,
): Spread {
  const weightOf = (sensor: number): number =>
    1 /
    (Math.max(covariance[6 * sensor], covariance[6 * sensor + 3], covariance[6 * sensor + 5]) +
      leastVariance);
  const centre = floats(3);
  const scatter = floats(6);
  let total = 0;
  for (const sensor of listed) {
    const weight = weightOf(sensor);
    const share = weight / (total += weight);
    for (let i = 0; i < 3; i++) centre[i] += share * (means[3 * sensor + i] - centre[i]);
  }
  for (const sensor of listed) {
    const weight = weightOf(sensor);
    const x = weight * (means[3 * sensor] - centre[0]);
    const y = weight * (means[3 * sensor + 1] - centre[1]);
    const z = weight * (means[3 * sensor + 2] - centre[2]);
    const priorX = position[3 * sensor] - centre[0];
    const priorY = position[3 * sensor + 1] - centre[1];
    const priorZ = position[3 * sensor + 2] - centre[2];
    scatter[0] += x * priorX;
    scatter[1] += (x * priorY + y * priorX) / 2;
    scatter[2] += (x * priorZ + z * priorX) / 2;
    scatter[3] += y * priorY;
    scatter[4] += (y * priorZ + z * priorY) / 2;
    scatter[5] += z * priorZ;
  }
  return { centre, scatter };
}

function reflect(
  { centre, normal }: Mirror,
  nodes: readonly number[],
  size: number,
  points: Float64Array,
  image: Float64Array,
): void {
  for (const node of nodes) {
    const height = dot3(points, size * node, normal, 0) - dot3(centre, 0, normal, 0);
    copyNode(points, image, node, size);
    addScaled(-2 * height, normal, 0, image, size * node, 3);
  }
}

function priorChiSquare(problem: Problem, { activeTargets }: Nodes, { targets }: Positions): number {
  const model = new Quadratic(problem.block);
  return activeTargets.reduce((sum, target) => {
    beginWithPrior(problem, target, model.at(targets, problem.block.size * target));
    return sum + model.chiSquare;
  }, 0);
}
