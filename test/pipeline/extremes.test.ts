import fc from 'fast-check';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { planJob } from '../../src/api/localize.ts';
import { calibrationSchema } from '../../src/api/schemas/calibration.ts';
import { weighModes } from '../../src/diagnosis/modes.ts';
import { Minima } from '../../src/graph/minima.ts';
import { localize } from '../../src/index.ts';
import { fuzzRuns } from '../support/fuzz.ts';
import { expectFinite, paperRequest } from '../support/requests.ts';

const magnitude = fc.constantFrom(1e-12, 1e-6, 0.01, 1, 1, 3, 100, 1e6, 1e12);
const metres = fc.oneof(
  fc.constantFrom(0, 1, -1, 10, 1e-300, 1e12, -1e12),
  fc.double({ min: -100, max: 100, noNaN: true }),
);
const priorSigma = fc.oneof(fc.constantFrom(0, 1e-160), magnitude);

const validRequest = fc.constantFrom(2, 3).chain((dim) => {
  const perAxis = (value) => fc.array(value, { minLength: dim, maxLength: dim });
  const node = fc.record(
    { position: perAxis(metres), sigma: fc.oneof(priorSigma, perAxis(priorSigma)) },
    { requiredKeys: ['position'] },
  );
  const nodes = (minLength, maxLength) =>
    fc.array(node, { minLength, maxLength }).map((list) => list.map((item, id) => ({ id, ...item })));
  const measurement = fc.record({
    target: fc.nat(2),
    receiver: fc.nat(3),
    transmitter: fc.nat(1),
    kind: fc.constantFrom('bistatic', 'excess', 'direct', 'roundTrip'),
    range: metres,
    sigma: magnitude,
  });
  return fc.record({
    receivers: nodes(4, 4),
    transmitters: nodes(2, 2),
    targets: nodes(0, 2),
    measurements: fc.array(measurement, { maxLength: 16, size: 'max' }),
    include: fc.constant(['residuals', 'history']),
  });
});

/** The same with offsets, an altitude, a region, robust noise, and perhaps on the globe. */
const fieldRequest = fc
  .record({
    request: validRequest,
    biasSigmas: fc.array(priorSigma, { minLength: 4, maxLength: 4 }),
    altitude: fc.option(fc.record({ mean: metres, sigma: priorSigma }), { nil: undefined, freq: 2 }),
    floor: fc.option(metres, { nil: undefined, freq: 2 }),
    noise: fc.constantFrom('gaussian', 'robust'),
    isGeodetic: fc.boolean(),
  })
  .map(({ request, biasSigmas, altitude, floor, noise, isGeodetic }) => {
    const receivers = request.receivers.map((receiver, i) => ({ ...receiver, biasSigma: biasSigmas[i] }));
    const field = { ...request, receivers, noise, include: ['residuals', 'calibration'] };
    if (receivers[0].position.length === 2) return { ...field, region: { min: [floor ?? null, null] } };
    if (!isGeodetic) return { ...field, altitude, region: { min: [null, null, floor ?? null] } };
    const onGlobe = (nodes) =>
      nodes.map(({ position: [x, y, z], ...node }) => ({
        ...node,
        position: { lat: Math.max(-90, Math.min(90, x)), lon: y % 180, alt: Math.abs(z) },
      }));
    const { transmitters, targets } = request;
    return {
      ...field,
      altitude,
      region: { min: { alt: floor && Math.abs(floor) } },
      receivers: onGlobe(receivers),
      transmitters: onGlobe(transmitters),
      targets: onGlobe(targets),
    };
  });

function solveSoundly(request) {
  const result = localize(request);
  expectFinite(result);
  for (const { covariance } of [...result.targets, ...result.receivers, ...result.transmitters]) {
    covariance?.forEach((row, axis) => expect(row[axis]).toBeGreaterThanOrEqual(0));
  }
  return result;
}

const runs = (count) => ({ ...fuzzRuns(7, count), endOnFailure: true });

it('answers any valid request, however absurd, with finite numbers and no negative variance', () => {
  fc.assert(
    fc.property(validRequest, (request) => void solveSoundly(request)),
    runs(250),
  );
});

it('does so on field data too, and with the calibration that it gave', () => {
  const property = fc.property(fieldRequest, (request) => {
    const { calibration } = solveSoundly(request);
    // An absurd solve may put a sensor beyond the lengths that a request can hold.
    if (z.validate(calibrationSchema, calibration)) solveSoundly({ ...request, calibration });
  });
  fc.assert(property, runs(40));
});

it('ends the search for outliers where no fit converges', () => {
  const row = (receiver, kind, sigma) => ({ target: 't', receiver, kind, range: 0, sigma });
  const { targets } = solveSoundly({
    receivers: [
      {
        id: 0,
        position: [-0.000017849406852488346, 99.99999999999979],
        sigma: [0.01, 1e-160],
        biasSigma: 1e-160,
      },
      { id: 1, position: [-1e12, 0] },
      { id: 2, position: [1e12, 0], sigma: 0.01, biasSigma: 1e-160 },
    ],
    transmitters: [{ id: 'x', position: [0, 1e12], sigma: 1 }],
    measurements: [
      row(0, 'bistatic', 1e-12),
      row(1, 'roundTrip', 1),
      row(1, 'direct', 1e6),
      row(2, 'roundTrip', 1),
    ],
    noise: 'robust',
    region: { min: [0, null] },
  });
  expect(targets[0].status).not.toBe('ok');
});

it('gives a finite ellipse where the ranges all but say nothing', () => {
  const receivers = [
    [0, 1e-160],
    [1e-155, 0],
    [0, 0],
  ].map((position, id) => ({ id, position }));
  const measurements = receivers.map(({ id }) => ({ target: 't', receiver: id, range: 0, sigma: 1e12 }));
  const result = localize({ receivers, measurements, rangeKind: 'direct', include: ['history'] });
  expectFinite(result);
  expect(result.targets[0].status).toBe('weak_geometry');
});

it('keeps the linear covariance of a minimum between walls, which has no valley to measure', () => {
  const { problem } = planJob(paperRequest(), DEFAULT_LIMITS).scene;
  const evaluate = (quadratic) => {
    const { point, information } = quadratic;
    quadratic.clear();
    quadratic.chiSquare = point[0] === 0 && point[1] === 0 ? 0 : 5000;
    information[0] = 1;
    information[3] = 4;
  };
  const objective = { problem, target: 0, evaluate };
  const minima = new Minima(problem.block);
  minima.descendFrom(objective, 0.01, new Float64Array(3), 0, 3);
  expect([...weighModes(objective, minima)[0].covariance]).toEqual([1, 0, 0, 0.25, 0, 0]);
});
