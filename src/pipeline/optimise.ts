// The steps that lead from a problem to one diagnosed minimum.
import { Components } from '../diagnosis/components.ts';
import { conclude, type Conclusion } from '../diagnosis/conclusion.ts';
import { Diagnosis } from '../diagnosis/diagnosis.ts';
import { gaussian } from '../engines/gaussian/gaussian.ts';
import { FactorGraph } from '../graph/factor-graph.ts';
import { type EarlierStart, findStart, updateStart } from '../initialize/start.ts';
import { copyEstimate, type Estimate, type Positions, type Start } from '../model/estimate.ts';
import type { Problem } from '../model/problem.ts';
import { priorsOf } from '../model/sensors.ts';
import { ActiveSet } from './active-set.ts';
import type { Progress } from './progress.ts';
import type { Termination } from './solution.ts';
import { BUDGET } from './thresholds.ts';

export interface Round {
  readonly problem: Problem;
  readonly earlier?: EarlierStart;
  /** Where to go on from, in place of the start. */
  readonly resume?: { readonly means: Positions; readonly activeSet: ActiveSet };
}

export interface Optimum {
  readonly activeSet: ActiveSet;
  readonly diagnosis: Diagnosis;
  readonly conclusion: Conclusion;
  readonly termination: Termination;
}

/** Locates each target alone, with the sensors at their priors. */
export function initialise(
  { problem, earlier }: Round,
  { iterations, hooks }: Progress,
): { graph: FactorGraph; start: Start } {
  const graph = new FactorGraph(problem, hooks.checkpoint);
  const start = earlier
    ? updateStart(graph.rows, graph.kernel, earlier)
    : findStart(graph.rows, true, graph.kernel);
  graph.estimate.targets.set(start.mean);
  const covariances = { targets: start.covariance, sensors: priorsOf(problem.sensors).covariance };
  if (iterations === 0) hooks.observe?.({ iteration: 0, change: 0, means: graph.estimate, covariances });
  return { graph, start };
}

export function startOf({ graph, start }: ActiveSet): EarlierStart {
  return { measurements: graph.problem.measurements, start };
}

export function chooseActiveTargets(
  { graph, start }: { graph: FactorGraph; start: Start },
  { resume }: Round,
): ActiveSet {
  const activeSet = new ActiveSet(graph, start);
  if (resume) activeSet.adopt(resume.activeSet.graph, resume.means, resume.activeSet.hasDownWeighted);
  return activeSet;
}

/** Runs the `gaussian` engine and diagnoses its optimum, until the diagnosis leaves the active targets as they are. */
export function optimiseUntilStable(activeSet: ActiveSet, progress: Progress): Optimum {
  const { graph } = activeSet;
  let diagnosis: Diagnosis | undefined;
  for (let round = 1; ; round++) {
    const termination = runEngine(activeSet, progress);
    if (!termination) continue;
    if (!graph.isCurrent) graph.collect();
    const mayChange = progress.hasTimeLeft && round < BUDGET.activeSetRounds;
    const components = new Components(graph.problem, graph.estimate);
    if (mayChange && activeSet.downWeightCrowds(components)) continue;

    diagnosis = new Diagnosis(graph, components, diagnosis);
    if (mayChange && activeSet.excludeMisfits(diagnosis)) continue;
    diagnosis.searchLikelyRivals(activeSet.start, (target) => activeSet.mayAdmit(target));
    if (mayChange && (activeSet.updateByModes(diagnosis) || activeSet.admitMajorityOnTrial(diagnosis)))
      continue;
    diagnosis.searchTheRest();
    if (mayChange && activeSet.updateByModes(diagnosis)) continue;
    diagnosis.floorCloseRivals(activeSet.coupled.length);
    return { activeSet, diagnosis, conclusion: conclude(diagnosis), termination };
  }
}

/** Says why it stopped; undefined if that was to down-weight a crowd. */
function runEngine(activeSet: ActiveSet, progress: Progress): Termination | undefined {
  const { graph, start } = activeSet;
  progress.showHeld();
  graph.isCurrent = false;
  for (const belief of gaussian.iterate({ graph }, progress.options)) {
    progress.count(graph, start, belief);
    if (belief.stop ?? !progress.hasTimeLeft) return belief.stop ?? 'max_iterations';
    progress.showHeld();
    const isSlow = progress.iterations === BUDGET.crowdCheckIteration;
    if (isSlow && activeSet.downWeightCrowds(new Components(graph.problem, graph.estimate))) break;
  }
  return undefined;
}

/** A graph of its own, taken downhill from `estimate` with no diagnosis and no observer. */
export function refine(
  problem: Problem,
  estimate: Estimate,
  active: Int32Array,
  like: FactorGraph,
): FactorGraph {
  const graph = new FactorGraph(problem, like.rows.checkpoint);
  copyEstimate(estimate, graph.estimate);
  graph.active.set(active);
  graph.targetWeight.set(like.targetWeight);
  const beliefs = gaussian.iterate({ graph }, gaussian.defaults());
  for (let iteration = 0; iteration < BUDGET.refineIterations && !beliefs.next().done; iteration++)
    graph.rows.checkpoint();
  if (!graph.isCurrent) graph.collect();
  return graph;
}
