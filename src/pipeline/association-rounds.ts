// Unlabelled detections: associate them, solve the active targets to refine the sensors, and associate again with those.
import { gaussian } from '../engines/gaussian/gaussian.ts';
import type { FactorGraph } from '../graph/factor-graph.ts';
import { floats } from '../math/arrays.ts';
import type { Problem } from '../model/problem.ts';
import type { Sensors } from '../model/sensors.ts';
import { solve } from './solve.ts';
import { BUDGET } from './thresholds.ts';

export interface Associator<Association> {
  associate(sensors: Sensors): Association;
  /** The labelled targets, and the active ones of an association. */
  activeProblem(association: Association | undefined): Problem;
}

/** The last association, and how many rounds it took. */
export function associateInRounds<Association>(
  priors: Sensors,
  associator: Associator<Association>,
  isRobust: boolean,
  checkpoint: (() => void) | undefined,
): { association: Association; rounds: number } {
  const settings = { engine: gaussian, options: gaussian.defaults(), isRobust };
  let [sensors, usedRanges] = [priors, 0];
  let association: Association | undefined;
  for (let rounds = 0; ; rounds++) {
    const problem = associator.activeProblem(association);
    const isWorthwhile =
      rounds < BUDGET.associationRounds &&
      problem.cluster.size > 0 &&
      problem.measurements.count > (1 + BUDGET.associationGainShare) * usedRanges;
    if (isWorthwhile) {
      usedRanges = problem.measurements.count;
      sensors = posteriorOf(solve(problem, settings, { checkpoint }).graph);
    } else if (association) {
      return { association, rounds };
    }
    association = associator.associate(sensors);
  }
}

function posteriorOf(graph: FactorGraph): Sensors {
  const { sensors, cluster } = graph.problem;
  const marginals = graph.marginals();
  return {
    count: sensors.count,
    position: graph.estimate.sensors,
    covariance: marginals.sensors,
    biasVariance: floats(sensors.count).map((_, sensor) => graph.biasVariance(sensor)),
    joint: { coordinate: cluster.coordinate, covariance: marginals.cluster },
  };
}
