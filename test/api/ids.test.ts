import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Ids } from '../../src/api/request/ids.ts';
import { times } from '../support/scenes.ts';

it('numbers ids as a Map that keeps the first of each would', () => {
  const id = fc.oneof(
    fc.string({ maxLength: 2, unit: 'binary' }),
    fc.constantFrom('', 'a', '__proto__', '0'),
  );
  const steps = fc.array(fc.tuple(fc.boolean(), id), { maxLength: 200, size: 'max' });
  const property = fc.property(steps, fc.nat(40), (list, expected) => {
    const ids = new Ids(7, expected);
    const nodes = new Map();
    for (const [isNew, name] of list) {
      expect(ids.nodeOf(name)).toBe(nodes.get(name));
      if (!isNew || nodes.has(name)) continue;
      expect(ids.add(name)).toBe(true);
      nodes.set(name, 7 + nodes.size);
    }
    expect(ids.list).toEqual([...nodes.keys()]);
    for (const name of nodes.keys()) expect(ids.add(name)).toBe(false);
  });
  fc.assert(property, { seed: 1 });
});

it('tells apart 300,000 ids, of which some share a hash', () => {
  const ids = new Ids(0, 0);
  const names = times(300_000, (index) => `target-${index}`);
  expect(names.every((name) => ids.add(name))).toBe(true);
  expect(names.findLastIndex((name, index) => ids.nodeOf(name) !== index)).toBe(-1);
});
