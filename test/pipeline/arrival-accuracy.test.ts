// The short form of `npm run accuracy:arrivals`.
import { expect, it } from 'vitest';
import { accuracyOfArrivals, POOR_ARRIVALS } from '../support/arrival-experiments.ts';
import { honestyInPoorLayouts } from '../support/experiments.ts';

it.each([
  ['emission', 2],
  ['both', 3],
])('reaches the bound with true ellipses (unknown: %s, %i-D)', (unknown, dim) => {
  const { targets, receivers, okShare } = accuracyOfArrivals(unknown, dim, 400, 1);
  for (const { mseOverBound, coverage } of [targets, receivers]) {
    expect(Math.abs(mseOverBound - 1)).toBeLessThan(0.15);
    expect(Math.abs(coverage - 0.95)).toBeLessThan(0.025);
  }
  expect(okShare).toBeGreaterThan(0.99);
});

it('is honest in poor layouts, without flagging everything', () => {
  const layouts = Object.values(POOR_ARRIVALS);
  let drawn = 0;
  const { ok, all } = honestyInPoorLayouts(300, 2, (random) => layouts[drawn++ % layouts.length](random));
  expect(ok.lost).toBeLessThanOrEqual(0.005);
  expect(ok.count / all.count).toBeGreaterThan(0.1);
  expect(all.coverage).toBeGreaterThan(0.9);
});
