// Judged one target at a time, outliers that rough sensors have absorbed hide one another. So all ranges are
// fitted together under Student's t, whose scale starts as wide as the sensors' priors and shrinks to the noise.
import { trace } from '../../math/sym3.ts';
import type { Problem } from '../../model/problem.ts';
import { TargetGuard } from '../cluster/target-guard.ts';
import type { ClusterTree } from '../cluster/tree.ts';

const [ROUGH_SIGMAS, LOST_SHARE] = [3, 0.045];
/** In standard deviations of the noise. Beyond any likely outlier, a wider scale changes nothing. */
const WIDEST_SCALE = 300;
const DEGREES = 4;
const COOLING = 0.8;
const STEPS_PER_SCALE = 2;

/** Whether the priors are wide enough to absorb an outlier, yet narrow enough for every target to have a start. */
export function needsAnnealing(problem: Problem): boolean {
  const { sigmas, share } = roughness(problem);
  return sigmas > ROUGH_SIGMAS && share < LOST_SHARE;
}

/** The widest prior of a link's sensors: in standard deviations of its noise, and as a share of its target's reach. */
function roughness({ links, sensors, reachMetres }: Problem) {
  const most = { sigmas: 0, share: 0 };
  for (let link = 0; link < links.count; link++) {
    const receiver = links.receiver[link];
    const metres = Math.sqrt(
      trace(sensors.covariance, 6 * receiver) +
        trace(sensors.covariance, 6 * links.transmitter[link]) +
        sensors.biasVariance[receiver],
    );
    most.sigmas = Math.max(most.sigmas, metres / links.sigmaMetres[link]);
    most.share = Math.max(most.share, metres / reachMetres[links.target[link]]);
  }
  return most;
}

/** Moves the tree's estimate, which must have its sensors at their priors, and overwrites its weights. */
export function anneal(tree: ClusterTree): void {
  const { problem, rows, estimate, members } = tree;
  const { weight, sigmaMetres } = problem.links;
  const guard = new TargetGuard(tree, 0.1);
  for (let scale = Math.min(roughness(problem).sigmas, WIDEST_SCALE); scale > COOLING; scale *= COOLING) {
    for (let step = 0; step < STEPS_PER_SCALE; step++) {
      for (let target = 0; target < members.length; target++) {
        rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
        for (let link = rows.first; link < rows.end; link++)
          weight[link] =
            (DEGREES + 1) /
            (DEGREES * (Math.max(1, scale) * sigmaMetres[link]) ** 2 + rows.residualMetres(link) ** 2);
      }
      tree.inward(false, guard.settleAll);
      tree.planStep();
      tree.outward(1);
    }
  }
  tree.inward(false, guard.settleAll);
}
