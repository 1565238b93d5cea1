// Predicts a search from the counts alone. Where a real target's typical score is s, about ν e^−s ghosts, which
// are chance meetings of unrelated detections, score as well.
import { logNormal } from '../../math/kalman.ts';
import type { Context } from '../context.ts';
import { SharedErrors } from '../shared-errors.ts';
import { TUPLE_SEARCH } from '../thresholds.ts';

export function predictGhosts(context: Context): { typicalScore: number; ghostCount: number } {
  const { scan, space, odds, predictor, isShared, budget } = context;
  let score = Math.log(odds.targetCount) - space.logSize;
  let combinations = 1;
  let logWidths = 0;
  const shared = isShared ? new SharedErrors(predictor, scan.links.length) : undefined;
  for (const [hits, link] of scan.heard.entries()) {
    const { tangent } = predictor.predict(link, space.centre);
    const sensorVariance = predictor.variance(link);
    const explained = Math.min(sensorVariance, shared?.condition(link, hits) ?? 0);
    const inflation = shared ? 1 + TUPLE_SEARCH.independentShare : 1;
    const variance = scan.finestMetres[link] ** 2 + inflation * sensorVariance - explained;
    shared?.accept(link, hits, tangent.value, variance);
    budget.spend(shared ? hits * hits : 0);
    // ln of a range's effective width, √(2πe) σ.
    const logWidth = -logNormal(variance, 1);
    const hit = -Math.expm1(odds.logMiss[link]);
    score += hit * (odds.hitScore[link] - logWidth) + (1 - hit) * odds.logMiss[link];
    logWidths += logWidth;
    combinations *= 1 + scan.first[link + 1] - scan.first[link];
  }
  // The position is fixed to about one such width on each axis.
  const typicalScore = score + (space.freeAxes * logWidths) / scan.heard.length;
  return { typicalScore, ghostCount: Math.min(combinations, odds.targetCount * Math.exp(-typicalScore)) };
}
