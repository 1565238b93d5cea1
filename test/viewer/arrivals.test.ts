import { describe, expect, it } from 'vitest';
import { bound, boundMap, localize, simulate } from '../../src/index.ts';
import { extentOf } from '../../src/viewer/display/extent.ts';
import { distanceMetres } from '../../src/viewer/display/geometry.ts';
import { layoutOf } from '../../src/viewer/display/givens.ts';
import { lociOf } from '../../src/viewer/display/loci.ts';
import { named } from '../../src/viewer/display/nodes.ts';
import { indicesOf, rangesOf, sampleOf } from '../../src/viewer/display/ranges.ts';
import { Run } from '../../src/viewer/display/run.ts';
import { FLAT } from '../../src/viewer/display/space.ts';
import { seconds, timeToStep } from '../../src/viewer/display/words.ts';
import { PRESETS } from '../../src/viewer/scene/presets.ts';
import { describeDraw, describeScene, moveSite } from '../../src/viewer/scene/scene.ts';

const GUNSHOT = PRESETS.find(({ name }) => name === 'gunshot').scene;

function shown(request, result = localize(request)) {
  const run = new Run({ request });
  run.receive({ type: 'result', result }, '');
  const nodes = run.latestNodes;
  const target = nodes.find(({ role }) => role === 'target');
  return { nodes, target, loci: lociOf(rangesOf(request, run, indicesOf(request, target), target), nodes) };
}

describe('a target at the origin, 5, 13 and 17 m from its receivers and 10 and 25 m from its transmitters,', () => {
  const [a, b, c, p, q] = [
    [3, 4, 0],
    [-5, 12, 0],
    [8, -15, 0],
    [-10, 0, 0],
    [0, 25, 0],
  ];
  const covariance = [
    [0, 0],
    [0, 0],
  ];
  const sensors = (places) =>
    Object.entries(places).map(([id, at]) => ({ id, mean: at.slice(0, 2), covariance }));
  const OFFSET = { offset: { mean: 100, sigma: 1 } };

  /** The result is written by hand, so that the curves can be too. */
  function lociFor(rows, { fitted = OFFSET, outliers = [], result, ...fields } = {}) {
    const measurements = rows.map(([receiver, value, more]) => ({
      target: 1,
      receiver,
      [typeof value === 'string' ? 'toa' : 'range']: value,
      ...more,
    }));
    return shown(
      { transmitters: [], rangeKind: 'direct', emission: 'unknown', measurements, ...fields },
      {
        targets: [{ id: '1', mean: [0, 0], covariance, status: 'ok', alternatives: [], ...fitted }],
        receivers: sensors({ a, b, c }),
        transmitters: sensors({ p, q }),
        warnings: [],
        residuals: rows.map((_, index) => ({ outlier: outliers.includes(index) })),
        ...result,
      },
    ).loci;
  }
  const hyperbola = (foci, metres, isOutlier = false) => ({
    foci,
    differenceMetres: expect.closeTo(metres, 6),
    isOutlier,
  });
  const ellipse = (foci, metres, isOutlier = false) => ({
    foci,
    pathMetres: expect.closeTo(metres, 6),
    isOutlier,
  });
  const PAIRS = [hyperbola([b, a], 8), hyperbola([c, a], 12)];
  const [byP, byQ] = ['p', 'q'].map((transmitter) => ({ transmitter, kind: 'bistatic' }));

  it.each([
    ['direct', [113, 105, 117]],
    ['roundTrip', [126, 110, 134]],
    ['bistatic', [123, 115, 127]],
    ['excess', [123 - 13, 115 - Math.hypot(13, 4), 127 - Math.hypot(18, 15)]],
  ])('has the same hyperbolas from %s ranges', (rangeKind, ranges) => {
    const from = /bistatic|excess/.test(rangeKind) ? { transmitter: 'p' } : {};
    const rows = ['b', 'a', 'c'].map((id, index) => [id, ranges[index], from]);
    expect(lociFor(rows, { rangeKind })).toEqual(PAIRS);
  });

  it('pairs two transmitters at one receiver, and has an ellipse where no sensor is shared', () => {
    const rows = [
      ['a', 115, byP],
      ['a', 130, byQ],
      ['b', 138, byQ],
    ];
    expect(lociFor(rows)).toEqual([hyperbola([q, p], 15), ellipse([q, b], 38)]);
    expect(lociFor(rows, { fitted: {} })).toEqual([hyperbola([q, p], 15)]);
  });

  it('has circles for kinds in which the offset does not cancel', () => {
    expect(
      lociFor([
        ['a', 105],
        ['b', 126, { kind: 'roundTrip' }],
      ]),
    ).toEqual([ellipse([a, a], 10), ellipse([b, b], 26)]);
  });

  it('pairs with no outlier, and has a circle for one that no place explains', () => {
    expect(
      lociFor(
        [
          ['a', 104],
          ['b', 113],
          ['c', 117],
          ['a', 150],
        ],
        { outliers: [0, 3] },
      ),
    ).toEqual([hyperbola([a, b], -9, true), hyperbola([c, b], 4), ellipse([a, a], 100, true)]);
  });

  it.each(['1700000000.000000', '2023-11-14T22:13:20.000000'])(
    'keeps the nanoseconds of %s…, at the fitted speed',
    (start) => {
      const at = (nanoseconds) => start + nanoseconds + (start.includes('T') ? 'Z' : '');
      const rows = [
        ['a', at('120')],
        ['b', at('152')],
        ['c', at('168')],
        ['c', at('236'), { kind: 'roundTrip' }],
      ];
      const result = { propagationSpeed: { mean: 2.5e8, sigma: 1 } };
      const fitted = { offset: { mean: 5.1e17, sigma: 1 }, emissionTime: at('100') };
      expect(lociFor(rows, { result, fitted })).toEqual([...PAIRS, ellipse([c, c], 34)]);
      expect(lociFor(rows, { result, fitted: {} })).toEqual(PAIRS);
    },
  );

  it("goes by its own `emission` before the request's", () => {
    const rows = [
      ['a', 5],
      ['b', 13],
    ];
    const own = (emission) => [{ id: 1, emission }];
    expect(lociFor(rows, { targets: own('known'), fitted: {} })).toEqual([
      ellipse([a, a], 10),
      ellipse([b, b], 26),
    ]);
    expect(lociFor(rows, { targets: own('unknown'), emission: undefined })).toEqual([PAIRS[0]]);
  });
});

it("misses the service's estimate by its residuals, with the speed and the receivers' offsets fitted", () => {
  const { request } = simulate(describeDraw({ ...GUNSHOT, offsetSigmaMetres: 2, speedSigmaPercent: 5 }));
  const result = localize({ ...request, include: ['residuals'] });
  const { target, loci } = shown(request, result);
  const residuals = indicesOf(request, target).map((index) => result.residuals[index].residual);
  const reference = result.receivers.findIndex(({ mean }) => mean[0] === loci[0].foci[1][0]);
  const misses = loci.map(
    ({ foci: [one, other], differenceMetres }) =>
      differenceMetres - distanceMetres(target.belief.at, one) + distanceMetres(target.belief.at, other),
  );
  expect(misses).toEqual(
    residuals.toSpliced(reference, 1).map((metres) => expect.closeTo(metres - residuals[reference], 1)),
  );
});

it('maps the bound of a request in times, with its emission and its speed unknown', () => {
  const scene = { ...GUNSHOT, targets: GUNSHOT.targets.slice(0, 1) };
  const { rangeSigma, ...layout } = describeScene(scene);
  const measurements = [{ toa: '0.5', toaSigma: rangeSigma / layout.propagationSpeed }, {}];
  const request = {
    ...layout,
    measurements,
    emission: undefined,
    targets: [{ id: 't1', emission: 'unknown' }],
  };
  const min = scene.targets[0].position;
  const grid = { min, max: min.map((metres) => metres + 1), size: [2, 2] };
  const mapped = (targetId) => boundMap({ ...layoutOf(FLAT, request, targetId), grid }).rmse[0][0];
  expect(mapped('t1')).toBeCloseTo(bound(describeScene(scene)).targets[0].rmse, 6);
  expect(mapped()).toBeLessThan(mapped('t1'));
  expect(layoutOf(FLAT, { ...request, measurements: [{ range: 1, sigma: 1 }] })).not.toHaveProperty(
    'propagationSpeedSigma',
  );
});

it('frames the array, and the way to a target that has only a bearing', () => {
  const far = moveSite(GUNSHOT, named('target', 't1'), [60_000, 0]);
  const { nodes, target } = shown(simulate(describeDraw(far)).request);
  expect(target.verdict.hasBearingOnly).toBe(true);
  const { min, max } = extentOf(nodes);
  expect(min[0]).toBeLessThan(-130);
  expect(max[0]).toBeGreaterThan(400);
  expect(max[0] - min[0]).toBeLessThan(1200);
});

it("draws a sample of a platform's ranges from all its course, with the outliers", () => {
  const ranges = Array.from({ length: 3000 }, (_, index) => ({
    index,
    residual: { outlier: index === 1234 },
  }));
  const indices = sampleOf(ranges, 200).map(({ index }) => index);
  expect(indices.length).toBeLessThanOrEqual(200);
  expect(indices).toContain(1234);
  expect(Math.max(...indices)).toBeGreaterThan(2950);
});

it('writes times as finely as they are known', () => {
  expect(timeToStep('2023-11-14T22:13:20.123456789Z', 3e-5)).toBe('2023-11-14T22:13:20.12345Z');
  expect(timeToStep('-1700000000.1234567891234', 1e-10)).toBe('−1700000000.1234567891');
  expect([2, 0.0031, 4.2e-8].map(seconds)).toEqual(['2.00\u00a0s', '3.10\u00a0ms', '42.0\u00a0ns']);
});
