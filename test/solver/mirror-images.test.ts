// Sensors so roughly known that the whole scene might be the other way round.
import { describe, expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { average } from '../support/experiments.ts';
import { DenseProblem, meansOf, squaredSigmas } from '../support/reference.ts';
import { draw, roughScene, times } from '../support/scenes.ts';

const isLost = (belief, point) => squaredSigmas(belief, point) > 25;
const markLost = (targets, points) =>
  targets.map((target, i) => +[target, ...target.alternatives].every((place) => isLost(place, points[i])));
const statusesOf = ({ targets }) => targets.map(({ status }) => status);

const square = (seed) => roughScene(new Random(seed), 10);

/** The seeds of squares whose start leads to the worse side, and of those with two sides that both fit. */
const MISLED = [520, 627];
const UNDECIDED = [279, 346];

describe.each(MISLED)('a scene that starts the wrong way round (%i)', (seed) => {
  const { request, truth } = square(seed);

  it('ends at the optimum that a dense solver finds from the truth', () => {
    const result = localize(request);
    const dense = new DenseProblem(request, truth).optimise();
    expect(statusesOf(result)).toEqual(times(10, () => 'ok'));
    expect(result.summary.fit.chiSquare).toBeCloseTo(dense.chiSquare(), 2);
    dense
      .beliefs()
      .targets.forEach(({ mean }, i) => expect(squaredSigmas(result.targets[i], mean)).toBeLessThan(0.01));
  });

  it('streams frames in order, the last with the result', () => {
    const { history, targets, summary } = localize({ ...request, include: ['history'] });
    expect(history.map(({ iteration }) => iteration)).toEqual(times(summary.iterations + 1, (i) => i));
    expect(targets).toMatchObject(history.at(-1).targets);
    expect(targets).toEqual(localize(request).targets);
  });

  it('is turned round beside another site', () => {
    const far = square(1);
    const renamed = (nodes) => nodes.map((node) => ({ ...node, id: `far ${node.id}` }));
    const { targets } = localize({
      ...request,
      receivers: [...renamed(far.request.receivers), ...request.receivers],
      targets: [...request.targets, ...renamed(far.request.targets)],
      measurements: [
        ...request.measurements,
        ...far.request.measurements.map(({ target, receiver, range }) => ({
          target: `far ${target}`,
          receiver: `far ${receiver}`,
          range,
        })),
      ],
    });
    expect(markLost(targets, [...truth.targets, ...far.truth.targets])).not.toContain(1);
  });
});

it('leaves a coordinate that is known exactly where it is, either way round', () => {
  const statuses = UNDECIDED.flatMap((seed) => {
    const { request, truth } = square(seed);
    const [first, ...rest] = request.receivers;
    const position = [first.position[0], truth.receivers[0][1]];
    const result = localize({ ...request, receivers: [{ ...first, position, sigma: [10, 0] }, ...rest] });
    expect(result.receivers[0].mean[1]).toBe(position[1]);
    expect(result.receivers[0].covariance[1][1]).toBe(0);
    expect(markLost(result.targets, truth.targets)).not.toContain(1);
    return statusesOf(result);
  });
  expect(statuses).toContain('ambiguous');
});

describe.each(UNDECIDED)('a scene that fits both ways round (%i)', (seed) => {
  const { request, truth } = square(seed);
  const result = localize(request);
  const flip = (points) => points.map(([x, y]) => [y, x]);
  const here = new DenseProblem(request, meansOf(result)).optimise();
  const there = new DenseProblem(request, {
    ...truth,
    targets: flip(truth.targets),
    receivers: flip(truth.receivers),
  }).optimise();

  it('gives each target its other place, at the odds of two dense solves', () => {
    const probability = 1 / (1 + Math.exp((there.chiSquare() - here.chiSquare()) / 2));
    expect(statusesOf(result)).toEqual(times(10, () => 'ambiguous'));
    there.beliefs().targets.forEach(({ mean }, i) => {
      const [other] = result.targets[i].alternatives;
      expect(squaredSigmas(other, mean)).toBeLessThan(0.01);
      expect(other.probability).toBeCloseTo(probability, 3);
      expect(result.targets[i].probability).toBeCloseTo(1 - probability, 3);
    });
  });

  it("takes the receivers' other places into their covariances", () => {
    const share = result.targets[0].alternatives[0].probability;
    there
      .beliefs()
      .receivers.forEach(({ mean }, i) =>
        expect(squaredSigmas(result.receivers[i], mean)).toBeLessThan(1 / share),
      );
  });

  it('locks neither side into a calibration', () => {
    const { sensors } = localize({ ...request, include: ['calibration'] }).calibration;
    sensors.forEach(({ position }, i) =>
      position.forEach((value, axis) => expect(value).toBeCloseTo(request.receivers[i].position[axis], 3)),
    );
  });

  it("is decided by one target's prior", () => {
    const offAxis = truth.targets.map(([x, y]) => Math.abs(x - y));
    const index = offAxis.indexOf(Math.max(...offAxis));
    const targets = request.targets.with(index, {
      id: `t${index}`,
      position: truth.targets[index],
      sigma: 2,
    });
    expect(statusesOf(localize({ ...request, targets }))).not.toContain('ambiguous');
  });
});

it('seldom calls a target `ok` on the wrong side, where the receivers stand in a strip', () => {
  const random = new Random(96);
  const point = (depthMetres) => [random.between(0, 100), random.between(0, depthMetres)];
  const lost = times(300, () => {
    const { request, truth } = draw(random, {
      receivers: times(5, () => point(50)),
      targets: times(12, () => point(100)),
      noise: 0.1,
      receiverSigma: 10,
    });
    const { targets } = localize(request);
    return markLost(targets, truth.targets).filter((_, i) => targets[i].status === 'ok');
  });
  expect(average(lost.flat())).toBeLessThan(0.015);
});
