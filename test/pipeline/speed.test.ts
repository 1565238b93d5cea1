// An uncertain propagation speed, against the dense solve.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { emitterScene, SOUND_METRES_PER_SECOND, withTimes } from '../support/arrival-scenes.ts';
import {
  expectDenseOptimum,
  expectSameBeliefs,
  expectSameScalar,
  expectSameSolution,
} from '../support/beliefs.ts';
import { DenseProblem } from '../support/reference.ts';
import { refusalOf } from '../support/requests.ts';
import { ringScene } from '../support/scenes.ts';

const COLD = { speed: 335, sigma: 10 };
const overTheWire = (value) => JSON.parse(JSON.stringify(value));

describe.each([2, 3])('in %i-D', (dim) => {
  const ring = (changes) => ringScene(new Random(1), 6, 10, { dim, kind: 'direct', ...changes });
  const emitters = (changes) => emitterScene(new Random(2), { dim, ...changes });

  it.each([
    ['exact receivers', withTimes(ring({ receiverSigma: 0 }), COLD)],
    ['uncertain receivers', withTimes(ring(), COLD)],
    ['a prior that is as firm as the data', withTimes(ring(), { speed: 342.8, sigma: 0.3 })],
    ['a speed 15% off', withTimes(ring(), { speed: 395, sigma: 40 })],
    ['clock offsets', withTimes(ring({ biasSigma: 2 }), COLD)],
    ['bistatic ranges', withTimes(ring({ kind: 'bistatic', transmitterSigma: 1 }), COLD)],
    ['excess ranges', withTimes(ring({ kind: 'excess' }), COLD)],
    ['round trips', withTimes(ring({ kind: 'roundTrip' }), COLD)],
    ['both `range` and `toa`', withTimes(ring(), { ...COLD, isTimed: (row) => row % 3 > 0 })],
    ['unknown emission', withTimes(emitters(), COLD)],
    ['some emissions unknown', withTimes(emitters({ isUnknown: (index) => index < 3 }), COLD)],
  ])('the solution is the dense one, with %s', (_, scene) => {
    expectDenseOptimum(scene);
  });

  it('a robust solve is the dense solve of the inliers', () => {
    const { request, truth } = withTimes(ring({ noise: 0.6 }), COLD);
    request.rangeSigma = 1;
    request.measurements[13].toa += 0.5;
    const inliers = { ...request, measurements: request.measurements.toSpliced(13, 1) };
    expectSameSolution(
      localize({ ...request, noise: 'robust' }),
      new DenseProblem(inliers, truth).optimise().beliefs(),
    );
  });

  it.each([
    ['exact receivers', withTimes(ring({ receiverSigma: 0 }), COLD)],
    ['uncertain receivers and clocks', withTimes(ring({ biasSigma: 1 }), COLD)],
    ['unknown emission', withTimes(emitters(), COLD)],
  ])('two requests joined by a calibration give what one would, with %s', (_, { request, truth }) => {
    const part = (from, to) => ({
      ...request,
      targets: request.targets.slice(from, to),
      measurements: request.measurements.slice(10 * from, 10 * to),
    });
    const { calibration } = overTheWire(localize({ ...part(0, 3), include: ['calibration'] }));
    expect(calibration.version).toBe(2);
    const whole = new DenseProblem(request, truth).optimise().beliefs();
    expectSameSolution(
      localize({ ...part(3, 6), calibration }),
      { ...whole, targets: whole.targets.slice(3) },
      { sigmas: 0.05, share: 0.02 },
    );
  });
});

it('ranges in metres leave the speed at its prior', () => {
  const result = expectDenseOptimum(
    withTimes(ringScene(new Random(3), 3, 6), { ...COLD, isTimed: () => false }),
  );
  expectSameScalar(result.propagationSpeed, { mean: SOUND_METRES_PER_SECOND, sigma: COLD.sigma }, 1e-6, 1e-6);
});

describe('a calibration with a speed', () => {
  const { request } = withTimes(ringScene(new Random(4), 4, 7, { kind: 'direct' }), COLD);
  const learn = () => overTheWire(localize({ ...request, include: ['calibration'] }));
  const unstated = { ...request, propagationSpeed: undefined, propagationSpeedSigma: undefined };

  it('supplies the speed to a request that states none', () => {
    const { calibration } = learn();
    const { targets, propagationSpeed } = localize({ ...request, calibration });
    const result = localize({ ...unstated, calibration });
    // `rangeSigma` is a time at the stated speed, which is 2% away.
    expectSameBeliefs(result.targets, targets, 0.05, 0.06);
    expectSameScalar(result.propagationSpeed, propagationSpeed, 0.05, 0.03);
  });

  it('fades by its drift', () => {
    const { calibration, propagationSpeed } = learn();
    const faded = localize({
      ...unstated,
      measurements: [],
      calibration,
      calibrationDrift: { propagationSpeedSigma: 2 },
    });
    expectSameScalar(faded.propagationSpeed, {
      ...propagationSpeed,
      sigma: Math.hypot(propagationSpeed.sigma, 2),
    });
  });

  it('is refused if the speed was changed', () => {
    const { calibration } = learn();
    calibration.propagationSpeed += 0.01;
    expect(refusalOf({ ...request, calibration }).errors).toMatchObject([{ pointer: '/calibration' }]);
  });

  // Written by the first release of version 2. Never regenerate it.
  it('opens as it was stored', () => {
    const stored = JSON.parse(
      readFileSync(new URL('../fixtures/calibrations/v2-speed.json', import.meta.url), 'utf8'),
    );
    expect(stored.request.calibration.version).toBe(2);
    expectSameSolution(localize(stored.request), stored.expected, {
      lists: ['targets', 'receivers'],
      sigmas: 0.05,
      share: 0.02,
    });
  });
});

it("one target's `range` and `toa` share its offset, which counts at the stated speed", () => {
  const scene = emitterScene(new Random(5));
  const { request, truth } = withTimes(scene, { ...COLD, isTimed: (row) => row % 3 > 0 });
  for (const one of request.measurements.filter(({ toa }) => toa !== undefined))
    one.toa += truth.offsets[one.target.slice(1)] * (1 / SOUND_METRES_PER_SECOND - 1 / COLD.speed);
  expectDenseOptimum({ request, truth });
});
