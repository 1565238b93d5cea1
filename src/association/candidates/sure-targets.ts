// A target heard on n links has 2ⁿ tuples. With many links, though, it is beyond doubt whatever the others
// do. Such targets are taken greedily, best first, and their detections leave the search.
import type { Context } from '../context.ts';
import type { Found } from '../scan.ts';
import { SURE_TARGETS } from '../thresholds.ts';
import { type Fitted, LocalSearch } from './local-search.ts';
import { Pool, probabilityOf } from './pool.ts';
import { Search } from './search.ts';

/** Marks the detections that it uses in `isTaken`. */
export function takeSureTargets(context: Context, cells: Float64Array, isTaken: Int32Array): Found[] {
  if (context.scan.heard.length <= SURE_TARGETS.leastHits) return [];
  const leastHits = Math.max(SURE_TARGETS.leastHits, context.odds.leastHits);
  const localSearch = new LocalSearch(context, leastHits);
  const { owners } = localSearch;
  const sure: Fitted[] = [];
  for (let before = -1; sure.length > before;) {
    before = sure.length;
    const pool = new Pool(context, SURE_TARGETS.leastScore);
    new Search(context, pool, isTaken, leastHits, true).run(cells);
    for (const { detections, state } of pool.candidates.sort((a, b) => b.score - a.score)) {
      const left = detections.filter((detection) => !owners.has(detection));
      const target = localSearch.fitted(left, Float64Array.from(state.slice(0, 3)));
      if (target) localSearch.improve(target);
      if (!target || target.score < SURE_TARGETS.leastScore) continue;
      localSearch.own(target);
      sure.push(target);
    }
    for (const target of sure.slice(before)) localSearch.improve(target);
    isTaken.fill(0);
    for (const detection of owners.keys()) isTaken[detection] = 1;
  }
  return sure.map((target) => ({ ...target, existence: probabilityOf(target) }));
}
