import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { accuracyOfCarriedCalibration } from '../support/field-experiments.ts';
import { relativeDifference, squaredMahalanobis } from '../support/reference.ts';
import { paperRequest, readCase, refusalOf } from '../support/requests.ts';
import { apart, ringScene, times } from '../support/scenes.ts';

const overTheWire = (value) => JSON.parse(JSON.stringify(value));
const carry = (request, calibration) =>
  overTheWire(localize({ ...request, calibration, include: ['calibration'] }));
const only = (request, isKept) => ({
  ...request,
  targets: undefined,
  measurements: request.measurements.filter(isKept),
});
const isEarly = ({ target }) => +target.slice(1) % 2 === 0;
const isLate = (measurement) => !isEarly(measurement);

function expectSameBeliefs(actual, expected, sigmas = 0.05, share = 0.02) {
  expect(actual.length).toBeGreaterThan(0);
  for (const node of actual) {
    const other = expected.find(({ id }) => id === node.id);
    expect(squaredMahalanobis(other, node.mean)).toBeLessThan(sigmas ** 2);
    expect(relativeDifference(node.covariance, other.covariance)).toBeLessThan(share);
    if (!other.bias) continue;
    expect(Math.abs(node.bias.mean - other.bias.mean)).toBeLessThan(sigmas * other.bias.sigma);
    expect(Math.abs(node.bias.sigma / other.bias.sigma - 1)).toBeLessThan(share);
  }
}

it.each([
  ['noise 1 m', {}],
  ['noise 1 cm, where a straight free direction would fail', { noise: 0.01 }],
])('carried over 40 requests, reaches the bound of all the data: %s', (_, changes) => {
  const { mse, bound, coverage } = accuracyOfCarriedCalibration(150, 1, changes);
  expect(Math.abs(mse / bound - 1)).toBeLessThan(0.2);
  expect(coverage).toBeGreaterThan(0.91);
  expect(coverage).toBeLessThan(0.98);
});

describe('two requests give what one would', () => {
  const ring = (changes) => ringScene(new Random(20), 12, 8, changes).request;

  it.each([
    ['2-D with offsets', ring({ biasSigma: 2 })],
    ['3-D with an uncertain transmitter', ring({ dim: 3, kind: 'excess', transmitterSigma: 2 })],
    ['offsets alone', ring({ biasSigma: 2, receiverSigma: 0 })],
    ['geodetic', readCase('aircraft').request],
  ])('%s', (_, request) => {
    const second = carry(only(request, isLate), carry(only(request, isEarly)).calibration);
    const whole = localize(request);
    expectSameBeliefs(second.targets, whole.targets);
    expect(second.warnings).toEqual([]);
    if (request.receivers[0].sigma) expectSameBeliefs(second.receivers, whole.receivers);
    else
      expect(second.receivers.map(({ mean }) => mean)).toEqual(
        request.receivers.map(({ position }) => position),
      );
  });

  it('with an exact axis, which stays exact', () => {
    const request = ring({ dim: 3, receiverSigma: 0 });
    for (const receiver of request.receivers) receiver.sigma = [3, 3, 0];
    const second = carry(only(request, isLate), carry(only(request, isEarly)).calibration);
    expectSameBeliefs(second.targets, localize(request).targets);
    second.receivers.forEach(({ mean, covariance }, i) => {
      expect(mean[2]).toBeCloseTo(request.receivers[i].position[2], 6);
      expect(covariance[2][2]).toBeCloseTo(0, 9);
    });
  });

  it('when a target of known position then rotates the whole network', () => {
    const { request, truth } = ringScene(new Random(21), 12, 8, { noise: 0.05, receiverSigma: 10 });
    const targets = [1, 3].map((i) => ({ id: `t${i}`, position: truth.targets[i], sigma: 0.05 }));
    const second = carry({ ...only(request, isLate), targets }, carry(only(request, isEarly)).calibration);
    expectSameBeliefs(second.receivers, localize({ ...request, targets }).receivers, 0.3, 0.05);
  });

  it('as one sensor joins, and another leaves, learns from the rest, and returns', () => {
    const request = ring({ biasSigma: 2 });
    const isHeard = (m) => m.receiver !== (isEarly(m) ? 'r0' : 'r5');
    const part = (isKept, absent) => ({
      ...only(request, (m) => isKept(m) && isHeard(m)),
      receivers: request.receivers.filter(({ id }) => id !== absent).reverse(),
    });
    const second = carry(part(isLate, 'r5'), carry(part(isEarly, 'r0')).calibration);
    expect(second.receivers).toHaveLength(7);
    const third = carry({ ...request, targets: [], measurements: [] }, second.calibration);
    expectSameBeliefs(third.receivers, localize(only(request, isHeard)).receivers);
  });
});

it('keeps only so many sensors that have left', () => {
  let calibration;
  for (let round = 0; round < 20; round++) {
    const passing = times(4, (i) => ({ id: `p${round}-${i}`, position: [round, i], sigma: 1 }));
    const request = paperRequest();
    ({ calibration } = carry({ ...request, receivers: [...request.receivers, ...passing] }, calibration));
  }
  expect(calibration.sensors).toHaveLength(5 + 4 + 32);
  expect(calibration.sensors.at(-1).id).toBe('p11-3');
});

it('replaces what the request states, and warns if that is somewhere else', () => {
  const request = paperRequest();
  const { calibration } = carry(request);
  const expected = carry(request, calibration);
  const bare = carry(
    { ...request, receivers: request.receivers.map(({ id }) => ({ id, position: [0, 0] })) },
    calibration,
  );
  expectSameBeliefs(bare.receivers, expected.receivers, 1e-6, 1e-6);
  expect(bare.warnings).toEqual([]);
  request.receivers[1].position[0] += 100;
  expect(carry(request, calibration).warnings).toMatchObject([{ code: 'calibration_mismatch', ids: ['r2'] }]);
});

it('fades by its drift, along east, north and up', () => {
  const { request } = readCase('aircraft');
  for (const receiver of request.receivers) receiver.biasSigma = 20;
  const first = carry(request);
  const faded = carry(
    { ...request, measurements: [], calibrationDrift: { sigma: [3, 2, 1], biasSigma: 4 } },
    first.calibration,
  );
  faded.receivers.forEach(({ mean, covariance, bias }, i) => {
    const before = first.receivers[i];
    expect(apart(mean, before.mean)).toBeLessThan(1e-6);
    const widened = before.covariance.map((row, a) =>
      row.map((entry, b) => entry + (a === b ? (3 - a) ** 2 : 0)),
    );
    expect(relativeDifference(covariance, widened)).toBeLessThan(1e-9);
    expect(bias.sigma ** 2).toBeCloseTo(before.bias.sigma ** 2 + 16, 6);
  });
});

it('is empty, and still accepted, where every sensor is exact', () => {
  const { request } = readCase('mirror');
  const { calibration, targets } = carry(request);
  expect(calibration).toMatchObject({ sensors: [], covariance: [] });
  expect(carry(request, calibration).targets).toEqual(targets);
});

// Written by the first release of each version. Never regenerate one.
it.each(['v1-2d', 'v1-geodetic'])('reads the stored calibration %s', (name) => {
  const { request, expected } = JSON.parse(
    readFileSync(new URL(`../fixtures/calibrations/${name}.json`, import.meta.url), 'utf8'),
  );
  const result = localize(request);
  expectSameBeliefs(result.targets, expected.targets, 0.02, 0.002);
  expectSameBeliefs(result.receivers, expected.receivers, 0.02, 0.002);
});

it('survives keys in another order, and a last bit misread', () => {
  const { calibration } = carry(paperRequest());
  const stored = JSON.parse(JSON.stringify(calibration), (key, value) => {
    if (typeof value === 'number') return key === 'version' ? value : value * (1 + Number.EPSILON);
    return value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
  });
  expectSameBeliefs(
    carry(paperRequest(), stored).targets,
    carry(paperRequest(), calibration).targets,
    1e-6,
    1e-6,
  );
});

it.each([
  ['/calibration', 'changed or damaged', (c) => void (c.covariance[4][2] *= 1.0001)],
  ['/calibration', 'changed or damaged', (c) => void (c.sensors[1].position[0] += 1e-6)],
  ['/calibration', 'changed or damaged', (c) => void c.sensors.reverse()],
  ['/calibration', 'must be an object', (c) => JSON.stringify(c)],
  ['/calibration/version', 'later release', (c) => void (c.version = 3)],
  ['/calibration/checksum', 'is required', (c) => void delete c.checksum],
  ['/calibration/covariance', 'must have 10 rows', (c) => void c.covariance.pop()],
  ['/calibration/covariance', 'must have 8 rows', (c) => void c.sensors.pop()],
  ['/calibration/covariance/7', 'must have 8 numbers', (c) => void c.covariance[7].pop()],
  ['/calibration/covariance/9/9', 'below zero', (c) => void (c.covariance[9][9] = -1)],
  ['/calibration/covariance/9/8', 'not null', (c) => void (c.covariance[9][8] = null)],
  ['/calibration/sensors/1/id', 'is repeated', (c) => void (c.sensors[1].id = 'r1')],
  ['/calibration/sensors/1/position', 'must be 2-D', (c) => void c.sensors[1].position.push(0)],
  ['/calibration/form', 'is geodetic', () => carry(readCase('aircraft').request).calibration],
  [
    '/calibration/sensors',
    'another network',
    () => carry(ringScene(new Random(1), 0, 1).request).calibration,
  ],
])('refuses at %s: %s', (pointer, detail, damage) => {
  const { calibration } = carry(paperRequest());
  const problem = refusalOf({ ...paperRequest(), calibration: damage(calibration) ?? calibration });
  expect(problem).toMatchObject({
    status: 400,
    errors: [{ pointer, detail: expect.stringContaining(detail) }],
  });
});
