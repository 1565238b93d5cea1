// A target heard on n links has 2ⁿ tuples. With many links, though, it is beyond doubt whatever the others
// do. Such targets are taken first, best first, and their detections leave the search.
import { heardLinks } from '../scan.ts';
import type { Found, Setting } from '../setting.ts';
import { type Fitted, Polisher } from './polish.ts';
import { Pool } from './pool.ts';
import { Search } from './search.ts';

/** Shorter tuples have few enough variants for all to be weighed. */
const MANY_HITS = 8;
/** ln of the odds in the crowd. Those against the clutter alone are far higher. */
const SURE_SCORE = 8;

/** Marks the detections that it uses in `isTaken`. */
export function peelSureTargets(setting: Setting, cells: readonly number[], isTaken: Int32Array): Found[] {
  if (heardLinks(setting.scan).length <= MANY_HITS) return [];
  const leastHits = Math.max(MANY_HITS, setting.odds.leastHits);
  const polisher = new Polisher(setting, leastHits);
  const { owners } = polisher;
  const sure: Fitted[] = [];
  for (let before = -1; sure.length > before;) {
    before = sure.length;
    const pool = new Pool(setting, SURE_SCORE);
    new Search(setting, { isTaken, leastHits, isGreedy: true }, pool).run(cells);
    for (const { detections, state } of pool.candidates.sort((a, b) => b.score - a.score)) {
      const left = detections.filter((detection) => !owners.has(detection));
      const target = polisher.fitted(left, Float64Array.from(state.slice(0, 3)));
      if (target) polisher.polish(target);
      if (!target || target.score < SURE_SCORE) continue;
      polisher.own(target);
      sure.push(target);
    }
    for (const target of sure.slice(before)) polisher.polish(target);
    isTaken.fill(0);
    for (const detection of owners.keys()) isTaken[detection] = 1;
  }
  return sure.map(({ detections, point, score, logWeight }) => ({
    detections,
    point,
    existence: 1 / (1 + Math.exp(-score)),
    logWeight,
  }));
}
