// With few targets and rough sensors, nothing else predicts a range to within an outlier's size: the sensors
// absorb it, and no judgement can find it. Such a range counts with the variance of both explanations together.
import { dot, dot3, floats } from '../../math/arrays.ts';
import { applyRoot } from '../../math/sym3.ts';
import { columnCount } from '../../model/problem.ts';
import { BY_TARGET } from '../../model/ranges/range-model.ts';
import { localPosterior, multiply } from '../cluster/cavity.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import { OUTLIER_SCALE, OUTLIER_SHARE, outlierCost } from './loss.ts';

/** In variances of the noise: a range that the rest predict better than this is checked by them. */
const CHECKED_VARIANCE = 25;
/** A range with more leverage than this on its own target is beyond any help from better sensors. */
const MOST_OWN_LEVERAGE = 0.9;
/** In standard deviations of the noise. */
const TYPICAL_OUTLIER = 3 * OUTLIER_SCALE;

/** For each link, by how much to multiply its sigma. Undefined if every range is checked. */
export function blurUnchecked(tree: ClusterTree, isOutlier: Int32Array): Float64Array | undefined {
  const { problem, members, estimate, rows, messages } = tree;
  const { links, cluster } = problem;
  const joint = tree.marginals().cluster;
  const byTarget = floats(3);
  let blur: Float64Array | undefined;
  for (let target = 0; target < members.length; target++) {
    if (members[target] === 0 || columnCount(problem, target) === 0) continue;
    rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
    // The sensors' whole leverage on the target's ranges: too little, and none of them can be unchecked.
    let onAll = -tree.marginals().absorbed[target];
    for (let link = rows.first; link < rows.end; link++)
      onAll += links.weight[link] * rows.sensorVariance(link, joint);
    if (tree.voice[target] < 1 || onAll < 1) continue;

    const { size, covariance } = localPosterior(tree, target);
    const [bySensors, product] = [floats(size), floats(size)];
    for (let link = rows.first; link < rows.end; link++) {
      byTarget.set(rows.values.subarray(rows.at(link) + BY_TARGET, rows.at(link) + BY_TARGET + 3));
      applyRoot(messages.root, 6 * target, byTarget, 0);
      const own = links.weight[link] * dot3(byTarget, 0, byTarget, 0);
      if (isOutlier[link] === 1 || own > MOST_OWN_LEVERAGE) continue;
      // The fitted range's variance is |Rg|² + aᵀPa, with a = j − ZᵀRg.
      for (let i = 0; i < size; i++)
        bySensors[i] = -dot3(messages.coupling, 3 * (cluster.first[target] + i), byTarget, 0);
      rows.addSensors(link, 1, bySensors);
      multiply(covariance, bySensors, product);
      const unexplained = Math.max(1e-9, 1 - own - links.weight[link] * dot(bySensors, 0, product, 0, size));
      const variance = 1 / unexplained - 1;
      if (variance < CHECKED_VARIANCE) continue;
      blur ??= floats(links.count).fill(1);
      blur[link] = Math.sqrt(
        1 +
          outlierShare(rows.residualMetres(link) / links.sigmaMetres[link] / unexplained, variance) *
            Math.min(variance - CHECKED_VARIANCE, TYPICAL_OUTLIER ** 2),
      );
    }
  }
  return blur;
}

/**
 * The chance that a range is an outlier, from how far it is off the others' prediction, and that one's variance.
 * It is never below the prior's: the ranges were chosen for agreeing, so that they do proves little.
 */
function outlierShare(sigmas: number, variance: number): number {
  const width = 1 + Math.sqrt(variance) / OUTLIER_SCALE;
  const asSound = (sigmas * sigmas) / (1 + variance) + Math.log(1 + variance);
  const asOutlier = outlierCost(Math.abs(sigmas) / width) + 2 * Math.log(width);
  return Math.max(OUTLIER_SHARE, 1 / (1 + Math.exp((asOutlier - asSound) / 2)));
}
