// Sensors known far less well than the ranges can settle in a false minimum, where sound targets misfit.
// So where many do, all targets are solved together from a few other places before the misfit is believed.
import { floats } from '../math/arrays.ts';
import { isImprobable } from '../math/chi-square.ts';
import { Random } from '../math/random.ts';
import { LinkRows } from '../model/link-rows.ts';
import { markLocated } from '../model/problem.ts';
import { ClusterPrior } from './cluster/prior.ts';
import type { ClusterTree } from './cluster/tree.ts';
import type { Conclusion } from './diagnosis/conclude.ts';
import { POOR_FIT_P_VALUE, testedDegrees } from './diagnosis/fit.ts';
import { type Estimate, initialEstimate } from './estimate.ts';
import { gaussian } from './gaussian.ts';
import { settleTree } from './settle.ts';
import { findStart, type Start } from './start/start.ts';

/** Fewer misfits than this share of the targets are their own affair. */
const LEAST_SHARE = 0.15;
const HOPELESS_P_VALUE = 1e-6;
const MAX_DRAWS = 8;
/** In units of work: a large problem gets fewer draws. It has less need of them, too. */
const WORK_FOR_DRAWS = 5e6;
/** In χ². */
const LEAST_GAIN = 5;

/** A tree in which all the located targets fit, if the conclusion is refuted and one can be found. */
export function rescue(tree: ClusterTree, start: Start, conclusion: Conclusion): ClusterTree | undefined {
  const { problem, voice, rows } = tree;
  const { chiSquare, degreesOfFreedom, statuses, means } = conclusion;
  const fits = (value: number) => !isImprobable(value, Math.max(1, degreesOfFreedom), POOR_FIT_P_VALUE);
  if (problem.cluster.size === 0 || fits(chiSquare)) return undefined;
  const misfits = statuses.filter((status) => status === 'poor_fit').length;
  if (misfits < LEAST_SHARE * statuses.length && conclusion.movedSensors.length === 0) return undefined;
  // Ranges that disagree even with the priors' uncertainty added to the noise are beyond any place of the sensors.
  if (
    start.chiSquare.some((own, target) => isImprobable(own, testedDegrees(problem, target), HOPELESS_P_VALUE))
  )
    return undefined;

  const members = markLocated(problem);
  const draws = Math.min(MAX_DRAWS, Math.floor(WORK_FOR_DRAWS / gaussian.work(problem, gaussian.defaults())));
  const random = new Random(0);
  for (let attempt = 0; attempt < 2 + draws; attempt++) {
    const estimate =
      attempt === 0
        ? { ...tree.estimate, targets: means.targets }
        : attempt === 1
          ? initialEstimate(problem, start.mean)
          : drawEstimate(tree, random);
    const settled = settleTree(problem, estimate, { members, voice, rows });
    if (fits(settled.chiSquare) && settled.chiSquare < chiSquare - LEAST_GAIN) return settled;
  }
  return undefined;
}

/** The sensors drawn from their priors, and the targets located against them. */
function drawEstimate({ problem, rows }: ClusterTree, random: Random): Estimate {
  const { cluster, sensors } = problem;
  const whitened = floats(cluster.size).map(() => random.normal());
  const position = new ClusterPrior(problem).place(whitened);
  const drawn = { ...problem, sensors: { ...sensors, position } };
  return {
    targets: findStart(drawn, new LinkRows(drawn, rows.checkpoint), false).mean,
    sensors: position,
    whitened,
  };
}
