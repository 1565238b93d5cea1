import { expect, it } from 'vitest';
import { scoreTracks } from '../support/tracking-score.ts';
import { runScene } from './runs.ts';

// Loose limits on climb and an uncertain network both let a distant target's filter drift down to the sensors' plane.
it.each([1, 2])('keeps heights from sinking to the floor and staying there, seed %i', (seed) => {
  const { result, truth } = runScene(
    {
      seed,
      form: 'geodetic',
      rangeKind: 'excess',
      seconds: 90,
      targets: 10,
      halfWidth: 60e3,
      rangeSigma: 50,
      receiverSigma: 200,
      biasSigma: 150,
    },
    { motion: { climbRate: 30, verticalAcceleration: 1.2 } },
  );
  expect(scoreTracks(result, truth).heightCoverage).toBeGreaterThan(0.9);
});
