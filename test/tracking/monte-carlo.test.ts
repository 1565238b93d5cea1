// Whether ellipses, existences and the sensors' errors are as the tracker states them, over many seeded scenes.
import { expect, it } from 'vitest';
import { average } from '../support/experiments.ts';
import { summariseMatches } from '../support/tracking-score.ts';
import { calibrationErrors, rms, runScene } from './runs.ts';

const runSeeds = (count, options) =>
  Array.from({ length: count }, (_, i) => runScene({ ...options, seed: i + 1 }));

it.each([
  { form: '2-D' },
  { form: '2-D', doppler: false },
  { form: 'geodetic' },
  { form: '3-D', probability: 0.7, missRun: 3, clutterPerLink: 5, minRangeRate: 15, receivers: 6 },
])('finds the targets of %j, with ellipses and existences that hold', (options) => {
  const scores = runSeeds(12, { ...options, seconds: 90, targets: 5 }).map(({ score }) => score);
  const all = summariseMatches(scores.flatMap(({ matches }) => matches));
  expect(average(scores.map(({ found }) => found))).toBeGreaterThan(0.93);
  expect(average(scores.map(({ idChangesPerTarget }) => idChangesPerTarget))).toBeLessThan(0.1);
  expect(all.coverage).toBeGreaterThan(0.9);
  expect(all.coverage).toBeLessThan(0.995);
  if (options.form !== '2-D') expect(all.heightCoverage).toBeGreaterThan(0.88);
  const sure = scores.flatMap(({ verdicts }) => verdicts).filter(({ existence }) => existence > 0.99);
  expect(average(sure.map(({ isReal }) => +isReal))).toBeGreaterThan(0.98);
});

it.each(['2-D', '3-D'])('states the errors of receivers, offsets and clocks truly in %s', (form) => {
  const priors = { receiverSigma: 100, biasSigma: 60, timeSigma: 0.2 };
  const runs = runSeeds(10, { ...priors, form, seconds: 100, targets: 6, receivers: 6 });
  for (const name of ['receivers', 'biases', 'clocks']) {
    const rows = runs.flatMap(({ result, truth }) => calibrationErrors(result, truth)[name]);
    const ratio = rms(rows.map(({ error, sigma }) => error / sigma));
    expect(ratio, name).toBeGreaterThan(0.6);
    expect(ratio, name).toBeLessThan(1.4);
  }
  expect(average(runs.map(({ score }) => score.coverage))).toBeGreaterThan(0.85);
});
