// The scorer that the tracking tests and benchmarks rely on.
import { expect, it } from 'vitest';
import { Random } from '../../src/math/random.ts';
import { placeNear } from '../support/earth.ts';
import { times } from '../support/scenes.ts';
import { assign } from '../support/tracking-assignment.ts';
import { reliabilityTable, scoreTracks } from '../support/tracking-score.ts';

it('assigns at the least cost of all the ways', () => {
  const random = new Random(1);
  const least = ([row, ...rest], taken = []) =>
    row
      ? Math.min(
          ...row.map((cost, at) => (taken.includes(at) ? Infinity : cost + least(rest, [...taken, at]))),
        )
      : 0;
  for (let trial = 0; trial < 100; trial++) {
    const costs = times(1 + (trial % 5), () => times(5, () => Math.floor(random.between(0, 10))));
    const transposed = times(5, (column) => costs.map((row) => row[column]));
    for (const table of [costs, transposed]) {
      const total = assign(table).reduce((sum, [row, column]) => sum + table[row][column], 0);
      expect(total).toBe(least(costs));
    }
  }
});

it.each([
  ['3-D', (x, y, z) => [x, y, z]],
  ['geodetic', (x, y, z) => placeNear({ lat: 40, lon: 100, alt: 0 }, x, y, z)],
])('scores a case worked by hand, in %s', (_, at) => {
  const targets = [
    { id: 'a', position: at(0, 0, 100), velocity: [10, 0, 0], isDue: true },
    { id: 'b', position: at(500, 0, 100), velocity: [10, 0, 0], isDue: true },
    { id: 'not due', position: at(0, 500, 100), velocity: [10, 0, 0], isDue: false },
  ];
  const covariance = [
    [100, 0, 0],
    [0, 4, 0],
    [0, 0, 25],
  ];
  const track = (id, mean, existence = 1) => ({ id, mean, existence, covariance, velocity: [13, 4, 9] });
  const reports = [
    {
      time: 2,
      tracks: [track('1', at(10, 0, 104)), track('twin', at(20, 0, 100), 0.8), track('2', at(0, 500, 100))],
    },
    {
      time: 4,
      tracks: [
        track('3', at(0, 12, 120)),
        track('4', at(500, 5, 100), 0.4),
        track('far', at(540, 0, 100), 0.8),
      ],
    },
  ];
  const score = scoreTracks(
    { reports },
    { motion: 'drone', instants: [2, 4, 6].map((time) => ({ time, targets })) },
  );
  expect(score).toMatchObject({
    due: 2,
    found: 2 / 6,
    falseShare: 2 / 5,
    falseSeconds: 4,
    medianError: expect.closeTo(11),
    heightError: expect.closeTo(12),
    velocityError: 5,
    coverage: 0.5,
    heightCoverage: 0.5,
    idChangesPerTarget: 1,
  });
  expect(reliabilityTable(score.verdicts)).toEqual([
    { low: 0.3, high: 0.5, count: 1, existence: 0.4, real: 1 },
    { low: 0.7, high: 0.9, count: 2, existence: 0.8, real: 0 },
    { low: 0.99, high: 1, count: 3, existence: 1, real: 1 },
  ]);
});
