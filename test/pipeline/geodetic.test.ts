import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { bound, localize, simulate } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { axesAt, ecefOf, placeNear } from '../support/earth.ts';
import { average, ellipseHolds } from '../support/experiments.ts';
import { DenseProblem, relativeDifference, squaredMahalanobis } from '../support/reference.ts';
import { readCase, refusalOf } from '../support/requests.ts';
import { apart, offsetFrom, times, trueRange } from '../support/scenes.ts';

const CENTRES = {
  'mid latitudes': { lat: -35, lon: 138.6, alt: 0 },
  'the date line': { lat: 52, lon: 180, alt: 0 },
  'the north pole': { lat: 89.7, lon: 40, alt: 0 },
  'the south pole': { lat: -89.9999, lon: -120, alt: 0 },
};

/** A true scene 600 km across. */
function wideScene(centre) {
  const at = (eastKm, northKm, alt) => placeNear(centre, 1000 * eastKm, 1000 * northKm, alt);
  return {
    rangeKind: 'excess',
    rangeSigma: 5,
    transmitters: [{ id: 'x', position: at(10, -20, 900), sigma: [3, 1, 2] }],
    receivers: times(7, (i) => ({
      id: `r${i}`,
      position: at((i % 2 ? 300 : 120) * Math.cos(i), (i % 2 ? 300 : 120) * Math.sin(i), 200 * i),
      sigma: [20, 8, 2],
    })),
    targets: [at(60, 70, 11_000), at(-90, 20, 9000), at(30, -80, 12_000)].map((position, i) => ({
      id: `t${i}`,
      position,
    })),
  };
}

const turn = (axes, covariance) => axes.mmul(new Matrix(covariance)).mmul(axes.transpose()).to2DArray();

/** The same request in ECEF, converted by proj4. */
function inEcef(request) {
  const convert = ({ id, position, sigma }) => {
    const turned =
      sigma &&
      new Matrix(turn(new Matrix(axesAt(position)).transpose(), Matrix.diag(sigma.map((s) => s * s))));
    return {
      id,
      ...(position && { position: ecefOf(position) }),
      ...(turned && { covariance: turned.clone().add(turned.transpose()).div(2).to2DArray() }),
    };
  };
  const { receivers, transmitters, targets } = request;
  return {
    ...request,
    receivers: receivers.map(convert),
    transmitters: transmitters.map(convert),
    targets: targets.map(convert),
  };
}

const LISTS = ['targets', 'receivers', 'transmitters'];
const ecefTruth = (scene) =>
  Object.fromEntries(LISTS.map((list) => [list, scene[list].map(({ position }) => ecefOf(position))]));

describe.each(Object.entries(CENTRES))('600 km across, at %s', (_, centre) => {
  const scene = wideScene(centre);

  it('finds the truth to a millimetre from exact ranges', () => {
    const measurements = scene.targets.flatMap((target) =>
      scene.receivers.map((receiver) => ({
        target: target.id,
        receiver: receiver.id,
        range: trueRange(
          'excess',
          ...[target, receiver, scene.transmitters[0]].map(({ position }) => ecefOf(position)),
        ),
      })),
    );
    const result = localize({
      ...scene,
      targets: undefined,
      measurements,
      region: { min: { alt: 0 } },
      engine: { tolerance: 1e-7 },
    });
    expect(result.warnings).toEqual([]);
    result.targets.forEach(({ mean }, i) => {
      expect(apart(mean, scene.targets[i].position)).toBeLessThan(1e-3);
      expect(Math.abs(mean.lon)).toBeLessThanOrEqual(180);
    });
  });

  it("gives a dense solver's optimum in ECEF, with covariances in each node's own axes", () => {
    const { request } = simulate({ ...scene, seed: 3, region: { min: { alt: 0 } } });
    const result = localize(request);
    const dense = new DenseProblem(inEcef(request), ecefTruth(scene)).optimise().beliefs();
    for (const list of LISTS) {
      result[list].forEach(({ mean, covariance }, i) => {
        expect(squaredMahalanobis(dense[list][i], ecefOf(mean))).toBeLessThan(0.05 ** 2);
        expect(
          relativeDifference(covariance, turn(new Matrix(axesAt(mean)), dense[list][i].covariance)),
        ).toBeLessThan(0.002);
      });
    }
  });

  it('has the bound of a dense inverse', () => {
    const dense = new DenseProblem(
      inEcef({ ...simulate(scene).request, ...scene }),
      ecefTruth(scene),
    ).beliefs();
    const ours = bound(scene);
    for (const list of LISTS) {
      ours[list].forEach(({ covariance }, i) => {
        const axes = new Matrix(axesAt(scene[list][i].position));
        expect(relativeDifference(covariance, turn(axes, dense[list][i].covariance))).toBeLessThan(1e-4);
      });
    }
  });
});

it("simulates errors along each sensor's own axes, and its ellipses hold the truth", () => {
  const scene = { ...wideScene(CENTRES['the north pole']), region: { min: { alt: 0 } } };
  const draws = times(400, (seed) => simulate({ ...scene, seed }));
  const errors = draws.map(({ request }) =>
    offsetFrom(scene.receivers[1].position, request.receivers[1].position),
  );
  [20, 8, 2].forEach((sigma, axis) =>
    expect(Math.sqrt(average(errors.map((error) => error[axis] ** 2))) / sigma).toBeCloseTo(1, 0.6),
  );
  const held = draws.flatMap(({ request, truth }) =>
    localize(request).targets.map((target, i) => +ellipseHolds(target, truth.targets[i].position)),
  );
  expect(average(held)).toBeGreaterThan(0.92);
  expect(average(held)).toBeLessThan(0.98);
});

it('holds a target to its height above the ellipsoid, not above a plane', () => {
  const random = new Random(5);
  const { receivers, targets } = wideScene(CENTRES['the date line']);
  const far = { ...targets[0], position: placeNear(CENTRES['the date line'], 250e3, 200e3, 10_000) };
  const request = {
    rangeKind: 'direct',
    rangeSigma: 5,
    receivers: receivers.slice(0, 3).map(({ id, position }) => ({ id, position })),
    measurements: receivers.slice(0, 3).map(({ id, position }) => ({
      target: 't',
      receiver: id,
      range: apart(position, far.position) + random.normal(),
    })),
  };
  for (const sigma of [10, 0]) {
    const [target] = localize({ ...request, altitude: { mean: 10_000, sigma } }).targets;
    expect(target.status).toBe('ok');
    expect(apart(target.mean, far.position)).toBeLessThan(15);
    expect(Math.abs(target.mean.alt - 10_000)).toBeLessThanOrEqual(sigma / 10);
    expect(Math.sqrt(target.covariance[2][2])).toBeCloseTo(sigma, 0);
  }
});

it('takes a region east across the date line', () => {
  const { request, expected } = readCase('geodetic-beacons');
  const shift = 180 - 8.65462;
  const receivers = request.receivers.map((r) => ({
    ...r,
    position: { ...r.position, lon: r.position.lon + shift },
  }));
  const [west, east] = expected.solutions.map((solution) => ({ ...solution, lon: solution.lon + shift }));
  const within = (min, max) =>
    localize({ ...request, receivers, rangeSigma: 0.5, region: { min: { lon: min }, max: { lon: max } } })
      .targets[0];
  expect(within(179, -179).mean).toEqual(within(179, 181).mean);
  expect(apart(within(170, 179.99999).mean, west)).toBeLessThan(1);
  expect(apart(within(-179.99999, -170).mean, east)).toBeLessThan(1);
});

it.each(['particle', 'parametric', 'ekf'])('is solved by the %s engine too', (name) => {
  const { request } = readCase('aircraft');
  const exact = {
    ...request,
    rangeSigma: 60,
    receivers: request.receivers.map(({ id, position }) => ({ id, position })),
  };
  const optimum = localize(exact).targets;
  localize({ ...exact, engine: { name } }).targets.forEach(({ mean }, i) =>
    expect(squaredMahalanobis(optimum[i], mean)).toBeLessThan(1),
  );
});

it.each([
  ['/receivers/1/position/lat', 'at most 90', { lat: 138, lon: -35, alt: 0 }],
  ['/receivers/1/position/lng', 'did you mean "lon"', { lat: -35, lng: 138, alt: 0 }],
  ['/receivers/1/position/alt', 'is required', { lat: -35, lon: 138 }],
  ['/receivers/1/position/lon', 'not the text', { lat: -35, lon: '138E', alt: 0 }],
  ['/receivers/1/position/elev', 'not a known key', { lat: -35, lon: 138, alt: 0, elev: 3 }],
  ['/receivers/1/position', 'must be {lat, lon, alt}', [1, 2, 3]],
  ['/receivers/1/position', 'or {lat, lon, alt}', '-35,138'],
])('refuses a bad position at %s', (pointer, detail, position) => {
  const { request } = readCase('aircraft');
  request.receivers[1].position = position;
  expect(refusalOf(request).errors[0]).toEqual({ pointer, detail: expect.stringContaining(detail) });
});

it('has no default transmitter, and no map', () => {
  const { request } = readCase('geodetic-beacons');
  expect(localize(request).transmitters).toEqual([]);
  expect(refusalOf({ ...request, rangeKind: 'bistatic' }).errors[0].detail).toContain('`transmitters`');
});
