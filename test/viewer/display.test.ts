import { describe, expect, it } from 'vitest';
import { boundMap, localize } from '../../src/index.ts';
import { bandsOf, levelsBetween } from '../../src/viewer/display/bands.ts';
import { distanceMetres, errorEllipse, rangeEllipse } from '../../src/viewer/display/geometry.ts';
import { priorsOf } from '../../src/viewer/display/givens.ts';
import { lociOf } from '../../src/viewer/display/loci.ts';
import { named, nodesOf } from '../../src/viewer/display/nodes.ts';
import { indicesOf, rangesOf } from '../../src/viewer/display/ranges.ts';
import { Run } from '../../src/viewer/display/run.ts';
import { FLAT } from '../../src/viewer/display/space.ts';
import { extendTrails, TRAIL_LENGTH } from '../../src/viewer/display/trails.ts';
import { rounded, toStep } from '../../src/viewer/display/rounding.ts';
import { figure, plusOrMinus, shortened } from '../../src/viewer/display/words.ts';
import { fitted, View } from '../../src/viewer/plot/camera.ts';
import { paperRequest, readCase } from '../support/requests.ts';
import { apart, times } from '../support/scenes.ts';

function pathsTo(id, request) {
  const run = new Run({ request });
  run.receive({ type: 'result', result: localize(request) }, '');
  return lociOf(rangesOf(request, run, indicesOf(request, named('target', id))), run.latestNodes);
}

describe('ellipses', () => {
  it("are the service's own", () => {
    const result = localize(paperRequest());
    const { ellipse } = result.targets[0];
    const drawn = errorEllipse(nodesOf(FLAT, result).find(({ key }) => key === 'target:t1').belief, 1);
    expect(drawn.majorMetres).toBeCloseTo(ellipse.semiMajor, 9);
    expect(drawn.minorMetres).toBeCloseTo(ellipse.semiMinor, 9);
    expect(((drawn.angleRadians * 180) / Math.PI + 180) % 180).toBeCloseTo(ellipse.orientationDeg, 9);
  });

  it.each([1, 2])('of a range, cut for the view with axis %i up, keep that range all round', (up) => {
    const foci = [
      [3, -8, 5],
      [60, 25, 30],
    ];
    const target = [20, 40, 70];
    const pathVia = (point) => distanceMetres(point, foci[0]) + distanceMetres(point, foci[1]);
    const { at, majorMetres, minorMetres, angleRadians } = rangeEllipse(foci, pathVia(target), target, up);
    for (const turn of [0, 1, 2, 3, 4, 5]) {
      const [along, across] = [majorMetres * Math.cos(turn), minorMetres * Math.sin(turn)];
      const point = [...target];
      point[0] = at[0] + along * Math.cos(angleRadians) - across * Math.sin(angleRadians);
      point[up] = at[up] + along * Math.sin(angleRadians) + across * Math.cos(angleRadians);
      expect(pathVia(point)).toBeCloseTo(pathVia(target), 9);
    }
    for (const tooShort of [-200, 0, 50]) expect(rangeEllipse(foci, tooShort, target, up)).toBeUndefined();
  });
});

it('reads every kind of range and of prior', () => {
  const request = {
    receivers: [
      { id: 1, position: [6, 0] },
      { id: 'axes', position: [0, 9], sigma: [2, 0] },
    ],
    targets: [{ id: 7, position: [3, 4] }],
    rangeSigma: 1,
    rangeKind: 'excess',
    propagationSpeed: 2,
    measurements: [
      { target: 7, receiver: 1, range: 4 },
      { target: 7, receiver: '1', toa: 5, kind: 'bistatic' },
      { target: '7', receiver: 1, range: 5, kind: 'direct' },
      { target: 7, receiver: 1, toa: 5, kind: 'roundTrip' },
    ],
  };
  const [origin, receiver] = [
    [0, 0, 0],
    [6, 0, 0],
  ];
  expect(pathsTo(7, request)).toMatchObject([
    { foci: [origin, receiver], pathMetres: 10 },
    { foci: [origin, receiver], pathMetres: 10 },
    { foci: [receiver, receiver], pathMetres: 10 },
    { foci: [receiver, receiver], pathMetres: 10 },
  ]);
  expect([...priorsOf(FLAT, request)]).toEqual([
    ['receiver:axes', { at: [0, 9, 0], spread: [4, 0, 0, 0, 0, 0, 0, 0, 0] }],
  ]);
});

it("draws a range less its receiver's offset, so that it passes through the target", () => {
  const { request } = readCase('biased');
  const { targets, residuals } = localize({ ...request, include: ['residuals'] });
  const { id, mean } = targets[0];
  const at = [...mean, 0].slice(0, 3);
  const misses = pathsTo(id, request).map(
    ({ foci, pathMetres }) => pathMetres - distanceMetres(at, foci[0]) - distanceMetres(at, foci[1]),
  );
  const own = indicesOf(request, named('target', id)).map((index) => residuals[index].residual);
  expect(own.length).toBeGreaterThan(2);
  expect(apart(misses, own)).toBeLessThan(1e-6);
});

describe('a run', () => {
  const covariance = [
    [1, 0],
    [0, 1],
  ];
  const frameAt = (iteration) => ({
    type: 'iteration',
    iteration,
    change: 1,
    transmitters: [],
    receivers: [{ id: 'r', mean: [iteration, 0], covariance }],
    targets: [{ id: 'lost', mean: null, covariance: null }],
  });
  const runOf = (iterations) => {
    const run = new Run();
    for (const iteration of iterations) run.receive(frameAt(iteration), '');
    return run;
  };

  it('glides over frames that were lost, and leaves an underdetermined target out', () => {
    const run = runOf([1, 2, 6]);
    expect([0, 1.5, 5, 9].map((iteration) => run.nodesAt(iteration)[0].belief.at[0])).toEqual([1, 1.5, 5, 6]);
    expect(run.nodesAt(3)[1].belief).toBeUndefined();
  });

  it('keeps the first frames and the last of a very long solve, and some of every stretch', () => {
    const kept = runOf(times(5000, (iteration) => iteration)).snapshots.map(({ iteration }) => iteration);
    expect(kept).toHaveLength(1024);
    expect([kept[100], kept.at(-1)]).toEqual([100, 4999]);
    expect(Math.max(...kept.slice(1).map((iteration, index) => iteration - kept[index]))).toBeLessThan(50);
  });
});

it('keeps trails short, and forgets a target that has gone', () => {
  const at = (id, x) => ({ key: `target:${id}`, role: 'target', belief: { at: [x, 0, 0] } });
  let trails = extendTrails(new Map(), [at('gone', 0)]);
  for (let x = 0; x < 100; x++) trails = extendTrails(trails, [at('here', x)]);
  expect([...trails.keys()]).toEqual(['target:here']);
  expect(trails.get('target:here').places.map(([x]) => x)).toEqual(
    times(TRAIL_LENGTH, (i) => 100 - TRAIL_LENGTH + i),
  );
});

describe("the bound's bands", () => {
  it('have round limits', () => {
    expect(levelsBetween(0.9, 4.2)).toEqual([1, 1.25, 1.5, 2, 2.5, 3, 4]);
    expect(levelsBetween(0.02, 40)).toEqual([0.03, 0.1, 0.3, 1, 3, 10, 30]);
    expect(levelsBetween(2.01, 2.02)).toEqual([2.2]);
  });

  it('are outlined where the map crosses them', () => {
    const [x, y] = [times(41, (i) => 100 + 2 * i), times(31, (i) => -30 + 2 * i)];
    const rmse = y.map((north) => x.map((east) => Math.exp(apart([east, north], [130, 6]) / 40)));
    const { levelsMetres, outlines } = bandsOf({ x, y, rmse });
    const hole = outlines[0].at(-1);
    expect(hole.length).toBeGreaterThan(8);
    for (const point of hole) expect(apart(point, [130, 6])).toBeCloseTo(40 * Math.log(levelsMetres[0]), 0);
  });

  it('keep their limits through a small change, and not through a large one', () => {
    const levelsFor = (scale, earlier) =>
      bandsOf(
        { x: times(20, (i) => i), y: [0, 1], rmse: times(2, () => times(20, (i) => scale * (0.9 + i / 5))) },
        earlier,
      ).levelsMetres;
    const first = levelsFor(1);
    expect(levelsFor(1.2)).not.toEqual(first);
    expect(levelsFor(1.2, first)).toEqual(first);
    expect(levelsFor(10, first)).toEqual(levelsFor(10));
  });

  it('are none for a layout that fixes nothing', () => {
    expect(bandsOf(boundMap({ receivers: [{ id: 1, position: [9, 0] }], rangeSigma: 1 }))).toBeUndefined();
  });
});

describe('the camera', () => {
  const panes = [
    { up: 1, width: 800, height: 400 },
    { up: 2, width: 800, height: 200 },
  ];

  it.each([
    [
      [5e5, 4e6, 0],
      [5e5 + 10, 4e6 + 10, 300],
    ],
    [
      [0, 0, 0],
      [0, 0, 0],
    ],
    [
      [-1e12, 0, 0],
      [1e12, 0, 0],
    ],
  ])('shows %j to %j in both views', (min, max) => {
    for (const view of panes.map((pane) => new View(fitted({ min, max }, panes), pane)))
      expect([view.shows(min, -20), view.shows(max, -20)]).toEqual([true, true]);
  });

  it('zooms about a pixel', () => {
    const view = new View({ centre: [1, 2, 3], pixelsPerMetre: 4 }, panes[1]);
    expect(
      apart(new View(view.zoomed(3, 70, 20), panes[1]).pointAt(70, 20), view.pointAt(70, 20)),
    ).toBeLessThan(1e-9);
  });
});

it('writes numbers and names briefly', () => {
  expect([0, 0.0456, 1.234, 999.7, 12_345.6, 2e9, null].map(figure)).toEqual([
    '0',
    '0.046',
    '1.23',
    '1,000',
    '12,346',
    '2.0e9',
    '–',
  ]);
  expect([toStep(-0.004, 0.1), toStep(-2.345, 0.1), toStep(4e6, 20)]).toEqual(['0.0', '−2.3', '4000000']);
  expect([rounded(1234.5, 30), rounded(0.12345, 0.002)]).toEqual([1230, 0.123]);
  expect([2.345, -0.001].map((mean) => plusOrMinus({ mean, sigma: 0.5 }))).toEqual([
    '+2.35 ± 0.50',
    '0.00 ± 0.50',
  ]);
  expect(shortened('🛰'.repeat(9), 4)).toBe('🛰🛰🛰…');
});

it('shows the default transmitter only if a range uses it', () => {
  const roles = (request) => nodesOf(FLAT, localize(request), request).map(({ role }) => role);
  const direct = { ...paperRequest(), transmitters: undefined, rangeKind: 'direct' };
  const [first, ...rest] = direct.measurements;
  expect(localize(direct).transmitters).toHaveLength(1);
  expect(roles(direct)).not.toContain('transmitter');
  expect(roles({ ...direct, measurements: [{ ...first, kind: 'bistatic' }, ...rest] })).toContain(
    'transmitter',
  );
  expect(roles({ ...direct, transmitters: [{ id: 'tx', position: [0, 0] }] })).toContain('transmitter');
});
