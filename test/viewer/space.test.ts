// Geodetic scenes on the plot's axes, against geodesy that shares nothing with the product.
import { describe, expect, it } from 'vitest';
import { bound, boundMap, localize } from '../../src/index.ts';
import { errorEllipse } from '../../src/viewer/display/geometry.ts';
import { layoutOf, priorsOf } from '../../src/viewer/display/givens.ts';
import { FLAT, SOLID, spaceOf } from '../../src/viewer/display/space.ts';
import { ecefOf, placeNear } from '../support/earth.ts';
import { paperRequest, readCase } from '../support/requests.ts';
import { apart } from '../support/scenes.ts';

const diagonal = (...variances) =>
  variances.map((value, i) => variances.map((_, j) => (i === j ? value : 0)));
const isWithin = (space, region, up, position) =>
  space.sidesOf(region, up).every((side) => side(space.toPoint(position)) > 0);

describe.each([
  ['in the south', { lat: -34.9, lon: 138.6, alt: 0 }],
  ['on the date line', { lat: 12, lon: 179.99, alt: 0 }],
  ['about a pole', { lat: 89.9, lon: -40, alt: 0 }],
])('a scene %s', (_, middle) => {
  const places = [
    [-3e5, -2e5, 10],
    [3e5, -2e5, 900],
    [1e5, 3e5, 50],
    [-1e5, 1e5, 2000],
  ].map((local) => placeNear(middle, ...local));
  const space = spaceOf(places);

  it('lies about the origin, with every distance true', () => {
    for (const place of places) {
      expect(Math.hypot(...space.toPoint(place))).toBeLessThan(4.5e5);
      expect(apart(space.toPoint(place), space.toPoint(places[0]))).toBeCloseTo(
        apart(ecefOf(place), ecefOf(places[0])),
        3,
      );
    }
  });

  it("has each covariance turned from its point's own east, north and up, and back", () => {
    const [place] = places;
    const at = space.toPoint(place);
    const east = space.toPoint(placeNear(place, 1, 0, place.alt)).map((metres, axis) => metres - at[axis]);
    const up = space.toPoint({ ...place, alt: place.alt + 1 }).map((metres, axis) => metres - at[axis]);
    const belief = space.toBelief(place, diagonal(4, 0, 9));
    const expected = east.flatMap((_, i) => east.map((_, j) => 4 * east[i] * east[j] + 9 * up[i] * up[j]));
    expect(apart(belief.spread, expected)).toBeLessThan(1e-3);
    expect(apart(space.levelled(belief).spread, diagonal(4, 0, 9).flat())).toBeLessThan(1e-9);
  });

  it('keeps the height of what is dragged in the plan, and follows the pointer in both views', () => {
    const from = space.toPoint(places[1]);
    const inPlan = space.dragged(from, [from[0] - 9e4, from[1] + 5e4, from[2]], 1, 1);
    expect(inPlan.alt).toBe(900);
    expect(apart(space.toPoint(inPlan).slice(0, 2), [from[0] - 9e4, from[1] + 5e4])).toBeLessThan(3);
    const raised = [from[0], from[1], from[2] + 5000];
    expect(apart(space.toPoint(space.dragged(from, raised, 2, 1)), raised)).toBeLessThan(2);
  });

  it("gives the bound's map a layout with the scene's own bound", () => {
    const receivers = places.map((position, id) => ({ id, position, sigma: [40, 5, 0], biasSigma: 7 }));
    const scene = { receivers, rangeKind: 'direct', rangeSigma: 10 };
    const position = placeNear(middle, 2e4, 3e4, 1e5);
    const [x, y, z] = space.toPoint(position);
    const grid = { min: [x, y], max: [x + 1, y + 1], size: [2, 2], z };
    const { rmse } = bound({ ...scene, targets: [{ id: 't', position }] }).targets[0];
    expect(boundMap({ ...layoutOf(space, scene), grid }).rmse[0][0]).toBeCloseTo(rmse, 4);
  });
});

it("keeps a channel's axes until its sensors are somewhere else", () => {
  const about = (lat) => [0, 0.01].map((lon) => ({ lat, lon, alt: 5 }));
  const first = spaceOf(about(50), FLAT);
  expect(spaceOf(about(50.02), first)).toBe(first);
  expect(spaceOf(about(53), first).originName).toMatch(/^53\.000°\sN, 0\.005°\sE$/);
  expect(spaceOf([[1, 2, 3]], first)).toBe(SOLID);
});

it('gives places in degrees, and the ellipse that the service gives', () => {
  const result = localize(readCase('aircraft').request);
  const space = spaceOf(result.receivers.map(({ mean }) => mean));
  const { mean, covariance, ellipse } = result.targets[0];
  const drawn = errorEllipse(space.levelled(space.toBelief(mean, covariance)), 1);
  expect(drawn.majorMetres).toBeCloseTo(ellipse.semiMajor, 6);
  const text = space.describe(space.toPoint({ lat: -34.5, lon: 221.25, alt: -3 }), 200);
  expect(text.replaceAll('\u00a0', ' ')).toBe('34.500° S, 138.750° W, −3 m');
});

describe('a region', () => {
  const space = spaceOf([{ lat: 10, lon: 180, alt: 0 }]);

  it.each([
    [{ min: { lon: 179 }, max: { lon: -179 } }, [179.5, -179.5], [178, -178]],
    [{ min: { lon: -179 }, max: { lon: 179 } }, [178, -178], [179.5, -179.5]],
    [{ min: { lon: 179 } }, [179.5], [178, -179.5]],
    [{ max: { lon: 181 } }, [178, -179.5], [-178]],
    [{ min: { lon: -180 }, max: { lon: 180 } }, [179.5, -179.5], []],
  ])('%j has its longitudes', (region, within, without) => {
    const lons = [...within, ...without];
    expect(lons.filter((lon) => isWithin(space, region, 1, { lat: 10, lon, alt: 0 }))).toEqual(within);
  });

  it("has a floor that follows the earth's curve, in the side view alone", () => {
    const floor = { min: { alt: 0, lat: null } };
    expect([1, -1].map((alt) => isWithin(space, floor, 2, { lat: 10, lon: 177, alt }))).toEqual([
      true,
      false,
    ]);
    expect(space.sidesOf(floor, 1)).toEqual([]);
  });

  it('may be open on any side of a box', () => {
    const region = { min: [null, 0, 5], max: [9, null, null] };
    expect([1, 2].map((up) => isWithin(SOLID, region, up, [-99, 1, 4]))).toEqual([true, false]);
    expect(isWithin(SOLID, region, 1, [10, 1, 6])).toBe(false);
  });
});

it("takes a calibration, with its drift, for the sensors' priors", () => {
  const request = paperRequest();
  request.receivers[0].biasSigma = 2;
  const { calibration, receivers } = localize({ ...request, include: ['calibration'] });
  const next = { ...request, calibration, calibrationDrift: { sigma: [1, 0] } };
  const priors = priorsOf(FLAT, next);
  for (const { id, mean, covariance } of receivers) {
    const { at, spread } = priors.get(`receiver:${id}`);
    expect(apart(at, [...mean, 0])).toBeLessThan(1e-6);
    expect(apart([spread[0] - 1, spread[1], spread[3], spread[4]], covariance.flat())).toBeLessThan(1e-4);
  }
  expect(layoutOf(FLAT, next).receivers[0].biasSigma).toBeCloseTo(receivers[0].bias.sigma, 4);
});
