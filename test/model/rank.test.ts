import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { readRequest } from '../../src/api/request/read.ts';
import { Random } from '../../src/math/random.ts';
import { RankCounter } from '../../src/model/rank.ts';
import { times } from '../support/scenes.ts';

it("a target's rank is its own, however like the last one's its links are", () => {
  const random = new Random(18);
  const pick = (options) => options[Math.floor(random.uniform() * options.length)];
  const link = () => ({
    receiver: pick([0, 1, 2]),
    transmitter: pick([0, 1]),
    kind: pick(['bistatic', 'direct']),
    range: 100,
  });
  let links = times(4, link);
  const measurements = times(400, (target) => {
    if (random.uniform() < 0.5) links = links.with(pick([0, 1, 2, 3]), link());
    return links.slice(0, pick([2, 3, 4, 4, 4])).map((fields) => ({ target, ...fields }));
  }).flat();
  const sites = (count, y) => times(count, (id) => ({ id, position: [10 * id, y] }));
  const targets = times(400, (id) => ({ id, emission: pick(['known', 'known', 'unknown']) }));
  const request = { receivers: sites(3, 0), transmitters: sites(2, 9), targets, measurements, rangeSigma: 1 };
  const { problem } = readRequest(request, DEFAULT_LIMITS);

  const shared = new RankCounter(problem);
  const ranks = times(400, (target) => {
    const enough = pick([3, 3, 3, 4]);
    const leftOut = pick([undefined, undefined, [problem.measurements.first[target]]]);
    const rank = shared.count(target, enough, leftOut);
    expect(rank).toBe(new RankCounter(problem).count(target, enough, leftOut));
    return rank;
  });
  expect(new Set(ranks)).toEqual(new Set([1, 2, 3, 4]));
});
