import { SingularValueDecomposition } from 'ml-matrix';
import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { readRequest } from '../../src/api/request/read.ts';
import { Random } from '../../src/math/random.ts';
import { RankCounter } from '../../src/model/rank.ts';
import { times } from '../support/scenes.ts';

/** Each sensor's site: two receivers share one, and a transmitter stands at another. */
const [RECEIVER_SITES, TRANSMITTER_SITES] = [
  [0, 1, 2, 2],
  [3, 4, 0],
];

/** A range as a row over the five sites' distances, and then the target's offset. */
function rowOf({ receiver, transmitter, kind }, emission) {
  const row = [0, 0, 0, 0, 0, emission === 'unknown' ? 1 : 0];
  row[RECEIVER_SITES[receiver]]++;
  if (kind === 'bistatic') row[TRANSMITTER_SITES[transmitter]]++;
  return row;
}

it("counts the rank that a singular value decomposition gives a target's ranges", () => {
  const random = new Random(18);
  const pick = (options) => options[Math.floor(random.uniform() * options.length)];
  const link = () => ({
    receiver: pick([0, 1, 2, 3]),
    transmitter: pick([0, 1, 2]),
    kind: pick(['bistatic', 'bistatic', 'direct']),
    range: 100,
  });
  const targets = times(1000, (id) => ({ id, emission: pick(['known', 'known', 'unknown']) }));
  const links = targets.map(() => times(pick([2, 3, 4, 4, 5]), link));
  const placed = (sites) => sites.map((site, id) => ({ id, position: [10 * site, site * site] }));
  const request = {
    receivers: placed(RECEIVER_SITES),
    transmitters: placed(TRANSMITTER_SITES),
    targets,
    measurements: links.flatMap((own, target) => own.map((fields) => ({ target, ...fields }))),
    rangeSigma: 1,
  };
  const { problem } = readRequest(request, DEFAULT_LIMITS);

  const counter = new RankCounter(problem);
  const ranks = targets.map(({ emission }, target) => {
    const enough = pick([2, 3, 3, 4]);
    const leftOut = pick([undefined, undefined, [problem.measurements.first[target]]]);
    const rows = links[target].slice(leftOut ? 1 : 0).map((fields) => rowOf(fields, emission));
    const { diagonal } = new SingularValueDecomposition(rows, { autoTranspose: true });
    const rank = counter.count(target, enough, leftOut);
    expect(rank).toBe(Math.min(enough, diagonal.filter((value) => value > 1e-9).length));
    return rank;
  });
  expect(new Set(ranks)).toEqual(new Set([1, 2, 3, 4]));
});
