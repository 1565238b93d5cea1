// A round trip with twice the noise says what the direct range says.
import { describe, expect, it } from 'vitest';
import { ENGINE_NAMES } from '../../src/engines/index.ts';
import { bound, boundMap, localize, simulate } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { expectSameBeliefs } from '../support/beliefs.ts';
import { asRoundTrips, withSomeRoundTrips } from '../support/round-trips.ts';
import { poorScene, ringScene } from '../support/scenes.ts';
import { statusesOf } from '../support/statuses.ts';

function expectSameResult(request, restated) {
  const [expected, actual] = [request, restated].map((one) => localize(one));
  expect(statusesOf(actual)).toEqual(statusesOf(expected));
  for (const list of ['targets', 'receivers']) expectSameBeliefs(actual[list], expected[list], 0.01, 0.01);
  return [expected, actual];
}

describe.each([2, 3])('in %i-D', (dim) => {
  const drawRing = (changes) => ringScene(new Random(3), 3, 8, { dim, kind: 'direct', ...changes });

  it.each(ENGINE_NAMES)('the %s engine takes round trips, alone or among direct ranges', (name) => {
    const request = { ...drawRing().request, engine: { name } };
    expectSameResult(request, asRoundTrips(request));
    expectSameResult(request, withSomeRoundTrips(request));
  });

  it("a receiver's offset is added to the whole trip, and an outlier is found", () => {
    const request = { ...drawRing({ biasSigma: 2 }).request, noise: 'robust' };
    request.measurements[4].range += 150;
    const [direct, trips] = expectSameResult(request, asRoundTrips(request));
    direct.receivers.forEach(({ bias }, index) =>
      expect(trips.receivers[index].bias.mean).toBeCloseTo(2 * bias.mean, 3),
    );
    expect(trips.warnings.map(({ code }) => code)).toEqual(direct.warnings.map(({ code }) => code));
  });

  it('the bound, its map and a simulation agree too', () => {
    const { request, truth } = drawRing({ biasSigma: 2 });
    const { receivers, rangeKind, rangeSigma } = request;
    const targets = truth.targets.map((position, id) => ({ id, position }));
    const scene = { receivers, rangeKind, rangeSigma, targets };
    const [expected, actual] = [scene, asRoundTrips(scene)].map((one) => [
      ...bound(one).targets.map(({ rmse }) => rmse),
      ...boundMap({ ...one, grid: { size: [3, 3] } }).rmse.flat(),
    ]);
    expect(actual).toEqual(expected.map((rmse) => expect.closeTo(rmse, 6)));
    const { measurements } = simulate(asRoundTrips(scene)).request;
    expect(measurements).toEqual(
      simulate(scene).request.measurements.map((one) => ({
        ...one,
        range: expect.closeTo(2 * one.range, 6),
      })),
    );
  });
});

it('poor layouts get the same statuses and as many solutions', () => {
  const random = new Random(5);
  const verdicts = (request) =>
    localize(request).targets.map(({ status, alternatives }) => [status, alternatives.length]);
  for (let scene = 0; scene < 300; scene++) {
    const { request } = poorScene(random);
    if (request.rangeKind === 'direct') expect(verdicts(asRoundTrips(request))).toEqual(verdicts(request));
  }
});
