import fc from 'fast-check';
import { expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { expectFinite } from '../support/requests.ts';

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
    kind: fc.constantFrom('bistatic', 'excess', 'direct'),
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

it('answers any valid request, however absurd, with finite numbers and no negative variance', () => {
  const property = fc.property(validRequest, (request) => {
    const result = localize(request);
    expectFinite(result);
    for (const { covariance } of [...result.targets, ...result.receivers, ...result.transmitters]) {
      covariance?.forEach((row, axis) => expect(row[axis]).toBeGreaterThanOrEqual(0));
    }
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 7), numRuns: Number(process.env.RUNS ?? 400) });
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
