// The bound, its map and the simulation, with unknown emission, an uncertain speed and moving platforms.
import { describe, expect, it } from 'vitest';
import { boundResultSchema } from '../../src/api/schemas/bound.ts';
import { simulationSchema } from '../../src/api/schemas/simulate.ts';
import { bound, boundMap, localize, simulate } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import {
  emitterScene,
  platformScene,
  SOUND_METRES_PER_SECOND,
  trueSceneOf,
  withTimes,
} from '../support/arrival-scenes.ts';
import { average } from '../support/experiments.ts';
import { DenseProblem, relativeDifference, squaredMahalanobis } from '../support/reference.ts';
import { ringScene, times } from '../support/scenes.ts';

const emitters = (changes) => emitterScene(new Random(1), { targetCount: 3, ...changes });
const SPEED = { sigma: 5 };
const SCENES = [
  ['unknown emission', emitters({ biasSigma: 1 })],
  [
    'unknown emission of one target, bistatic, in 3-D',
    emitters({ dim: 3, kind: 'bistatic', isUnknown: (t) => t === 1 }),
  ],
  ['an uncertain speed', withTimes(ringScene(new Random(2), 3, 7, { kind: 'direct' }), SPEED)],
  ['both, in 3-D', withTimes(emitters({ dim: 3 }), SPEED)],
  ['a moving platform', platformScene(new Random(3), { pings: 102, targetCount: 2, biasSigma: 1 })],
  [
    'a moving transmitter and an uncertain speed',
    withTimes(
      platformScene(new Random(4), { pings: 102, targetCount: 2, kind: 'bistatic', own: ['transmitters'] }),
      SPEED,
    ),
  ],
];
const near = (scalar) => scalar && expect.closeTo(scalar.sigma, 3);

describe.each(SCENES)('with %s', (_, scene) => {
  it("the bound is the inverse of the dense problem's information at the truth", () => {
    const result = boundResultSchema.parse(bound(trueSceneOf(scene)));
    const dense = new DenseProblem(scene.request, scene.truth).beliefs();
    for (const list of ['targets', 'receivers'])
      dense[list].forEach(({ covariance, offset, bias }, index) => {
        const own = result[list][index];
        expect(relativeDifference(own.covariance, covariance)).toBeLessThan(1e-4);
        expect([own.offsetSigma, own.biasSigma]).toEqual([near(offset), near(bias)]);
      });
    expect(result.propagationSpeedSigma).toEqual(near(dense.propagationSpeed));
  });

  it('simulations are solved to within their stated errors', () => {
    const squares = { position: [], offset: [], speed: [] };
    const square = ({ mean, sigma }, value) => ((mean - value) / sigma) ** 2;
    for (let seed = 0; seed < 40; seed++) {
      const simulation = simulate({ ...trueSceneOf(scene), seed });
      if (seed === 0) simulationSchema.parse(simulation);
      const { request, truth } = simulation;
      const { targets, propagationSpeed } = localize(request);
      if (propagationSpeed) squares.speed.push(square(propagationSpeed, truth.propagationSpeed));
      truth.targets.forEach(({ position, offset }, index) => {
        squares.position.push(squaredMahalanobis(targets[index], position) / position.length);
        if (offset !== undefined) squares.offset.push(square(targets[index].offset, offset));
      });
    }
    expect(squares.speed.length > 0).toBe('propagationSpeedSigma' in scene.request);
    expect(squares.offset.length > 0).toBe('offsets' in scene.truth);
    for (const values of Object.values(squares).filter(({ length }) => length > 0))
      expect(Math.abs(average(values) - 1)).toBeLessThan(0.65);
  });
});

it.each([
  ['unknown emission', emitters({ targetCount: 1 })],
  ['an uncertain speed', withTimes(ringScene(new Random(2), 1, 5, { kind: 'direct' }), SPEED)],
  ['both, and clock offsets', withTimes(emitters({ targetCount: 1, biasSigma: 2 }), SPEED)],
  ['a moving platform', platformScene(new Random(3), { pings: 102 })],
])('the map is the dense bound at each point, with %s', (_, scene) => {
  const grid = { min: [-300, -200], max: [1500, 400], size: [2, 2] };
  const layout = trueSceneOf(scene);
  delete layout.measurements;
  const { x, y, rmse } = boundMap({ ...layout, grid });
  y.forEach((north, row) =>
    x.forEach((east, column) => {
      const [{ covariance }] = new DenseProblem(scene.request, {
        ...scene.truth,
        targets: [[east, north]],
      }).beliefs().targets;
      expect(rmse[row][column] / Math.sqrt(covariance[0][0] + covariance[1][1])).toBeCloseTo(1, 3);
    }),
  );
});

it('an unknown emission needs one more range for a bound', () => {
  const scene = trueSceneOf(emitters({ targetCount: 1, receiverCount: 3 }));
  const statusOf = (changes) => bound({ ...scene, ...changes }).targets[0].status;
  const measurements = scene.measurements.slice(1);
  expect([{}, { measurements }, { measurements, emission: 'known' }].map(statusOf)).toEqual([
    'ok',
    'underdetermined',
    'ok',
  ]);
});

it('a simulated request states a speed drawn from its prior, and has times', () => {
  const scene = trueSceneOf(SCENES[2][1]);
  const draws = times(200, (seed) => simulate({ ...scene, seed }));
  expect(draws[0].truth.propagationSpeed).toBe(SOUND_METRES_PER_SECOND);
  expect(draws[0].request.measurements.every(({ toa, range }) => toa > 0 && range === undefined)).toBe(true);
  const squares = draws.map(
    ({ request }) => ((request.propagationSpeed - SOUND_METRES_PER_SECOND) / SPEED.sigma) ** 2,
  );
  expect(Math.abs(average(squares) - 1)).toBeLessThan(0.3);
});
