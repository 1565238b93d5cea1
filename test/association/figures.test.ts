// A quick sample of the figures in docs/unlabelled.md.
import { expect, it } from 'vitest';
import { reliability, runScenes } from '../support/unlabelled-experiments.ts';

it.each([
  [8, 60, 0.95],
  [20, 20, 0.92],
])('finds %i targets with few ghosts', (targets, scenes, least) => {
  const { found, ghostShare } = runScenes(scenes, { targets });
  expect(found).toBeGreaterThanOrEqual(least);
  expect(ghostShare).toBeLessThanOrEqual(0.03);
});

it('declares under one ghost in 12 requests of clutter alone', () => {
  expect(runScenes(240, { targets: 0 }).ghosts).toBeLessThan(20);
});

it('gives an honest existence', () => {
  // Four links leave many targets in doubt, so few scenes fill the bins.
  const { verdicts } = runScenes(150, { targets: 6, receivers: 4, sigma: 0, noise: 20, withinMetres: 300 });
  for (const [low, high] of [
    [0.1, 0.4],
    [0.4, 0.7],
    [0.7, 0.9],
    [0.9, 0.99],
  ]) {
    const { count, existence, real } = reliability(verdicts, low, high);
    expect(count).toBeGreaterThan(40);
    expect(Math.abs(real - existence)).toBeLessThan(3 * Math.sqrt((existence * (1 - existence)) / count));
  }
});

it('says so where there are too few links', () => {
  const { results, verdicts } = runScenes(20, { targets: 6, receivers: 2 });
  for (const { warnings } of results) expect(warnings[0].code).toBe('too_few_links');
  expect(reliability(verdicts, 0, 1).existence).toBeLessThan(0.35);
});

it('declares next to nothing in a crowd that cannot be resolved, and still counts it', () => {
  const { results, ghosts } = runScenes(1, { targets: 200 });
  const [{ warnings, summary }] = results;
  expect(warnings.slice(0, 2).map(({ code }) => code)).toEqual(['too_few_links', 'crowded']);
  expect(ghosts).toBeLessThan(10);
  expect(Math.abs(summary.association.expectedTargets - 200)).toBeLessThan(60);
});
