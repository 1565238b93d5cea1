// Graduated non-convexity (Blake and Zisserman, 1987). Taken one target at a time, outliers that rough sensors have
// absorbed hide one another. So all ranges are fitted together under Student's t, whose scale starts as wide as the
// sensors' priors and shrinks to the noise.
import { TargetGuard } from '../engines/gaussian/target-guard.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { arrayRadiusMetres } from '../model/emission.ts';
import { priorVarianceOf, type Problem } from '../model/problem.ts';
import { GNC } from './thresholds.ts';

export function needsGraduation(problem: Problem): boolean {
  const { sigmas, share } = widestPrior(problem);
  return sigmas > GNC.leastPriorSigmas && share < GNC.mostPriorShare;
}

/** Moves the graph's estimate, which must have its sensors at their priors, and overwrites its measurements' weights. */
export function graduateNonConvexity(graph: FactorGraph): void {
  const { problem, rows } = graph;
  const { weight, sigmaMetres } = problem.measurements;
  const { everyTarget } = new TargetGuard(graph, GNC.toleranceSigmas);
  const widest = Math.min(widestPrior(problem).sigmas, GNC.widestScaleSigmas);
  for (let scale = widest; scale > GNC.shrinkage; scale *= GNC.shrinkage) {
    for (let step = 0; step < GNC.stepsPerScale; step++) {
      for (let target = 0; target < problem.targets.count; target++) {
        rows.predictAt(target, graph.estimate);
        for (let row = rows.first; row < rows.end; row++) {
          const variance = (Math.max(1, scale) * sigmaMetres[row]) ** 2;
          weight[row] = (GNC.degrees + 1) / (GNC.degrees * variance + rows.residualMetres(row) ** 2);
        }
      }
      graph.collect(false, everyTarget);
      graph.planStep();
      graph.distribute(1);
    }
  }
  graph.collect(false, everyTarget);
}

/** Of any measurement's sensors in the cluster, and the speed: in standard deviations of its noise, and as a share of its target's array or reach. */
function widestPrior(problem: Problem) {
  const { measurements, sensors, reachMetres } = problem;
  const speedVariance = sensors.biasVariance[sensors.count] ?? 0;
  const most = { sigmas: 0, share: 0 };
  for (let row = 0; row < measurements.count; row++) {
    const metres = Math.sqrt(
      priorVarianceOf(problem, row, sensors) +
        measurements.isTimed[row] * speedVariance * measurements.rangeMetres[row] ** 2,
    );
    const target = measurements.target[row];
    most.sigmas = Math.max(most.sigmas, metres / measurements.sigmaMetres[row]);
    most.share = Math.max(
      most.share,
      metres / (2 * arrayRadiusMetres(problem, target) || reachMetres[target]),
    );
  }
  return most;
}
