// A target heard on n links has 2ⁿ tuples. With many links, though, it is beyond doubt whatever the others
// do. Such targets are taken first, best first, and their detections leave the search.
import { copyOf } from '../../math/arrays.ts';
import { quadraticForm } from '../../math/sym3.ts';
import { BY_TARGET } from '../../model/ranges/range-model.ts';
import { STRIDE } from '../link-view.ts';
import { firstAtLeast, heardLinks } from '../scan.ts';
import { type Found, GATE_SIGMAS, type Setting } from '../setting.ts';
import { Fit } from './fit.ts';
import { Pool } from './pool.ts';
import { Search } from './search.ts';

/** Shorter tuples have few enough variants for all to be weighed. */
const MANY_HITS = 8;
/** ln of the odds in the crowd. Those against the clutter alone are far higher. */
const SURE_SCORE = 8;
const MAX_SWEEPS = 4;

/** Marks the detections that it uses in `isTaken`. */
export function peelSureTargets(setting: Setting, cells: readonly number[], isTaken: Int32Array): Found[] {
  const found: Found[] = [];
  if (heardLinks(setting.scan).length <= MANY_HITS) return found;
  const fit = new Fit(setting);
  const leastHits = Math.max(MANY_HITS, setting.odds.leastHits);
  for (let before = -1; found.length > before;) {
    before = found.length;
    const pool = new Pool(setting, SURE_SCORE);
    new Search(setting, { isTaken, leastHits, isGreedy: true }, pool).run(cells);
    for (const candidate of pool.candidates.sort((a, b) => b.score - a.score)) {
      const left = candidate.detections.filter((detection) => isTaken[detection] === 0);
      if (left.length < leastHits) continue;
      const detections = polish(setting, fit, left, Float64Array.from(candidate.state.slice(0, 3)), isTaken);
      if (detections.length < leastHits || fit.score < SURE_SCORE) continue;
      for (const detection of detections) isTaken[detection] = 1;
      const existence = 1 / (1 + Math.exp(-fit.score));
      found.push({ detections, point: copyOf(fit.point), existence, logWeight: fit.logWeight });
    }
  }
  return found;
}

/** Changes one link at a time for as long as that raises the score, and leaves the last fit in `fit`. */
function polish(
  setting: Setting,
  fit: Fit,
  tuple: number[],
  start: Float64Array,
  isTaken: Int32Array,
): number[] {
  const { scan, view } = setting;
  if (!fit.run(tuple, tuple.length, start)) return [];
  const [point, covariance] = [copyOf(fit.point), copyOf(fit.covariance)];
  let { score } = fit;
  for (let sweep = 0, before = -Infinity; sweep < MAX_SWEEPS && score > before; sweep++) {
    before = score;
    for (const link of heardLinks(scan)) {
      const predicted = view.predict(link, point);
      const [x, y, z] = view.values.subarray(STRIDE * link + BY_TARGET);
      const variance =
        scan.coarsestMetres[link] ** 2 + view.variance(link) + quadraticForm(covariance, 0, x, y, z);
      const gate = GATE_SIGMAS * Math.sqrt(variance);
      const end = scan.first[link + 1];
      const others = tuple.filter((detection) => scan.link[detection] !== link);
      const trials = others.length < tuple.length ? [others] : [];
      let detection = firstAtLeast(scan, scan.first[link], end, predicted - gate);
      for (; detection < end && scan.rangeMetres[detection] < predicted + gate; detection++) {
        if (isTaken[detection] === 0 && !tuple.includes(detection))
          trials.push([...others, detection].sort((a, b) => a - b));
      }
      for (const trial of trials) {
        if (!fit.run(trial, trial.length, point) || fit.score <= score) continue;
        [tuple, score] = [trial, fit.score];
        point.set(fit.point);
      }
    }
  }
  return fit.run(tuple, tuple.length, point) ? tuple : [];
}
