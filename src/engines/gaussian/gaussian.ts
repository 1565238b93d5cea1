// Gaussian belief propagation on the factor graph, relinearised until it converges. Its line search is the
// non-monotone watchdog technique (Chamberlain et al., 1982).
import type { FactorGraph } from '../../graph/factor-graph.ts';
import { trace } from '../../math/sym3.ts';
import { cloneEstimate, copyEstimate } from '../../model/estimate.ts';
import { columnCount } from '../../model/problem.ts';
import {
  type Belief,
  type Engine,
  type EngineOptions,
  type EngineStart,
  expectedIterations,
  SPECIAL_DEFAULTS,
} from '../engine.ts';
import { TargetGuard } from './target-guard.ts';
import { CONTINUATION, STEP_CONTROL } from './thresholds.ts';

const USUAL_ITERATIONS = 10;
const WORK_PER_MEASUREMENT = 100;

const DEFAULTS: EngineOptions = { ...SPECIAL_DEFAULTS, maxIterations: 200, tolerance: 0.01 };

export const gaussian = {
  name: 'gaussian',
  description:
    'Gaussian belief propagation with the uncertain sensors as one node, which makes every marginal exact',
  specialOptions: [],
  defaults: () => DEFAULTS,

  work(problem, options) {
    const { size } = problem.cluster;
    let perIteration = WORK_PER_MEASUREMENT * problem.measurements.count + (size * size * size) / 6;
    // A calibration's root is dense, but it leaves few iterations to do.
    perIteration += (size * (problem.sensors.joint?.coordinate.length ?? 0) ** 2) / 3;
    for (let target = 0; target < problem.targets.count; target++)
      perIteration += 1.5 * columnCount(problem, target) * columnCount(problem, target);
    return perIteration * expectedIterations(options, USUAL_ITERATIONS, 1e-9);
  },

  iterate,
} as const satisfies Engine;

function* iterate(
  { graph }: Pick<EngineStart, 'graph'>,
  { tolerance }: EngineOptions,
): Generator<Belief, void, void> {
  const covariances = () => graph.marginals();
  const guard = new TargetGuard(graph, tolerance);
  const ratio = steepness(graph);
  if (ratio >= CONTINUATION.steepRatio) yield* continueFromTightPriors(graph, guard, ratio);
  const best = cloneEstimate(graph.estimate);
  graph.collect();
  let bestCost = graph.cost;
  let share = 1;
  let uphill = 0;
  let isNewton = false;
  let lastLength = Infinity;

  for (let iteration = 1; ; iteration++) {
    const length = guard.longestStep(graph.planStep());
    const change = share * length;
    if (length <= STEP_CONTROL.negligibleShare * tolerance && graph.isCurrent)
      return yield { change, stop: 'tolerance', covariances };
    guard.remember();
    graph.distribute(share);
    const isConverged = length <= tolerance;
    isNewton ||=
      iteration > 2 &&
      uphill === 0 &&
      length > STEP_CONTROL.contraction * lastLength &&
      length > STEP_CONTROL.unresolvedSigmas;
    lastLength = length;
    graph.collect(isNewton && !isConverged, guard);
    if (isConverged) return yield { change, stop: 'tolerance', covariances };

    if (
      graph.cost <= bestCost - STEP_CONTROL.leastGainShare * change * change ||
      length < STEP_CONTROL.unresolvedSigmas
    ) {
      copyEstimate(graph.estimate, best);
      bestCost = graph.cost;
      uphill = 0;
      share = Math.min(1, 2 * share);
    } else if (++uphill > STEP_CONTROL.uphillSteps || share < 1) {
      copyEstimate(best, graph.estimate);
      share /= isNewton ? 4 : 1;
      isNewton = true;
      uphill = 0;
      graph.collect(true, guard.everyTarget);
      bestCost = graph.cost;
      if (share < STEP_CONTROL.smallestStepShare) return yield { change, stop: 'stalled', covariances };
    }
    yield { change, covariances };
  }
}

/** The largest ratio of a sensor's variance to a range's; zero once the sensors have moved. */
function steepness({ problem: { measurements, sensors }, active, priorCost }: FactorGraph): number {
  if (priorCost !== 0) return 0;
  let widest = 0;
  for (let sensor = 0; sensor < sensors.count; sensor++)
    widest = Math.max(widest, trace(sensors.covariance, 6 * sensor));
  const { count, weight, target } = measurements;
  const leastSteepWeight = CONTINUATION.steepRatio / (2 * widest);
  let ratio = 0;
  for (let row = 0; row < count; row++) {
    if (weight[row] < leastSteepWeight || active[target[row]] === 0) continue;
    const variance =
      trace(sensors.covariance, 6 * measurements.receiver[row]) +
      trace(sensors.covariance, 6 * measurements.transmitter[row]);
    ratio = Math.max(ratio, variance * weight[row]);
  }
  return ratio;
}

/**
 * Continuation. Ranges far more precise than the sensors would make the first step a leap, often into a false
 * minimum. So the priors start tight, as if the noise were larger, and relax a little each iteration.
 */
function* continueFromTightPriors(
  graph: FactorGraph,
  guard: TargetGuard,
  ratio: number,
): Generator<Belief, void, void> {
  const first = ratio / CONTINUATION.gentleRatio;
  for (let priorWeight = first; priorWeight > 1; priorWeight *= CONTINUATION.relaxation) {
    graph.collect(false, priorWeight < first ? guard : undefined, priorWeight);
    const change = guard.longestStep(graph.planStep());
    guard.remember();
    graph.distribute(1);
    yield { change, covariances: () => graph.marginals() };
  }
}
