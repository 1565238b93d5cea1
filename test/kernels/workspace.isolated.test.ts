// The kernels' bytes, and the memory that they work in.
import { readFileSync } from 'node:fs';
import { afterEach, expect, it, vi } from 'vitest';
import { buildEmbedded, KERNELS } from '../../scripts/build-wasm.ts';
import { localize } from '../../src/index.ts';
import { claimWorkspace } from '../../src/kernels/workspace.ts';
import { withArena } from '../../src/math/arena.ts';
import { Random } from '../../src/math/random.ts';
import { paperRequest, withoutTime } from '../support/requests.ts';
import { apart, ringScene, times } from '../support/scenes.ts';

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

/** About 700 bytes a target. */
const shapeFor = (targets) => ({
  targets,
  sensors: 6,
  measurements: 5 * targets,
  mostRows: 5,
  clusterSize: 10,
  positionSize: 0,
  mostColumns: 0,
  columns: 10 * targets,
  panelRows: 6,
});

const holdsOnly = ({ bytes }, value) => Buffer.from(bytes).equals(Buffer.alloc(bytes.length, value));

it.each(KERNELS)('embeds what $from compiles to (if not: npm run wasm)', async (kernel) => {
  expect(readFileSync(kernel.embedded, 'utf8')).toBe(await buildEmbedded(kernel));
});

it('gives zeros that no living workspace shares, from slab to slab and round to round', () => {
  const random = new Random(1);
  let marks = 0;
  const claim = () => {
    const workspace = claimWorkspace(shapeFor([3, 3, 500, 9000, 30_000][Math.floor(5 * random.uniform())]));
    expect(holdsOnly(workspace, 0)).toBe(true);
    workspace.bytes.fill(++marks);
    return [workspace, marks];
  };
  const lasting = [];
  for (let round = 0; round < 12; round++) {
    if (round % 3 === 0) lasting.push(claim());
    withArena(() => {
      for (const [workspace, mark] of [...times(4, claim), ...lasting])
        expect(holdsOnly(workspace, mark)).toBe(true);
    });
  }
});

it('lets a large slab go while small solves go on', () => {
  vi.useFakeTimers();
  const slabBytesFor = (targets) =>
    withArena(() => claimWorkspace(shapeFor(targets))).bytes.buffer.byteLength;
  const large = slabBytesFor(100_000);
  const later = times(8, () => vi.advanceTimersByTime(200) && slabBytesFor(3));
  expect(later[0]).toBe(large);
  expect(later.at(-1)).toBeLessThan(large / 4);
});

it('uses the same memory again for the next solve', () => {
  const [first, second] = times(2, () => withArena(() => claimWorkspace(shapeFor(3))));
  expect(second).toBe(first);
});

it('refuses to be selected after its solve, unless it was claimed outside one', () => {
  const lasting = claimWorkspace(shapeFor(3));
  const expired = withArena(() => {
    const workspace = claimWorkspace(shapeFor(3));
    workspace.select();
    return workspace;
  });
  expect(() => expired.select()).toThrow('used after its solve');
  expect(() => withArena(() => expired.select())).toThrow('used after its solve');
  expect(withArena(() => lasting.select())).toBe(lasting.select());
});

it('is not disturbed by solves of other shapes between its iterations', () => {
  const { request } = ringScene(new Random(2), 30, 9);
  const others = [paperRequest(), request, ringScene(new Random(3), 30, 9, { dim: 3 }).request];
  const onIteration = () => others.forEach((other) => localize(other));
  expect(withoutTime(localize(request, { onIteration }))).toEqual(withoutTime(localize(request)));
});

it('solves the general way on a host that refuses a memory', async () => {
  const expected = localize(paperRequest());
  const Memory = vi.fn(function () {
    throw new RangeError('could not allocate memory');
  });
  vi.stubGlobal('WebAssembly', { Module: WebAssembly.Module, Memory });
  vi.resetModules();
  const fresh = await import('../../src/index.ts');
  for (const { targets } of times(3, () => fresh.localize(paperRequest())))
    targets.forEach(({ mean }, i) => expect(apart(mean, expected.targets[i].mean)).toBeLessThan(1e-9));
  expect(Memory).toHaveBeenCalledOnce();

  // Asking again is costly, so it is done ever more rarely.
  vi.useFakeTimers();
  for (let second = 0; second < 1000; second += 10) {
    vi.advanceTimersByTime(10_000);
    fresh.localize(paperRequest());
  }
  expect(Memory).toHaveBeenCalledTimes(5);
});
