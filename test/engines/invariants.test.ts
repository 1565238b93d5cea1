// What every engine must do.
import { describe, expect, it } from 'vitest';
import { localizeResultSchema } from '../../src/api/schemas/result.ts';
import { ENGINE_NAMES } from '../../src/engines/index.ts';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { meansOf, relativeDifference, squaredMahalanobis } from '../support/reference.ts';
import { expectFinite, paperRequest, readCase, withoutTime } from '../support/requests.ts';
import { apart, ringScene } from '../support/scenes.ts';

describe.each(ENGINE_NAMES)('%s', (name) => {
  const solve = (request, options) => localize({ ...request, engine: { name, ...options } });

  describe.each([2, 3])('in %i-D', (dim) => {
    it.each(['bistatic', 'excess', 'direct', 'roundTrip'])(
      'finds the optimum of %s ranges to exact sensors',
      (kind) => {
        const transmitters = [[50, -80, 30].slice(0, dim)];
        const { request } = ringScene(new Random(1), 4, 7, {
          dim,
          kind,
          transmitters,
          receiverSigma: 0,
          missing: 0.1,
        });
        const result = solve(request);
        expect(localizeResultSchema.parse(result)).toMatchObject({
          summary: { engine: name, converged: true },
          warnings: [],
        });
        localize(request).targets.forEach((best, i) => {
          expect(squaredMahalanobis(best, result.targets[i].mean)).toBeLessThan(0.15 ** 2);
          expect(relativeDifference(result.targets[i].covariance, best.covariance)).toBeLessThan(0.01);
        });
      },
    );

    it('holds the truth with uncertain receivers, and never knows less of them than their priors', () => {
      const { request, truth } = ringScene(new Random(2), 4, 7, { dim });
      request.receivers[0].sigma = [3, 3, 0].slice(3 - dim);
      request.receivers[0].position[dim - 1] = truth.receivers[0][dim - 1];
      const result = solve(request);
      expect(result.warnings).toEqual([]);
      result.targets.forEach((target, i) =>
        expect(squaredMahalanobis(target, truth.targets[i])).toBeLessThan(16),
      );
      for (const { covariance } of result.receivers) expect(covariance[0][0]).toBeLessThanOrEqual(9 + 1e-9);
      expect(result.receivers[0].mean[dim - 1]).toBe(truth.receivers[0][dim - 1]);
    });
  });

  it('streams every iteration, from the priors to the means of the result', () => {
    const request = paperRequest();
    const { history, ...result } = solve({ ...request, include: ['history'] });
    expect(withoutTime(result)).toEqual(withoutTime(solve(request)));
    expect(history.map(({ iteration }) => iteration)).toEqual([
      ...Array(result.summary.iterations + 1).keys(),
    ]);
    expect(history[0].receivers[0]).toMatchObject({
      mean: request.receivers[0].position,
      covariance: [
        [9, 0],
        [0, 9],
      ],
    });
    expect(meansOf(history.at(-1))).toEqual(meansOf(result));
    expect(history.at(-1).change).toBeLessThanOrEqual(result.summary.tolerance);
    expectFinite(history);
  });

  it('keeps to maxIterations, and says that it did not converge', () => {
    const result = solve(readCase('utm').request, { maxIterations: 1, tolerance: 1e-9 });
    expect(result.summary).toMatchObject({ iterations: 1, converged: false, termination: 'max_iterations' });
    expect(result.warnings.map(({ code }) => code)).toContain('not_converged');
  });

  it('follows a shift to UTM magnitudes', () => {
    const request = paperRequest();
    const shift = (point) => [point[0] + 448_000, point[1] + 6_210_000];
    const receivers = request.receivers.map((receiver) => ({
      ...receiver,
      position: shift(receiver.position),
    }));
    const moved = solve({ ...request, receivers, transmitters: [{ id: 'tx', position: shift([0, 0]) }] });
    solve(request).targets.forEach(({ mean }, i) =>
      expect(apart(moved.targets[i].mean, shift(mean))).toBeLessThan(1e-3),
    );
  });

  it('flags a bad and an underdetermined target, which spoil no other', () => {
    const request = paperRequest();
    const clean = solve(request);
    request.measurements.push(
      ...[150, 400, 180, 260, 120].map((range, i) => ({ target: 'bad', receiver: `r${i + 1}`, range })),
      { target: 'faint', receiver: 'r1', range: 99 },
    );
    const result = solve(request);
    expect(result.targets.map(({ status }) => status)).toEqual([
      'ok',
      'ok',
      'ok',
      'poor_fit',
      'underdetermined',
    ]);
    for (const list of ['targets', 'receivers']) {
      // The particle engine's random numbers fall differently with more nodes.
      clean[list].forEach((node, i) =>
        expect(squaredMahalanobis(node, result[list][i].mean)).toBeLessThan(
          name === 'particle' ? 0.25 : 1e-6,
        ),
      );
    }
  });

  it.each([
    'mirror',
    'flat-anchors',
    'false-minimum',
    'circles-apart',
    'double-root',
    'in-the-plane',
    'zero-range',
    'on-a-receiver',
  ])('gives the status and the solutions of %s', (caseName) => {
    const { request, expected } = readCase(caseName);
    const result = solve(request);
    const [target] = result.targets;
    expectFinite(result);
    expect(expected.status).toContain(target.status);
    for (const solution of expected.solutions) {
      expect(
        Math.min(...[target, ...target.alternatives].map((one) => squaredMahalanobis(one, solution))),
      ).toBeLessThan(1);
    }
  });

  it('returns the priors when nothing was heard', () => {
    const { receivers } = paperRequest();
    expect(meansOf(solve({ receivers, measurements: [] })).receivers).toEqual(
      receivers.map(({ position }) => position),
    );
  });
});
