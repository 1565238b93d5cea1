import { expect, it } from 'vitest';
import { Cells } from '../../src/diagnosis/cells.ts';
import { Random } from '../../src/math/random.ts';
import { times } from '../support/scenes.ts';

function membersOf({ count, head, next }) {
  return times(count, (cell) => {
    const members = [];
    for (let target = head[cell]; target >= 0; target = next[target]) members.unshift(target);
    return members;
  });
}

it('puts together just the targets that share a cube, at every size in turn', () => {
  const random = new Random(1);
  const points = Float64Array.from(times(4 * 300, () => random.between(-50, 50)));
  const targets = times(200, (index) => index + (index >> 1));
  const cells = new Cells(targets, 300);
  for (const metres of [1e-12, 5, 30, 1000]) {
    const expected = new Map();
    for (const target of targets) {
      const name = String(
        points.slice(4 * target, 4 * target + 3).map((value) => Math.round(value / metres)),
      );
      expected.set(name, [...(expected.get(name) ?? []), target]);
    }
    cells.sort(points, 4, metres);
    expect(membersOf(cells)).toEqual([...expected.values()]);
  }
});

it('keeps apart cubes whose indices differ only beyond 32 bits', () => {
  const cells = new Cells([0, 1], 2);
  cells.sort(Float64Array.of(1, 0, 0, 1 + 2 ** 32, 0, 0), 3, 1);
  expect(membersOf(cells)).toEqual([[0], [1]]);
});
