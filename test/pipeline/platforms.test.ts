// Over 100 uncertain sensors that each serve one target are marginalised apart. Nothing in the result may show it.
import { expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { platformScene, withOffsets, withTimes } from '../support/arrival-scenes.ts';
import { expectDenseOptimum, expectSameSolution } from '../support/beliefs.ts';
import { DenseProblem, squaredMahalanobis } from '../support/reference.ts';
import { refusalOf } from '../support/requests.ts';
import { draw, times } from '../support/scenes.ts';

const survey = (changes) => platformScene(new Random(1), { pings: 102, ...changes });
const COLD = { speed: 335, sigma: 10 };

function withCorrelatedAxes(scene) {
  const covariance = [
    [5, 3],
    [3, 4],
  ];
  scene.request.receivers = scene.request.receivers.map(({ id, position }) => ({ id, position, covariance }));
  return scene;
}

function withEachPingTwice(scene) {
  const { measurements } = scene.request;
  measurements.push(
    ...measurements.map((one, row) => ({ ...one, range: one.range + (row % 2 ? 0.6 : -0.6) })),
  );
  return scene;
}

it.each([
  ['round trips', survey()],
  ['a height that is better known, in 3-D', survey({ dim: 3, sigma: [3, 2, 0.3] })],
  ['correlated axes', withCorrelatedAxes(survey({ kind: 'direct' }))],
  ['an offset at each ping', survey({ biasSigma: 1.5 })],
  ['two ranges from each position', withEachPingTwice(survey())],
  [
    'a transmitter and a receiver that both move',
    survey({ pings: 52, kind: 'bistatic', own: ['receivers', 'transmitters'] }),
  ],
  ['excess ranges of such a pair', survey({ pings: 52, kind: 'excess', own: ['receivers', 'transmitters'] })],
  [
    'a moving transmitter, heard by shared receivers',
    survey({ kind: 'bistatic', own: ['transmitters'], targetCount: 3, biasSigma: 1 }),
  ],
  ['a moving receiver and a shared transmitter', survey({ kind: 'bistatic', targetCount: 3 })],
  ['many targets', survey({ targetCount: 12 })],
  ['an uncertain speed', withTimes(survey({ targetCount: 2 }), COLD)],
  [
    'unknown emission and speed',
    withTimes(withOffsets(new Random(2), survey({ kind: 'direct', targetCount: 2 })), COLD),
  ],
])("the targets and the sensors are the dense solve's, with %s", (_, scene) => {
  expectDenseOptimum(scene);
});

it('a robust solve sets a late echo aside', () => {
  const { request, truth } = survey({ sigma: 1 });
  for (const receiver of request.receivers) receiver.sigma = 1.6;
  request.measurements[7].range += 300;
  const inliers = { ...request, measurements: request.measurements.toSpliced(7, 1) };
  expectSameSolution(
    localize({ ...request, noise: 'robust' }),
    new DenseProblem(inliers, truth).optimise().beliefs(),
    { sigmas: 0.05, share: 0.02 },
  );
});

it('3,000 pings do not count toward the limit on uncertain sensors, unless targets share them', () => {
  const { request, truth } = survey({ dim: 3, pings: 3000 });
  const { targets, receivers } = localize(request);
  expect(targets[0].status).toBe('ok');
  expect(squaredMahalanobis(targets[0], truth.targets[0])).toBeLessThan(16);
  expect(receivers).toHaveLength(3000);
  const measurements = request.measurements.flatMap((one) => [one, { ...one, target: 'other' }]);
  expect(refusalOf({ ...request, targets: undefined, measurements }).status).toBe(413);
});

it('a straight course cannot tell left from right', () => {
  const layout = { receivers: times(300, (ping) => [3 * ping, 0]), targets: [[400, 200]] };
  const { request } = draw(new Random(3), { ...layout, kind: 'roundTrip', noise: 0.5, receiverSigma: 1 });
  const [target] = localize(request).targets;
  expect(target.status).toBe('ambiguous');
  const sides = [target, ...target.alternatives].map(({ mean }) => Math.round(mean[1] / 10));
  expect(sides.sort((a, b) => a - b)).toEqual([-20, 20]);
});

it('a calibration carries the shared receivers and the speed from one pass to the next', () => {
  const changes = { pings: 204, targetCount: 2, kind: 'bistatic', own: ['transmitters'] };
  const { request, truth } = withTimes(survey(changes), COLD);
  const pass = (t) => ({
    ...request,
    targets: [request.targets[t]],
    transmitters: request.transmitters.filter((_, ping) => ping % 2 === t),
    measurements: request.measurements.filter(({ target }) => target === `t${t}`),
  });
  const { calibration } = localize({ ...pass(0), include: ['calibration'] });
  const whole = new DenseProblem(request, truth).optimise().beliefs();
  expectSameSolution(
    localize({ ...pass(1), calibration }),
    { ...whole, targets: whole.targets.slice(1) },
    { lists: ['targets', 'receivers'], sigmas: 0.05, share: 0.02 },
  );
});
