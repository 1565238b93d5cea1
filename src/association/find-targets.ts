// Associate; solve the sure targets and the sensors jointly; associate again with the refined sensors.
import type { Solution } from '../engines/solution.ts';
import { floats } from '../math/arrays.ts';
import type { Problem, Sensors } from '../model/problem.ts';
import { associate, type Association, NOTHING } from './associate.ts';
import { Budget, type WorkHooks } from './budget.ts';
import { joinTargets, PULLING_EXISTENCE, type Unlabelled } from './joint.ts';
import { workOutOdds } from './odds.ts';
import { type Found, makeSetting } from './setting.ts';
import { surveySpace } from './survey.ts';

const MAX_ROUNDS = 5;
/** Another round must add this share to the ranges that the sensors were refined by. */
const WORTHWHILE_SHARE = 0.25;
const WORK_PER_SPAN = 20_000;

export interface FindOptions {
  readonly leastExistence: number;
  readonly work: WorkHooks;
  /** Solves a labelled problem. */
  readonly solve: (problem: Problem) => Solution;
}

export interface Findings extends Association {
  readonly rounds: number;
  /** No detection's range reaches the region. */
  readonly isOutOfReach?: boolean;
}

export function findTargets(unlabelled: Unlabelled, { leastExistence, work, solve }: FindOptions): Findings {
  const { problem, scan, standIn } = unlabelled;
  // Detections whose links cannot fix a point, all taken together, hold no tuple that can.
  if (problem.surplus[standIn] < 0) return { ...NOTHING, rounds: 0 };
  const budget = new Budget(work);
  budget.spend(WORK_PER_SPAN * scan.links.length);
  const { space, spans } = surveySpace(unlabelled);
  if (space.isEmpty) return { ...NOTHING, rounds: 0, isOutOfReach: true };
  const odds = workOutOdds(scan, spans, space.freeAxes);

  let { sensors } = problem;
  let ranges = 0;
  /** False if there is too little that is new to refine them by. */
  const refineSensors = (found: readonly Found[]): boolean => {
    const joint = joinTargets(
      unlabelled,
      found.filter(({ existence }) => existence >= PULLING_EXISTENCE),
    ).problem;
    if (joint.cluster.size === 0 || joint.links.count <= (1 + WORTHWHILE_SHARE) * ranges) return false;
    ranges = joint.links.count;
    sensors = posteriorOf(solve(joint));
    return true;
  };
  refineSensors([]);
  for (let rounds = 1; ; rounds++) {
    const association = associate(
      makeSetting(scan, space, odds, sensors, budget),
      Math.min(leastExistence, PULLING_EXISTENCE),
    );
    if (rounds < MAX_ROUNDS && refineSensors(association.found)) continue;
    const named = problem.targets.count - 1;
    const { surplus } = joinTargets(unlabelled, association.found).problem;
    const found = association.found.filter(
      ({ existence }, index) => existence >= leastExistence && surplus[named + index] >= 0,
    );
    return { ...association, found, rounds };
  }
}

function posteriorOf({ tree }: Solution): Sensors {
  const { sensors, cluster } = tree.problem;
  const marginals = tree.marginals();
  return {
    count: sensors.count,
    position: tree.estimate.sensors,
    covariance: marginals.sensors,
    biasVariance: floats(sensors.count).map((_, sensor) => tree.biasVariance(sensor)),
    joint: { coordinate: cluster.coordinate, covariance: marginals.cluster },
  };
}
