import { expect, it } from 'vitest';
import { LEAST_TRANSFERRED_BYTES, transferable } from '../../src/runtime/outcome.ts';

it.each([
  ['copies a few bytes', new Uint8Array(LEAST_TRANSFERRED_BYTES - 1), false],
  ['moves many', new Uint8Array(LEAST_TRANSFERRED_BYTES), true],
  ['copies many that share their buffer', new Uint8Array(LEAST_TRANSFERRED_BYTES + 1).subarray(1), false],
])('%s', (_, bytes, isMoved) => {
  const { length } = bytes.fill(7);
  const received = structuredClone(bytes, { transfer: transferable(bytes) });
  expect([received.length, received.at(-1)]).toEqual([length, 7]);
  expect(bytes.length).toBe(isMoved ? 0 : length);
});
