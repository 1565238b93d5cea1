import { expect, it } from 'vitest';
import { localizeUnlabelled, simulate } from '../../src/index.ts';
import { expectSameBeliefs } from '../support/beliefs.ts';
import { asRoundTrips, withSomeRoundTrips } from '../support/round-trips.ts';
import { drawScene, matchTargets } from '../support/unlabelled-experiments.ts';

const declared = (request) => localizeUnlabelled(request).targets.filter(({ existence }) => existence > 0.5);

it.each([
  ['in 2-D', {}],
  ['in 3-D', { heights: [500, 3000], receivers: 8, targets: 4 }],
  ['with millimetre noise', { noise: 0.001, sigma: 0 }],
])('round trips give the targets that direct ranges give, %s', (_, changes) => {
  const { request } = drawScene(2, { kind: 'direct', ...changes });
  const expected = declared(request);
  expect(expected.length).toBeGreaterThan(2);
  for (const restate of [asRoundTrips, withSomeRoundTrips]) {
    const actual = declared(restate(request));
    expectSameBeliefs(actual, expected, 0.01, 0.01);
    actual.forEach(({ existence }, index) => expect(existence).toBeCloseTo(expected[index].existence, 4));
  }
});

it("a link that mixes the two kinds allows for its receiver's offset, which a round trip has only once", () => {
  const scene = {
    kind: 'direct',
    noise: 1,
    sigma: 0,
    targets: 4,
    labelled: 8,
    clutterPerLink: 0,
    probability: 1,
  };
  const { request, targets } = drawScene(3, scene);
  const mixed = withSomeRoundTrips(request);
  const biases = { r0: 60, r1: -50, r2: 40, r3: -70, r4: 55, r5: -45 };
  const found = declared({
    ...mixed,
    receivers: mixed.receivers.map((receiver) => ({ ...receiver, biasSigma: 60 })),
    measurements: mixed.measurements.map((one) => ({ ...one, range: one.range + biases[one.receiver] })),
  });
  const unnamed = found.filter(({ id }) => !id.startsWith('known'));
  expect(matchTargets(unnamed, targets, 10).map(({ isReal }) => isReal)).toEqual([true, true, true, true]);
});

it('simulated clutter is spread over the ranges of round trips', () => {
  const { request, targets } = drawScene(4, { kind: 'direct' });
  const layout = { ...request, measurements: undefined };
  const scene = { ...layout, targets: targets.map((position, id) => ({ id, position })) };
  const [direct, trips] = [scene, asRoundTrips(scene)].map((one) => simulate(one));
  expect(trips.truth.measurements).toContain(null);
  expect(trips.request.measurements).toEqual(
    direct.request.measurements.map((one) => ({ ...one, range: expect.closeTo(2 * one.range, 6) })),
  );
});
