import { expect, it } from 'vitest';
import { chiSquareTail, isImprobable } from '../../src/math/chi-square.ts';
import { Random } from '../../src/math/random.ts';
import { times } from '../support/scenes.ts';

it.each([
  [3.841459, 1, 0.05],
  [10.827566, 1, 0.001],
  [0.584374, 3, 0.9],
  [16.266236, 3, 0.001],
  [124.342113, 100, 0.05],
])('matches the χ² table at %f with %i degrees', (value, degrees, tail) => {
  expect(chiSquareTail(value, degrees) / tail).toBeCloseTo(1, 5);
});

it('matches the Poisson sum that even degrees have', () => {
  for (const [value, degrees] of [
    [0.3, 2],
    [50, 2],
    [9, 10],
    [700, 600],
    [500, 600],
  ]) {
    let term = Math.exp(-value / 2);
    let sum = 0;
    for (let k = 1; k <= degrees / 2; term *= value / 2 / k++) sum += term;
    expect(chiSquareTail(value, degrees) / sum).toBeCloseTo(1, 10);
  }
});

it('stays a probability at the extremes', () => {
  expect([chiSquareTail(0, 3), chiSquareTail(1e50, 3), chiSquareTail(1e-300, 400_000)]).toEqual([1, 0, 1]);
  expect(chiSquareTail(400_000, 400_000)).toBeCloseTo(0.5, 2);
});

it('draws normals with the right moments, the same for the same seed', () => {
  const drawFrom = (seed, count) => ((random) => times(count, () => random.normal()))(new Random(seed));
  const draws = drawFrom(1, 200_000);
  const moment = (power) => draws.reduce((sum, value) => sum + value ** power, 0) / draws.length;
  expect(Math.abs(moment(1))).toBeLessThan(0.01);
  expect(moment(2)).toBeCloseTo(1, 1.7);
  expect(moment(4)).toBeCloseTo(3, 1);
  expect(drawFrom(1, 5)).toEqual(draws.slice(0, 5));
  expect(drawFrom(2 ** 32 + 1, 5)).not.toEqual(draws.slice(0, 5));
});

it.each([0.29, 0.02, 0.001, 1e-6])(
  'judges a value improbable just where its tail is under %d',
  (probability) => {
    for (const degrees of [1, 2, 3, 5, 8, 20, 100, 5000, 400_000]) {
      for (let sigmas = 0; sigmas < 18; sigmas += 0.02) {
        const value = degrees + sigmas * Math.sqrt(2 * degrees);
        expect(isImprobable(value, degrees, probability)).toBe(chiSquareTail(value, degrees) < probability);
      }
    }
  },
);
