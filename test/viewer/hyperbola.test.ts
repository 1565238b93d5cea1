import { describe, expect, it } from 'vitest';
import { Random } from '../../src/math/random.ts';
import { distanceMetres } from '../../src/viewer/display/geometry.ts';
import { armsOf, differenceCut } from '../../src/viewer/display/hyperbola.ts';

const near = (...numbers) => numbers.map((number) => expect.closeTo(number, 6));
const ON_X = [
  [-5, 0, 0],
  [5, 0, 0],
];
const ORIGIN = [0, 0, 0];
const sightOf = (centre, radiusMetres, up = 1) => ({
  centre,
  up,
  radiusMetres,
  toleranceMetres: radiusMetres / 5000,
});

describe('foci 10 m apart and a difference of 6 m give x²/9 − (y² + z²)/16 = 1:', () => {
  it.each([
    [6, ORIGIN, 1, [3, 0, 0]],
    [-6, ORIGIN, 1, [-3, 0, 0]],
    [6, [0, 0, 3], 1, [3.75, 0, 3]],
    [6, [0, -3, 0], 2, [3.75, -3, 0]],
  ])('for %i m, the cut through %j with axis %i up has its vertex at %j', (metres, through, up, vertex) => {
    expect(differenceCut(ON_X, metres, through, up).vertex).toEqual(near(...vertex));
  });

  it('the arms end at the edge of sight, at x = 5 and y = ±16/3', () => {
    const arms = armsOf(differenceCut(ON_X, 6, ORIGIN, 1), sightOf([-15, 0, 0], 20));
    expect(arms.map((arm) => [arm[0], arm.at(-1)])).toEqual([
      [near(3, 0, 0), near(5, -16 / 3, 0)],
      [near(3, 0, 0), near(5, 16 / 3, 0)],
    ]);
  });

  it('stood on end, they cut the plan at z = 5 in a circle of 16/3 m, and miss it below the vertex', () => {
    const upright = ON_X.map((focus) => focus.toReversed());
    const { at, majorMetres, minorMetres } = differenceCut(upright, 6, [0, 0, 5], 1);
    expect([...at, majorMetres, minorMetres]).toEqual(near(0, 0, 5, 16 / 3, 16 / 3));
    for (const z of [2, -5]) expect(differenceCut(upright, 6, [0, 0, z], 1)).toBeUndefined();
  });
});

it('is the bisector for no difference, and nothing for one of the whole baseline or more', () => {
  expect(armsOf(differenceCut(ON_X, 0, ORIGIN, 1), sightOf([1, 0, 0], 7))).toEqual([
    [near(0, 0, 0), near(0, -7, 0)],
    [near(0, 0, 0), near(0, 7, 0)],
  ]);
  for (const metres of [10, -11]) expect(differenceCut(ON_X, metres, ORIGIN, 1)).toBeUndefined();
});

it.each([1, 2])('keeps its difference all along, and meets its target at any zoom, with axis %i up', (up) => {
  const random = new Random(up);
  const anywhere = () => ORIGIN.map(() => random.between(-100, 100));
  const kinds = new Set();
  for (let trial = 0; trial < 100; trial++) {
    const [first, second, target] = [anywhere(), anywhere(), anywhere()];
    const differenceAt = (point) => distanceMetres(point, first) - distanceMetres(point, second);
    const cut = differenceCut([first, second], differenceAt(target), target, up);
    kinds.add('vertex' in cut);
    if (!('vertex' in cut)) {
      const [cos, sin] = [Math.cos(cut.angleRadians), Math.sin(cut.angleRadians)];
      const [x, y] = [target[0] - cut.at[0], target[up] - cut.at[up]];
      expect(
        Math.hypot((x * cos + y * sin) / cut.majorMetres, (y * cos - x * sin) / cut.minorMetres),
      ).toBeCloseTo(1, 6);
      continue;
    }
    for (const sight of [sightOf(target, 500, up), sightOf(target, 0.01, up)]) {
      const arms = armsOf(cut, sight);
      const misses = arms.flat().map((point) => Math.abs(differenceAt(point) - differenceAt(target)));
      expect(Math.max(...misses)).toBeLessThan(1e-8);
      const gaps = arms.flatMap((arm) => arm.slice(1).map((to, index) => gapMetres(target, arm[index], to)));
      expect(Math.min(...gaps)).toBeLessThan(2 * sight.toleranceMetres);
    }
  }
  expect(kinds.size).toBe(2);
});

/** From a point to the stretch between two others. */
function gapMetres(point, from, to) {
  const along = point.reduce((sum, metres, axis) => sum + (metres - from[axis]) * (to[axis] - from[axis]), 0);
  const share = Math.min(1, Math.max(0, along / distanceMetres(from, to) ** 2));
  return distanceMetres(
    point,
    from.map((metres, axis) => metres + share * (to[axis] - metres)),
  );
}
