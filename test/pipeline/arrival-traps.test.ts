// Scenes in which arrival times invite a confident wrong answer, or wrong advice.
import { describe, expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { emitterScene, platformScene, withTimes } from '../support/arrival-scenes.ts';
import { squaredMahalanobis } from '../support/reference.ts';
import { refusalOf } from '../support/requests.ts';
import { apart, ringScene, times } from '../support/scenes.ts';
import { codesOf } from '../tracking/runs.ts';

const sigmasOff = (target, truth) =>
  Math.sqrt(Math.min(...[target, ...target.alternatives].map((one) => squaredMahalanobis(one, truth))));
const messageOf = (result, code) => result.warnings.find((warning) => warning.code === code)?.message;

/** Exact microphones, and one source heard through air at `speed`. */
function shot(random, microphones, source, speed, stated = {}) {
  return {
    emission: 'unknown',
    rangeKind: 'direct',
    propagationSpeed: 343,
    rangeSigma: 0.3,
    receivers: microphones.map((position, id) => ({ id, position })),
    measurements: microphones.map((position, receiver) => ({
      target: 'shot',
      receiver,
      toa: (apart(position, source) + 0.3 * random.normal()) / speed,
    })),
    ...stated,
  };
}

/** Makes every so many of a request's times late by 50 to 1,000 m. */
function withEchoes(random, request, every) {
  const measurements = request.measurements.map((one, row) =>
    row % every === 3 ? { ...one, toa: one.toa + random.between(50, 1000) / 343 } : one,
  );
  return { ...request, measurements, noise: 'robust' };
}

it('four microphones can meet elsewhere at another speed, and that is never `ok`', () => {
  const random = new Random(1);
  const inSquare = () => times(2, () => random.between(-300, 300));
  const results = times(500, () => {
    const source = inSquare();
    const request = shot(random, times(4, inSquare), source, 343 + 10 * random.normal(), {
      propagationSpeedSigma: 10,
    });
    return { target: localize(request).targets[0], source };
  });
  const sure = results.filter(({ target }) => target.status === 'ok');
  expect(sure.length).toBeGreaterThan(200);
  expect(sure.filter(({ target, source }) => sigmasOff(target, source) > 8)).toEqual([]);
});

it('a source beyond the end of a line of microphones has a bearing, and an ellipse that reaches it', () => {
  const random = new Random(2);
  const line = [-200, -140, -10, 120, 210].map((x) => [x, 0]);
  for (const source of times(12, () => [random.between(600, 1200), random.between(-10, 10)])) {
    const result = localize(shot(random, line, source, 343));
    expect(codesOf(result)).toContain('bearing_only');
    expect(sigmasOff(result.targets[0], source)).toBeLessThan(5);
  }
});

it("errors in a ship's stated heights do not decide which side of the surface a target is on", () => {
  for (const seed of times(4, (index) => index)) {
    const random = new Random(seed);
    const source = [100, -200, -1500];
    const places = times(1500, () => [random.between(-1500, 1500), random.between(-1500, 1500), 0]);
    const [target] = localize({
      rangeKind: 'direct',
      rangeSigma: 0.2,
      receivers: places.map((place, id) => ({
        id,
        position: place.map((x) => x + random.normal()),
        sigma: 1,
      })),
      measurements: places.map((place, receiver) => ({
        target: 's',
        receiver,
        range: apart(place, source) + 0.2 * random.normal(),
      })),
    }).targets;
    expect(target.status).toBe('ambiguous');
    expect(sigmasOff(target, source)).toBeLessThan(5);
  }
});

describe('with echoes, under `robust`', () => {
  it('the right speed is not suspected', () => {
    for (const seed of [1, 2, 3]) {
      const random = new Random(seed);
      const { request } = withTimes(platformScene(random, { dim: 3, pings: 200 }));
      expect(codesOf(localize(withEchoes(random, request, 10)))).toEqual(['outliers']);
    }
  });

  it('the speed and the emission time are both found', () => {
    const random = new Random(4);
    const { request, truth } = withTimes(platformScene(random, { dim: 3, sigma: 0.5 }), {
      speed: 348,
      sigma: 7,
    });
    const result = localize({ ...withEchoes(random, request, 20), emission: 'unknown' });
    expect(result.targets[0].status).toBe('ok');
    expect(sigmasOff(result.targets[0], truth.targets[0])).toBeLessThan(4);
    expect(Math.abs(result.propagationSpeed.mean - 348)).toBeLessThan(4 * result.propagationSpeed.sigma);
  });
});

describe('a calibrated speed that has gone stale', () => {
  const scene = emitterScene(new Random(5), { receiverSigma: 0 });
  const { calibration } = localize({
    ...withTimes(scene, { speed: 335, sigma: 10 }).request,
    include: ['calibration'],
  });
  const later = { ...withTimes(scene, { speed: 350 }).request, calibration };

  it('is suspected, and the advice cures it', () => {
    expect(messageOf(localize(later), 'suspect_speed')).toMatch(/calibrationDrift.propagationSpeedSigma/);
    const cured = localize({ ...later, calibrationDrift: { propagationSpeedSigma: 10 } });
    expect(codesOf(cured)).toEqual([]);
    expect(Math.abs(cured.propagationSpeed.mean - 350)).toBeLessThan(4 * cured.propagationSpeed.sigma);
  });

  it("is reported where the request's own prior rules it out", () => {
    const stating = (propagationSpeed) => localize({ ...later, propagationSpeed, propagationSpeedSigma: 10 });
    expect(messageOf(stating(1500), 'calibration_mismatch')).toMatch(/`propagationSpeed` is far/);
    expect(codesOf(stating(343))).not.toContain('calibration_mismatch');
  });
});

it('times of sound with no `propagationSpeed` are called that, and not a bearing', () => {
  const { request } = withTimes(emitterScene(new Random(6), { targetCount: 1 }));
  const result = localize({ ...request, propagationSpeed: undefined });
  expect(messageOf(result, 'suspect_speed')).toMatch(/343 m\/s in air/);
  expect(codesOf(result)).not.toContain('bearing_only');
});

it('a wrong speed is suspected though the ranges fit within a generous noise', () => {
  const scene = ringScene(new Random(7), 1, 40, { kind: 'direct', receiverSigma: 0, noise: 0.3 });
  const result = localize({ ...withTimes(scene, { speed: 343.3 }).request, rangeSigma: 1.5 });
  expect(result.targets[0].status).toBe('ok');
  expect(messageOf(result, 'suspect_speed')).toMatch(/343\.[23]\d* m\/s than by 343 m/);
});

it('a prior of the speed that rounding would lose is refused', () => {
  const { request } = withTimes(ringScene(new Random(8), 1, 5, { kind: 'direct' }), { sigma: 1e9 });
  expect(refusalOf(request).errors).toMatchObject([{ pointer: '/propagationSpeedSigma' }]);
});
