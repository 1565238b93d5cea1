import { describe, expect, it } from 'vitest';
import { Budget } from '../../src/association/budget.ts';
import { sumExactly } from '../../src/association/weigh/exact.ts';
import { groupTuples } from '../../src/association/weigh/groups.ts';
import { Propagation } from '../../src/association/weigh/propagate.ts';
import { weigh } from '../../src/association/weigh/weigh.ts';
import { Random } from '../../src/math/random.ts';

const budget = () => new Budget({ limit: Infinity, refuse: () => undefined });
const byWeight = (tuples) => tuples.sort((a, b) => b.logWeight - a.logWeight);
const share = (a, b) => a.detections.some((detection) => b.detections.includes(detection));
const worstError = (actual, expected) => Math.max(...expected.map((value, i) => Math.abs(value - actual[i])));

/** Every set of tuples that share no detection, one by one. `priorOf` weighs a set by its size. */
function enumerate(tuples, priorOf = () => 1) {
  const sums = tuples.map(() => 0);
  let total = 0;
  const extend = (chosen, from, weight) => {
    total += weight * priorOf(chosen.length);
    for (const index of chosen) sums[index] += weight * priorOf(chosen.length);
    for (let next = from; next < tuples.length; next++) {
      if (chosen.every((index) => !share(tuples[index], tuples[next])))
        extend([...chosen, next], next + 1, weight * Math.exp(tuples[next].logWeight));
    }
  };
  extend([], 0, 1);
  return sums.map((sum) => sum / total);
}

/** Over 5 links of 4 detections each. */
function randomTuples(random, count) {
  return byWeight(
    Array.from({ length: count }, () => {
      const skipped = Math.floor(7 * random.uniform());
      const links = [0, 1, 2, 3, 4].filter((link) => link !== skipped);
      return {
        detections: links.map((link) => 4 * link + Math.floor(4 * random.uniform())),
        logWeight: 3 * random.normal(),
      };
    }),
  );
}

function propagate(tuples, groups) {
  const propagation = new Propagation(tuples, groups, 40, budget());
  for (let sweep = 0; sweep < 200; sweep++) propagation.sweep(0, 1, true);
  return propagation.belief;
}

it('groups only tuples that exclude each other', () => {
  const tuples = randomTuples(new Random(1), 200);
  const groups = groupTuples(tuples, 20, budget());
  expect(groups.flat().sort((a, b) => a - b)).toEqual([...tuples.keys()]);
  expect(groups.length).toBeLessThan(100);
  for (const members of groups)
    for (const a of members) for (const b of members) expect(share(tuples[a], tuples[b])).toBe(true);
});

it('sums exactly what enumeration does', () => {
  for (let seed = 0; seed < 40; seed++) {
    const tuples = randomTuples(new Random(seed), 25);
    const belief = new Float64Array(tuples.length);
    const logWeightOf = (index) => tuples[index].logWeight;
    expect(sumExactly(tuples, groupTuples(tuples, 20, budget()), logWeightOf, belief, budget())).toBe(true);
    expect(worstError(belief, enumerate(tuples))).toBeLessThan(1e-10);
  }
});

it.each([
  [13, true],
  [14, false],
])(
  'sums %i contested pairs exactly only within its limit, and otherwise writes nothing',
  (pairs, isSummed) => {
    // Every detection is wanted early and again late, so n pairs take 6 · 2ⁿ − 6 transitions.
    const tuples = Array.from({ length: 2 * pairs }, (_, index) => ({
      detections: [index % pairs],
      logWeight: 0,
    }));
    const belief = new Float64Array(tuples.length);
    expect(
      sumExactly(
        tuples,
        tuples.map((_, index) => [index]),
        () => 0,
        belief,
        budget(),
      ),
    ).toBe(isSummed);
    expect(
      worstError(
        belief,
        tuples.map(() => (isSummed ? 1 / 3 : 0)),
      ),
    ).toBeLessThan(1e-12);
  },
);

describe('belief propagation', () => {
  it('is exact on a tree', () => {
    const chain = [
      [0, 1, 2],
      [2, 3, 4],
      [4, 5, 6],
      [3, 7, 8],
      [8, 9, 10],
      [0, 11, 12],
    ];
    const tuples = byWeight(
      chain.map((detections, index) => ({ detections, logWeight: 2 * Math.sin(index) + 1 })),
    );
    expect(worstError(propagate(tuples, groupTuples(tuples, 40, budget())), enumerate(tuples))).toBeLessThan(
      1e-9,
    );
  });

  it('needs the groups to share a target fairly among its near-duplicates', () => {
    const tuples = [
      { detections: [0, 1, 2, 3, 4], logWeight: 1 },
      { detections: [0, 1, 2, 3, 5], logWeight: 0.7 },
      { detections: [0, 1, 2, 3], logWeight: 0 },
    ];
    const exact = enumerate(tuples);
    expect(worstError(propagate(tuples, groupTuples(tuples, 40, budget())), exact)).toBeLessThan(1e-9);
    expect(worstError(propagate(tuples, [[0], [1], [2]]), exact)).toBeGreaterThan(0.1);
  });

  it('survives weights far beyond a double', () => {
    const tuples = [2000, 1990, 1500].map((logWeight, i) => ({
      detections: i < 2 ? [0, 1, 2 + i] : [5, 6, 7],
      logWeight,
    }));
    const { belief } = weigh(
      tuples,
      8,
      { targetCount: 2, mostTargets: 10, listedShare: 1, sureCount: 0 },
      budget(),
    );
    expect(worstError(belief, [1 / (1 + Math.exp(-10)), 1 / (1 + Math.exp(10)), 1])).toBeLessThan(1e-9);
  });
});

describe('the whole weighing', () => {
  it('keeps both pairings of two targets on two links, of which propagation alone keeps one', () => {
    const pairs = [
      [[0, 2], 10.3],
      [[1, 3], 10.2],
      [[0, 3], 10],
      [[1, 2], 10],
    ];
    const tuples = pairs.map(([detections, logWeight]) => ({ detections, logWeight }));
    expect(propagate(tuples, [[0], [1], [2], [3]])[0]).toBeGreaterThan(0.95);
    const { belief } = weigh(
      tuples,
      4,
      { targetCount: 2, mostTargets: 10, listedShare: 1, sureCount: 0 },
      budget(),
    );
    expect(belief[0]).toBeCloseTo(1 / (1 + Math.exp(-0.5)), 3);
  });

  it('is near the enumeration that also sums over the number of targets', () => {
    // A flat prior on the Poisson mean ν weighs a set of n by ∫ νⁿ e^−ν dν = n!.
    const factorial = (n) => (n > 1 ? n * factorial(n - 1) : 1);
    const errors = Array.from({ length: 40 }, (_, seed) => {
      const tuples = randomTuples(new Random(seed), 25);
      const { belief } = weigh(
        tuples,
        20,
        { targetCount: 2, mostTargets: 10, listedShare: 1, sureCount: 0 },
        budget(),
      );
      return worstError(belief, enumerate(tuples, factorial));
    });
    expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(0.04);
    expect(Math.max(...errors)).toBeLessThan(0.15);
  });
});
