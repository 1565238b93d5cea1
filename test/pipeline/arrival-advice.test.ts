// What a user is told who leaves out `emission` or `propagationSpeedSigma`, or gives one where it cannot be honoured.
import { describe, expect, it } from 'vitest';
import { localize, localizeUnlabelled, simulateScans, track } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { emitterScene, withTimes } from '../support/arrival-scenes.ts';
import { ringScene, times } from '../support/scenes.ts';
import { drawScene } from '../support/unlabelled-experiments.ts';
import { codesOf, problemOf } from '../tracking/runs.ts';

const suspicions = (request) => codesOf(localize(request)).filter((code) => /^(suspect|bearing)_/.test(code));
const SEEDS = times(3, (seed) => seed);

describe.each([
  [2, 4],
  [3, 1],
])('in %i-D with %i targets', (dim, targetCount) => {
  const ring = (seed, changes) =>
    ringScene(new Random(seed), targetCount, 9, { dim, kind: 'direct', receiverSigma: 0.5, ...changes });
  const emitters = (seed) => emitterScene(new Random(seed), { dim, targetCount, receiverSigma: 0.5 });
  const changed = ({ request }, change) => ({ ...request, measurements: request.measurements.map(change) });

  it.each([
    ['a speed 4% off', ['suspect_speed'], (seed) => withTimes(ring(seed), { speed: 329 }).request],
    [
      'a wrong speed with unknown emission',
      ['suspect_speed'],
      (seed) => withTimes(emitters(seed), { speed: 280 }).request,
    ],
    [
      'an unstated emission time',
      ['suspect_emission'],
      (seed) => ({ ...withTimes(emitters(seed)).request, emission: 'known' }),
    ],
    [
      'ranges that are all 40 m long',
      ['suspect_emission'],
      (seed) => changed(ring(seed), (one) => ({ ...one, range: one.range + 40 })),
    ],
    ['sound times', [], (seed) => withTimes(ring(seed)).request],
    ['sound times of unknown emission', [], (seed) => withTimes(emitters(seed)).request],
    [
      'a wrong speed that is stated as uncertain',
      [],
      (seed) => withTimes(ring(seed), { speed: 329, sigma: 15 }).request,
    ],
    [
      'a lone outlier',
      [],
      (seed) =>
        changed(withTimes(ring(seed)), (one, row) => ({ ...one, toa: one.toa + (row === 2 ? 0.3 : 0) })),
    ],
    ['understated noise', [], (seed) => ({ ...withTimes(ring(seed, { noise: 4 })).request, rangeSigma: 1 })],
  ])('%s: %j', (_, expected, make) => {
    expect(SEEDS.map((seed) => suspicions(make(seed)))).toEqual(SEEDS.map(() => expected));
  });
});

describe.each([
  ['emission', 'unknown'],
  ['propagationSpeedSigma', 5],
])('`%s` is refused by name', (field, value) => {
  const { request } = withTimes(ringScene(new Random(1), 2, 6, { kind: 'direct' }));
  const expectRefusal = (action) =>
    expect(problemOf(action)).toMatchObject({ status: 400, errors: [{ pointer: `/${field}` }] });

  it.each(['parametric', 'particle', 'tse', 'ekf'])('by the %s engine', (name) => {
    expectRefusal(() => localize({ ...request, [field]: value, engine: { name } }));
  });

  it('for unlabelled detections', () => {
    expectRefusal(() => localizeUnlabelled({ ...drawScene(1).request, [field]: value }));
  });

  it('by the tracker', () => {
    expectRefusal(() => track({ ...simulateScans({ seconds: 2 }).request, [field]: value }));
  });
});

it("a target's own `emission` is refused where it stands", () => {
  const { request } = emitterScene(new Random(1), { isUnknown: (index) => index === 1 });
  const unlabelled = { ...request, region: drawScene(1).request.region };
  for (const action of [
    () => localize({ ...request, engine: { name: 'ekf' } }),
    () => localizeUnlabelled(unlabelled),
  ])
    expect(problemOf(action).errors).toMatchObject([{ pointer: '/targets/1/emission' }]);
});
