import { addLosingSide, weighImage } from '../hypotheses/reflection-odds.ts';
import { copyNodes, proposeReflection } from '../hypotheses/reflection.ts';
import { isAlternative } from '../math/mixture.ts';
import { cloneEstimate } from '../model/estimate.ts';
import {
  chooseActiveTargets,
  initialise,
  optimiseUntilStable,
  type Optimum,
  refine,
  type Round,
  startOf,
} from './optimise.ts';
import type { Progress } from './progress.ts';
import { restartIfRefuted } from './restart.ts';
import { BUDGET } from './thresholds.ts';

/**
 * Weighs each component against its mirror image. The better side leads, and where the other is nearly as good, its
 * solutions become alternatives.
 */
export function testReflection(optimum: Optimum, progress: Progress): Optimum {
  for (let reflections = 0; progress.hasTimeLeft; reflections++) {
    const { activeSet, diagnosis, conclusion } = optimum;
    const { graph } = activeSet;
    const { problem } = graph;
    const proposal = proposeReflection(diagnosis, conclusion);
    if (!proposal) break;
    // With the same active targets, or the side on which fewer had to agree would fit better.
    const image = refine(problem, proposal.estimate, graph.active, graph);
    const rivals = proposal.reflected
      .map((nodes) => weighImage(graph, conclusion, image, nodes))
      .filter(isAlternative);
    if (rivals.length === 0) break;

    const winners =
      reflections < BUDGET.reflections ? rivals.filter(({ probability }) => probability > 0.5) : [];
    const means = cloneEstimate(graph.estimate);
    for (const { nodes } of winners.length > 0 ? winners : rivals)
      copyNodes(problem, nodes, image.estimate, means);
    const other = solveAside(
      { problem, earlier: startOf(activeSet), resume: { means, activeSet } },
      progress.aside(),
    );
    if (winners.length === 0) {
      for (const rival of rivals) addLosingSide(problem, conclusion, other.conclusion, rival);
      break;
    }
    optimum = other;
  }
  return optimum;
}

function solveAside(round: Round, progress: Progress): Optimum {
  const activeSet = chooseActiveTargets(initialise(round, progress), round);
  return restartIfRefuted(optimiseUntilStable(activeSet, progress), progress);
}
